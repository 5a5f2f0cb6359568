"""The built-in structures: random and regular matroids to combine with a cost model."""

import math
from itertools import combinations

import numpy as np

from generators.numpy_compat import binomial
from generators.parameters import Count, NonNegative
from generators.shapes import STRUCTURES, Values, register
from stochmatroid.arrays import Floats, Indices, stable_argsort
from stochmatroid.errors import InputError
from stochmatroid.limits import check_size
from stochmatroid.matroids.cographic import CographicMatroid
from stochmatroid.matroids.fields import as_field
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.linear import LinearMatroid
from stochmatroid.matroids.transversal import TransversalMatroid


def _estimate_edges(nodes: int, degree: float) -> float:
    check_size("nodes", nodes)
    return nodes * min(degree, nodes - 1) / 2


def _count_matrix_elements(values: Values) -> float:
    elements = _count_columns(values["rank"], values["elements"], values["field"])
    check_size("matrix entries", values["rank"] * elements)
    return elements


@register(STRUCTURES, "graphic", lambda values: _estimate_edges(values["side"] ** 2, 4))
def grid(side: Count) -> GraphicMatroid:
    """Generate a square grid of side x side nodes."""
    node = np.arange(side * side).reshape(side, side)
    across = np.column_stack([node[:, :-1].ravel(), node[:, 1:].ravel()])
    down = np.column_stack([node[:-1].ravel(), node[1:].ravel()])
    positions = np.column_stack(np.divmod(node.ravel(), side)[::-1])
    return GraphicMatroid(np.concatenate([across, down]), side * side, coordinates=positions)


@register(STRUCTURES, "graphic", lambda values: _estimate_edges(values["nodes"], values["nodes"]))
def complete(nodes: Count) -> GraphicMatroid:
    """Generate the complete graph."""
    return GraphicMatroid(np.column_stack(np.triu_indices(nodes, 1)), nodes)


@register(STRUCTURES, "graphic", lambda values: _estimate_edges(values["nodes"], values["degree"]))
def erdos_renyi(
    rng: np.random.Generator, nodes: Count, degree: NonNegative = 6.0
) -> GraphicMatroid:
    """Sample G(n, p) with the given mean degree, and connect its components by random edges."""
    pairs = nodes * (nodes - 1) // 2
    count = binomial(rng, pairs, min(1.0, degree / max(nodes - 1, 1)))
    index = np.sort(rng.choice(pairs, count, replace=False))
    # The pair (j, i) with j < i has the index i (i - 1) / 2 + j.
    rows = np.arange(nodes)
    head = np.searchsorted(rows * (rows - 1) // 2, index, side="right") - 1
    edges = np.column_stack([index - head * (head - 1) // 2, head])
    order = rng.permutation(nodes)
    earlier = order[rng.integers(np.arange(1, nodes))]
    return _connect_components(edges, np.column_stack([earlier, order[1:]]), nodes)


@register(STRUCTURES, "graphic", lambda values: _estimate_edges(values["nodes"], values["degree"]))
def geometric(rng: np.random.Generator, nodes: Count, degree: NonNegative = 6.0) -> GraphicMatroid:
    """Sample a geometric graph in a square, and connect its components by the shortest edges."""
    from scipy.spatial import Delaunay, KDTree  # Slow to import, and needed only here.

    points = rng.random((nodes, 2))
    radius = math.sqrt(degree / (math.pi * nodes))
    edges = np.unique(KDTree(points).query_pairs(radius, output_type="ndarray"), axis=0)
    triangles = Delaunay(points).simplices if nodes > 3 else np.array([range(nodes)])
    sides = [triangles[:, list(pair)] for pair in combinations(range(min(nodes, 3)), 2)]
    candidates = np.sort(np.concatenate([np.empty((0, 2), np.int64), *sides]), axis=1)
    lengths = ((points[candidates[:, 0]] - points[candidates[:, 1]]) ** 2).sum(axis=1)
    return _connect_components(edges, candidates[stable_argsort(lengths)], nodes, points)


@register(STRUCTURES, "linear", _count_matrix_elements)
def sparse_matrix(
    rng: np.random.Generator,
    rank: Count,
    elements: Count | None = None,
    field: int | str = 2,
    nonzeros: Count = 3,
) -> LinearMatroid:
    """Sample a sparse matrix of exactly the given rank, with 3 x rank columns by default."""
    elements = _count_columns(rank, elements, field)
    prime = as_field(field)
    matrix = np.zeros((rank, elements), np.int64)
    for column in range(elements):
        if column < rank:
            # The first columns are triangular, which gives full rank without rejection sampling.
            rows = np.append(rng.choice(column, min(nonzeros - 1, column), replace=False), column)
        else:
            rows = rng.choice(rank, min(nonzeros, rank), replace=False)
        if prime == "Q":
            matrix[rows, column] = rng.choice([-3, -2, -1, 1, 2, 3], len(rows))
        else:
            matrix[rows, column] = rng.integers(1, prime, len(rows))
    return LinearMatroid(matrix[:, rng.permutation(elements)], field)


def _count_applicants(values: Values) -> float:
    elements = values["elements"] or 3 * values["places"]
    check_size("matrix entries", values["places"] * elements)
    return elements


@register(STRUCTURES, "transversal", _count_applicants)
def transversal(
    rng: np.random.Generator, places: Count, elements: Count | None = None, choices: Count = 2
) -> TransversalMatroid:
    """Sample applicants (3 x places by default) who can each fill `choices` random places."""
    count = 3 * places if elements is None else elements
    slots = [rng.choice(places, min(choices, places), replace=False) for _ in range(count)]
    return TransversalMatroid(slots)


@register(STRUCTURES, "cographic", lambda values: _estimate_edges(values["side"] ** 2, 4))
def cographic_grid(side: Count) -> CographicMatroid:
    """Generate the matroid of the edge sets whose removal leaves a square grid connected."""
    return CographicMatroid(grid(side).edges, side * side)


def _count_columns(rank: int, elements: int | None, field: int | str) -> int:
    as_field(field)
    if elements is not None and elements < rank:
        raise InputError(
            f"{elements} elements cannot have rank {rank}; set elements to at least {rank}"
        )
    return 3 * rank if elements is None else elements


def _connect_components(
    edges: Indices, candidates: Indices, nodes: int, positions: Floats | None = None
) -> GraphicMatroid:
    """Return the graph of `edges`, plus the earliest candidates that connect its components."""
    all_edges = np.concatenate([edges, candidates])
    forest = GraphicMatroid(all_edges, nodes).kernels.scan(np.arange(len(all_edges)))
    return GraphicMatroid(
        np.concatenate([edges, all_edges[forest[forest >= len(edges)]]]),
        nodes,
        coordinates=positions,
    )
