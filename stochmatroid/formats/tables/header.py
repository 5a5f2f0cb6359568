"""Finds the header among the first rows of a file, below any title or comment."""

from collections import Counter
from collections.abc import Iterable, Iterator

from stochmatroid.errors import InputError
from stochmatroid.formats.numbers import is_cell_error, is_figure, refuse_cell_error
from stochmatroid.formats.tables.names import EXAMPLE_HEADER, node_pairs, states_probabilities
from stochmatroid.formats.tables.table import Row
from stochmatroid.notes import note


def filled_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Without empty cells at their ends, and without blank rows and comments."""
    for row in rows:
        cells = row.cells
        while cells and not cells[-1]:
            cells.pop()
        if cells and not _is_comment(cells):
            yield row


def _is_comment(cells: list[str]) -> bool:
    # A node may well be called "#1", and a header may be commented out.
    data = is_cell_error(cells[0]) or any(map(is_figure, cells[2:]))
    return cells[0][:1] == "#" and not data and not node_pairs(cells)


def note_rows_above(header: Row, rows: Iterable[Row], place: str) -> None:
    """A title of one cell goes without saying."""
    above = [row.position for row in rows if row.position < header.position and row.cells[1:]]
    if above:
        listed = ", ".join(map(str, above))
        note(f"what stands above the header was taken for a title and skipped: {place} {listed}")


def header_of(sample: list[Row], place: str) -> Row:
    header = _find_header(sample, place)
    for cell in header.cells:
        refuse_cell_error(cell, f"{place} {header.position}: a heading")
    kept = body_rows(sample, header)
    note_rows_above(header, (row for row in sample if row not in kept), place)
    return header


def _find_header(sample: list[Row], place: str) -> Row:
    """The first row that names its node columns or is as wide as the data; titles are not."""
    widths = Counter(len(row.cells) for row in sample if any(map(is_figure, row.cells[2:])))
    width = widths.most_common(1)[0][0] if widths else 4
    found = None
    for row, following in zip(sample, [*sample[1:], Row(0, [])], strict=True):
        filled = [cell for cell in row.cells if cell]
        if node_pairs(row.cells) and len(filled) >= 3 and not _alike(row, following):
            return row
        if states_probabilities(row.cells, width):
            continue
        if len(filled) >= 3 and (all(map(is_figure, filled[2:])) or _alike(row, following)):
            if found is None:
                raise InputError(
                    f"{place} {row.position}: the header is missing; add {EXAMPLE_HEADER} or so"
                )
            break
        # Of two rows of words, the first is a title; a row with a cost in it is data, if faulty.
        wordy = not any(is_figure(cell) or not cell for cell in row.cells[2:])
        if len(filled) >= max(3, min(width - 1, 4)):
            if found is not None and not (wordy and len(set(filled)) == len(filled)):
                break
            found = row
    if found is None:
        raise InputError(f"no header was found; expected columns such as {EXAMPLE_HEADER}")
    return found


def body_rows(rows: Iterable[Row], header: Row) -> list[Row]:
    """What stands under the header, but for its repeats; and probabilities above it."""

    def belongs(row: Row) -> bool:
        if row.position > header.position:
            return row.cells != header.cells
        has_numbers = any(cell[:1].isdigit() for cell in row.cells)
        return has_numbers and row != header and states_probabilities(row.cells, len(header.cells))

    return list(filter(belongs, rows))


def _alike(row: Row, other: Row) -> bool:
    """Whether both have numbers in the same places, as two rows of data do."""
    pattern = list(map(is_figure, row.cells))
    named = {"from", "to"} <= {cell.casefold() for cell in row.cells}
    return sum(pattern) >= 2 and not named and pattern == list(map(is_figure, other.cells))
