"""The cost model `storm`, which raises the costs of the edges near a random centre."""

from collections.abc import Callable

import numpy as np

from generators.costs import CostsAndSampler, Rng
from generators.parameters import NonNegative, Proportion
from stochmatroid.arrays import Floats, stable_argsort
from stochmatroid.errors import InputError
from stochmatroid.matroids.geometry import project_to_plane, wrap_offsets
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.matroid import Matroid


def storm(
    matroid: Matroid,
    scenarios: int,
    struck: Proportion = 0.15,
    damage: NonNegative = 5.0,
    calm: NonNegative = 0.6,
    closed: Proportion = 0.0,
) -> CostsAndSampler:
    """Multiply edge lengths by `damage` near a random centre and `calm` elsewhere (graphs only).

    These are the second-stage costs. The first-stage cost of an edge is its length.
    """
    if not isinstance(matroid, GraphicMatroid):
        raise InputError("storm costs need a graph; choose another cost model or structure")
    lengths = _edge_lengths(matroid)
    factors_by_distance = np.full(matroid.size, calm)
    factors_by_distance[: _fraction_to_count(struck, matroid.size)] = damage
    unavailable_count = _fraction_to_count(closed, matroid.size)
    sample_distances = (
        _planar_distance_sampler(matroid)
        if matroid.coordinates is not None
        else _hop_distance_sampler(matroid)
    )

    def draw(rng: Rng, count: int) -> Floats:
        costs = np.empty((count, matroid.size))
        for row in costs if matroid.size else []:
            nearest = stable_argsort(sample_distances(rng))
            row[nearest] = lengths[nearest] * factors_by_distance
            row[nearest[:unavailable_count]] = np.inf
        return costs

    return lengths, draw


def _edge_lengths(graph: GraphicMatroid) -> Floats:
    """Return the edge lengths, which default to 1 only if no attribute could be a length."""
    if graph.lengths is not None:
        return graph.lengths
    if possible := graph._possible_lengths:
        raise InputError(
            f"storm costs need lengths, and it is unclear whether {' or '.join(possible[:5])} "
            f'holds them. For a file, set length="{possible[0]}", or length="none" to give every '
            "edge the length 1. For a graph in Python, use GraphicMatroid(graph, lengths=...)"
        )
    return np.ones(graph.size)


def _fraction_to_count(fraction: float, size: int) -> int:
    return max(round(fraction * size), int(fraction > 0))


def _planar_distance_sampler(graph: GraphicMatroid) -> Callable[[Rng], Floats]:
    """Return a sampler of the distances from a uniform point in the bounding box to each edge."""
    assert graph.coordinates is not None
    positions, width = project_to_plane(graph.coordinates, graph.edges, graph.geographic)
    tails, heads = positions[graph.edges.T]
    wraparound = heads - tails - wrap_offsets(heads - tails, width)
    midpoints = positions[graph.edges].mean(axis=1) - wraparound / 2

    def sample_distances(rng: Rng) -> Floats:
        centre = rng.uniform(positions.min(axis=0), positions.max(axis=0))
        return np.hypot(*wrap_offsets(midpoints - centre, width).T)

    return sample_distances


def _hop_distance_sampler(graph: GraphicMatroid) -> Callable[[Rng], Floats]:
    """Return a sampler of the hop distances from a random node to each edge.

    Ties are broken at random.
    """
    from scipy.sparse import csgraph, csr_array  # Slow to import, and needed only here.

    ends = graph.edges.astype(np.int32)
    adjacency = csr_array((np.ones(graph.size), tuple(ends.T)), (graph.nodes, graph.nodes))

    def sample_distances(rng: Rng) -> Floats:
        centre = int(rng.integers(graph.nodes))
        hops = csgraph.dijkstra(adjacency, directed=False, indices=centre, unweighted=True)
        return np.minimum(hops, graph.nodes)[ends].sum(axis=1) + rng.random(graph.size)

    return sample_distances
