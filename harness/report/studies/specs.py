"""Declarative specifications of a study and of its figures and tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.studies import algorithm_selection
from harness.report.studies.core import has_core
from harness.report.studies.run_filters import RunFilter
from harness.tables.table import Table


@dataclass(frozen=True, kw_only=True)
class OutputSpec:
    """A figure or a table, as the arguments of `harness.plot` or `harness.table`."""

    name: str
    caption: str
    arguments: dict[str, Any]
    # Selects the algorithms. A figure shows at most the first `max_algorithms` of them.
    algorithms: Callable[[Results, pd.DataFrame], list[str]] = algorithm_selection.all_algorithms
    max_algorithms: int = algorithm_selection.MAX_LINES
    # Whether a table tests the others against the first algorithm.
    has_tests: bool = False
    # Selects the runs, if they differ from those of the study.
    run_filter: Callable[[Results], RunFilter] | None = None


@dataclass(frozen=True, kw_only=True)
class StudySpec:
    """A study's title, runs, figures and tables. Calling it builds the study's section."""

    # {subject} is replaced by the algorithm that the report is about.
    title: str
    run_filter: Callable[[Results], RunFilter]
    figures: Sequence[OutputSpec]
    table: OutputSpec | None = None
    # Functions that build, from the study's `where`, tables that `harness.table` cannot produce.
    custom_tables: Sequence[Callable[[Results, dict[str, Any]], list[Table]]] = ()
    # A sweep's figures are on the first page, unless the report has the core experiment.
    is_sweep: bool = False

    def __call__(self, results: Results) -> Section | None:
        where = self.run_filter(results)
        plots = []
        for figure in self.figures:
            plots += _plots(
                results, figure, figure.run_filter(results) if figure.run_filter else where
            )
        tables = []
        if where is not None:
            tables += [_table(results, self.table, where)] if self.table else []
            tables += [table for build in self.custom_tables for table in build(results, where)]
        if not plots and not tables:
            return None
        title = self.title.replace("{subject}", results.subject)
        return Section(title, plots, tables, is_further=not self.is_sweep or has_core(results))


def _plots(results: Results, figure: OutputSpec, where: RunFilter) -> list[Plot]:
    if where is None:
        return []
    runs = results.select(where, figure.arguments.get("x"))
    labels = figure.algorithms(results, runs)[: figure.max_algorithms]
    if not labels:
        return []
    return results.paged_plots(
        figure.name, figure.caption, **figure.arguments, algorithms=labels, where=where
    )


def _table(results: Results, table: OutputSpec, where: dict[str, Any]) -> Table:
    labels = table.algorithms(results, results.select(where, table.arguments["rows"][-1]))
    tests: dict[str, Any] = {"against": labels[0]} if table.has_tests else {}
    return results.table(
        table.name, table.caption, **table.arguments, algorithms=labels, where=where, **tests
    )
