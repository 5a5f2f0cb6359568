"""The first table of the core experiment: ratio and time of the greedy, DRS and the MILP."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from harness.analysis.cells import Cell
from harness.analysis.filters import Where
from harness.analysis.values import VALUES
from harness.report import display_names
from harness.report.captions import describe_time_limit
from harness.report.results import Results
from harness.report.studies import algorithm_selection
from harness.tables.notation import format_entry, notation_for, significant_seconds, with_failures
from harness.tables.table import Column, Entry, Mark, Table, build_table

SCALE = "first_stage_scale"
_RATIO = VALUES["ratio"]
_SECONDS = VALUES["seconds"]
THREE_DECIMALS = notation_for([], "ratio", digits=3)


@dataclass(frozen=True)
class _Row:
    setting: str
    scale: float
    # By column heading.
    cells: dict[str, Cell]

    @property
    def instances(self) -> int:
        return max((cell.quality.runs for cell in self.cells.values()), default=0)


def headline_table(results: Results, settings: list[Where]) -> Table:
    """Return a table with a row for each λ of each filter, and two columns for each method."""
    runs = pd.concat([results.select(where, SCALE) for where in settings])
    methods = headline_methods(results, runs)
    rows = [row for where in settings for row in _rows(results, where, methods)]
    columns: list[Column[_Row]] = [
        Column("Family", lambda row: display_names.setting_name(row.setting), is_numeric=False),
        Column("λ", lambda row: f"{row.scale:g}", "λ: the first-stage cost scale."),
        Column("n", lambda row: f"{row.instances:,}", "n: the number of instances."),
    ]
    numbers = {}
    for name in methods:
        columns.append(Column(f"{name} ratio", partial(_ratio_entry, name)))
        columns.append(Column(f"{name} time", partial(_time_entry, name)))
        for value in (_RATIO, _SECONDS):
            numbers[f"{name} {value.name}"] = [
                value.band(row.cells[name]).middle if name in row.cells else math.nan
                for row in rows
            ]
    caption = (
        f"Mean approximation ratio and median time in seconds, with {describe_time_limit(runs)}."
    )
    notes = method_notes(methods)
    lines = [("", row) for row in rows]
    table = build_table("summary", caption, columns, lines, pd.DataFrame(numbers), notes, keys=2)
    return replace(table, is_one_float=True)


def headline_methods(results: Results, runs: pd.DataFrame) -> dict[str, list[str]]:
    """Return the labels under each heading. A row uses the first of them that it has runs of.

    A page has room for the three main methods and one more, the subject or a user's algorithm.
    """
    roundings = [
        display_names.label_of(runs, display_names.DRS),
        display_names.label_of(runs, display_names.BASE_LP),
    ]
    exact = display_names.label_of(runs, display_names.MILP) or algorithm_selection.most_run_exact(
        results, runs
    )
    main = [[display_names.label_of(runs, display_names.GREEDY)], roundings, [exact]]
    groups = [labels for group in main if (labels := list(filter(None, group)))]
    own = [
        [x]
        for x in results.subject_and_user_labels(runs)
        if not any(x in group for group in groups)
    ]
    groups = [*own[:1], *groups]
    names = display_names.algorithm_names(runs)
    return {names.get(group[0], group[0]): group for group in groups}


def method_notes(methods: dict[str, list[str]]) -> list[str]:
    """Return the notes that a table of `headline_methods` needs."""
    has_two_roundings = len(methods.get(display_names.DRS.name, [])) > 1
    return ["On linear matroids, base-LP rounding replaces DRS."] if has_two_roundings else []


def _rows(results: Results, where: Where, methods: dict[str, list[str]]) -> Iterator[_Row]:
    for scale in where[SCALE]:
        point = {**where, SCALE: scale}
        present = set(results.select(point, SCALE)["algorithm"])
        names: dict[str, str] = {}
        for name, labels in methods.items():
            if label := next((label for label in labels if label in present), None):
                names[label] = name
        # An exact method that is stopped, or runs on fewer seeds, must not change the other means.
        exact = [label for label in names if results.is_exact(label)]
        heuristics = [label for label in names if label not in exact]
        cells = [
            cell
            for labels in filter(None, [heuristics, exact])
            for cell in results.cells(rows=["setting", SCALE], algorithms=labels, where=point)
        ]
        yield _Row(where["setting"], scale, {names[cell.algorithm]: cell for cell in cells})


def _ratio_entry(name: str, row: _Row) -> Entry:
    if name not in row.cells:
        return Entry("")
    cell = row.cells[name]
    entry = format_entry(_RATIO, cell, THREE_DECIMALS).marked(Mark.UNMATCHED, not cell.is_matched)
    if 0 < cell.quality.compared < row.instances:
        return entry.followed_by(f" (n = {cell.quality.compared:,})")
    return entry


def _time_entry(name: str, row: _Row) -> Entry:
    if name not in row.cells:
        return Entry("")
    return median_time_entry(row.cells[name])


def median_time_entry(cell: Cell) -> Entry:
    """Format a cell's median time, followed by its timeouts and errors."""
    return with_failures(format_entry(_SECONDS, cell, significant_seconds), cell)
