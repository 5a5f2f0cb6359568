"""Tells comments from rows whose first node happens to begin with # or %."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from stochmatroid.formats.numbers import is_cell_error, is_figure
from stochmatroid.formats.tables.names import node_pairs
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Row

_MARKS = ("#", "%")


def filled_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield the rows without empty cells at their ends, and leave out blank rows and comments."""
    filled = filter(_trimmed, rows)
    head = list(islice(filled, SAMPLE_ROWS))
    typical = _typical_cells(head)
    return (row for row in chain(head, filled) if not _is_comment(row.cells, typical))


def _trimmed(row: Row) -> list[str]:
    while row.cells and not row.cells[-1]:
        row.cells.pop()
    return row.cells


def _typical_cells(rows: list[Row]) -> list[str]:
    """Return the last row of the most common width, which is no header."""
    unmarked = [row for row in rows if not row.cells[0].startswith(_MARKS)]
    from_the_end = [row.cells for row in reversed(unmarked or rows)]
    widths = Counter(map(len, from_the_end))
    return max(from_the_end, key=lambda cells: widths[len(cells)], default=[])


def _is_comment(cells: list[str], typical: list[str]) -> bool:
    """Return whether a row begins with a mark, and is neither a header nor shaped like an edge."""
    first = cells[0]
    if not first.startswith(_MARKS) or is_cell_error(first) or node_pairs(cells):
        return False
    is_as_wide = len(cells) == len(typical)
    has_costs = any(map(is_figure, cells[2:]))
    if first in _MARKS:
        # A lone mark is a cell only in a table with costs, such as the heading of row numbers.
        return not (is_as_wide and has_costs and len(typical) > 3)
    if has_costs and (is_as_wide or len(typical) > 3):
        return False
    return not (is_as_wide and _may_be_two_names(cells, typical))


def _may_be_two_names(cells: list[str], typical: list[str]) -> bool:
    """Return whether a marked row without costs is an edge such as `#1,#2`, and no sentence."""
    if len(cells) < 2 or not cells[0][1:2].strip():
        return False
    are_nodes_words = not any(map(is_figure, typical))
    return are_nodes_words or bool(re.search(r"\d|.[#%]", "".join(cells)))
