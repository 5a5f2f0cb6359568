"""A table as LaTeX floats, which need only booktabs and fit both IEEEtran and LNCS."""

import math
import re
import textwrap
from collections.abc import Iterator
from itertools import groupby

from harness.escaping import latex, latex_length
from harness.tables.table import Entry, Table

# In points: a column of IEEEtran, and the line and the page of LNCS, less room for a caption.
_COLUMN = 250
_LINE = 345
_PAGE = 480
# Font sizes, each with about the width of a letter and the padding of a cell, all in points.
_SIZES = ((8, 4.5, 3.0), (7, 4.1, 2.5), (6, 3.7, 2.0))
# Longer text, and longer headings, are broken into lines.
_LONG_TEXT = 30
_LONG_HEADING = 11
Line = tuple[str, list[Entry]]


def floats_of(table: Table) -> str:
    """Return one float, or several if the table is too wide or too tall for a page."""
    label = "tab:" + re.sub(r"[^A-Za-z0-9-]", "-", table.name)
    # Only the first part has a caption, so that the others take no number of their own.
    caption = rf"\caption{{{latex(table.caption)}}}\label{{{label}}}"
    letters = [_letters(table, column) for column in range(len(table.headings))]
    floats = []
    for columns in _sets_of_columns(letters):
        widths = [_width([letters[column] for column in columns], size) for size in _SIZES]
        # One column of a page is worth a font of 7 points, and no smaller.
        room = _COLUMN if widths[1] <= _COLUMN else _LINE
        size, _, padding = next(
            (size for size, width in zip(_SIZES, widths, strict=True) if width <= room), _SIZES[-1]
        )
        font = rf"\fontsize{{{size}}}{{{size + 1}}}\selectfont"
        kind = "table" if room == _COLUMN else "table*"
        legend = rf"\parbox{{\linewidth}}{{\fontsize{{7}}{{8}}\selectfont {latex(table.legend)}}}"
        for lines in _pages(table, (_PAGE - len(table.legend) / 10) / (size + 1)):
            floats += [
                rf"\begin{{{kind}}}[tp]\centering",
                caption,
                rf"\smallskip{font}\setlength{{\tabcolsep}}{{{padding}pt}}",
                *_tabular(table, columns, lines),
                rf"\par\smallskip{legend}",
                rf"\end{{{kind}}}",
            ]
            caption = rf"{{\small Table~\ref{{{label}}}, continued.\par}}"
    return "\n".join(floats) + "\n"


def _heading_lines(heading: str) -> list[str]:
    return textwrap.wrap(heading, _LONG_HEADING) or [""]


def _letters(table: Table, column: int) -> int:
    texts = [entries[column].text for _, lines in table.groups for entries in lines]
    longest = max(map(latex_length, [*texts, *_heading_lines(table.headings[column])]))
    return min(longest, _LONG_TEXT)


def _width(letters: list[int], size: tuple[int, float, float]) -> float:
    _, letter, padding = size
    return sum(letters) * letter + 2 * padding * len(letters)


def _sets_of_columns(letters: list[int]) -> list[list[int]]:
    """Split the columns into sets that fit a line. Each set repeats the first column."""
    sets = [[0]]
    for column in range(1, len(letters)):
        if _width([letters[other] for other in (*sets[-1], column)], _SIZES[-1]) > _LINE:
            sets.append([0])
        sets[-1].append(column)
    return sets


def _pages(table: Table, room: float) -> list[list[Line]]:
    """Split the lines into pages of `room` lines. A group is cut only if it fills a page."""
    pages: list[list[Line]] = [[]]
    used = 0.0
    for title, members in table.groups:
        heading = 0.8 + math.ceil(latex_length(title) / 40)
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
    longest = max(latex_length(entry.text) for entry in entries)
    return 1 if longest <= _LONG_TEXT else math.ceil(1.3 * longest / _LONG_TEXT)


def _tabular(table: Table, columns: list[int], lines: list[Line]) -> Iterator[str]:
    sides = ["r" if table.is_numeric[column] else "l" for column in columns]
    headings = [r"\\".join(map(latex, _heading_lines(table.headings[c]))) for c in columns]
    stacked = [
        rf"\shortstack[{side}]{{{text}}}" if r"\\" in text else text
        for side, text in zip(sides, headings, strict=True)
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
            yield " & ".join(_entry(entries[column]) for column in columns) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _entry(entry: Entry) -> str:
    if latex_length(entry.text) > _LONG_TEXT:
        return _paragraph(entry.text, f"{_LONG_TEXT // 2}em")
    return rf"\textbf{{{latex(entry.text)}}}" if entry.is_bold else latex(entry.text)


def _paragraph(text: str, width: str) -> str:
    breakable = latex(text).replace("/", r"/\allowbreak{}")
    return rf"\parbox[t]{{{width}}}{{\raggedright {breakable}\strut}}"
