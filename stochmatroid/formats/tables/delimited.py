"""A reader of delimited text files, as written by spreadsheets, pandas and R."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import NumberStyle, is_number
from stochmatroid.formats.tables.bulk import Layout, read_in_bulk
from stochmatroid.formats.tables.columns import jaccard_index
from stochmatroid.formats.tables.comments import content_rows
from stochmatroid.formats.tables.header import body_rows, find_header
from stochmatroid.formats.tables.names import node_pairs
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Body, Row, Table

# Shorter files are read in less time than it takes to import pandas.
_MIN_BULK_CHARACTERS = 200_000
_ROWS_BEFORE_BULK = 10


def read_delimited_table(text: str, decimal: str | None, is_network: bool = False) -> Table:
    """Find the delimiter and the header of a text, and return its table.

    If `is_network` is true, the table needs neither scenarios nor a header.
    """
    if is_network:
        # networkx writes each edge's attributes as a dictionary.
        text = re.sub(r"(?m)\{(?:.*?'(?:weight|length)': ([^,}]+))?.*\}$", r"\1", text)
    delimiter = _detect_delimiter(text, 2 if is_network else 3)
    text = re.sub(r'\A"?sep=."?(?=\n)', "", text, flags=re.IGNORECASE)
    if delimiter == " ":
        text = re.sub(r"(?m)^# (?=[^\W\d])", "#", text.replace("\t", " "), count=SAMPLE_ROWS)
    head = list(islice(_iter_rows(_iter_lines(text), delimiter), SAMPLE_ROWS))
    header = find_header(head, "line", is_network)
    sample = body_rows(head, header)
    quoted = next(islice(_iter_lines(text), max(header.position - 1, 0), None), "").startswith('"')
    names = [""] * _has_row_names(header, sample, quoted) + header.cells
    default_mark = "," if delimiter == ";" else "."

    def infer_style(rows: list[Row], columns: list[int]) -> NumberStyle:
        return NumberStyle((row.cell(c) for row in rows for c in columns), default_mark, decimal)

    def try_bulk_read(columns: list[int]) -> Body | None:
        """Read the rows with pandas, or return None if the lines cannot be parsed independently."""
        # The first rows are read one by one, as they may contain probabilities or a bad header.
        first = head[: head.index(header) + _ROWS_BEFORE_BULK]
        mark = infer_style(body_rows(first, header), columns).mark()
        if mark in (None, delimiter) or not delimiter.isascii():
            return None
        if '"' in text and any(line.count('"') % 2 for line in _iter_lines(text)):
            return None
        layout = Layout(delimiter, str(mark), len(names), columns)
        bulk, others = read_in_bulk(text, first[-1].position + 1, layout)
        rest = (row for number, line in others for row in _parse_rows([line], delimiter, number))
        rows = body_rows(content_rows([*first, *rest]), header)
        # Whether the other mark separates thousands can be decided only from the whole file.
        other_mark = "," if mark == "." else "."
        if any(other_mark in row.cell(column) for row in rows for column in columns):
            return None
        return Body(rows, NumberStyle([], decimal=mark), bulk)

    def read(columns: list[int]) -> Body:
        if len(text) > _MIN_BULK_CHARACTERS and not is_network and (body := try_bulk_read(columns)):
            return body
        rows = body_rows(_iter_rows(_iter_lines(text), delimiter), header)
        return Body(rows, infer_style(rows, columns))

    return Table(
        names,
        f"line {header.position}",
        sample,
        read,
        "line {}".format,
        has_header=header.position > 0,
    )


def _iter_lines(text: str) -> Iterator[str]:
    """Yield the lines of a text lazily, so that sampling does not copy the whole file."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _iter_rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    return content_rows(_parse_rows(lines, delimiter, 1))


def _parse_rows(lines: Iterable[str], delimiter: str, first_line: int) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            yield Row(line, [cell.strip() for cell in cells])
            line = first_line + reader.line_num
    except csv.Error:
        raise PositionedError(f"line {line}: a quotation mark is never closed") from None


def _detect_delimiter(text: str, min_cells: int) -> str:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return declared[1]

    def evidence(delimiter: str) -> tuple[bool, int, int]:
        """Return whether a delimiter yields a header, and how many numbers and rows it yields."""
        lines = _iter_lines(text)
        if delimiter == " ":
            lines = (line.replace("\t", " ") for line in lines)
        try:
            sample = [
                row.cells[:40] for row in islice(_iter_rows(lines, delimiter), SAMPLE_ROWS // 3)
            ]
        except InputError:
            return False, -1, 0
        wide = [cells for cells in sample if len(cells) >= min_cells]
        if delimiter == " " and min_cells == 2:
            wide = [cells for cells in wide if not re.search(r"[,;|]", "".join(cells[:2]))]
        named = any(
            node_pairs(cells) for cells in wide if not is_number(cells[-1]) or cells is wide[0]
        )
        return named, sum(is_number(cell) for cells in wide for cell in cells[2:]), len(wide)

    found = {delimiter: evidence(delimiter) for delimiter in ",;\t| "}
    # Ties are broken by this order. A comma, unlike a semicolon, is often part of a value.
    best = max(",;\t|" if min_cells > 2 else ";\t,|", key=found.__getitem__)
    # Names and titles also contain spaces, so a space is the delimiter only as a last resort.
    criterion = 2 if min_cells == 2 and (best == "\t" or not found[" "][1]) else 1
    return (
        " " if not found[best][0] and found[" "][criterion] > 2 * found[best][criterion] else best
    )


def _has_row_names(header: Row, sample: list[Row], quoted: bool) -> bool:
    """Return whether the first column has no heading, as in the output of R's write.table."""
    width = len(header.cells)
    if not sample or width < 2 or any(len(row.cells) != width + 1 for row in sample):
        return False
    first, second, third = ([row.cells[column] for row in sample] for column in range(3))
    if len(set(first)) < len(first):
        return False
    # The missing heading could also be the last one, so more evidence is needed.
    if quoted or not any(map(is_number, third)):
        return True
    return _are_increasing(first) and jaccard_index(second, third) > jaccard_index(first, second)


def _are_increasing(cells: list[str]) -> bool:
    """Return whether the cells are increasing integers, except possibly a probability label."""
    numbers = [int(cell) for cell in cells if cell.isdecimal()]
    return len(numbers) >= len(cells) - 1 and all(a < b for a, b in pairwise(numbers))
