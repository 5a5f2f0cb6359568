"""Formats a table as LaTeX floats, which need only booktabs and fit both IEEEtran and LNCS."""

import math
import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from harness.escaping import Markup, latex, printed_length
from harness.tables.table import Entry, Table

# In points: IEEEtran's column width, and LNCS's text width and height less space for a caption.
_COLUMN_WIDTH = 250
_TEXT_WIDTH = 345
_TEXT_HEIGHT = 480
# In characters: longer entries and headings are wrapped.
_LONG_TEXT = 30
_LONG_HEADING = 11
_NARROW_HEADING = 8
# A document that defines this command sets the font of all its tables.
_FONT = r"\stochmatroidfont"
Line = tuple[str, list[Entry]]


class _FontSize(NamedTuple):
    """A LaTeX font size. The dimensions are in points, for a 10 pt document."""

    command: str
    # The width of a character in IEEEtran's font, and in the wider font of LNCS.
    narrow_letter: float
    wide_letter: float
    padding: float
    line_height: float


_SIZES = (
    _FontSize(r"\footnotesize", narrow_letter=4.3, wide_letter=5.0, padding=3.0, line_height=11),
    _FontSize(r"\scriptsize", narrow_letter=3.9, wide_letter=4.1, padding=2.0, line_height=8),
)
_TINY = _FontSize(r"\tiny", narrow_letter=3.0, wide_letter=3.4, padding=1.5, line_height=6)


def to_latex(table: Table) -> str:
    """Return a table as one float, or as several if it is too wide or too tall for a page."""
    label = "tab:" + re.sub(r"[^A-Za-z0-9-]", "-", table.name)
    # Only the first part has a caption, so that all parts share one table number.
    caption = rf"\caption{{{latex(table.caption)}}}\label{{{label}}}"
    if table.is_one_float and not _fits(_column_lengths(table), _SIZES[-1]):
        table = _with_stacked_numbers(table)
    lengths = _column_lengths(table)
    legend = [rf"\par\smallskip\parbox{{\linewidth}}{{{latex(table.legend)}}}"]
    every_column = list(range(len(lengths)))
    floats = []
    for columns in [every_column] if table.is_one_float else _split_columns(lengths, table.keys):
        environment, size = _choose_layout(
            [lengths[column] for column in columns], table.is_one_float
        )
        legend_lines = len(table.legend) * size.wide_letter / _TEXT_WIDTH
        max_lines = (
            math.inf if table.is_one_float else _TEXT_HEIGHT / size.line_height - legend_lines
        )
        # A document with wider line spacing would otherwise push the table off the page.
        spacing = r"\linespread{1}\selectfont" if table.is_one_float else ""
        for lines in _split_pages(table, max_lines):
            floats += [
                rf"\begin{{{environment}}}[tp]\centering",
                caption,
                rf"\providecommand{{{_FONT}}}{{{size.command}}}",
                rf"\smallskip{spacing}{_FONT}\setlength{{\tabcolsep}}{{{size.padding}pt}}",
                *_tabular(table, columns, lines),
                *(legend if table.legend else []),
                rf"\end{{{environment}}}",
            ]
            caption = rf"{{\small Table~\ref{{{label}}}, continued.\par}}"
    return "\n".join(floats) + "\n"


def _choose_layout(lengths: list[int], may_be_tiny: bool) -> tuple[str, _FontSize]:
    """Return the float environment and the font size.

    A single-column float is preferred, even if it needs the smaller font.
    """
    for size in _SIZES:
        if _width(lengths, size.narrow_letter, size.padding) <= _COLUMN_WIDTH:
            return "table", size
    fitting = (size for size in _SIZES if _fits(lengths, size))
    return "table*", next(fitting, _TINY if may_be_tiny else _SIZES[-1])


def _fits(lengths: list[int], size: _FontSize) -> bool:
    return _width(lengths, size.wide_letter, size.padding) <= _TEXT_WIDTH


def _with_stacked_numbers(table: Table) -> Table:
    """Move the annotations of each number, such as its count of timeouts, to lines below it."""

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


def _column_lengths(table: Table) -> list[int]:
    return [_column_length(table, column) for column in range(len(table.headings))]


def _column_length(table: Table, column: int) -> int:
    """Return a column's width in characters."""
    texts = [entries[column].text for _, lines in table.groups for entries in lines]
    if table.is_one_float and table.is_numeric[column]:
        texts = [line for text in texts for line in text.split("\n")]
    longest = max(min(printed_length(text), _LONG_TEXT) for text in texts)
    return max(longest, *map(printed_length, _heading_lines(table, column)))


def _width(lengths: list[int], letter: float, padding: float) -> float:
    return sum(lengths) * letter + 2 * padding * (len(lengths) - 1)


def _split_columns(lengths: list[int], keys: int) -> list[list[int]]:
    """Split the columns into sets that fit the text width. Each repeats the `keys` key columns."""
    sets = [list(range(keys))]
    for column in range(keys, len(lengths)):
        widened = [lengths[other] for other in (*sets[-1], column)]
        if not _fits(widened, _SIZES[-1]) and len(sets[-1]) > keys:
            sets.append(list(range(keys)))
        sets[-1].append(column)
    return sets


def _split_pages(table: Table, max_lines: float) -> list[list[Line]]:
    """Split the rows into pages. A group is split only if it is longer than a page."""
    pages: list[list[Line]] = [[]]
    used = 0.0
    for title, members in table.groups:
        heading = 0.8 + math.ceil(printed_length(title) / 40)
        heights = [_height(entries) for entries in members]
        if pages[-1] and used + heading + sum(heights) > max_lines:
            pages.append([])
            used = 0
        used += heading
        for entries, height in zip(members, heights, strict=True):
            if used + height > max_lines:
                pages.append([])
                used = heading
            pages[-1].append((title, entries))
            used += height
    return pages


def _height(entries: list[Entry]) -> int:
    longest = max(printed_length(entry.text) for entry in entries)
    return 1 if longest <= _LONG_TEXT else math.ceil(1.3 * longest / _LONG_TEXT)


def _tabular(table: Table, columns: list[int], lines: list[Line]) -> Iterator[str]:
    alignments = ["r" if table.is_numeric[column] else "l" for column in columns]
    stacked = [
        _heading(_heading_lines(table, c), alignment)
        for c, alignment in zip(columns, alignments, strict=True)
    ]
    yield rf"\begin{{tabular}}{{@{{}}{''.join(alignments)}@{{}}}}"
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


def _heading(lines: list[str], alignment: str) -> str:
    text = r"\\".join(map(latex, lines))
    return rf"\shortstack[{alignment}]{{{text}}}" if r"\\" in text else text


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
