"""A table as LaTeX floats, which need only booktabs and fit both IEEEtran and LNCS."""

import math
import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from harness.escaping import Markup, latex, printed_length
from harness.tables.table import Entry, Table

# In points: a column of IEEEtran, and the line and the page of LNCS, less room for a caption.
_COLUMN = 250
_LINE = 345
_PAGE = 480
# Longer text, and longer headings, are broken into lines.
_LONG_TEXT = 30
_LONG_HEADING = 11
_NARROW_HEADING = 8
# A document that defines this command sets the font of all its tables.
_FONT = r"\stochmatroidfont"
Line = tuple[str, list[Entry]]


class _Size(NamedTuple):
    """A font size of the document. The measures are in points, for a text of ten points."""

    command: str
    # The width of a letter in IEEEtran's column, and in the wider type of LNCS.
    narrow_letter: float
    wide_letter: float
    padding: float
    line_height: float


_SIZES = (
    _Size(r"\footnotesize", narrow_letter=4.3, wide_letter=5.0, padding=3.0, line_height=11),
    _Size(r"\scriptsize", narrow_letter=3.9, wide_letter=4.1, padding=2.0, line_height=8),
)
_TINY = _Size(r"\tiny", narrow_letter=3.0, wide_letter=3.4, padding=1.5, line_height=6)


def floats_of(table: Table) -> str:
    """Return one float, or several if the table is too wide or too tall for a page."""
    label = "tab:" + re.sub(r"[^A-Za-z0-9-]", "-", table.name)
    # Only the first part has a caption, so that the others take no number of their own.
    caption = rf"\caption{{{latex(table.caption)}}}\label{{{label}}}"
    if table.is_one_float and not _fits(_all_letters(table), _SIZES[-1]):
        table = _with_stacked_numbers(table)
    letters = _all_letters(table)
    legend = [rf"\par\smallskip\parbox{{\linewidth}}{{{latex(table.legend)}}}"]
    every_column = list(range(len(letters)))
    floats = []
    for columns in [every_column] if table.is_one_float else _sets_of_columns(letters, table.keys):
        kind, size = _fitting([letters[column] for column in columns], table.is_one_float)
        legend_lines = len(table.legend) * size.wide_letter / _LINE
        room = math.inf if table.is_one_float else _PAGE / size.line_height - legend_lines
        # A document with wider line spacing would otherwise push it off the page.
        spacing = r"\linespread{1}\selectfont" if table.is_one_float else ""
        for lines in _pages(table, room):
            floats += [
                rf"\begin{{{kind}}}[tp]\centering",
                caption,
                rf"\providecommand{{{_FONT}}}{{{size.command}}}",
                rf"\smallskip{spacing}{_FONT}\setlength{{\tabcolsep}}{{{size.padding}pt}}",
                *_tabular(table, columns, lines),
                *(legend if table.legend else []),
                rf"\end{{{kind}}}",
            ]
            caption = rf"{{\small Table~\ref{{{label}}}, continued.\par}}"
    return "\n".join(floats) + "\n"


def _fitting(letters: list[int], may_be_tiny: bool) -> tuple[str, _Size]:
    """Return the kind of float and the font size. One column of a page is worth the smaller."""
    for size in _SIZES:
        if _width(letters, size.narrow_letter, size.padding) <= _COLUMN:
            return "table", size
    fitting = (size for size in _SIZES if _fits(letters, size))
    return "table*", next(fitting, _TINY if may_be_tiny else _SIZES[-1])


def _fits(letters: list[int], size: _Size) -> bool:
    return _width(letters, size.wide_letter, size.padding) <= _LINE


def _with_stacked_numbers(table: Table) -> Table:
    """Move what follows a number, such as its count of timeouts, to lines below it."""

    def stacked(line: list[Entry]) -> list[Entry]:
        return [
            entry._replace(text=entry.text.replace(" (", "\n(")) if is_numeric else entry
            for entry, is_numeric in zip(line, table.is_numeric, strict=True)
        ]

    return replace(table, groups=[(title, list(map(stacked, x))) for title, x in table.groups])


def _heading_lines(table: Table, column: int) -> list[str]:
    heading = table.headings[column]
    if isinstance(heading, Markup):
        return [heading]
    is_narrow = table.is_one_float and table.is_numeric[column]
    return textwrap.wrap(heading, _NARROW_HEADING if is_narrow else _LONG_HEADING) or [""]


def _all_letters(table: Table) -> list[int]:
    return [_letters(table, column) for column in range(len(table.headings))]


def _letters(table: Table, column: int) -> int:
    texts = [entries[column].text for _, lines in table.groups for entries in lines]
    if table.is_one_float and table.is_numeric[column]:
        texts = [line for text in texts for line in text.split("\n")]
    longest = max(min(printed_length(text), _LONG_TEXT) for text in texts)
    return max(longest, *map(printed_length, _heading_lines(table, column)))


def _width(letters: list[int], letter: float, padding: float) -> float:
    return sum(letters) * letter + 2 * padding * (len(letters) - 1)


def _sets_of_columns(letters: list[int], keys: int) -> list[list[int]]:
    """Split the columns into sets that fit a line. Each set repeats the first `keys` columns."""
    sets = [list(range(keys))]
    for column in range(keys, len(letters)):
        widened = [letters[other] for other in (*sets[-1], column)]
        if not _fits(widened, _SIZES[-1]) and len(sets[-1]) > keys:
            sets.append(list(range(keys)))
        sets[-1].append(column)
    return sets


def _pages(table: Table, room: float) -> list[list[Line]]:
    """Split the lines into pages of `room` lines. A group is cut only if it fills a page."""
    pages: list[list[Line]] = [[]]
    used = 0.0
    for title, members in table.groups:
        heading = 0.8 + math.ceil(printed_length(title) / 40)
        heights = [_height(entries) for entries in members]
        if pages[-1] and used + heading + sum(heights) > room:
            pages.append([])
            used = 0
        used += heading
        for entries, height in zip(members, heights, strict=True):
            if used + height > room:
                pages.append([])
                used = heading
            pages[-1].append((title, entries))
            used += height
    return pages


def _height(entries: list[Entry]) -> int:
    longest = max(printed_length(entry.text) for entry in entries)
    return 1 if longest <= _LONG_TEXT else math.ceil(1.3 * longest / _LONG_TEXT)


def _tabular(table: Table, columns: list[int], lines: list[Line]) -> Iterator[str]:
    sides = ["r" if table.is_numeric[column] else "l" for column in columns]
    stacked = [
        _heading(_heading_lines(table, c), side) for c, side in zip(columns, sides, strict=True)
    ]
    yield rf"\begin{{tabular}}{{@{{}}{''.join(sides)}@{{}}}}"
    yield r"\toprule"
    yield " & ".join(stacked) + r" \\"
    for title, members in groupby(lines, lambda line: line[0]):
        yield r"\midrule"
        if title:
            words = _paragraph(title, r"0.6\linewidth")
            yield rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\itshape\rlap{{{words}}}}} \\"
        for _, entries in members:
            yield " & ".join(_entry(table, column, entries[column]) for column in columns) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _heading(lines: list[str], side: str) -> str:
    text = r"\\".join(map(latex, lines))
    return rf"\shortstack[{side}]{{{text}}}" if r"\\" in text else text


def _entry(table: Table, column: int, entry: Entry) -> str:
    if table.is_one_float and table.is_numeric[column] and "\n" in entry.text:
        lines = r"\\".join(f"{{{latex(line)}}}" for line in entry.text.split("\n"))
        return rf"\begin{{tabular}}[t]{{@{{}}r@{{}}}}{lines}\end{{tabular}}"
    if printed_length(entry.text) > _LONG_TEXT:
        return _paragraph(entry.text, f"{_LONG_TEXT // 2}em")
    return rf"\textbf{{{latex(entry.text)}}}" if entry.is_bold else latex(entry.text)


def _paragraph(text: str, width: str) -> str:
    breakable = latex(text)
    if not isinstance(text, Markup):
        breakable = re.sub(r"/|\\_", r"\g<0>\\allowbreak{}", breakable)
    return rf"\parbox[t]{{{width}}}{{\raggedright {breakable}\strut}}"
