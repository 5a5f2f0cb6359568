"""Removal of blank rows and comments. A row whose first node starts with # or % is kept."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from stochmatroid.formats.numbers import is_cell_error, is_numeric_cell
from stochmatroid.formats.tables.names import node_pairs
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Row

_COMMENT_MARKS = ("#", "%")


def content_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield the rows that are neither blank nor comments, without trailing empty cells."""
    filled = filter(_trim_cells, rows)
    head = list(islice(filled, SAMPLE_ROWS))
    typical = _typical_cells(head)
    return (row for row in chain(head, filled) if not _is_comment(row.cells, typical))


def _trim_cells(row: Row) -> list[str]:
    while row.cells and not row.cells[-1]:
        row.cells.pop()
    return row.cells


def _typical_cells(rows: list[Row]) -> list[str]:
    """Return the last row of the most common width, which is unlikely to be the header."""
    unmarked = [row for row in rows if not row.cells[0].startswith(_COMMENT_MARKS)]
    from_the_end = [row.cells for row in reversed(unmarked or rows)]
    widths = Counter(map(len, from_the_end))
    return max(from_the_end, key=lambda cells: widths[len(cells)], default=[])


def _is_comment(cells: list[str], typical: list[str]) -> bool:
    """Return whether a row starts with # or %, and resembles neither a header nor an edge."""
    first = cells[0]
    if not first.startswith(_COMMENT_MARKS) or is_cell_error(first) or node_pairs(cells):
        return False
    is_as_wide = len(cells) == len(typical)
    has_costs = any(map(is_numeric_cell, cells[2:]))
    if first in _COMMENT_MARKS:
        # A lone # or % is a cell, such as the heading of row numbers, only if there are costs.
        return not (is_as_wide and has_costs and len(typical) > 3)
    if has_costs and (is_as_wide or len(typical) > 3):
        return False
    return not (is_as_wide and _may_be_two_nodes(cells, typical))


def _may_be_two_nodes(cells: list[str], typical: list[str]) -> bool:
    """Return whether a row without costs could be an edge such as `#1,#2` rather than prose."""
    if len(cells) < 2 or not cells[0][1:2].strip():
        return False
    are_nodes_text = not any(map(is_numeric_cell, typical))
    return are_nodes_text or bool(re.search(r"\d|.[#%]", "".join(cells)))
