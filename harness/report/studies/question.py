"""A further study as a record: a question, its figures and its table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.studies import casts
from harness.report.studies.core import has_core
from harness.report.studies.scopes import Scope
from harness.tables.table import Table


@dataclass(frozen=True, kw_only=True)
class Exhibit:
    """A figure or a table, as the arguments of `harness.plot` or `harness.table`."""

    name: str
    caption: str
    arguments: dict[str, Any]
    # It gives the algorithms, of which a figure draws the first `most`.
    cast: Callable[[Results, pd.DataFrame], list[str]] = casts.everyone
    most: int = casts.MOST_LINES
    # Whether a table tests the others against the first algorithm.
    has_tests: bool = False
    # Its runs, if they are not those of its question.
    scope: Callable[[Results], Scope] | None = None


@dataclass(frozen=True, kw_only=True)
class Question:
    # {subject} stands for the algorithm that the report is about.
    text: str
    scope: Callable[[Results], Scope]
    figures: Sequence[Exhibit]
    table: Exhibit | None = None
    # Tables that `harness.table` cannot make, from the `where` of the question.
    own_tables: Sequence[Callable[[Results, dict[str, Any]], list[Table]]] = ()
    # Its figures are on the first page, unless the core experiment fills that.
    is_sweep: bool = False

    def __call__(self, results: Results) -> Section | None:
        where = self.scope(results)
        plots = []
        for figure in self.figures:
            plots += _plots(results, figure, figure.scope(results) if figure.scope else where)
        tables = []
        if where is not None:
            tables += [_table(results, self.table, where)] if self.table else []
            tables += [table for make in self.own_tables for table in make(results, where)]
        if not plots and not tables:
            return None
        title = self.text.replace("{subject}", results.subject)
        return Section(title, plots, tables, is_further=not self.is_sweep or has_core(results))


def _plots(results: Results, figure: Exhibit, where: Scope) -> list[Plot]:
    if where is None:
        return []
    labels = figure.cast(results, results.chosen(where, figure.arguments.get("x")))[: figure.most]
    if not labels:
        return []
    return results.pages(
        figure.name, figure.caption, **figure.arguments, algorithms=labels, where=where
    )


def _table(results: Results, table: Exhibit, where: dict[str, Any]) -> Table:
    labels = table.cast(results, results.chosen(where, table.arguments["rows"][-1]))
    tests: dict[str, Any] = {"against": labels[0]} if table.has_tests else {}
    return results.table(
        table.name, table.caption, **table.arguments, algorithms=labels, where=where, **tests
    )
