"""Incremental Gauss-Jordan elimination.

The rows are kept fully reduced, so reducing a vector takes at most one subtraction for each of its
non-zero entries. On sparse matrices, this is much faster than a triangular form, in which fill-in
would propagate through the rows.
"""

from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Flags, Indices
from stochmatroid.kernels.compiled import helper
from stochmatroid.kernels.vectors import Field, assign, divide, entry, next_nonzero, subtract


class Echelon(NamedTuple):
    """A matrix in reduced row echelon form."""

    field: Field
    # Row j has a 1 at position j, and 0 at every other pivot position. The last row is scratch
    # space. Words beyond the length of a vector undergo the same row operations.
    rows: Indices
    is_pivot: Flags
    pivots: Indices  # the pivot positions
    nonzeros: Indices  # [position]: the approximate number of rows with a non-zero there

    @classmethod
    def new(cls, field: Field, height: int, width: int) -> "Echelon":
        rows = np.empty((height + 1, width), np.int64)
        return cls(field, rows, np.empty(height, bool), *np.empty((2, height), np.int64))


@helper
def clear(echelon: Echelon) -> None:
    for position in range(len(echelon.is_pivot)):
        echelon.is_pivot[position], echelon.nonzeros[position] = False, 0


@helper
def reduce_into(row: Indices, vector: Indices, echelon: Echelon) -> None:
    """Reduce the zero-padded vector by the echelon's rows, and write the remainder to `row`."""
    field, height = echelon.field, len(echelon.is_pivot)
    assign(row[: len(vector)], vector)
    for word in range(len(vector), len(row)):
        row[word] = 0
    position = next_nonzero(vector, 0, height, field)
    while position < height:
        if echelon.is_pivot[position]:
            subtract(row, entry(vector, position, field), echelon.rows[position], 0, field)
        position = next_nonzero(vector, position + 1, height, field)


@helper
def insert(echelon: Echelon, row: Indices, count: int) -> bool:
    """Add a reduced row to the `count` existing rows. Return False if the row is zero."""
    field, height, nonzeros = echelon.field, len(echelon.is_pivot), echelon.nonzeros
    # The pivot in the sparsest column changes the fewest rows (Markowitz's rule).
    pivot = position = next_nonzero(row, 0, height, field)
    if pivot == height:
        return False
    while position < height:
        pivot = position if nonzeros[position] < nonzeros[pivot] else pivot
        position = next_nonzero(row, position + 1, height, field)
    divide(row, entry(row, pivot, field), field)
    changed = 1
    for other in echelon.pivots[:count]:
        factor = entry(echelon.rows[other], pivot, field)
        if factor:
            subtract(echelon.rows[other, : len(row)], factor, row, 0, field)
            changed += 1
    position = next_nonzero(row, 0, height, field)
    while position < height:
        nonzeros[position] += changed
        position = next_nonzero(row, position + 1, height, field)
    assign(echelon.rows[pivot, : len(row)], row)
    echelon.is_pivot[pivot], echelon.pivots[count] = True, pivot
    return True
