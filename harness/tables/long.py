"""A table of several values, with a line for each algorithm in each group."""

import math
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from harness.analysis import formatting
from harness.analysis.naming import Naming
from harness.analysis.pipeline import Analysis
from harness.analysis.summarising import Cell
from harness.analysis.values import Value
from harness.escaping import joined
from harness.spelling import MISSING, briefly, spelt
from harness.tables.notation import Notation, notation_of, rests_on_bound, written
from harness.tables.request import TableRequest
from harness.tables.shared import ALL, TEST, by_what, legend_of, notes_on_tests, stored_level
from harness.tables.table import Column, Entry, Mark, Table, laid_out


def long_table(name: str, request: TableRequest, analysis: Analysis) -> tuple[Table, pd.DataFrame]:
    """Return the table, and all its numbers."""
    naming = request.naming()
    columns: list[Column[Cell]] = [
        Column("Algorithm", lambda cell: naming.of(cell.algorithm), is_numeric=False)
    ]
    for place, key in list(enumerate(analysis.keys))[1:]:
        columns.append(Column(naming.of_key(key), partial(_key_text, naming, place)))
    columns += _count_columns(analysis)
    for value in analysis.values:
        columns += _value_columns(value, analysis, naming, request.digits)
    if request.against is not None:
        columns += _duel_columns(naming.of(request.against))
    columns += _TROUBLE
    rows = [(_title(cell, analysis, naming), cell) for cell in analysis.cells]
    numbers = pd.DataFrame([_numbers(cell, analysis, naming) for cell in analysis.cells])
    scope = joined("by ", by_what(analysis, naming)) if analysis.keys else f"on {ALL}"
    caption = request.given_caption() or joined("Each algorithm's results ", scope, ".")
    notes = [*notes_on_tests(cell.duel for cell in analysis.cells), *analysis.notes]
    keys = max(1, len(analysis.keys))
    table = laid_out(name, caption, columns, rows, numbers, notes=notes, keys=keys)
    return table, numbers


def _title(cell: Cell, analysis: Analysis, naming: Naming) -> str:
    if analysis.keys:
        return naming.of_group(analysis.keys[0], cell.key[0])
    # A report stacks several tables without keys, and gives each cell a title as its key.
    return naming.of(cell.key[0] if cell.key else ALL)


def _key_text(naming: Naming, place: int, cell: Cell) -> str:
    return naming.of(cell.key[place])


def _count_columns(analysis: Analysis) -> list[Column[Cell]]:
    def instances(cell: Cell) -> Entry:
        return Entry(f"{_instances(cell, analysis):,}").marked(Mark.UNMATCHED, not cell.is_matched)

    columns = [Column("n", instances, "n: the instances that a line's numbers rest on.")]
    if any(_instances(cell, analysis) != cell.quality.runs for cell in analysis.cells):
        columns.append(_count("Of", "runs", "all its instances, which a number without † rests on"))
    if analysis.has_repeats:
        columns.append(_count("Draws", "draws", "its single runs on them"))
    return columns


def _instances(cell: Cell, analysis: Analysis) -> int:
    return analysis.values[0].band(cell).instances


def _value_columns(
    value: Value, analysis: Analysis, naming: Naming, digits: int | None
) -> list[Column[Cell]]:
    notation = notation_of(value, analysis.cells, digits)
    heading = naming.of_value(value, default=value.heading)

    def entry(cell: Cell) -> Entry:
        number = written(value, cell, notation, analysis.query.reference)
        count = value.band(cell).instances
        has_own_count = number.text != MISSING and count not in (
            _instances(cell, analysis),
            cell.quality.runs,
        )
        return number.followed_by(f" (n = {count:,})") if has_own_count else number

    columns = [Column(heading, entry, joined(heading, f": {legend_of(value, analysis)}."))]
    band = partial(_range, value, notation, analysis.query.reference)
    if value.name in ("ratio", "unseen"):
        columns.append(
            Column("95% CI", band, "CI: Student's 95% confidence interval.", is_optional=True)
        )
    if value.name == "seconds" and "slowest" in analysis.query.values:
        columns.append(Column("Quartiles (s)", band))
    return columns


def _range(value: Value, notation: Notation, reference: str, cell: Cell) -> Entry:
    band = value.band(cell)
    text = MISSING if math.isnan(band.low) else f"{notation(band.low)}–{notation(band.high)}"
    return Entry(text).marked(Mark.BOUND, rests_on_bound(value, cell, reference))


def _numbers(cell: Cell, analysis: Analysis, naming: Naming) -> dict[str, Any]:
    """Return a line's unrounded numbers. A key or a value never takes the place of another."""
    line: dict[str, Any] = {"series": _series(cell), "algorithm": cell.algorithm}
    if len(cell.key) > 1:
        line["x"] = cell.key[-1]
    if any(naming.of(label) != label for label in analysis.algorithms):
        line["label"] = str(naming.of(cell.algorithm))
    results = cell.quality._asdict() | cell.timing._asdict()
    if cell.duel:
        results |= asdict(cell.duel)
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
    return briefly(level) if isinstance(level, float) else spelt(level)


def _duel_columns(rival: str) -> list[Column[Cell]]:
    def record(cell: Cell) -> str:
        return f"{cell.duel.wins}/{cell.duel.ties}/{cell.duel.losses}" if cell.duel else MISSING

    def chance(cell: Cell) -> str:
        return written_p(cell.duel.holm_p if cell.duel else math.nan)

    opening = "W/T/L: wins, ties and losses in cost against "
    records = joined(opening, rival, ", by instance. A run that ends without an answer loses.")
    return [
        Column("W/T/L", record, records, is_optional=True),
        Column("p", chance, f"p: {TEST}", is_optional=True),
    ]


def written_p(chance: float) -> str:
    return "<0.001" if chance < 0.001 else formatting.number(chance, ".3f")


def _count(heading: str, name: str, meaning: str) -> Column[Cell]:
    legend = f"{heading}: {meaning}."
    return Column(heading, lambda c: f"{getattr(c.quality, name):,}", legend, is_optional=True)


_TROUBLE = [
    _count("Unpr.", "unproven", "instances whose reference is only a lower bound"),
    _count("T/O", "timeouts", "runs that reached the time limit"),
    _count("Err.", "errors", "runs that failed or are pending"),
]
