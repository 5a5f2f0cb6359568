"""What every study starts from: the runs, and ways to draw and tabulate them."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from harness.analysis.cells import Cell, Grouping, Where, filtered
from harness.analysis.request import TableRequest, cells_for
from harness.analysis.runs import per_instance
from harness.analysis.variables import variable
from harness.figures.plotting import PlotRequest, figure_for
from harness.jobs.methods import BUILT_IN, EXACT
from harness.jobs.subject import stem_of
from harness.report.section import Plot
from harness.report.studies.wording import not_drawn
from harness.tables.table import Table
from harness.tables.tabulating import long_table, wide_table
from stochmatroid.errors import InputError

_MOST_PER_FIGURE = 10
_MOST_FIGURES = 4
QUALITY = ["ratio", "worst", "optimal", "seconds"]


class Results:
    """A report's runs, with one row for each instance and algorithm.

    `methods` has each label's method. `scope` is the part of the runs that the subject's studies
    may use, which is the held-out seeds if it was tuned.
    """

    def __init__(
        self, runs: pd.DataFrame, methods: dict[str, str], subject: str, scope: Where
    ) -> None:
        self.all_draws = runs
        self.runs = per_instance(runs)
        self.methods = methods
        self.subject = subject
        self.scope = scope

    def of(self, study: str, **more: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        """Return a study's runs and the `where` that chooses them. There may be none.

        It has all runs, unless the suite assigns its blocks to studies.
        """
        is_assigned = (self.runs["studies"] != "").any()
        where = {**self.scope, **({"studies": study} if is_assigned else {}), **more}
        return self.chosen(where), where

    def chosen(self, where: Where, swept: str | None = None) -> pd.DataFrame:
        try:
            return filtered(self.runs, where, swept)
        except InputError:
            return self.runs[:0]

    def is_exact(self, label: str) -> bool:
        return self.methods[label] in EXACT

    def plainest(self, method: str, runs: pd.DataFrame) -> str | None:
        """Return the method's label in these runs that has the fewest options."""
        firsts = runs[runs["method"] == method].drop_duplicates("algorithm")
        counts = dict(zip(firsts["algorithm"], map(len, firsts["options"]), strict=True))
        return min(counts, key=counts.__getitem__, default=None)

    @cached_property
    def _by_interest(self) -> list[str]:
        stem = stem_of(self.subject)
        users = [label for label, method in self.methods.items() if method not in BUILT_IN]
        others = [label for label in users if stem_of(label) != stem]
        built_in = filter(None, (self.plainest(method, self.runs) for method in BUILT_IN))
        return list(dict.fromkeys([self.subject, *others, *built_in, *self.methods]))

    def labels(self, runs: pd.DataFrame, exact: bool = True) -> list[str]:
        """Return the subject, users' algorithms, each built-in method once, and then variants.

        An exact method's ratio is 1 or nearly so, and would only crowd a figure of ratios.
        """
        present = set(runs["algorithm"])
        labels = [label for label in self._by_interest if label in present]
        inexact = [label for label in labels if label == self.subject or not self.is_exact(label)]
        return labels if exact else inexact or labels

    def cells(self, **arguments: Any) -> list[Cell]:
        """Return the cells of the table that these arguments of `harness.table` make."""
        return cells_for(self.all_draws, TableRequest(**arguments))[0].cells

    def table(
        self, name: str, caption: str, *legend: str, **arguments: Any
    ) -> tuple[Table, list[Cell]]:
        """Return what `harness.table` makes of these arguments, and its cells."""
        return self.stacked_table(name, caption, {"": arguments}, *legend)

    def stacked_table(
        self, name: str, caption: str, parts: dict[str, dict[str, Any]], *legend: str
    ) -> tuple[Table, list[Cell]]:
        """Return one table of several calls. A call without rows is headed by its title."""
        cells: list[Cell] = []
        notes = list(legend)
        for title, arguments in parts.items():
            request = TableRequest(**arguments)
            grouping, values = cells_for(self.all_draws, request)
            cells += [replace(cell, key=cell.key or (title,)) for cell in grouping.cells]
            # A title says which instances a part is on.
            notes += [note for note in grouping.notes if not (title and note.startswith("Left"))]
        whole = Grouping(cells, grouping.algorithms, notes)
        if isinstance(request.value, str):
            table = wide_table(name, caption, request, whole, values[request.value])[0]
        else:
            table = long_table(name, caption, request, whole, values)[0]
        return replace(table, calls=[call("table", given) for given in parts.values()]), cells

    def plot(self, name: str, caption: str, **arguments: Any) -> Plot:
        """Return what `harness.plot` draws, with a caption that names what it leaves out."""
        request = PlotRequest(**arguments)
        figure, notes = figure_for(self.all_draws, self.methods, request)
        present = self.labels(self.chosen(request.where or {}, request.x))
        if others := [label for label in present if label not in (request.algorithms or present)]:
            notes = [not_drawn(others), *notes]
        return Plot(name, " ".join([caption, *notes]), figure, call("plot", arguments))

    def pages(self, name: str, caption: str, by: str, **arguments: Any) -> list[Plot]:
        """Return as many figures as the values of the variable `by` need, up to a limit."""
        where, x = arguments["where"], arguments["x"]
        runs = self.chosen(where, x)
        runs = runs.assign(part=variable(runs, by, x))
        parts = list(
            runs["part"][runs["algorithm"].isin(arguments["algorithms"])].dropna().unique()
        )
        shown = parts[: _MOST_PER_FIGURE * _MOST_FIGURES]
        if len(shown) < len(parts):
            caption += f" Only {len(shown)} of {len(parts)} are drawn; the table has them all."
        size = math.ceil(len(shown) / math.ceil(len(shown) / _MOST_PER_FIGURE)) if shown else 1
        plots = []
        for number, start in enumerate(range(0, len(shown), size), 1):
            page = shown[start : start + size]
            present = set(runs["algorithm"][runs["part"].isin(page)])
            changed = {
                "where": where | ({by: page} if len(page) < len(parts) else {}),
                "algorithms": [label for label in arguments["algorithms"] if label in present],
            }
            title = f"{name}-{number}" if number > 1 else name
            plots.append(self.plot(title, caption, **arguments | changed))
        return plots

    def lanes(
        self, name: str, caption: str, by: str, where: Where, labels: Sequence[str], **more: Any
    ) -> list[Plot]:
        """Return figures with a lane for each value of `by`."""
        caption += " Dots are geometric means, and their bars are 95% intervals."
        return self.pages(
            name, caption, by, x=by, kind="dots", algorithms=labels, where=where, **more
        )


def call(function: str, arguments: dict[str, Any]) -> str:
    """Write a call as Python that runs in the report's folder."""

    def source(value: Any) -> str:
        if isinstance(value, dict):
            return f"{{{', '.join(f'{source(k)}: {source(v)}' for k, v in value.items())}}}"
        if isinstance(value, list):
            return f"[{', '.join(map(source, value))}]"
        return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)

    given = [f"{name}={source(value)}" for name, value in arguments.items() if value != {}]
    return f'harness.{function}("runs.csv", {", ".join(given)})'
