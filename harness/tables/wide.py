"""The wide layout: a single value, with a column for each algorithm."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from harness.analysis.cells import Cell
from harness.analysis.display_names import DisplayNames
from harness.analysis.pipeline import Analysis
from harness.analysis.statistics import SIGNIFICANT
from harness.analysis.values import Value
from harness.escaping import join_text
from harness.tables.notation import (
    Notation,
    format_entry,
    notation_for,
    notation_of,
    significance_arrow,
    with_failures,
)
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
from harness.value_text import format_value, is_number
from stochmatroid.errors import InputError


class _Line:
    """One row of the table, with a group's cells by algorithm."""

    def __init__(self, cells: list[Cell], analysis: Analysis, notation: Notation) -> None:
        value = analysis.values[0]
        self.key = cells[0].key or (ALL,)
        self.cells = {cell.algorithm: cell for cell in cells}
        self.bands = {cell.algorithm: value.band(cell) for cell in cells}
        self.instances = max(band.instances for band in self.bands.values())
        numbers = [band.middle for band in self.bands.values() if not math.isnan(band.middle)]
        best = min(numbers, key=lambda number: -value.better * number, default=math.nan)
        is_ranked = value.better and len(numbers) > 1 and math.isfinite(best)
        # Every entry that is printed the same as the best is set in bold.
        self.best_text = notation(best) if is_ranked else None
        self._value = value

    @cached_property
    def rows(self) -> np.ndarray:
        """The positions of the covered runs. Only `beside` needs them, and they are slow."""
        return _covered_rows(list(self.cells.values()), self._value)


def _covered_rows(cells: list[Cell], value: Value) -> np.ndarray:
    """Return the positions of the runs on the n instances of a row, or of all if n is 0."""
    runs = max(cells, key=lambda cell: value.band(cell).instances).runs
    is_covered = runs[value.covers]
    if value.of_runs is not None and not value.is_time:
        is_covered = is_covered & value.of_runs(runs).notna()
    rows = np.r_[tuple(cell.rows for cell in cells)]
    if not is_covered.any():
        return rows
    instances = cells[0].table["instance_id"].to_numpy()[rows]
    return rows[np.isin(instances, runs["instance_id"][is_covered])]


def wide_table(name: str, request: TableRequest, analysis: Analysis) -> tuple[Table, pd.DataFrame]:
    """Return the formatted table, and a DataFrame of its values without marks."""
    naming = request.naming()
    notation = notation_of(analysis.values[0], analysis.cells, request.digits)
    groups: dict[tuple[Any, ...], list[Cell]] = {}
    for cell in analysis.cells:
        groups.setdefault(cell.key, []).append(cell)
    lines = [_Line(cells, analysis, notation) for cells in groups.values()]

    titles = [naming.of_key(key) for key in analysis.keys] or ["instances"]
    columns = _leading_columns(titles, analysis, naming)
    numbers: dict[str, list[Any]] = {}
    for variable in analysis.query.beside:
        column, beside = _beside_column(variable, lines, naming, request.digits)
        columns.append(column)
        numbers[str(naming.of(variable))] = beside
    for label in analysis.algorithms:
        heading = naming.of(label)
        if heading in numbers:
            raise InputError(f"two columns have the heading {heading!r}; change one in `labels`")
        numbers[str(heading)] = [
            line.bands[label].middle if label in line.bands else math.nan for line in lines
        ]
        columns.append(Column(heading, partial(_entry, analysis, notation, label)))

    keys = [[stored_level(level, naming) for level in line.key] for line in lines]
    frame = pd.DataFrame(numbers, _index(keys, titles))
    parts = [
        pd.DataFrame(keys, columns=frame.index.names, dtype=object),
        pd.DataFrame(numbers),
        _extra_csv_columns(lines, analysis, naming),
    ]
    stored = pd.concat(parts, axis=1)
    rows = [("", line) for line in lines]
    caption = request.given_caption() or _caption(analysis, naming)
    legends = _legends(analysis, naming, lines)
    return build_table(name, caption, columns, rows, stored, legends, keys=len(titles)), frame


def _key_text(naming: DisplayNames, position: int, line: _Line) -> str:
    return naming.of(line.key[position])


def _caption(analysis: Analysis, naming: DisplayNames) -> str:
    value = analysis.values[0]
    legend = legend_of(value, analysis)
    title = naming.of_value(value, default="")
    opening = join_text(title, ": ", legend) if title else legend[0].upper() + legend[1:]
    if not analysis.keys:
        return join_text(opening, ".")
    return join_text(opening, ", by ", key_names(analysis, naming), ".")


def _legends(analysis: Analysis, naming: DisplayNames, lines: list[_Line]) -> list[str]:
    value = analysis.values[0]
    has_a_best = any(line.best_text for line in lines)
    legends = ["The best entry of each row is in bold."] if has_a_best else []
    if analysis.has_repeats and value.legend_with_repeats:
        legends.append(f"Each entry is {legend_of(value, analysis)}.")
    if any(cell.comparison for cell in analysis.cells):
        exact = " Exact methods are not tested." if value.tested == "cost" else ""
        baseline = naming.of(analysis.query.against)
        test = f", at {SIGNIFICANT:.0%} in the {TEST_DESCRIPTION}{exact}"
        legends.append(join_text("↓, ↑: significantly lower or higher than ", baseline, test))
    return [*legends, *notes_on_tests(cell.comparison for cell in analysis.cells), *analysis.notes]


def _leading_columns(
    titles: list[str], analysis: Analysis, naming: DisplayNames
) -> list[Column[_Line]]:
    """Return a column for each key, and one for n unless every entry is based on one instance."""
    columns: list[Column[_Line]] = [
        Column(title, partial(_key_text, naming, position), is_numeric=False)
        for position, title in enumerate(titles)
    ]
    if any(cell.quality.runs > 1 for cell in analysis.cells):
        legend = "n: the number of instances behind the row's values."
        columns.append(Column("n", lambda line: f"{line.instances:,}", legend))
    return columns


def _index(keys: list[list[Any]], titles: list[str]) -> pd.Index:
    index = pd.MultiIndex.from_tuples(map(tuple, keys), names=list(map(str, titles)))
    return index.get_level_values(0) if len(titles) == 1 else index


def _entry(analysis: Analysis, notation: Notation, label: str, line: _Line) -> Entry:
    if label not in line.cells:
        return Entry("")
    value = analysis.values[0]
    cell = line.cells[label]
    band = line.bands[label]
    entry = format_entry(value, cell, notation, analysis.query.reference)
    # An algorithm's worst ratio may belong to an instance on which it failed.
    is_understated = Mark.CENSORED in entry.marks or (
        value.name == "worst" and cell.quality.answers < cell.quality.measured
    )
    is_best = notation(band.middle) == line.best_text and cell.is_matched and not is_understated
    entry = entry.marked(Mark.UNMATCHED, not cell.is_matched).followed_by(significance_arrow(cell))
    if 0 < band.instances < line.instances:
        entry = entry.followed_by(f" (n = {band.instances:,})")
    return with_failures(entry, cell)._replace(is_bold=is_best)


def _extra_csv_columns(
    lines: list[_Line], analysis: Analysis, naming: DisplayNames
) -> pd.DataFrame:
    """Return the extra CSV columns that hold what the other formats show as marks."""
    title = "instances" if analysis.keys else "n"
    extra: dict[str, list[Any]] = {title: [line.instances for line in lines]}
    for label in analysis.algorithms:
        for what, numbers in _extra_columns_of(label, lines):
            extra[f"{naming.of(label)} {what}"] = numbers
    return pd.DataFrame(extra)


def _extra_columns_of(label: str, lines: list[_Line]) -> Iterator[tuple[str, list[Any]]]:
    """Yield the names and values of an algorithm's extra CSV columns, omitting empty ones."""
    own = [line.bands[label].instances if label in line.bands else 0 for line in lines]
    if any(0 < count < line.instances for count, line in zip(own, lines, strict=True)):
        yield "instances", own
    cells = [line.cells.get(label) for line in lines]
    for kind in ("timeouts", "errors", "unproven"):
        counts = [getattr(cell.quality, kind) if cell else 0 for cell in cells]
        if any(counts):
            yield kind, counts
    comparisons = [cell.comparison if cell else None for cell in cells]
    if any(comparisons):
        yield "p", [pair.holm_p if pair else math.nan for pair in comparisons]


def _beside_column(
    variable: str, lines: list[_Line], naming: DisplayNames, digits: int | None
) -> tuple[Column[_Line], list[Any]]:
    """Return the column for a property of the instances, and its values."""
    runs = next(iter(lines[0].cells.values())).table
    instances = runs["instance_id"].to_numpy()
    properties = runs[f"beside.{variable}"].to_numpy(object)
    is_bound = runs[f"is_bound.{variable}"].to_numpy()
    found = {
        line: _summarise_property(
            variable, instances[line.rows].tolist(), properties[line.rows].tolist()
        )
        for line in lines
    }
    numbers = [item for item in found.values() if is_number(item)]
    notation = notation_for(numbers, "cost", digits)
    heading = naming.of(variable, default=variable.replace("_", " "))
    is_mean = bool(numbers) and any(line.instances > 1 for line in lines)
    meaning = ": the mean over the row's n instances, if all of them have a value."
    legend = join_text(heading, meaning) if is_mean else ""

    def entry(line: _Line) -> Entry:
        text = notation(found[line]) if is_number(found[line]) else naming.of(found[line])
        return Entry(text).marked(Mark.BOUND, is_bound[line.rows].any())

    return Column(heading, entry, legend), list(found.values())


def _summarise_property(variable: str, instances: list[int], properties: list[Any]) -> Any:
    """Return the mean of a variable over some instances, or its values if they are not numbers."""
    known = dict.fromkeys(
        pair for pair in zip(instances, properties, strict=True) if pd.notna(pair[1])
    )
    values = [item for _, item in known]
    if not all(map(is_number, values)):
        return ", ".join(dict.fromkeys(map(format_value, values)))
    covered = {instance for instance, _ in known}
    if len(covered) < len(known):
        raise InputError(
            f"{variable} differs between the runs on one instance, so it cannot be used in "
            "`beside`; pass it as `value` instead"
        )
    return sum(values) / len(values) if covered == set(instances) else math.nan
