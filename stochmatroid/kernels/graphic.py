"""Kernels for graphic matroids."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices, offsets
from stochmatroid.kernels.bottleneck_trees import BottleneckTrees, build_tree
from stochmatroid.kernels.compiled import kernel
from stochmatroid.kernels.protocol import Kernels, Minor
from stochmatroid.kernels.union_find import find, link, unite
from stochmatroid.threads import per_scenario

_FEW_NODES = 64


class ForestScanner(NamedTuple):
    """The `Scanner` of a graphic matroid."""

    edges: np.ndarray
    parent: np.ndarray
    labels: np.ndarray

    def scan(self, order: Indices, limit: int, kept: Indices) -> int:
        edges, parent, labels = self
        count = 0
        if len(parent) <= _FEW_NODES:
            # Relabelling all nodes takes two vector instructions and no unpredictable branch.
            for node in range(_FEW_NODES):
                labels[node] = node
            for edge in order:
                if count == limit:
                    break
                one, other = labels[edges[edge, 0]], labels[edges[edge, 1]]
                for node in range(_FEW_NODES):
                    labels[node] = one if labels[node] == other else labels[node]
                kept[count] = edge
                count += one != other
            return count
        for edge in order:
            if count == limit:
                break
            kept[count] = edge
            count += unite(parent, edges[edge, 0], edges[edge, 1])
        # Resetting only the visited nodes keeps a short scan fast in a large graph.
        for edge in kept[:count]:
            parent[edges[edge, 0]] = edges[edge, 0]
            parent[edges[edge, 1]] = edges[edge, 1]
        return count


class ForestTracer(NamedTuple):
    """The `Tracer` of a graphic matroid."""

    edges: np.ndarray
    # For each node: its parent, the position of the edge to it, and the step at which repeated
    # removal of leaves removes the node.
    parent: Indices
    parent_edge: Indices
    peel_step: Indices
    degree: Indices

    def span(self, base: Indices) -> None:
        edges, parent, parent_edge, peel_step, degree = self
        for edge in base:
            for node in edges[edge]:
                degree[node] = parent[node] = parent_edge[node] = 0
                peel_step[node] = len(base)
        # Once a node is a leaf, the XOR of its neighbours is its parent, and likewise for edges.
        for position, edge in enumerate(base):
            for side in range(2):
                node = edges[edge, side]
                degree[node] += 1
                parent[node] ^= edges[edge, 1 - side]
                parent_edge[node] ^= position
        peeled = 0
        for edge in base:
            for node in edges[edge]:
                while degree[node] == 1:
                    above = parent[node]
                    degree[node], peel_step[node] = 0, peeled
                    peeled += 1
                    degree[above] -= 1
                    parent[above] ^= node
                    parent_edge[above] ^= parent_edge[node]
                    node = above

    def circuit(self, element: int, positions: Indices) -> int:
        low, high, count = self.edges[element, 0], self.edges[element, 1], 0
        while low != high:
            if self.peel_step[low] > self.peel_step[high]:
                low, high = high, low
            positions[count] = self.parent_edge[low]
            count += 1
            low = self.parent[low]
        return count


class GraphicKernels(Kernels):
    """The kernels of a graphic matroid."""

    def __init__(self, edges: Indices) -> None:
        # 32-bit indices help a scan of a large graph to fit in the cache.
        self.edges = _without_isolated_nodes(edges).astype(np.int32)
        self.nodes = int(self.edges.max(initial=-1)) + 1
        self.size = len(edges)

    def scanner(self) -> ForestScanner:
        # Unsigned indices avoid numba's check for negative indices.
        parent, labels = np.arange(self.nodes, dtype=np.uint32), np.empty(_FEW_NODES, np.uint8)
        return ForestScanner(self.edges.view(np.uint32), parent, labels)

    def completions(self, bases: np.ndarray, weights: Floats) -> BottleneckTrees:
        shape = (self.nodes, len(bases))
        edges = self.edges.view(np.uint32)
        trees = BottleneckTrees.of(edges, np.empty(shape, np.uint32), np.zeros(shape))
        per_scenario(
            lambda i: build_tree(trees, i, bases[i], weights[i]), len(bases), self.compiled
        )
        return trees

    def tracer(self) -> ForestTracer:
        return ForestTracer(self.edges.view(np.uint32), *np.empty((4, self.nodes), np.uint32))

    def minors(self, minors: Sequence[Minor]) -> "GraphicKernels":
        contract, keep = (
            np.concatenate(part).astype(np.int64) for part in zip(*minors, strict=True)
        )
        starts = (offsets(list(map(len, part))) for part in zip(*minors, strict=True))
        return GraphicKernels(_minors(self.edges, self.nodes, contract, keep, *starts))

    def components(self, elements: Indices) -> Indices:
        """Return each node's component representative in the subgraph of these edges."""
        return components(self.edges[elements], self.nodes)


def _without_isolated_nodes(edges: Indices) -> Indices:
    used = np.bincount(edges.ravel()) > 0
    return (np.cumsum(used) - 1)[edges]


@kernel
def components(edges: Indices, nodes: int) -> Indices:
    """Return a representative of each node's connected component."""
    parent = np.arange(nodes)
    for edge in range(len(edges)):
        link(parent, find(parent, edges[edge, 0]), find(parent, edges[edge, 1]))
    for node in range(nodes):
        parent[node] = find(parent, node)
    return parent


@kernel
def _minors(
    edges: Indices,
    nodes: int,
    contract: Indices,
    keep: Indices,
    contract_starts: Indices,
    keep_starts: Indices,
) -> Indices:
    """Return the kept edges of all minors.

    Each minor numbers its nodes from 0, because scans are faster with small node numbers.
    """
    result = np.empty((len(keep), 2), np.int64)
    parent, number = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    for minor in range(len(keep_starts) - 1):
        for node in range(nodes):
            parent[node], number[node] = node, -1
        for edge in contract[contract_starts[minor] : contract_starts[minor + 1]]:
            link(parent, find(parent, edges[edge, 0]), find(parent, edges[edge, 1]))
        count = 0
        for position in range(keep_starts[minor], keep_starts[minor + 1]):
            for side in range(2):
                root = find(parent, edges[keep[position], side])
                if number[root] < 0:
                    number[root], count = count, count + 1
                result[position, side] = number[root]
    return result
