"""Where to draw a graph's nodes and their labels."""

import networkx as nx
import numpy as np

from stochmatroid import GraphicMatroid
from stochmatroid.arrays import Floats
from stochmatroid.matroids.geometry import planar

_DIRECTIONS = np.exp(2j * np.pi * (np.arange(16) / 16 + 0.25))


def layout(graph: GraphicMatroid) -> Floats:
    """Return where the graph lies.

    If it does not say, edges are made about as long as each other.
    """
    if graph.coordinates is not None:
        return planar(graph.coordinates, graph.edges, graph.geographic)[0]
    network = nx.empty_graph(graph.nodes)
    network.add_edges_from(graph.edges.tolist())
    if 2 < graph.nodes <= 400 and nx.is_connected(network):
        # From a circle it often ends in a fold.
        found = nx.kamada_kawai_layout(network, pos=_by_hops(network))
    else:
        found = nx.spring_layout(network, seed=0)
    points = np.array([complex(*found[node]) for node in range(graph.nodes)])
    # Turned so that most edges run along the axes.
    angles = np.angle(np.diff(points[graph.edges], axis=1))
    points = points * np.exp(-1j * np.angle(np.exp(4j * angles).sum()) / 4)
    return np.column_stack([points.real, points.imag])


def label_directions(graph: GraphicMatroid, places: Floats) -> list[tuple[float, float]]:
    """Return for each node the direction in which a label keeps furthest from all else."""
    points = places @ np.array([1, 1j])
    reach = 0.05 * np.ptp(places, axis=0).max(initial=0)
    tails, heads = points[graph.edges.T]
    taken = (tails + np.linspace(0, 1, 40)[:, None] * (heads - tails)).ravel()
    result = []
    for point in points:
        # A label is wider than it is tall.
        spots = (point + reach * (_DIRECTIONS + _DIRECTIONS.real))[:, None] + reach * np.array(
            [-1, 0, 1]
        )
        best = int(np.abs(spots[..., None] - taken).min(axis=(1, 2), initial=2 * reach).argmax())
        taken = np.append(taken, spots[best])
        result.append((_DIRECTIONS[best].real, _DIRECTIONS[best].imag))
    return result


def _by_hops(network: nx.Graph) -> dict[int, Floats]:
    """Place the nodes by classical multidimensional scaling of the numbers of hops."""
    squares = nx.floyd_warshall_numpy(network) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    places = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(min=0))
    return dict(enumerate(places + np.random.default_rng(0).normal(0, 0.01, places.shape)))
