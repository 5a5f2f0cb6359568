"""Positions of a graph's nodes and of their labels."""

import networkx as nx
import numpy as np

from stochmatroid import GraphicMatroid
from stochmatroid.arrays import Floats
from stochmatroid.matroids.geometry import project_to_plane

_DIRECTIONS = np.exp(2j * np.pi * (np.arange(16) / 16 + 0.25))


def node_positions(graph: GraphicMatroid) -> Floats:
    """Return the position of each node.

    A graph without coordinates gets a layout in which all edges have about the same length.
    """
    if graph.coordinates is not None:
        return project_to_plane(graph.coordinates, graph.edges, graph.geographic)[0]
    network = nx.empty_graph(graph.nodes)
    network.add_edges_from(graph.edges.tolist())
    if 2 < graph.nodes <= 400 and nx.is_connected(network):
        # The default circular start often converges to a folded layout.
        found = nx.kamada_kawai_layout(network, pos=_initial_positions(network))
    else:
        found = nx.spring_layout(network, seed=0)
    points = np.array([complex(*found[node]) for node in range(graph.nodes)])
    # Rotate the layout so that most edges are parallel to the axes.
    angles = np.angle(np.diff(points[graph.edges], axis=1))
    points = points * np.exp(-1j * np.angle(np.exp(4j * angles).sum()) / 4)
    return np.column_stack([points.real, points.imag])


def label_directions(graph: GraphicMatroid, positions: Floats) -> list[tuple[float, float]]:
    """Return for each node the direction that keeps its label furthest from edges and labels."""
    points = positions @ np.array([1, 1j])
    offset = 0.05 * np.ptp(positions, axis=0).max(initial=0)
    tails, heads = points[graph.edges.T]
    occupied = (tails + np.linspace(0, 1, 40)[:, None] * (heads - tails)).ravel()
    result = []
    for point in points:
        # A label is wider than it is tall.
        candidates = (point + offset * (_DIRECTIONS + _DIRECTIONS.real))[
            :, None
        ] + offset * np.array([-1, 0, 1])
        best = int(
            np.abs(candidates[..., None] - occupied).min(axis=(1, 2), initial=2 * offset).argmax()
        )
        occupied = np.append(occupied, candidates[best])
        result.append((_DIRECTIONS[best].real, _DIRECTIONS[best].imag))
    return result


def _initial_positions(network: nx.Graph) -> dict[int, Floats]:
    """Return initial positions, by classical multidimensional scaling of the hop distances."""
    squares = nx.floyd_warshall_numpy(network) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    positions = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(min=0))
    return dict(enumerate(positions + np.random.default_rng(0).normal(0, 0.01, positions.shape)))
