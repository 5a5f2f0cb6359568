"""The tables on large instances: the largest size that each method solves, and its ratio there."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from harness.analysis import number_format
from harness.analysis.cells import Cell
from harness.analysis.filters import Where
from harness.analysis.values import VALUES
from harness.report import display_names
from harness.report.captions import describe_time_limit
from harness.report.results import Results
from harness.report.studies import core
from harness.report.studies.headline import (
    THREE_DECIMALS,
    headline_methods,
    median_time_entry,
    method_notes,
)
from harness.tables.notation import format_entry
from harness.tables.table import Column, Entry, Mark, Table, attribute_column, build_table
from harness.value_text import MISSING

_STOPS_LEGEND = "Stops at: the first size at which a run reached the time limit or failed."
_RATIO_NOTE = "Ratios are relative to the best solution found, and times are medians in seconds."


class _Point(NamedTuple):
    """One algorithm's runs at one size, measured against the best solution and the bound."""

    to_best: Cell
    to_bound: Cell

    @property
    def is_finished(self) -> bool:
        return self.to_best.quality.timeouts + self.to_best.quality.errors == 0


# The points of one algorithm on one setting, by ascending number of elements.
_Curve = dict[int, _Point]


@dataclass(frozen=True)
class _Row:
    """One setting, with a curve for each column heading, and the size at which it is shown."""

    setting: str
    curves: dict[str, _Curve]
    size: int

    def point(self, name: str) -> _Point | None:
        return self.curves.get(name, {}).get(self.size)


class _CsvRow(NamedTuple):
    """A row of the full table. The fields are the columns of its CSV file."""

    setting: str
    elements: int
    algorithm: str
    instances: int
    ratio_to_best: float
    ratio_to_bound: float
    seconds_median: float
    unproven: int
    timeouts: int
    errors: int


def build_tables(results: Results, where: Where, first_name: str) -> list[Table]:
    """Return the tables of the main methods, of the largest size, and of all sizes."""
    runs = results.select(where, "elements")
    sweeps = _sweeps(results, where, results.labels(runs))
    return [
        _main_methods_table(results, runs, sweeps, first_name),
        _largest_size_table(results, runs, sweeps),
        _full_table(runs, sweeps),
    ]


def _sweeps(results: Results, where: Where, labels: list[str]) -> dict[str, dict[str, _Curve]]:
    """Return the curves by setting and label, unmatched as methods stop at different sizes."""
    cells = partial(
        results.cells, rows=["setting", "elements"], algorithms=labels, where=where, matched=False
    )
    sweeps: dict[str, dict[str, _Curve]] = {}
    for point in map(_Point, cells(reference="best-found"), cells()):
        setting, size = point.to_best.key
        sweeps.setdefault(setting, {}).setdefault(point.to_best.algorithm, {})[size] = point
    return sweeps


def _main_methods_table(
    results: Results, runs: pd.DataFrame, sweeps: dict[str, dict[str, _Curve]], table_name: str
) -> Table:
    methods = headline_methods(results, runs)
    exact = [name for name, labels in methods.items() if results.is_exact(labels[0])]
    heuristics = [name for name in methods if name not in exact]
    rows = []
    for setting, by_label in sweeps.items():
        curves = _by_heading(by_label, methods)
        compared = [curves[name] for name in heuristics if name in curves]
        rows.append(_Row(setting, curves, _last_finished_size(compared or [*by_label.values()])))
    columns = _key_columns()
    for name in heuristics:
        columns += _ratio_and_time_columns(name)
        stops = partial(_first_failure, name)
        columns.append(Column(f"{name} stops at", stops, _STOPS_LEGEND, is_optional=True))
    for name in exact:
        columns.append(Column(f"{name} solves up to", partial(_solved_size, name)))
        columns.append(Column(f"{name} time", partial(_solved_time, name)))
        columns.append(Column(f"{name} stops at", partial(_first_failure, name), _STOPS_LEGEND))
    caption = (
        "Results at the largest size that all heuristics finish, with "
        f"{describe_time_limit(runs)}. {_RATIO_NOTE} "
        "The exact method is timed at the largest size that it solves, where its ratio is 1."
    )
    return _table_by_setting(table_name, caption, columns, rows, method_notes(methods))


def _largest_size_table(
    results: Results, runs: pd.DataFrame, sweeps: dict[str, dict[str, _Curve]]
) -> Table:
    labels = core.labels_of(
        results, runs, (display_names.GREEDY, display_names.RULE_PRUNED, display_names.BRANCH_BOUND)
    )
    names = display_names.algorithm_names(runs)
    methods = {names.get(label, label): [label] for label in labels}
    rows = [
        _Row(setting, _by_heading(by_label, methods), max(map(max, by_label.values())))
        for setting, by_label in sweeps.items()
    ]
    gap = "Gap: the largest relative gap between the best solution and the lower bound."
    columns = [*_key_columns(), Column("Gap", _gap, gap)]
    columns += [column for name in methods for column in _ratio_and_time_columns(name)]
    limit = describe_time_limit(runs)
    caption = f"Results at the largest size of each family, with {limit}. {_RATIO_NOTE}"
    return _table_by_setting("largest", caption, columns, rows, [])


def _full_table(runs: pd.DataFrame, sweeps: dict[str, dict[str, _Curve]]) -> Table:
    names = display_names.algorithm_names(runs)
    rows = []
    points = {}
    for setting, by_label in sweeps.items():
        of_setting = [point for curve in by_label.values() for point in curve.values()]
        for point in sorted(of_setting, key=lambda point: point.to_best.key[1]):
            line = _csv_row(point)
            points[line[:3]] = point
            rows.append((display_names.setting_name(setting), line))
    columns: list[Column[_CsvRow]] = [
        attribute_column("Elements", "elements"),
        Column("Algorithm", lambda x: names.get(x.algorithm, x.algorithm), is_numeric=False),
        attribute_column("n", "instances"),
        Column("Ratio to best solution", lambda line: _ratio_to_best(points[line[:3]])),
        Column("Ratio to lower bound", lambda line: _ratio_to_bound(points[line[:3]])),
        Column("Time (s)", lambda line: _time_entry(points[line[:3]])),
    ]
    caption = f"Results of all algorithms at all sizes, with {describe_time_limit(runs)}."
    notes = ["A mean is given only if the algorithm returned a solution on all its instances."]
    numbers = pd.DataFrame([line for _, line in rows])
    return build_table("large", caption, columns, rows, numbers, notes, keys=2)


def _csv_row(point: _Point) -> _CsvRow:
    cell = point.to_best
    return _CsvRow(
        setting=cell.key[0],
        elements=cell.key[1],
        algorithm=cell.algorithm,
        instances=cell.quality.runs,
        ratio_to_best=cell.quality.mean_ratio,
        ratio_to_bound=point.to_bound.quality.mean_ratio,
        seconds_median=cell.timing.seconds_median,
        unproven=cell.quality.unproven,
        timeouts=cell.quality.timeouts,
        errors=cell.quality.errors,
    )


def _table_by_setting(
    name: str, caption: str, columns: list[Column[_Row]], rows: list[_Row], notes: list[str]
) -> Table:
    """Return a table with a row for each setting. Its CSV file has a row for each point shown."""
    shown = [point for row in rows for point in map(row.point, row.curves) if point]
    numbers = pd.DataFrame(list(map(_csv_row, shown)), columns=_CsvRow._fields)
    table = build_table(name, caption, columns, [("", row) for row in rows], numbers, notes, keys=2)
    return replace(table, is_one_float=True)


def _by_heading(by_label: dict[str, _Curve], methods: dict[str, list[str]]) -> dict[str, _Curve]:
    """Return for each heading the curve of the first of its labels that ran."""
    present = {name: [x for x in labels if x in by_label] for name, labels in methods.items()}
    return {name: by_label[labels[0]] for name, labels in present.items() if labels}


def _last_finished_size(curves: list[_Curve]) -> int:
    """Return the largest size up to which all these curves are finished, or else the smallest."""
    sizes = sorted({size for curve in curves for size in curve})
    last = sizes[0]
    for size in sizes:
        if not all(size in curve and curve[size].is_finished for curve in curves):
            break
        last = size
    return last


def _key_columns() -> list[Column[_Row]]:
    return [
        Column("Family", lambda row: display_names.setting_name(row.setting), is_numeric=False),
        Column("Elements", lambda row: f"{row.size:,}"),
    ]


def _ratio_and_time_columns(name: str) -> list[Column[_Row]]:
    return [
        Column(f"{name} ratio", lambda row: _ratio_to_best(row.point(name))),
        Column(f"{name} time", lambda row: _time_entry(row.point(name))),
    ]


def _ratio_to_best(point: _Point | None) -> Entry:
    if point is None:
        return Entry(MISSING)
    entry = format_entry(VALUES["ratio"], point.to_best, THREE_DECIMALS, "best-found")
    return entry.marked(Mark.UNMATCHED, not point.to_best.is_matched)


def _ratio_to_bound(point: _Point) -> Entry:
    return format_entry(VALUES["ratio"], point.to_bound, THREE_DECIMALS)


def _time_entry(point: _Point | None) -> Entry:
    if point is None:
        return Entry(MISSING)
    return median_time_entry(point.to_best)


def _gap(row: _Row) -> str:
    gaps = [point.to_bound.quality.widest_gap for point in map(row.point, row.curves) if point]
    widest = max((gap for gap in gaps if not math.isnan(gap)), default=math.nan)
    return number_format.format_percent(widest, 2)


def _first_failure(name: str, row: _Row) -> str:
    sizes = (size for size, point in row.curves.get(name, {}).items() if not point.is_finished)
    return next((f"{size:,}" for size in sizes), MISSING)


def _solved_point(name: str, row: _Row) -> _Point | None:
    if name not in row.curves:
        return None
    point = row.curves[name][_last_finished_size([row.curves[name]])]
    return point if point.is_finished else None


def _solved_size(name: str, row: _Row) -> str:
    point = _solved_point(name, row)
    return f"{point.to_best.key[1]:,}" if point else MISSING


def _solved_time(name: str, row: _Row) -> Entry:
    return _time_entry(_solved_point(name, row))
