"""The long layout: several values, with a row for each algorithm in each group."""

import math
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from harness.analysis import number_format
from harness.analysis.cells import Cell
from harness.analysis.display_names import DisplayNames
from harness.analysis.pipeline import Analysis
from harness.analysis.values import Value
from harness.escaping import join_text
from harness.tables.notation import Notation, format_entry, is_based_on_bound, notation_of
from harness.tables.request import TableRequest
from harness.tables.shared import (
    ALL,
    TEST_DESCRIPTION,
    key_names,
    legend_of,
    notes_on_tests,
    stored_level,
)
from harness.tables.table import Column, Entry, Mark, Table, build_table
from harness.value_text import MISSING, format_short, format_value


def long_table(name: str, request: TableRequest, analysis: Analysis) -> tuple[Table, pd.DataFrame]:
    """Return the formatted table, and a DataFrame of all its statistics."""
    naming = request.naming()
    columns: list[Column[Cell]] = [
        Column("Algorithm", lambda cell: naming.of(cell.algorithm), is_numeric=False)
    ]
    for position, key in list(enumerate(analysis.keys))[1:]:
        columns.append(Column(naming.of_key(key), partial(_key_text, naming, position)))
    columns += _count_columns(analysis)
    for value in analysis.values:
        columns += _value_columns(value, analysis, naming, request.digits)
    if request.against is not None:
        columns += _comparison_columns(naming.of(request.against))
    columns += _DIAGNOSTIC_COLUMNS
    rows = [(_title(cell, analysis, naming), cell) for cell in analysis.cells]
    numbers = pd.DataFrame([_row_statistics(cell, analysis, naming) for cell in analysis.cells])
    scope = join_text("by ", key_names(analysis, naming)) if analysis.keys else f"on {ALL}"
    caption = request.given_caption() or join_text("Results of each algorithm ", scope, ".")
    notes = [*notes_on_tests(cell.comparison for cell in analysis.cells), *analysis.notes]
    keys = max(1, len(analysis.keys))
    table = build_table(name, caption, columns, rows, numbers, notes=notes, keys=keys)
    return table, numbers


def _title(cell: Cell, analysis: Analysis, naming: DisplayNames) -> str:
    if analysis.keys:
        return naming.of_group(analysis.keys[0], cell.key[0])
    # A report stacks several tables without keys, and gives each cell a title as its key.
    return naming.of(cell.key[0] if cell.key else ALL)


def _key_text(naming: DisplayNames, position: int, cell: Cell) -> str:
    return naming.of(cell.key[position])


def _count_columns(analysis: Analysis) -> list[Column[Cell]]:
    def instances(cell: Cell) -> Entry:
        return Entry(f"{_instances(cell, analysis):,}").marked(Mark.UNMATCHED, not cell.is_matched)

    columns = [Column("n", instances, "n: the number of instances behind the row's values.")]
    if any(_instances(cell, analysis) != cell.quality.runs for cell in analysis.cells):
        columns.append(
            _count_column("Total", "runs", "all instances of the row, used for values without †")
        )
    if analysis.has_repeats:
        columns.append(_count_column("Runs", "draws", "the number of runs, including repetitions"))
    return columns


def _instances(cell: Cell, analysis: Analysis) -> int:
    return analysis.values[0].band(cell).instances


def _value_columns(
    value: Value, analysis: Analysis, naming: DisplayNames, digits: int | None
) -> list[Column[Cell]]:
    notation = notation_of(value, analysis.cells, digits)
    heading = naming.of_value(value, default=value.heading)

    def entry(cell: Cell) -> Entry:
        number = format_entry(value, cell, notation, analysis.query.reference)
        count = value.band(cell).instances
        has_own_count = number.text != MISSING and count not in (
            _instances(cell, analysis),
            cell.quality.runs,
        )
        return number.followed_by(f" (n = {count:,})") if has_own_count else number

    columns = [Column(heading, entry, join_text(heading, f": {legend_of(value, analysis)}."))]
    band = partial(_range_entry, value, notation, analysis.query.reference)
    if value.name in ("ratio", "unseen"):
        columns.append(
            Column("95% CI", band, "CI: Student's 95% confidence interval.", is_optional=True)
        )
    if value.name == "seconds" and "slowest" in analysis.query.values:
        columns.append(Column("Quartiles (s)", band))
    return columns


def _range_entry(value: Value, notation: Notation, reference: str, cell: Cell) -> Entry:
    band = value.band(cell)
    text = MISSING if math.isnan(band.low) else f"{notation(band.low)}–{notation(band.high)}"
    return Entry(text).marked(Mark.BOUND, is_based_on_bound(value, cell, reference))


def _row_statistics(cell: Cell, analysis: Analysis, naming: DisplayNames) -> dict[str, Any]:
    """Return a row's unrounded statistics. Clashing column names are qualified, not replaced."""
    line: dict[str, Any] = {"series": _series(cell), "algorithm": cell.algorithm}
    if len(cell.key) > 1:
        line["x"] = cell.key[-1]
    if any(naming.of(label) != label for label in analysis.algorithms):
        line["label"] = str(naming.of(cell.algorithm))
    results = cell.quality._asdict() | cell.timing._asdict()
    if cell.comparison:
        results |= asdict(cell.comparison)
    for key, level in zip(analysis.keys, cell.key, strict=False):
        heading = str(naming.of_key(key))
        if key.full_name != "column.algorithm":
            is_taken = heading in line or heading in results
            line[key.full_name if is_taken else heading] = stored_level(level, naming)
    line |= results
    for value in analysis.values:
        band = value.band(cell)
        heading = f"mean_{value.name}" if value.name in line else value.name
        line[heading] = band.middle
        if value.of_runs is not None:
            line |= {f"{heading}_low": band.low, f"{heading}_high": band.high}
    return line


def _series(cell: Cell) -> str:
    level = cell.key[0] if cell.key else ALL
    return format_short(level) if isinstance(level, float) else format_value(level)


def _comparison_columns(baseline: str) -> list[Column[Cell]]:
    def outcomes(cell: Cell) -> str:
        result = cell.comparison
        return f"{result.wins}/{result.ties}/{result.losses}" if result else MISSING

    def p_value(cell: Cell) -> str:
        return format_p_value(cell.comparison.holm_p if cell.comparison else math.nan)

    opening = "Wins, ties, losses: paired comparisons of cost against "
    legend_text = join_text(
        opening, baseline, ". A run without a solution loses to any run with one."
    )
    return [
        Column("Wins, ties, losses", outcomes, legend_text, is_optional=True),
        Column("p", p_value, f"p: {TEST_DESCRIPTION}", is_optional=True),
    ]


def format_p_value(p_value: float) -> str:
    """Format a p-value with three decimals."""
    return "<0.001" if p_value < 0.001 else number_format.format_number(p_value, ".3f")


def _count_column(heading: str, name: str, meaning: str) -> Column[Cell]:
    legend = f"{heading}: {meaning}."
    return Column(heading, lambda c: f"{getattr(c.quality, name):,}", legend, is_optional=True)


_DIAGNOSTIC_COLUMNS = [
    _count_column("Unproven", "unproven", "instances whose reference is only a lower bound"),
    _count_column("Timeouts", "timeouts", "runs that reached the time limit"),
    _count_column("Errors", "errors", "runs that failed or are pending"),
]
