"""The cographic matroid, which is the dual of the graphic matroid."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stochmatroid.kernels.linear import LinearKernels
from stochmatroid.limits import check_size
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.matroid import FileFormat, Matroid


class CographicMatroid(Matroid):
    """A cographic matroid: a set of edges is independent if removing it disconnects no nodes.

    It models choosing, in two stages, which links to switch off so that a network has no cycle.
    Each parameter is also an attribute.

    Parameters
    ----------
    edges
        Pairs of nodes, numbered from 0, as an array of shape (m, 2), or a networkx graph.
    nodes
        The number of nodes. The default is the number of node labels, if given, or else the
        largest node in `edges` plus 1.
    node_labels
        A name for each node.

    Raises
    ------
    InputError
        If an argument is invalid.
    """

    kind = "cographic"
    _form = FileFormat(kind, ("edges",), ("nodes", "node_labels"))

    def __init__(
        self, edges: Any, nodes: int | None = None, *, node_labels: Sequence[Any] | None = None
    ) -> None:
        self._graph = graph = GraphicMatroid(edges, nodes, node_labels=node_labels)
        self.edges, self.nodes, self.node_labels = graph.edges, graph.nodes, graph.node_labels
        forest = graph.kernels.scan(np.arange(graph.size))
        chords = np.setdiff1d(np.arange(graph.size), forest)
        check_size("matrix entries", graph.size * len(chords))
        # Over GF(2), an edge is represented by its incidence vector with the fundamental cycles.
        vectors = np.zeros((graph.size, len(chords)), np.uint8)
        vectors[chords, np.arange(len(chords))] = 1
        for batch in graph.kernels.circuits(forest, chords):
            cycles = np.repeat(chords.searchsorted(batch.elements), np.diff(batch.starts))
            vectors[forest[batch.positions], cycles] = 1
        self.kernels = LinearKernels(vectors, 2)

    def _label(self, element: int) -> Any:
        return self._graph._label(element)

    def _description(self) -> dict[str, Any]:
        labels = {} if self.node_labels is None else {"node_labels": self.node_labels}
        return {"kind": self.kind, "nodes": self.nodes, "edges": self.edges, **labels}

    def _identity(self) -> tuple[str, list[np.ndarray]]:
        return self._graph._identity()

    def _without(self, element: int) -> list[Matroid]:
        # By duality, deletion here is contraction in the graph, and vice versa.
        minors: list[Any] = self._graph._without(element)
        return [CographicMatroid(minor.edges) for minor in reversed(minors)]
