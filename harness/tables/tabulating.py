"""Lays cells out as a table: algorithms across for one value, or down for several."""

import math
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from harness.analysis import formatting
from harness.analysis.cells import Cell, Grouping, listed_names
from harness.analysis.formatting import text_of
from harness.analysis.request import TableRequest
from harness.analysis.values import TIMES, VALUES, Value, written
from harness.tables.table import Column, Entry, Table, laid_out
from stochmatroid.errors import InputError

_ALL = "all instances"
Line = dict[str, Cell]


def wide_table(
    name: str, caption: str, request: TableRequest, grouping: Grouping, value: Value
) -> tuple[Table, pd.DataFrame]:
    """Return a table with a column for each algorithm, and its numbers alone."""
    by = listed_names(request.rows) or ["instances"]
    lines: dict[tuple[Any, ...], Line] = {}
    for cell in grouping.cells:
        lines.setdefault(cell.key or (_ALL,), {})[cell.algorithm] = cell
    frame = pd.DataFrame(index=pd.MultiIndex.from_tuples(lines, names=by))
    columns: list[Column[Line]] = [
        Column(title, partial(_key, at), is_numeric=False) for at, title in enumerate(by)
    ]
    counts = [_most_runs(line) for line in lines.values()]
    if max(counts) > 1:
        columns.append(Column("n", lambda line: f"{_most_runs(line):,}", "n: the instances."))
    for title in listed_names(request.beside):
        frame[title] = [_beside(title, line) for line in lines.values()]
        columns.append(Column(title.replace("_", " "), partial(_beside_text, title)))
    trouble = {"instances": counts} if by != ["instances"] else {"n": counts}
    for label in grouping.algorithms:
        heading = request.labels.get(label, label)
        cells = [line.get(label) for line in lines.values()]
        if heading in frame:
            raise InputError(f"two columns would be headed {heading!r}; change their labels")
        frame[heading] = [value.band(cell).middle if cell else math.nan for cell in cells]
        columns.append(Column(heading, partial(_wide_entry, request, value, label)))
        for kind in ("timeouts", "errors", "unproven"):
            found = [getattr(cell.quality, kind) if cell else 0 for cell in cells]
            trouble |= {f"{heading} {kind}": found} if any(found) else {}
    caption = caption or f"{value.legend.capitalize()}, by {' and '.join(by)}."
    notes = ["The best of each row is in bold." if value.better else "", *grouping.notes]
    numbers = frame.assign(**trouble).reset_index(allow_duplicates=True)
    table = laid_out(
        name, caption, columns, [("", line) for line in lines.values()], numbers, notes
    )
    frame.index = frame.index.get_level_values(0) if len(by) == 1 else frame.index
    return table, frame


def _key(at: int, line: Line) -> str:
    return text_of((next(iter(line.values())).key or (_ALL,))[at])


def _most_runs(line: Line) -> int:
    return max(len(cell.runs) for cell in line.values())


def _beside(name: str, line: Line) -> Any:
    """Return a variable of a line's instances: its mean, or its values if they are text."""
    values = max(line.values(), key=lambda cell: len(cell.runs)).runs[name].infer_objects()
    return values.mean() if values.dtype.kind in "fi" else ", ".join(map(text_of, values.unique()))


def _beside_text(name: str, line: Line) -> str:
    value = _beside(name, line)
    return value if isinstance(value, str) else formatting.number(value, ".8g")


def _wide_entry(request: TableRequest, value: Value, label: str, line: Line) -> Entry:
    if label not in line:
        return Entry("")
    cell = line[label]
    name = str(request.value)
    text = written(name, value, cell)
    numbers = [value.band(rival).middle for rival in line.values()]
    ranked = sorted(filter(math.isfinite, numbers), reverse=value.better > 0)
    # Those that look the same as the best are as good, for all that a reader can tell.
    is_best = len(ranked) > 1 and value.write(value.band(cell).middle) == value.write(ranked[0])
    is_best &= bool(value.better) and cell.is_matched and not text.startswith("≥")
    if cell.quality.unproven and name in VALUES.keys() - TIMES and request.reference == "optimum":
        text += "‡"
    text += "" if cell.is_matched else "§"
    for count, kind in ((cell.quality.timeouts, "T/O"), (cell.quality.errors, "err.")):
        text += f" ({count:,} {kind})" if count else ""
    return Entry(text, is_best)


def long_table(
    name: str,
    caption: str,
    request: TableRequest,
    grouping: Grouping,
    values: dict[str, Value],
) -> tuple[Table, pd.DataFrame]:
    """Return a table with a line for each algorithm in each group, and all its numbers."""
    by = listed_names(request.rows)
    columns: list[Column[Cell]] = [
        Column("Algorithm", lambda c: request.labels.get(c.algorithm, c.algorithm), "", False),
        *(Column(title, partial(_further_key, at)) for at, title in list(enumerate(by))[1:]),
        Column("Runs", lambda cell: f"{len(cell.runs):,}" + ("" if cell.is_matched else "§")),
    ]
    for value_name, value in values.items():
        legend = f"{value.heading}: {value.legend}."
        columns.append(Column(value.heading, partial(written, value_name, value), legend))
        if value_name in ("ratio", "unseen"):
            legend = "CI: Student's 95% interval."
            columns.append(Column("95% CI", partial(_range, value), legend, is_optional=True))
        if value_name == "seconds" and "slowest" in values:
            columns.append(Column("Quartiles (s)", partial(_range, value)))
    columns += _duel_columns(request.against) + _TROUBLE
    titles = [text_of(cell.key[0]) if cell.key else _ALL for cell in grouping.cells]
    rows = list(zip(titles, grouping.cells, strict=True))
    numbers = pd.DataFrame([_numbers(title, cell, values) for title, cell in rows])
    caption = caption or f"Each algorithm's results on {' and '.join(by) or _ALL}."
    return laid_out(name, caption, columns, rows, numbers, grouping.notes), numbers


def _further_key(at: int, cell: Cell) -> str:
    return text_of(cell.key[at])


def _range(value: Value, cell: Cell) -> str:
    _, low, high = value.band(cell)
    return "–" if math.isnan(low) else f"{value.write(low)}–{value.write(high)}"


def _numbers(title: str, cell: Cell, values: dict[str, Value]) -> dict[str, Any]:
    numbers: dict[str, Any] = {"series": title, "algorithm": cell.algorithm}
    numbers |= {"x": cell.key[-1]} if len(cell.key) > 1 else {}
    numbers |= asdict(cell.quality) | asdict(cell.timing) | (asdict(cell.duel) if cell.duel else {})
    for name in [name for name in values if name not in VALUES]:
        numbers |= zip((name, f"{name}_low", f"{name}_high"), values[name].band(cell), strict=True)
    return numbers


def _duel_columns(rival: str | None) -> list[Column[Cell]]:
    def record(cell: Cell) -> str:
        return f"{cell.duel.wins}/{cell.duel.ties}/{cell.duel.losses}" if cell.duel else "–"

    def chance(cell: Cell) -> str:
        return formatting.number(cell.duel.holm_p if cell.duel else None, ".2g")

    records = f"W/T/L: wins, ties and losses against {rival}, by instance. No answer is a loss."
    return [Column("W/T/L", record, records, True, True), Column("p", chance, TEST, True, True)]


def _count(heading: str, name: str, meaning: str) -> Column[Cell]:
    legend = f"{heading}: {meaning}."
    return Column(heading, lambda cell: f"{getattr(cell.quality, name):,}", legend, True, True)


TEST = (
    "p: two-sided exact Wilcoxon signed-rank test within one family's random instances, with "
    "Holm's correction for the tests under the same heading."
)
_TROUBLE = [
    _count("Unpr.", "unproven", "instances without a proven optimum, where a bound may stand in"),
    _count("T/O", "timeouts", "runs that reached the time limit"),
    _count("Err.", "errors", "runs that failed or are pending"),
]
