"""What every study starts from: the runs, and ways to draw and tabulate them."""

import json
import math
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from harness.analysis.choosing import Where, chosen_runs
from harness.analysis.experiment import Experiment
from harness.analysis.keys import ordered
from harness.analysis.names import Names, variable
from harness.analysis.pipeline import Analysis, analyse
from harness.analysis.repeats import merged
from harness.analysis.summarising import Cell
from harness.analysis.values import VALUES
from harness.figures.plotting import figure_for
from harness.figures.request import PlotRequest
from harness.jobs.methods import BUILT_IN, EXACT
from harness.jobs.subject import stem_of
from harness.report.forms import algorithm_names, setting_name
from harness.report.section import Plot
from harness.spelling import as_list, listed
from harness.tables.making import table_of
from harness.tables.request import TableRequest
from harness.tables.table import Table

_MOST_PER_FIGURE = 10
_MOST_FIGURES = 4
QUALITY = ["ratio", "worst", "optimal", "seconds"]


class Results:
    """A report's runs, with one row for each instance and algorithm.

    `methods` has each label's method. `scope` is the part of the runs that the subject's studies
    may use, which is the held-out seeds if it was tuned. With `is_study`, figures use the study's
    display names. A user's own suite keeps the labels that it gave.
    """

    def __init__(self, experiment: Experiment, subject: str, scope: Where, is_study: bool) -> None:
        self.experiment = experiment
        self.all_draws = experiment.runs.drop_duplicates(["instance", "algorithm", "repeat"])
        self.runs = merged(experiment.runs, keys=["family"])
        self.methods = experiment.methods
        self.subject = subject
        self.scope = scope
        self._names = Names(experiment)
        self._is_study = is_study

    def of(self, study: str, **more: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        """Return a study's runs and the `where` that chooses them. There may be none.

        It has all runs, unless the suite assigns its blocks to studies.
        """
        is_assigned = (self.runs["studies"] != "").any()
        where = {**self.scope, **({"studies": study} if is_assigned else {}), **more}
        return self.chosen(where), where

    def chosen(self, where: Where, swept: str | None = None) -> pd.DataFrame:
        """Return the runs that fit, with their draws merged. There may be none."""
        where = self._exactly({"where": where})["where"]
        draws = chosen_runs(self.experiment, self._names, where, _bare(swept), may_be_absent=True)
        return merged(draws, keys=["family"])

    def variable(self, runs: pd.DataFrame, name: str, swept: str | None = None) -> pd.Series:
        return variable(self.experiment, runs, self._names.full(self._exact(name)), _bare(swept))

    def _exactly(self, arguments: dict[str, Any]) -> dict[str, Any]:
        """Write the names in some arguments in full where a user's option or parameter has them."""
        exact = dict(arguments)
        for argument in arguments.keys() & {"x", "panels", "rows", "beside", "y", "value"}:
            given = arguments[argument]
            is_value = argument in ("y", "value")
            names = [self._exact(name, is_value) for name in as_list(given)]
            exact[argument] = names if isinstance(given, list) else next(iter(names), None)
        if "where" in arguments:
            exact["where"] = {self._exact(x): value for x, value in arguments["where"].items()}
        return exact

    def _for_a_table(self, arguments: dict[str, Any]) -> dict[str, Any]:
        """Do the same for a table, whose default rows may need their full name too."""
        if "rows" not in arguments and self._exact("family") != "family":
            arguments = {"rows": "family", **arguments}
        return self._exactly(arguments)

    def _exact(self, name: str, is_value: bool = False) -> str:
        """Return a name as it is if that is clear, and else its first meaning, which is ours."""
        if is_value and name in VALUES:
            return name
        bare = str(_bare(name))
        meanings = self._names.meanings(bare, is_value)
        if name != bare:
            return bare if meanings == [name] else name
        return meanings[0] if len(meanings) > 1 else name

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

    def own_labels(self, runs: pd.DataFrame) -> list[str]:
        """Return the subject and one variant of each user's algorithm, if these runs have them."""
        by_stem: dict[str, str] = {}
        for label in self.labels(runs):
            if label == self.subject or self.methods[label] not in BUILT_IN:
                by_stem.setdefault(stem_of(label), label)
        return list(by_stem.values())

    def cells(self, **arguments: Any) -> list[Cell]:
        """Return the cells of the table that these arguments of `harness.table` make."""
        return analyse(self.experiment, TableRequest(**self._for_a_table(arguments)).query()).cells

    def table(
        self, name: str, caption: str, csv_labels: dict[str, str] | None = None, **arguments: Any
    ) -> Table:
        """Return what `harness.table` makes of these arguments."""
        return self.stacked_table(name, caption, {"": arguments}, csv_labels)

    def stacked_table(
        self,
        name: str,
        caption: str,
        parts: dict[str, dict[str, Any]],
        csv_labels: dict[str, str] | None = None,
    ) -> Table:
        """Return one table of several calls. A call without rows is headed by its title.

        `csv_labels` overrides `labels` in the CSV file, whose column names must not change.
        """
        parts = {title: self._for_a_table(arguments) for title, arguments in parts.items()}
        requests = {title: TableRequest(caption=caption, **given) for title, given in parts.items()}
        analyses = {title: analyse(self.experiment, r.query()) for title, r in requests.items()}
        # The part with the most keys gives the headings.
        first = max(parts, key=lambda title: len(analyses[title].keys))
        whole = _stacked(analyses, first)
        labels = {k: v for given in parts.values() for k, v in given.get("labels", {}).items()}
        table, _ = table_of(name, replace(requests[first], labels=labels), whole)
        if csv_labels:
            stored, _ = table_of(name, replace(requests[first], labels=labels | csv_labels), whole)
            table = replace(table, numbers=stored.numbers)
        return replace(table, calls=[call("table", given) for given in parts.values()])

    def plot(self, name: str, caption: str, **arguments: Any) -> Plot:
        """Return what `harness.plot` draws, with its notes in the caption."""
        arguments = self._exactly(self._with_display_names(arguments))
        request = PlotRequest(**arguments)
        drawing = figure_for(self.experiment, request)
        sentences = [caption, *drawing.notes]
        if request.yscale == "ratio":
            sentences.append("The axis of ratios is stretched near 1, by a square root.")
        if drawing.pooled:
            sentences.append(f"Also varying within a curve: {listed(drawing.pooled)}.")
        content = _content(request.kind, drawing.analysis)
        return Plot(name, " ".join(sentences), drawing.figure, call("plot", arguments), content)

    def _with_display_names(self, arguments: dict[str, Any]) -> dict[str, Any]:
        if not self._is_study:
            return arguments
        shown = arguments["algorithms"]
        names = {x: name for x, name in algorithm_names(self.runs).items() if x in shown}
        if arguments.get("kind") == "scatter":
            names |= {family: setting_name(family) for family in self.runs["family"].unique()}
            names = {label: name for label, name in names.items() if name != label}
        if "ratio" in as_list(arguments.get("y", "ratio")):
            names["ratio"] = "approximation ratio"
        return arguments | {"labels": names | arguments.get("labels", {})}

    def pages(self, name: str, caption: str, **arguments: Any) -> list[Plot]:
        """Return as many figures as the panels or lanes need, up to a limit."""
        by = arguments["x"] if arguments.get("kind") == "dots" else arguments.get("panels")
        if by is None:
            return [self.plot(name, caption, **arguments)]
        where = arguments["where"]
        runs = self.chosen(where, arguments.get("x"))
        runs = runs.assign(part=self.variable(runs, by, arguments.get("x")))
        runs = runs[runs["algorithm"].isin(arguments["algorithms"]) & runs["part"].notna()]
        parts = ordered(runs["part"].tolist(), [])
        shown = parts
        if arguments.get("kind", "sweep") == "sweep":
            points = runs.groupby("part")["point"].nunique()
            shown = [part for part in parts if points[part] > 1]
        if len(shown) > (most := _MOST_PER_FIGURE * _MOST_FIGURES):
            caption += f" Only {most} of {len(shown)} are plotted; the table has them all."
            shown = shown[:most]
        plots = []
        for number, page in enumerate(_evenly(shown), 1):
            present = set(runs["algorithm"][runs["part"].isin(page)])
            changed = {
                "where": where | ({by: page} if len(page) < len(parts) else {}),
                "algorithms": [label for label in arguments["algorithms"] if label in present],
            }
            title = f"{name}-{number}" if number > 1 else name
            plot = self.plot(title, caption, **arguments | changed)
            plots.append(replace(plot, is_further=number > 1))
        return plots


def _content(kind: str, analysis: Analysis) -> frozenset[Hashable]:
    """Return the curves or dots of a figure, each as a value of an algorithm on some instances."""
    if kind not in ("sweep", "dots"):
        return frozenset()
    curves: dict[tuple, list[frozenset[int]]] = {}
    for cell in analysis.cells:
        place = cell.key[:-1] if kind == "sweep" else cell.key
        curves.setdefault((cell.algorithm, place), []).append(frozenset(cell.runs["instance_id"]))
    return frozenset(
        (value.name, analysis.query.reference, algorithm, frozenset(points))
        for value in analysis.values
        for (algorithm, _), points in curves.items()
    )


def _stacked(analyses: dict[str, Analysis], first: str) -> Analysis:
    """Return the analysis of that title, with the cells and notes of all of them."""
    cells: list[Cell] = []
    exclusions: list[str] = []
    caveats: list[str] = []
    algorithms: list[str] = []
    for title, analysis in analyses.items():
        cells += [replace(cell, key=cell.key or (title,)) for cell in analysis.cells]
        algorithms += [label for label in analysis.algorithms if label not in algorithms]
        # A title says which instances a part is on.
        if analysis.keys or not title:
            exclusions += analysis.exclusions
        caveats += analysis.caveats
    return replace(
        analyses[first], cells=cells, exclusions=exclusions, caveats=caveats, algorithms=algorithms
    )


def _bare(name: str | None) -> str | None:
    return name and name.removeprefix("parameters.").removeprefix("options.")


def _evenly(parts: list[Any]) -> list[list[Any]]:
    """Split panels into as few figures as will hold them, all about equally full."""
    if not parts:
        return []
    size = math.ceil(len(parts) / math.ceil(len(parts) / _MOST_PER_FIGURE))
    return [parts[start : start + size] for start in range(0, len(parts), size)]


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
