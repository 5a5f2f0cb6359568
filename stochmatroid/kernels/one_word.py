"""Elimination over GF(2) for vectors that fit in one 64-bit word, as in most searches.

Eliminating a pivot from a batch of vectors is vectorised and branch-free.
"""

from stochmatroid.arrays import Indices
from stochmatroid.compiling.instructions import trailing_zeros
from stochmatroid.kernels.compiled import helper
from stochmatroid.kernels.vectors import bit_at

# Layout of the scratch array: a batch of vectors, their pivots or combinations, one word for each
# bit position, and a mask of the pivot positions.
_BATCH = 64
_PIVOTS = _COMBINATIONS = _BATCH
_IMAGES, _PIVOT_BITS = 2 * _BATCH, 3 * _BATCH
SCRATCH_SIZE = _PIVOT_BITS + 1


@helper
def scan(vectors: Indices, order: Indices, limit: int, kept: Indices, scratch: Indices) -> int:
    count = 0
    for first in range(0, len(order), _BATCH):
        batch = order[first : first + _BATCH]
        for index, element in enumerate(batch):
            scratch[index] = vectors[element, 0]
        # Rounded up, so that the vectorised loop leaves no remainder.
        padded = scratch[: (len(batch) + 15) & -16]
        for pivot in scratch[_PIVOTS : _PIVOTS + count]:
            _eliminate(padded, pivot)
        for index, element in enumerate(batch):
            if count == limit:
                return count
            pivot = scratch[index]
            if pivot != 0:
                _eliminate(padded, pivot)
                scratch[_PIVOTS + count], kept[count] = pivot, element
                count += 1
    return count


@helper
def _eliminate(batch: Indices, pivot: int) -> None:
    bit = pivot & -pivot
    for index in range(len(batch)):
        batch[index] ^= pivot * (batch[index] & bit != 0)


@helper
def span(vectors: Indices, base: Indices, scratch: Indices) -> None:
    """Run Gauss-Jordan elimination, recording the combination of the base that gives each pivot."""
    for index, element in enumerate(base):
        scratch[index], scratch[_COMBINATIONS + index] = vectors[element, 0], bit_at(index)
    for index in range(len(base)):
        pivot, combination = scratch[index], scratch[_COMBINATIONS + index]
        bit = pivot & -pivot
        for other in range(len(base)):
            hit = scratch[other] & bit != 0
            scratch[other] ^= pivot * hit
            scratch[_COMBINATIONS + other] ^= combination * hit
        scratch[index], scratch[_COMBINATIONS + index] = pivot, combination
    scratch[_PIVOT_BITS] = 0
    for index in range(len(base)):
        position = trailing_zeros(scratch[index])
        scratch[_IMAGES + position] = scratch[_COMBINATIONS + index]
        scratch[_PIVOT_BITS] |= bit_at(position)


@helper
def circuit(vector: int, positions: Indices, scratch: Indices) -> int:
    vector &= scratch[_PIVOT_BITS]
    combination = count = 0
    while vector:
        combination ^= scratch[_IMAGES + trailing_zeros(vector)]
        vector &= vector - 1
    while combination:
        positions[count] = trailing_zeros(combination)
        combination &= combination - 1
        count += 1
    return count
