"""Separation of rank inequalities for any matroid, using only greedy scans and circuits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices, stable_argsort
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic, kernel
from stochmatroid.kernels.protocol import Kernels, Scanner
from stochmatroid.kernels.sorting import sort_nearly_sorted
from stochmatroid.kernels.union_find import find, link


class Chain(NamedTuple):
    """The connected flats that form during a scan, each stored as a slice of `positions`."""

    positions: Indices
    starts: Indices
    stops: Indices
    ranks: Indices

    def excess(self, values: Floats) -> Floats:
        """Return values(S) - rank(S) for each flat S."""
        sums = np.append(0, np.cumsum(values[self.positions]))
        return sums[self.stops] - sums[self.starts] - self.ranks

    def flats(self, selected: np.ndarray) -> Iterator[tuple[Indices, int]]:
        for index in selected:
            yield self.positions[self.starts[index] : self.stops[index]], int(self.ranks[index])


def find_flats(kernels: Kernels, items: Indices, order: Indices) -> Chain:
    """Return the flats that form as the sorted `items` are scanned by their positions in `order`.

    Their rank inequalities support the greedy algorithm's dual solution. They therefore suffice to
    make the LP exact for any weights that increase along this order.
    """
    base = kernels.scan(items[order])
    others = np.setdiff1d(items, base, assume_unique=True)
    batches = list(kernels.circuits(base, others))
    lengths = np.concatenate([np.diff(batch.starts) for batch in batches])
    members = np.concatenate([batch.positions for batch in batches])
    starts = np.append(0, np.cumsum(lengths))
    spanned_at = np.maximum.reduceat(members, starts[:-1])
    places = np.searchsorted(items, np.append(base, others))
    nested = Chain(
        *_nested_flats(len(base), starts, members, spanned_at, stable_argsort(spanned_at))
    )
    return nested._replace(positions=places[nested.positions])


@kernel
def _nested_flats(
    rank: int, starts: Indices, members: Indices, spanned_at: Indices, by_level: Indices
) -> tuple[Indices, Indices, Indices, Indices]:
    """Merge the circuits in scan order, and return the fields of the resulting `Chain`."""
    size = rank + len(by_level)
    # Components are linked lists that are merged by concatenation, so each flat stays contiguous.
    parent = np.arange(size)
    first = np.arange(size)
    last = np.arange(size)
    successor = np.full(size, -1)
    sizes = np.ones(size, np.int64)
    ranks = np.zeros(size, np.int64)
    for position in range(rank):
        ranks[position] = 1
    found = np.empty((3, rank), np.int64)
    count = 0
    for step in range(len(by_level)):
        other = by_level[step]
        for member in members[starts[other] : starts[other + 1]]:
            left = find(parent, member)
            right = find(parent, rank + other)
            if left != right:
                root = parent[link(parent, left, right)]
                successor[last[left]] = first[right]
                first[root] = first[left]
                last[root] = last[right]
                sizes[root] = sizes[left] + sizes[right]
                ranks[root] = ranks[left] + ranks[right]
        if step + 1 == len(by_level) or spanned_at[by_level[step + 1]] != spanned_at[other]:
            root = find(parent, rank + other)
            found[0, count] = first[root]
            found[1, count] = sizes[root]
            found[2, count] = ranks[root]
            count += 1
    listed = np.empty(size, np.int64)
    place = np.empty(size, np.int64)
    filled = 0
    for root in range(size):
        node = first[root] if parent[root] == root else -1
        while node >= 0:
            listed[filled] = node
            place[node] = filled
            filled += 1
            node = successor[node]
    for index in range(count):
        found[0, index] = place[found[0, index]]
        found[1, index] += found[0, index]
    return listed, found[0, :count], found[1, :count], found[2, :count]


def densest_first(kernels: Kernels, items: Indices, values: Floats, rounds: int) -> Indices:
    """Return an order whose prefixes nearly minimise rank(S) - values(S).

    Frank-Wolfe steps approximate the minimum-norm point that Fujishige's method finds exactly. A
    missed inequality affects only the running time: see `Model.add_rows_for_weights`.
    """
    loads = -values
    order = stable_argsort(loads)
    _frank_wolfe(kernels.scanner(), items, values, loads, order, rounds)
    return order


@generic
def _frank_wolfe(
    scanner: Scanner, items: Indices, values: Floats, loads: Floats, order: Indices, rounds: int
) -> None:
    scanned = np.empty(len(items), np.int64)
    kept = np.empty(len(items), np.int64)
    for step in range(1, rounds + 1):
        for index in range(len(items)):
            scanned[index] = items[order[index]]
        count = calls.scan(scanner, scanned, len(items), kept)
        seen = 0
        step_size = 2 / (step + 2)
        for index in range(len(items)):
            picked = seen < count and kept[seen] == scanned[index]
            seen += picked
            position = order[index]
            loads[position] += step_size * (picked - values[position] - loads[position])
        sort_nearly_sorted(order, loads)
