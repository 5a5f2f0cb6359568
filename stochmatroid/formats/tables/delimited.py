"""A table in a text file, as spreadsheets, pandas and R save it."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import NumberStyle, is_number
from stochmatroid.formats.tables.bulk import Layout, read_in_bulk
from stochmatroid.formats.tables.columns import share_in_common
from stochmatroid.formats.tables.comments import filled_rows
from stochmatroid.formats.tables.header import body_rows, header_of
from stochmatroid.formats.tables.names import node_pairs
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Body, Row, Table

# Shorter files are read in less time than it takes to import pandas.
_WORTH_BULK = 200_000
_SINGLE_ROWS = 10


def delimited_table(text: str, decimal: str | None, is_bare: bool = False) -> Table:
    """Find the table in a text. A bare network has no scenarios, and may have no header."""
    if is_bare:
        # networkx writes each edge's attributes as a dictionary.
        text = re.sub(r"(?m)\{(?:.*?'(?:weight|length)': ([^,}]+))?.*\}$", r"\1", text)
    delimiter = _delimiter(text, 2 if is_bare else 3)
    text = re.sub(r'\A"?sep=."?(?=\n)', "", text, flags=re.IGNORECASE)
    if delimiter == " ":
        text = re.sub(r"(?m)^# (?=[^\W\d])", "#", text.replace("\t", " "), count=SAMPLE_ROWS)
    head = list(islice(rows_of(lines_of(text), delimiter), SAMPLE_ROWS))
    header = header_of(head, "line", is_bare)
    sample = body_rows(head, header)
    quoted = next(islice(lines_of(text), max(header.position - 1, 0), None), "").startswith('"')
    names = [""] * _has_row_names(header, sample, quoted) + header.cells
    usual = "," if delimiter == ";" else "."

    def style_of(rows: list[Row], columns: list[int]) -> NumberStyle:
        return NumberStyle((row.cell(c) for row in rows for c in columns), usual, decimal)

    def in_bulk(columns: list[int]) -> Body | None:
        """Read the rows with pandas. Return None where one line's meaning may depend on another."""
        # The first rows are read singly, as they may hold probabilities or a faulty header.
        first = head[: head.index(header) + _SINGLE_ROWS]
        mark = style_of(body_rows(first, header), columns).mark()
        if mark in (None, delimiter) or not delimiter.isascii():
            return None
        if '"' in text and any(line.count('"') % 2 for line in lines_of(text)):
            return None
        layout = Layout(delimiter, str(mark), len(names), columns)
        plain, others = read_in_bulk(text, first[-1].position + 1, layout)
        rest = (row for at, line in others for row in _parsed([line], delimiter, at))
        rows = body_rows(filled_rows([*first, *rest]), header)
        # Only the whole file can tell whether the other mark groups thousands.
        other_mark = "," if mark == "." else "."
        if any(other_mark in row.cell(column) for row in rows for column in columns):
            return None
        return Body(rows, NumberStyle([], decimal=mark), plain)

    def read(columns: list[int]) -> Body:
        if len(text) > _WORTH_BULK and not is_bare and (body := in_bulk(columns)):
            return body
        rows = body_rows(rows_of(lines_of(text), delimiter), header)
        return Body(rows, style_of(rows, columns))

    return Table(
        names,
        f"line {header.position}",
        sample,
        read,
        "line {}".format,
        has_header=header.position > 0,
    )


def lines_of(text: str) -> Iterator[str]:
    """Yield a text's lines lazily, since a sample should not cost a copy of the whole file."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def rows_of(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    return filled_rows(_parsed(lines, delimiter, 1))


def _parsed(lines: Iterable[str], delimiter: str, first_line: int) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            yield Row(line, [cell.strip() for cell in cells])
            line = first_line + reader.line_num
    except csv.Error:
        raise PositionedError(f"line {line}: a quotation mark is never closed") from None


def _delimiter(text: str, least_cells: int) -> str:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return declared[1]

    def evidence(delimiter: str) -> tuple[bool, int, int]:
        """Return whether a header is named, and how many numbers and rows come of the split."""
        lines = lines_of(text)
        if delimiter == " ":
            lines = (line.replace("\t", " ") for line in lines)
        try:
            sample = [row.cells[:40] for row in islice(rows_of(lines, delimiter), SAMPLE_ROWS // 3)]
        except InputError:
            return False, -1, 0
        wide = [cells for cells in sample if len(cells) >= least_cells]
        if delimiter == " " and least_cells == 2:
            wide = [cells for cells in wide if not re.search(r"[,;|]", "".join(cells[:2]))]
        named = any(
            node_pairs(cells) for cells in wide if not is_number(cells[-1]) or cells is wide[0]
        )
        return named, sum(is_number(cell) for cells in wide for cell in cells[2:]), len(wide)

    found = {delimiter: evidence(delimiter) for delimiter in ",;\t| "}
    # A semicolon is never part of a number or a name, and a comma often is.
    best = max(",;\t|" if least_cells > 2 else ";\t,|", key=found.__getitem__)
    # Names and titles hold spaces too, so these separate only where nothing else does.
    telling = 2 if least_cells == 2 and (best == "\t" or not found[" "][1]) else 1
    return " " if not found[best][0] and found[" "][telling] > 2 * found[best][telling] else best


def _has_row_names(header: Row, sample: list[Row], quoted: bool) -> bool:
    """Return whether the first column lacks a heading, as R's write.table leaves it."""
    width = len(header.cells)
    if not sample or width < 2 or any(len(row.cells) != width + 1 for row in sample):
        return False
    first, second, third = ([row.cells[column] for row in sample] for column in range(3))
    if len(set(first)) < len(first):
        return False
    # The heading that is missing could be the last one, so more must speak for the first.
    if quoted or not any(map(is_number, third)):
        return True
    return _are_rising(first) and share_in_common(second, third) > share_in_common(first, second)


def _are_rising(cells: list[str]) -> bool:
    """Return whether these are rising numbers. One may be the title of the probabilities."""
    numbers = [int(cell) for cell in cells if cell.isdecimal()]
    return len(numbers) >= len(cells) - 1 and all(a < b for a, b in pairwise(numbers))
