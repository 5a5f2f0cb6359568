"""The input of every study: the runs, with methods to select, plot and tabulate them."""

import json
import math
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from harness.analysis.cells import Cell
from harness.analysis.experiment import Experiment
from harness.analysis.filters import Where, filter_runs
from harness.analysis.group_keys import order_levels
from harness.analysis.pipeline import Analysis, analyse
from harness.analysis.repeats import aggregate_repeats
from harness.analysis.values import VALUES
from harness.analysis.variables import VariableNames, variable
from harness.figures.plotting import build_figure
from harness.figures.request import PlotRequest
from harness.jobs.methods import BUILT_IN, EXACT
from harness.jobs.subject import stem_of
from harness.report.display_names import algorithm_names, setting_name
from harness.report.section import Plot
from harness.tables.build import table_of
from harness.tables.request import TableRequest
from harness.tables.table import Table
from harness.value_text import as_list, listed

_MAX_PANELS_PER_FIGURE = 10
_MAX_FIGURES = 4
DEFAULT_VALUES = ["ratio", "worst", "optimal", "seconds"]


class Results:
    """A report's runs, with one row for each instance and algorithm.

    `methods` maps each label to its method. `base_filter` selects the runs that studies of the
    subject may use, which are the held-out seeds if the subject was tuned. With `is_main_study`,
    figures use the display names of the main study. Otherwise they keep the suite's labels.
    """

    def __init__(
        self, experiment: Experiment, subject: str, base_filter: Where, is_main_study: bool
    ) -> None:
        self.experiment = experiment
        self.all_repetitions = experiment.runs.drop_duplicates(["instance", "algorithm", "repeat"])
        self.runs = aggregate_repeats(experiment.runs, keys=["family"])
        self.methods = experiment.methods
        self.subject = subject
        self.base_filter = base_filter
        self._names = VariableNames(experiment)
        self._is_main_study = is_main_study

    def study_runs(self, study: str, **conditions: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        """Return a study's runs, which may be empty, and the `where` that selects them.

        A study gets all runs, unless the suite assigns its blocks to studies.
        """
        is_assigned = (self.runs["studies"] != "").any()
        where = {**self.base_filter, **({"studies": study} if is_assigned else {}), **conditions}
        return self.select(where), where

    def select(self, where: Where, swept: str | None = None) -> pd.DataFrame:
        """Return the runs that match `where`, which may be none, with repetitions aggregated."""
        where = self._qualify_arguments({"where": where})["where"]
        repetitions = filter_runs(
            self.experiment, self._names, where, _unqualified(swept), may_be_absent=True
        )
        return aggregate_repeats(repetitions, keys=["family"])

    def variable(self, runs: pd.DataFrame, name: str, swept: str | None = None) -> pd.Series:
        """Return the value of a column, parameter or option for each run."""
        return variable(
            self.experiment, runs, self._names.full(self._qualify(name)), _unqualified(swept)
        )

    def _qualify_arguments(self, arguments: dict[str, Any]) -> dict[str, Any]:
        """Qualify the names in `arguments` that clash with a user's option or parameter."""
        qualified = dict(arguments)
        for argument in arguments.keys() & {"x", "panels", "rows", "beside", "y", "value"}:
            given = arguments[argument]
            is_value = argument in ("y", "value")
            names = [self._qualify(name, is_value) for name in as_list(given)]
            qualified[argument] = names if isinstance(given, list) else next(iter(names), None)
        if "where" in arguments:
            qualified["where"] = {
                self._qualify(x): value for x, value in arguments["where"].items()
            }
        return qualified

    def _qualify_table_arguments(self, arguments: dict[str, Any]) -> dict[str, Any]:
        """Qualify the names in a table's arguments, including the default of `rows`."""
        if "rows" not in arguments and self._qualify("family") != "family":
            arguments = {"rows": "family", **arguments}
        return self._qualify_arguments(arguments)

    def _qualify(self, name: str, is_value: bool = False) -> str:
        """Return a name in short form if that is unambiguous, and otherwise in qualified form.

        An ambiguous short name gets its first meaning, which is the built-in one.
        """
        if is_value and name in VALUES:
            return name
        bare = str(_unqualified(name))
        meanings = self._names.meanings(bare, is_value)
        if name != bare:
            return bare if meanings == [name] else name
        return meanings[0] if len(meanings) > 1 else name

    def is_exact(self, label: str) -> bool:
        return self.methods[label] in EXACT

    def simplest_label(self, method: str, runs: pd.DataFrame) -> str | None:
        """Return the method's label with the fewest options in these runs, or None."""
        distinct = runs[runs["method"] == method].drop_duplicates("algorithm")
        counts = dict(zip(distinct["algorithm"], map(len, distinct["options"]), strict=True))
        return min(counts, key=counts.__getitem__, default=None)

    @cached_property
    def _labels_by_priority(self) -> list[str]:
        stem = stem_of(self.subject)
        users = [label for label, method in self.methods.items() if method not in BUILT_IN]
        others = [label for label in users if stem_of(label) != stem]
        built_in = filter(None, (self.simplest_label(method, self.runs) for method in BUILT_IN))
        return list(dict.fromkeys([self.subject, *others, *built_in, *self.methods]))

    def labels(self, runs: pd.DataFrame, exact: bool = True) -> list[str]:
        """Return the labels in order: subject, users' algorithms, built-in methods, variants.

        `exact=False` omits the exact methods, whose ratios near 1 would only crowd a figure, unless
        they are the subject or no other algorithm is left.
        """
        present = set(runs["algorithm"])
        labels = [label for label in self._labels_by_priority if label in present]
        inexact = [label for label in labels if label == self.subject or not self.is_exact(label)]
        return labels if exact else inexact or labels

    def subject_and_user_labels(self, runs: pd.DataFrame) -> list[str]:
        """Return the subject and one variant of each user's algorithm that occurs in these runs."""
        by_stem: dict[str, str] = {}
        for label in self.labels(runs):
            if label == self.subject or self.methods[label] not in BUILT_IN:
                by_stem.setdefault(stem_of(label), label)
        return list(by_stem.values())

    def cells(self, **arguments: Any) -> list[Cell]:
        """Return the cells that `harness.table` would compute from these arguments."""
        return analyse(
            self.experiment, TableRequest(**self._qualify_table_arguments(arguments)).query()
        ).cells

    def table(
        self, name: str, caption: str, csv_labels: dict[str, str] | None = None, **arguments: Any
    ) -> Table:
        """Return the table that `harness.table` would produce from these arguments."""
        return self.stacked_table(name, caption, {"": arguments}, csv_labels)

    def stacked_table(
        self,
        name: str,
        caption: str,
        parts: dict[str, dict[str, Any]],
        csv_labels: dict[str, str] | None = None,
    ) -> Table:
        """Return one table that stacks several calls. A call without `rows` gets its title.

        `csv_labels` overrides `labels` in the CSV file, whose column names must not change.
        """
        parts = {
            title: self._qualify_table_arguments(arguments) for title, arguments in parts.items()
        }
        requests = {title: TableRequest(caption=caption, **given) for title, given in parts.items()}
        analyses = {title: analyse(self.experiment, r.query()) for title, r in requests.items()}
        # The part with the most keys gives the headings.
        first = max(parts, key=lambda title: len(analyses[title].keys))
        combined = _stack_analyses(analyses, first)
        labels = {k: v for given in parts.values() for k, v in given.get("labels", {}).items()}
        table, _ = table_of(name, replace(requests[first], labels=labels), combined)
        if csv_labels:
            stored, _ = table_of(
                name, replace(requests[first], labels=labels | csv_labels), combined
            )
            table = replace(table, numbers=stored.numbers)
        return replace(table, calls=[call_source("table", given) for given in parts.values()])

    def plot(self, name: str, caption: str, **arguments: Any) -> Plot:
        """Return the figure that `harness.plot` would produce, with its notes in the caption."""
        arguments = self._qualify_arguments(self._with_display_names(arguments))
        request = PlotRequest(**arguments)
        plotted = build_figure(self.experiment, request)
        sentences = [caption, *plotted.notes]
        if request.yscale == "ratio":
            sentences.append("The ratio axis has a square-root scale, which is stretched near 1.")
        if plotted.pooled:
            sentences.append(f"Also varying within a curve: {listed(plotted.pooled)}.")
        content = _content(request.kind, plotted.analysis)
        return Plot(
            name, " ".join(sentences), plotted.figure, call_source("plot", arguments), content
        )

    def _with_display_names(self, arguments: dict[str, Any]) -> dict[str, Any]:
        if not self._is_main_study:
            return arguments
        shown = arguments["algorithms"]
        names = {x: name for x, name in algorithm_names(self.runs).items() if x in shown}
        if arguments.get("kind") == "scatter":
            names |= {family: setting_name(family) for family in self.runs["family"].unique()}
            names = {label: name for label, name in names.items() if name != label}
        if "ratio" in as_list(arguments.get("y", "ratio")):
            names["ratio"] = "approximation ratio"
        return arguments | {"labels": names | arguments.get("labels", {})}

    def paged_plots(self, name: str, caption: str, **arguments: Any) -> list[Plot]:
        """Split a plot with many panels or categories into several figures, up to a limit."""
        by = arguments["x"] if arguments.get("kind") == "dots" else arguments.get("panels")
        if by is None:
            return [self.plot(name, caption, **arguments)]
        where = arguments["where"]
        runs = self.select(where, arguments.get("x"))
        runs = runs.assign(part=self.variable(runs, by, arguments.get("x")))
        runs = runs[runs["algorithm"].isin(arguments["algorithms"]) & runs["part"].notna()]
        parts = order_levels(runs["part"].tolist(), [])
        shown = parts
        if arguments.get("kind", "sweep") == "sweep":
            points = runs.groupby("part")["point"].nunique()
            shown = [part for part in parts if points[part] > 1]
        if len(shown) > (limit := _MAX_PANELS_PER_FIGURE * _MAX_FIGURES):
            caption += f" Only {limit} of {len(shown)} are plotted; the table lists all of them."
            shown = shown[:limit]
        plots = []
        for number, page in enumerate(_split_evenly(shown), 1):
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
    """Identify each curve or dot of a figure by its value, algorithm and instances."""
    if kind not in ("sweep", "dots"):
        return frozenset()
    curves: dict[tuple, list[frozenset[int]]] = {}
    for cell in analysis.cells:
        group = cell.key[:-1] if kind == "sweep" else cell.key
        curves.setdefault((cell.algorithm, group), []).append(frozenset(cell.runs["instance_id"]))
    return frozenset(
        (value.name, analysis.query.reference, algorithm, frozenset(points))
        for value in analysis.values
        for (algorithm, _), points in curves.items()
    )


def _stack_analyses(analyses: dict[str, Analysis], first: str) -> Analysis:
    """Return the analysis titled `first`, extended by the cells and notes of all the others."""
    cells: list[Cell] = []
    exclusions: list[str] = []
    caveats: list[str] = []
    algorithms: list[str] = []
    for title, analysis in analyses.items():
        cells += [replace(cell, key=cell.key or (title,)) for cell in analysis.cells]
        algorithms += [label for label in analysis.algorithms if label not in algorithms]
        # The title of a part without keys already states which instances it covers.
        if analysis.keys or not title:
            exclusions += analysis.exclusions
        caveats += analysis.caveats
    return replace(
        analyses[first], cells=cells, exclusions=exclusions, caveats=caveats, algorithms=algorithms
    )


def _unqualified(name: str | None) -> str | None:
    return name and name.removeprefix("parameters.").removeprefix("options.")


def _split_evenly(parts: list[Any]) -> list[list[Any]]:
    """Split panels into as few figures as possible, all of about the same size."""
    if not parts:
        return []
    size = math.ceil(len(parts) / math.ceil(len(parts) / _MAX_PANELS_PER_FIGURE))
    return [parts[start : start + size] for start in range(0, len(parts), size)]


def call_source(function: str, arguments: dict[str, Any]) -> str:
    """Return the source code of a call that can be run in the report's folder."""

    def source(value: Any) -> str:
        if isinstance(value, dict):
            return f"{{{', '.join(f'{source(k)}: {source(v)}' for k, v in value.items())}}}"
        if isinstance(value, list):
            return f"[{', '.join(map(source, value))}]"
        return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)

    given = [f"{name}={source(value)}" for name, value in arguments.items() if value != {}]
    return f'harness.{function}("runs.csv", {", ".join(given)})'
