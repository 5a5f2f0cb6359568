"""A formatted table, and its output as CSV and Markdown."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from itertools import groupby
from typing import Any, Generic, NamedTuple, TypeVar

import pandas as pd

from harness.analysis.number_format import format_number
from harness.escaping import join_text, markdown
from harness.results.spreadsheets import to_csv
from harness.value_text import MISSING, format_value

Row = TypeVar("Row")


class Mark(Enum):
    """A symbol attached to a number. Its value is the explanation in the legend."""

    PARTIAL = "†: only the instances on which all algorithms in the group returned a solution."
    BOUND = "‡: some references are only lower bounds, which overstates ratios."
    BEST_FOUND = "¶: some references are not proven optimal, which may understate ratios."
    UNMATCHED = "§: the algorithms of this group ran on different instances, and cannot be ranked."
    CENSORED = "≥: a stopped run counts with the time that it used, so the true time is longer."
    INTERPRETED = "*: measured in the interpreter, so not representative of compiled code."
    REUSED = "[ ]: a time reused from another run, which cannot be compared with the others."
    INFINITE = "∞: the reference is 0 and a cost is not, or a solution is infeasible."
    TIMEOUTS = "Timeouts: runs that reached the time limit."
    ERRORS = "Errors: runs that failed or are pending."


_SUFFIXES = {
    Mark.PARTIAL: "†",
    Mark.BOUND: "‡",
    Mark.BEST_FOUND: "¶",
    Mark.UNMATCHED: "§",
    Mark.INTERPRETED: "*",
}


class Entry(NamedTuple):
    """The text of one table entry, and the marks that occur in it."""

    text: str
    is_bold: bool = False
    marks: tuple[Mark, ...] = ()

    def marked(self, mark: Mark, applies: bool = True) -> "Entry":
        """Return the entry with a mark's symbol appended, if `applies` and it is not missing."""
        if not applies or self.text == MISSING:
            return self
        return self.followed_by(_SUFFIXES[mark], mark)

    def followed_by(self, suffix: str, *marks: Mark) -> "Entry":
        return self._replace(text=self.text + suffix, marks=(*self.marks, *marks))


@dataclass(frozen=True)
class Column(Generic[Row]):
    """A table column. `show` computes its entry from a row."""

    heading: str
    show: Callable[[Row], str | Entry]
    legend: str = ""
    is_numeric: bool = True
    # An optional column is omitted if it would contain only zeros and dashes.
    is_optional: bool = False


def attribute_column(heading: str, name: str, form: str = ",", legend: str = "") -> Column[Any]:
    """Return a column for a numeric attribute of the rows. It is optional if it has a legend."""
    return Column(
        heading,
        lambda row: format_number(getattr(row, name), form),
        legend,
        is_optional=bool(legend),
    )


@dataclass(frozen=True)
class Table:
    """Formatted entries in groups of rows. A group with an empty title has no heading."""

    name: str
    caption: str
    # Sentences specific to this table, and sentences that define its columns and marks.
    notes: list[str]
    definitions: list[str]
    headings: list[str]
    is_numeric: list[bool]
    groups: list[tuple[str, list[list[Entry]]]]
    # The unrounded numbers, for the CSV file.
    numbers: pd.DataFrame
    # The number of leading columns that identify a row.
    keys: int = 1
    # The Python calls that reproduce the table.
    calls: list[str] = field(default_factory=list)
    # Whether LaTeX output must be a single float, in a smaller font if necessary.
    is_one_float: bool = False

    @property
    def marks(self) -> list[Mark]:
        """The marks that occur in the table's entries."""
        used = {m for _, lines in self.groups for line in lines for x in line for m in x.marks}
        return [mark for mark in Mark if mark in used]

    @property
    def legend(self) -> str:
        return join_text(*self.notes, *self.definitions, between=" ")

    def csv(self) -> str:
        cells = self.numbers.astype(object).where(self.numbers.notna(), math.nan)
        rows = [
            [format_value(cell) if isinstance(cell, bool) else cell for cell in row]
            for row in cells.to_numpy().tolist()
        ]
        return to_csv(list(cells.columns), rows)

    def markdown(self) -> str:
        has_titles = any(title for title, _ in self.groups)
        lines = [
            ["", *map(markdown, self.headings)],
            [":--", *("--:" if is_numeric else ":--" for is_numeric in self.is_numeric)],
        ]
        for title, members in self.groups:
            for index, entries in enumerate(members):
                texts = [f"**{markdown(t)}**" if bold else markdown(t) for t, bold, _ in entries]
                lines.append(["" if index else markdown(title), *texts])
        body = "\n".join(f"| {' | '.join(line if has_titles else line[1:])} |" for line in lines)
        return (
            "\n\n".join(filter(None, [markdown(self.caption), body, markdown(self.legend)])) + "\n"
        )


def build_table(
    name: str,
    caption: str,
    columns: Sequence[Column[Row]],
    rows: Sequence[tuple[str, Row]],
    numbers: pd.DataFrame,
    notes: Sequence[str] = (),
    keys: int = 1,
) -> Table:
    """Build a table from columns and rows. Each row is paired with the title of its group."""
    filled = [(column, _entries(column, rows)) for column in columns]
    shown = [(column, entries) for column, entries in filled if _is_needed(column, entries)]
    lines = zip(*(entries for _, entries in shown), strict=True)
    return Table(
        name=name,
        caption=caption,
        notes=list(dict.fromkeys(notes)),
        definitions=_definitions(shown),
        headings=[column.heading for column, _ in shown],
        is_numeric=[column.is_numeric for column, _ in shown],
        groups=_group_by_title([title for title, _ in rows], list(map(list, lines))),
        numbers=numbers,
        keys=keys,
    )


def _entries(column: Column[Row], rows: Sequence[tuple[str, Row]]) -> list[Entry]:
    made = [column.show(row) for _, row in rows]
    return [Entry(entry) if isinstance(entry, str) else entry for entry in made]


def _is_needed(column: Column[Row], entries: list[Entry]) -> bool:
    return not column.is_optional or any(entry.text not in ("0", MISSING) for entry in entries)


def _group_by_title(
    titles: list[str], lines: list[list[Entry]]
) -> list[tuple[str, list[list[Entry]]]]:
    """Group consecutive rows that have the same title."""
    groups = groupby(zip(titles, lines, strict=True), key=lambda titled: titled[0])
    return [(title, [line for _, line in members]) for title, members in groups]


def _definitions(shown: list[tuple[Column[Row], list[Entry]]]) -> list[str]:
    """Return the definitions of the headings, and of the marks that occur in the entries."""
    used = {mark for _, entries in shown for entry in entries for mark in entry.marks}
    legends = [column.legend for column, _ in shown if column.legend]
    legends += [mark.value for mark in Mark if mark in used]
    return list(dict.fromkeys(legends))


def table_from_records(
    name: str, caption: str, columns: Sequence[Column[Any]], rows: Sequence[Any], *notes: str
) -> Table:
    """Build a table from named tuples, grouped by their field `series`."""
    titled = [(row.series, row) for row in rows]
    return build_table(name, caption, columns, titled, pd.DataFrame(rows), notes)
