"""Compiled sorting."""

from typing import Any, NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices, ascending
from stochmatroid.kernels.compiled import helper, kernel
from stochmatroid.kernels.instructions import LANES, count_smaller

_DIGIT_BITS = 11
_WORTH_RADIX = 1500
_SHORT = 128


def cheapest_first(costs: Floats) -> Indices:
    """The same order as `ascending`; numpy's stable sort of floats is several times slower."""
    if len(costs) < _WORTH_RADIX or not costs.min() >= 0:
        return ascending(costs)
    # Non-negative floats are ordered as their bits are. Adding 0 turns -0.0 into 0.0.
    return _radix_order((costs + 0.0).view(np.int64))


@kernel
def _radix_order(keys: Indices) -> Indices:
    order, next_order, next_keys = np.arange(len(keys)), np.empty_like(keys), np.empty_like(keys)
    mask, differing = (1 << _DIGIT_BITS) - 1, 0
    for key in keys:
        differing |= key ^ keys[0]
    for shift in range(0, 63, _DIGIT_BITS):
        if (differing >> shift) & mask:
            place = np.zeros(mask + 2, np.int64)
            for key in keys:
                place[((key >> shift) & mask) + 1] += 1
            for digit in range(mask):
                place[digit + 1] += place[digit]
            for index in range(len(keys)):
                digit = (keys[index] >> shift) & mask
                next_keys[place[digit]], next_order[place[digit]] = keys[index], order[index]
                place[digit] += 1
            keys, next_keys, order, next_order = next_keys, keys, next_order, order
    return order


@helper
def sort_nearly_sorted(items: np.ndarray, keys: Floats) -> None:
    """Shell sort, in place: orders change little from step to step, and most are short."""
    gap = 1
    while gap < len(items) // 9:
        gap = 3 * gap + 1
    while gap > 0:
        _insertion_pass(items, keys, gap)
        gap //= 3


class SortingSpace(NamedTuple):
    counting: np.ndarray  # rough keys, their ranks, and each rank's next place
    before: np.ndarray

    @classmethod
    def new(cls) -> "SortingSpace":
        return cls(np.zeros((3, _SHORT), np.int16), np.zeros(_SHORT, np.uint32))


@helper
def sort_short(items: np.ndarray, keys: Floats, space: SortingSpace) -> None:
    """As `sort_nearly_sorted`, but a short list is first placed by counting smaller keys.

    The keys are cut to 16 bits for that, and it has no branch to misjudge.
    """
    count = len(items)
    if not 24 < count <= _SHORT:
        sort_nearly_sorted(items, keys)
        return
    counting, before = space
    rough, ranks, places = counting[0], counting[1], counting[2]
    # The last key is about the largest. Keys far above it tie, and are put right at the end.
    top = max(1.1 * keys[items[-1]], 1e-290)
    scale = 32_000 / top
    for index in range(count):
        before[index] = items[index]
        rough[index] = np.int32(min(keys[items[index]], top) * scale)
    for index in range(_SHORT):
        places[index] = index
    for first in range(0, count, LANES):
        count_smaller(rough, count, first, ranks)
    for index in range(count):
        rank = np.uint16(ranks[index])
        items[np.uint16(places[rank])] = before[index]
        places[rank] += 1
    _insertion_pass(items, keys, 1)


@helper
def _insertion_pass(items: np.ndarray, keys: Floats, gap: int) -> None:
    # Unsigned indices spare numba's test for negative ones.
    step: Any = np.uint64(gap)
    for index in range(step, np.uint64(len(items))):
        item, place = items[index], index
        while place >= step and keys[items[place - step]] > keys[item]:
            items[place] = items[place - step]
            place -= step
        items[place] = item
