"""A table as LaTeX floats, which need only booktabs and fit both IEEEtran and LNCS."""

import math
import re
import textwrap
from collections.abc import Iterator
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


def floats_of(table: Table) -> str:
    """Return one float, or several if the table is too wide or too tall for a page."""
    label = "tab:" + re.sub(r"[^A-Za-z0-9-]", "-", table.name)
    # Only the first part has a caption, so that the others take no number of their own.
    caption = rf"\caption{{{latex(table.caption)}}}\label{{{label}}}"
    letters = [_letters(table, column) for column in range(len(table.headings))]
    floats = []
    for columns in _sets_of_columns(letters, table.keys):
        kind, size = _fitting([letters[column] for column in columns])
        legend_lines = len(table.legend) * size.wide_letter / _LINE
        for lines in _pages(table, _PAGE / size.line_height - legend_lines):
            floats += [
                rf"\begin{{{kind}}}[tp]\centering",
                caption,
                rf"\providecommand{{{_FONT}}}{{{size.command}}}",
                rf"\smallskip{_FONT}\setlength{{\tabcolsep}}{{{size.padding}pt}}",
                *_tabular(table, columns, lines),
                rf"\par\smallskip\parbox{{\linewidth}}{{{latex(table.legend)}}}",
                rf"\end{{{kind}}}",
            ]
            caption = rf"{{\small Table~\ref{{{label}}}, continued.\par}}"
    return "\n".join(floats) + "\n"


def _fitting(letters: list[int]) -> tuple[str, _Size]:
    """Return the kind of float and the font size. One column of a page is worth the smaller."""
    for size in _SIZES:
        if _width(letters, size.narrow_letter, size.padding) <= _COLUMN:
            return "table", size
    fitting = (s for s in _SIZES if _width(letters, s.wide_letter, s.padding) <= _LINE)
    return "table*", next(fitting, _SIZES[-1])


def _heading_lines(heading: str) -> list[str]:
    if isinstance(heading, Markup):
        return [heading]
    return textwrap.wrap(heading, _LONG_HEADING) or [""]


def _letters(table: Table, column: int) -> int:
    texts = [entries[column].text for _, lines in table.groups for entries in lines]
    longest = max(min(printed_length(text), _LONG_TEXT) for text in texts)
    return max(longest, *map(printed_length, _heading_lines(table.headings[column])))


def _width(letters: list[int], letter: float, padding: float) -> float:
    return sum(letters) * letter + 2 * padding * (len(letters) - 1)


def _sets_of_columns(letters: list[int], keys: int) -> list[list[int]]:
    """Split the columns into sets that fit a line. Each set repeats the first `keys` columns."""
    smallest = _SIZES[-1]
    sets = [list(range(keys))]
    for column in range(keys, len(letters)):
        widened = [letters[other] for other in (*sets[-1], column)]
        is_full = _width(widened, smallest.wide_letter, smallest.padding) > _LINE
        if is_full and len(sets[-1]) > keys:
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
    stacked = [_heading(table.headings[c], side) for c, side in zip(columns, sides, strict=True)]
    yield rf"\begin{{tabular}}{{@{{}}{''.join(sides)}@{{}}}}"
    yield r"\toprule"
    yield " & ".join(stacked) + r" \\"
    for title, members in groupby(lines, lambda line: line[0]):
        yield r"\midrule"
        if title:
            words = _paragraph(title, r"0.6\linewidth")
            yield rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\itshape\rlap{{{words}}}}} \\"
        for _, entries in members:
            yield " & ".join(_entry(entries[column]) for column in columns) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _heading(heading: str, side: str) -> str:
    text = r"\\".join(map(latex, _heading_lines(heading)))
    return rf"\shortstack[{side}]{{{text}}}" if r"\\" in text else text


def _entry(entry: Entry) -> str:
    if printed_length(entry.text) > _LONG_TEXT:
        return _paragraph(entry.text, f"{_LONG_TEXT // 2}em")
    return rf"\textbf{{{latex(entry.text)}}}" if entry.is_bold else latex(entry.text)


def _paragraph(text: str, width: str) -> str:
    breakable = latex(text)
    if not isinstance(text, Markup):
        breakable = breakable.replace("/", r"/\allowbreak{}")
    return rf"\parbox[t]{{{width}}}{{\raggedright {breakable}\strut}}"
