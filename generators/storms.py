"""The cost model `storm`, whose damage hits the edges near a random centre."""

from collections.abc import Callable

import numpy as np

from generators.costs import Drawn, Rng
from generators.parameters import Amount, Share
from stochmatroid.arrays import Floats, ascending
from stochmatroid.errors import InputError
from stochmatroid.matroids.geometry import planar, shortest_way
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.matroid import Matroid


def storm(
    matroid: Matroid,
    scenarios: int,
    struck: Share = 0.15,
    damage: Amount = 5.0,
    calm: Amount = 0.6,
    closed: Share = 0.0,
) -> Drawn:
    """For graphs: its length now; later that times damage near a random centre, else times calm."""
    if not isinstance(matroid, GraphicMatroid):
        raise InputError("storm costs need a graph")
    lengths = _lengths(matroid)
    by_distance = np.full(matroid.size, calm)
    by_distance[: _count(struck, matroid.size)] = damage
    shut = _count(closed, matroid.size)
    distances = _in_the_plane(matroid) if matroid.coordinates is not None else _in_hops(matroid)

    def draw(rng: Rng, count: int) -> Floats:
        costs = np.empty((count, matroid.size))
        for row in costs if matroid.size else []:
            nearest = ascending(distances(rng))
            row[nearest] = lengths[nearest] * by_distance
            row[nearest[:shut]] = np.inf
        return costs

    return lengths, draw


def _lengths(graph: GraphicMatroid) -> Floats:
    """Return the lengths, which are all 1 only if the network has no numbers that could be them."""
    if graph.lengths is not None:
        return graph.lengths
    if possible := graph._possible_lengths:
        raise InputError(
            f"storm costs need lengths, and it is unclear whether {' or '.join(possible[:5])} "
            f'holds them. For a file, set length="{possible[0]}", or length="none" to give every '
            "edge the length 1. For a graph in Python, use GraphicMatroid(graph, lengths=...)"
        )
    return np.ones(graph.size)


def _count(share: float, size: int) -> int:
    return max(round(share * size), int(share > 0))


def _in_the_plane(graph: GraphicMatroid) -> Callable[[Rng], Floats]:
    """Return a draw of the distances from a uniform point in the bounding box to each edge."""
    assert graph.coordinates is not None
    places, width = planar(graph.coordinates, graph.edges, graph.geographic)
    tails, heads = places[graph.edges.T]
    detours = heads - tails - shortest_way(heads - tails, width)
    middles = places[graph.edges].mean(axis=1) - detours / 2

    def distances(rng: Rng) -> Floats:
        centre = rng.uniform(places.min(axis=0), places.max(axis=0))
        return np.hypot(*shortest_way(middles - centre, width).T)

    return distances


def _in_hops(graph: GraphicMatroid) -> Callable[[Rng], Floats]:
    """Return a draw of the hops from a random node to each edge, with ties broken at random."""
    from scipy.sparse import csgraph, csr_array  # Slow to import, and needed only here.

    ends = graph.edges.astype(np.int32)
    adjacency = csr_array((np.ones(graph.size), tuple(ends.T)), (graph.nodes, graph.nodes))

    def distances(rng: Rng) -> Floats:
        centre = int(rng.integers(graph.nodes))
        hops = csgraph.dijkstra(adjacency, directed=False, indices=centre, unweighted=True)
        return np.minimum(hops, graph.nodes)[ends].sum(axis=1) + rng.random(graph.size)

    return distances
