"""Finds the header among the first rows of a file, below any title or comment."""

from collections.abc import Iterable
from itertools import product

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import refuse_cell_error
from stochmatroid.formats.tables.names import EXAMPLE_HEADER, states_probabilities
from stochmatroid.formats.tables.rules import header as rules
from stochmatroid.formats.tables.rules.header import HeaderRule, Line, Verdict
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Row
from stochmatroid.notes import note


def header_of(sample: list[Row], place: str, is_bare: bool = False) -> Row:
    """Return the header. If a bare network has none, one is made up, at the position 0."""
    _refuse_square_matrix(sample)
    header = _network_header(sample) if is_bare else _table_header(sample, place)
    for cell in header.cells:
        refuse_cell_error(cell, f"{place} {header.position}: a heading")
    kept = body_rows(sample, header)
    _note_rows_above(header, (row for row in sample if row not in kept), place)
    return header


def body_rows(rows: Iterable[Row], header: Row) -> list[Row]:
    """Return what stands under the header, but for its repeats; and probabilities above it."""

    def belongs(row: Row) -> bool:
        if row.position > header.position:
            return row.cells != header.cells
        has_numbers = any(cell[:1].isdigit() for cell in row.cells)
        return has_numbers and row != header and states_probabilities(row.cells, len(header.cells))

    return list(filter(belongs, rows))


def _search(sample: list[Row], its_rules: list[HeaderRule]) -> tuple[Row | None, Row | None]:
    """Go down the rows. Return the header and a row of data below it, as far as there are any."""
    header = None
    for row, below in zip(sample, [*sample[1:], Row(0, [])], strict=False):
        line = Line(row.cells, below.cells, sample, has_rival=header is not None)
        verdict = next(filter(None, (rule(line) for rule in its_rules)), Verdict.TITLE)
        if verdict is Verdict.HEADER:
            return row, below
        if verdict is Verdict.DATA:
            return header, row
        if verdict is Verdict.PERHAPS_THE_HEADER:
            header = row
    return header, None


def _table_header(sample: list[Row], place: str) -> Row:
    header, data = _search(sample, rules.FOR_TABLES)
    if header is not None:
        return header
    if data is None:
        raise InputError(f"no header was found; expected columns such as {EXAMPLE_HEADER}")
    raise PositionedError(
        f"{place} {data.position}: the header is missing; add {EXAMPLE_HEADER} or so"
    )


def _network_header(sample: list[Row]) -> Row:
    header, data = _search(sample, rules.FOR_NETWORKS)
    if header is None:
        width = len(sample[-1].cells) if sample else 2
        if width > 3:
            raise InputError("with more than three columns, a header must name the nodes: from,to")
        return Row(0, [f"column {number + 1}" for number in range(max(width, 2))])
    # SNAP's comment names only the ends.
    if header.cells[0].startswith("#") and data and len(data.cells) > len(header.cells):
        return header._replace(cells=[*header.cells, "length"])
    return header


def _note_rows_above(header: Row, rows: Iterable[Row], place: str) -> None:
    """Say which rows above the header were skipped. A title of one cell goes without saying."""
    above = [row.position for row in rows if row.position < header.position and row.cells[1:]]
    if above:
        listed = ", ".join(map(str, above))
        note(f"what stands above the header was taken for a title and skipped: {place} {listed}")


def _refuse_square_matrix(sample: list[Row]) -> None:
    # It may have a row of labels, a column of labels, or both.
    for top, left in product((0, 1), repeat=2):
        rows = [row.cells[left:] for row in sample[top:]]
        size = min(max(map(len, rows), default=0), SAMPLE_ROWS - top)
        if len(rows) != size or size < 3:
            continue
        column_labels = sample[0].cells[-len(rows[0]) :][:size]
        is_labelled = top == 1 and column_labels == [row.cells[0] for row in sample[1:]]
        if is_labelled or _are_distances(rows, size):
            raise InputError(
                "this is a distance or adjacency matrix, which is not read. Write a row for "
                "each edge, from,to,length, as networkx.from_pandas_adjacency can help to"
            )


def _are_distances(rows: list[list[str]], size: int) -> bool:
    """Return whether a square has nothing on its diagonal, and not by chance."""
    square = [(cells + [""] * size)[:size] for cells in rows]
    is_hollow = not any(square[at][at].strip("0.,-") for at in range(size))
    is_mirrored = square == [list(column) for column in zip(*square, strict=True)]
    return is_hollow and (is_mirrored or size > 3)
