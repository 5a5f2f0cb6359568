"""Sorting routines that compiled kernels can call."""

from typing import Any, NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices, stable_argsort
from stochmatroid.compiling.instructions import LANES, count_smaller
from stochmatroid.kernels.compiled import helper, kernel

_DIGIT_BITS = 11
_MIN_RADIX_LENGTH = 1500
_MAX_SHORT_LENGTH = 128


def cheapest_first(costs: Floats) -> Indices:
    """Return `ascending(costs)`, several times faster than numpy's stable sort on long arrays."""
    if len(costs) < _MIN_RADIX_LENGTH or not (least := costs.min()) >= 0:
        return stable_argsort(costs)
    # If most costs equal the minimum, such as 0, only the others need sorting.
    if 2 * np.count_nonzero(is_larger := costs > least) < len(costs):
        others = np.flatnonzero(is_larger)
        return np.append(np.flatnonzero(~is_larger), others[cheapest_first(costs[others])])
    # Non-negative floats have the same order as their bit patterns. Adding 0 turns -0.0 into 0.0.
    return _radix_order((costs + 0.0).view(np.int64))


@kernel
def _radix_order(keys: Indices) -> Indices:
    order, next_order, next_keys = np.arange(len(keys)), np.empty_like(keys), np.empty_like(keys)
    mask, differing = (1 << _DIGIT_BITS) - 1, 0
    for key in keys:
        differing |= key ^ keys[0]
    for shift in range(0, 63, _DIGIT_BITS):
        if (differing >> shift) & mask:
            position = np.zeros(mask + 2, np.int64)
            for key in keys:
                position[((key >> shift) & mask) + 1] += 1
            for digit in range(mask):
                position[digit + 1] += position[digit]
            for index in range(len(keys)):
                digit = (keys[index] >> shift) & mask
                next_keys[position[digit]], next_order[position[digit]] = keys[index], order[index]
                position[digit] += 1
            keys, next_keys, order, next_order = next_keys, keys, next_order, order
    return order


@helper
def sort_nearly_sorted(items: np.ndarray, keys: Floats) -> None:
    """Sort items in place by their keys, using Shellsort.

    This suits the callers' lists, which are mostly short and change little between iterations.
    """
    gap = 1
    while gap < len(items) // 9:
        gap = 3 * gap + 1
    while gap > 0:
        _insertion_pass(items, keys, gap)
        gap //= 3


class SortingSpace(NamedTuple):
    """Scratch space for `sort_incrementally`."""

    counting: np.ndarray  # quantised keys, their ranks, and the next position for each rank
    unsorted: np.ndarray
    # For long lists: two rows of words with a quantised key in the high half and its item in the
    # low half, and the bucket offsets of the two radix digits.
    packed: np.ndarray
    positions: np.ndarray

    @classmethod
    def new(cls, longest: int) -> "SortingSpace":
        counting, unsorted = (
            np.zeros((3, _MAX_SHORT_LENGTH), np.int16),
            np.zeros(_MAX_SHORT_LENGTH, np.uint32),
        )
        return cls(counting, unsorted, np.zeros((2, longest), np.uint64), np.zeros(512, np.uint32))


@helper
def sort_incrementally(items: np.ndarray, keys: Floats, space: SortingSpace) -> None:
    """Sort items stably by non-negative keys that have changed little since the last sort.

    A branch-free pass first orders the items by their keys quantised to 16 bits. Insertion sort
    then corrects the remaining inversions.
    """
    if len(items) > _MAX_SHORT_LENGTH:
        _presort_by_radix(items, keys, space)
    elif len(items) > 24:
        _presort_by_counting(items, keys, space)
    _insertion_pass(items, keys, 1)


@helper
def _presort_by_radix(items: np.ndarray, keys: Floats, space: SortingSpace) -> None:
    first, second, positions = space.packed[0], space.packed[1], space.positions
    top = max(1.1 * keys[items[-1]], 1e-290)
    scale, byte = 65_000 / top, np.uint64(255)
    for digit in range(512):
        positions[digit] = 0
    for index in range(len(items)):
        quantised = np.uint64(np.int64(min(keys[items[index]], top) * scale))
        first[index] = quantised << np.uint64(32) | np.uint64(items[index])
        positions[quantised & byte] += 1
        positions[np.uint64(256) + (quantised >> np.uint64(8))] += 1
    low = high = 0
    for digit in range(256):
        positions[digit], low = low, low + positions[digit]
        positions[256 + digit], high = high, high + positions[256 + digit]
    for word in first[: len(items)]:
        digit = word >> np.uint64(32) & byte
        second[positions[digit]] = word
        positions[digit] += 1
    for word in second[: len(items)]:
        digit = np.uint64(256) + (word >> np.uint64(40))
        items[positions[digit]] = word & np.uint64(0xFFFFFFFF)
        positions[digit] += 1


@helper
def _presort_by_counting(items: np.ndarray, keys: Floats, space: SortingSpace) -> None:
    count = len(items)
    counting, unsorted = space.counting, space.unsorted
    quantised, ranks, positions = counting[0], counting[1], counting[2]
    # The last key is about the largest. Much larger keys tie, and insertion sort orders them later.
    top = max(1.1 * keys[items[-1]], 1e-290)
    scale = 32_000 / top
    for index in range(count):
        unsorted[index] = items[index]
        quantised[index] = np.int32(min(keys[items[index]], top) * scale)
    for index in range(_MAX_SHORT_LENGTH):
        positions[index] = index
    for first in range(0, count, LANES):
        count_smaller(quantised, count, first, ranks)
    for index in range(count):
        rank = np.uint16(ranks[index])
        items[np.uint16(positions[rank])] = unsorted[index]
        positions[rank] += 1


@helper
def _insertion_pass(items: np.ndarray, keys: Floats, gap: int) -> None:
    # Unsigned indices avoid numba's check for negative indices.
    step: Any = np.uint64(gap)
    for index in range(step, np.uint64(len(items))):
        item, position = items[index], index
        while position >= step and keys[items[position - step]] > keys[item]:
            items[position] = items[position - step]
            position -= step
        items[position] = item
