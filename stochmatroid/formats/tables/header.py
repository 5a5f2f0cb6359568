"""Detection of the header among the first rows of a file, below any title or comments."""

from collections.abc import Iterable
from itertools import product

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import reject_cell_error
from stochmatroid.formats.tables.names import EXAMPLE_HEADER, is_probability_row
from stochmatroid.formats.tables.rules import header as rules
from stochmatroid.formats.tables.rules.header import HeaderRule, Line, Verdict
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Row
from stochmatroid.notes import warn_input


def find_header(sample: list[Row], unit: str, is_network: bool = False) -> Row:
    """Return the header row. A network without a header gets a synthetic one at position 0.

    `unit` is the word for a position in messages, either "line" or "row".
    """
    _reject_square_matrix(sample)
    header = _network_header(sample) if is_network else _table_header(sample, unit)
    for cell in header.cells:
        reject_cell_error(cell, f"{unit} {header.position}: a heading")
    kept = body_rows(sample, header)
    _warn_of_rows_above(header, (row for row in sample if row not in kept), unit)
    return header


def body_rows(rows: Iterable[Row], header: Row) -> list[Row]:
    """Return the rows below the header, except copies of it, and any probabilities above it."""

    def is_body_row(row: Row) -> bool:
        if row.position > header.position:
            return row.cells != header.cells
        has_numbers = any(cell[:1].isdigit() for cell in row.cells)
        return has_numbers and row != header and is_probability_row(row.cells, len(header.cells))

    return list(filter(is_body_row, rows))


def _scan_rows(sample: list[Row], header_rules: list[HeaderRule]) -> tuple[Row | None, Row | None]:
    """Scan the rows, and return the header and the first data row. Either may be None."""
    header = None
    for row, below in zip(sample, [*sample[1:], Row(0, [])], strict=False):
        line = Line(row.cells, below.cells, sample, has_candidate_above=header is not None)
        verdict = next(filter(None, (rule(line) for rule in header_rules)), Verdict.TITLE)
        if verdict is Verdict.HEADER:
            return row, below
        if verdict is Verdict.DATA:
            return header, row
        if verdict is Verdict.POSSIBLE_HEADER:
            header = row
    return header, None


def _table_header(sample: list[Row], unit: str) -> Row:
    header, data = _scan_rows(sample, rules.FOR_TABLES)
    if header is not None:
        return header
    if data is None:
        raise InputError(f"no header was found; expected columns such as {EXAMPLE_HEADER}")
    raise PositionedError(
        f"{unit} {data.position}: the header is missing; add one such as {EXAMPLE_HEADER}"
    )


def _network_header(sample: list[Row]) -> Row:
    header, data = _scan_rows(sample, rules.FOR_NETWORKS)
    if header is None:
        width = len(sample[-1].cells) if sample else 2
        if width > 3:
            raise InputError(
                "an edge list with more than three columns needs a header; add one that names the "
                "node columns from and to"
            )
        return Row(0, [f"column {number + 1}" for number in range(max(width, 2))])
    # The header comment of a SNAP file names only the endpoints.
    if header.cells[0].startswith("#") and data and len(data.cells) > len(header.cells):
        return header._replace(cells=[*header.cells, "length"])
    return header


def _warn_of_rows_above(header: Row, rows: Iterable[Row], unit: str) -> None:
    """Warn of the rows that were skipped above the header, except titles of a single cell."""
    above = [row.position for row in rows if row.position < header.position and row.cells[1:]]
    if above:
        listed = ", ".join(map(str, above))
        warn_input(f"rows above the header were treated as a title and skipped: {unit} {listed}")


def _reject_square_matrix(sample: list[Row]) -> None:
    # A matrix may have a row of labels, a column of labels, or both.
    for top, left in product((0, 1), repeat=2):
        rows = [row.cells[left:] for row in sample[top:]]
        size = min(max(map(len, rows), default=0), SAMPLE_ROWS - top)
        if len(rows) != size or size < 3:
            continue
        column_labels = sample[0].cells[-len(rows[0]) :][:size]
        is_labelled = top == 1 and column_labels == [row.cells[0] for row in sample[1:]]
        if is_labelled or _are_distances(rows, size):
            raise InputError(
                "this is a distance or adjacency matrix, which is not supported. Convert it to a "
                "table with the columns from,to,length, for example with "
                "networkx.from_pandas_adjacency"
            )


def _are_distances(rows: list[list[str]], size: int) -> bool:
    """Return whether a square has a zero diagonal, and is symmetric or larger than 3 by 3."""
    square = [(cells + [""] * size)[:size] for cells in rows]
    has_zero_diagonal = not any(square[i][i].strip("0.,-") for i in range(size))
    is_symmetric = square == [list(column) for column in zip(*square, strict=True)]
    return has_zero_diagonal and (is_symmetric or size > 3)
