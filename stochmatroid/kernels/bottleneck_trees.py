"""Path maximum queries in k spanning trees, under edge contraction.

Each scenario's tree is replaced by one with the same path maxima: the union-find forest of
Kruskal's algorithm, in which each link has the weight of the edge that created it. This forest has
logarithmic depth regardless of the shape of the original tree, even after contractions, so a query
follows only a few pointers.
"""

from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.compiling.instructions import prefetch
from stochmatroid.kernels.compiled import helper, kernel
from stochmatroid.kernels.union_find import find, link, priority


class BottleneckTrees(NamedTuple):
    """The `Completions` of a graphic matroid."""

    edges: Indices
    # Indexed [node, scenario], because a query starts at the same two nodes in every scenario.
    parents: np.ndarray
    weights: Floats
    # Scratch space of `_path_maxima`, with an entry for each scenario.
    walks: np.ndarray
    maxima: Floats

    @classmethod
    def of(cls, edges: np.ndarray, parents: np.ndarray, weights: Floats) -> "BottleneckTrees":
        scenarios = parents.shape[1]
        return cls(
            edges, parents, weights, np.empty((scenarios, 3), np.uint32), np.empty(scenarios)
        )

    def gain(self, element: int) -> float:
        _path_maxima(self, element, self.maxima)
        total = 0.0
        for maximum in self.maxima:
            total += maximum
        return total

    def save(self, element: int, savings: Floats) -> None:
        _path_maxima(self, element, savings)

    def buy(self, element: int) -> None:
        parents, weights = self.parents, self.weights
        for scenario in range(parents.shape[1]):
            low, high = self.edges[element, 0], self.edges[element, 1]
            weight = 0.0
            # Merge the two paths to the root. Each new link displaces a heavier one, and the last
            # displaced link, which closes the cycle, is dropped.
            while low != high:
                if priority(low) > priority(high):
                    low, high = high, low
                above = _climb(parents, weights, low, scenario)
                if weights[low, scenario] > weight:
                    parents[low, scenario] = high
                    weights[low, scenario], weight = weight, weights[low, scenario]
                low = above

    def expect(self, element: int) -> None:
        for side in range(2):
            for scenario in range(0, self.parents.shape[1], 4):
                prefetch(self.parents, self.edges[element, side], scenario)
                prefetch(self.weights, self.edges[element, side], scenario)

    def restart(self, weights: Floats) -> "BottleneckTrees":
        return BottleneckTrees.of(self.edges, self.parents.copy(), weights)


@helper
def _path_maxima(trees: BottleneckTrees, element: int, maxima: Floats) -> None:
    """Write each scenario's maximum weight on the path between the endpoints of an edge.

    All scenarios advance in lockstep, without branches. Their cache misses then overlap, and the
    end of a walk causes no branch misprediction.
    """
    walks = trees.walks
    tail, head = trees.edges[element, 0], trees.edges[element, 1]
    for scenario in range(len(maxima)):
        maxima[scenario] = 0.0
        walks[scenario, 0], walks[scenario, 1], walks[scenario, 2] = scenario, tail, head
    active = len(maxima) if tail != head else 0
    while active > 0:
        unfinished = 0
        for walk in range(active):
            column, one, other = walks[walk, 0], walks[walk, 1], walks[walk, 2]
            is_lower = priority(one) < priority(other)
            low = one if is_lower else other
            high = other if is_lower else one
            maxima[column] = max(maxima[column], trees.weights[low, column])
            above = trees.parents[low, column]
            prefetch(trees.parents, above, column)
            prefetch(trees.weights, above, column)
            walks[unfinished, 0], walks[unfinished, 1], walks[unfinished, 2] = column, above, high
            unfinished += above != high
        active = unfinished


@helper
def _climb(parents: np.ndarray, weights: Floats, node: int, scenario: int) -> int:
    """Return the node's parent, after skipping links that cannot raise a maximum."""
    above = np.int64(parents[node, scenario])
    while weights[above, scenario] <= weights[node, scenario] and parents[above, scenario] != above:
        above = np.int64(parents[above, scenario])
    parents[node, scenario] = above
    return above  # type: ignore[return-value]


@kernel
def build_tree(trees: BottleneckTrees, scenario: int, base: np.ndarray, weights: Floats) -> None:
    """Build one scenario's tree from its minimum spanning forest, given in ascending weight."""
    component: np.ndarray = np.arange(len(trees.parents)).astype(np.uint32)
    # Built separately and copied, since scattered writes to the large arrays would miss the cache.
    parents, link_weights = component.copy(), np.zeros(len(component))
    linked = np.empty(len(base), np.uint32)
    for position in range(len(base)):
        ends = trees.edges[base[position]]
        node = link(component, find(component, ends[0]), find(component, ends[1]))
        parents[node], link_weights[node] = component[node], weights[position]
        linked[position] = node
    # Bypass links of equal weight, from the root down, to shorten the walks when weights tie.
    for node in linked[::-1]:
        if link_weights[parents[node]] == link_weights[node]:
            parents[node] = parents[parents[node]]
    for node in range(len(component)):
        trees.parents[node, scenario] = parents[node]
        trees.weights[node, scenario] = link_weights[node]
