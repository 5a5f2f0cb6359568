"""The graphic matroid, whose independent sets are the forests of a graph."""

import unicodedata
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochmatroid.arrays import Floats, Indices, as_count, as_floats, as_indices
from stochmatroid.errors import InputError
from stochmatroid.kernels.graphic import GraphicKernels
from stochmatroid.limits import check_size
from stochmatroid.matroids.geometry import (
    Geometry,
    distances,
    geometry_of,
    warn_about_opposite_arcs,
)
from stochmatroid.matroids.matroid import FileFormat, Matroid


class GraphicMatroid(Matroid):
    """A graphic matroid: the elements are edges, and the independent sets are forests.

    Loops, parallel edges and disconnected graphs are allowed. Each parameter is also an attribute.
    Coordinates and lengths are used by the storm cost model and in plots. For a networkx graph,
    they are read from its attributes by default.

    Parameters
    ----------
    edges
        Pairs of nodes, numbered from 0, as an array of shape (m, 2), or a networkx graph. The
        edges of a graph are numbered in the order of `graph.edges`, and each arc of a directed
        graph is a separate element.
    nodes
        The number of nodes, n. The default is the number of node labels, if given, or else the
        largest node in `edges` plus 1.
    node_labels
        A name for each node.
    coordinates
        The coordinates (x, y) of the nodes, of shape (n, 2).
    geographic
        Whether the coordinates are longitudes and latitudes, in degrees.
    lengths
        The edge lengths, of shape (m,). The default is the distance between the endpoints, in
        kilometres if the coordinates are geographic.

    Raises
    ------
    InputError
        If an argument is invalid.

    Examples
    --------
    >>> GraphicMatroid([(0, 1), (1, 2), (0, 2)]).rank
    2
    """

    kind = "graphic"
    kernels: GraphicKernels
    _form = FileFormat(
        kind, ("edges",), ("nodes", "node_labels", "coordinates", "geographic", "lengths")
    )

    def __init__(
        self,
        edges: Any,
        nodes: int | None = None,
        *,
        node_labels: Sequence[Any] | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        lengths: ArrayLike | None = None,
    ) -> None:
        self._length_error: str | None = None
        # The numeric columns or attributes of the source, if none was used as the length.
        self._possible_lengths: list[str] = []
        # A networkx multigraph's key for each edge, by which costs may be labelled.
        self._keys: list[Hashable] | None = None
        if hasattr(edges, "is_multigraph") or type(edges).__name__.endswith("Graph"):
            graph = checked_graph(edges)
            found = self._read_networkx_attributes(graph, has_lengths=lengths is not None)
            if coordinates is None:
                coordinates, geographic = found.coordinates, found.geographic
            if lengths is None:
                lengths = found.lengths
            edges, node_labels, numbers = _number_nodes(graph)
            if coordinates is not None and len(numbers) > len(node_labels):
                coordinates = np.asarray(coordinates)[np.unique(numbers, return_index=True)[1]]
        pairs = _as_pairs(edges)
        self.nodes = _count_nodes(pairs, nodes, node_labels)
        pairs.flags.writeable = False
        self.edges = pairs
        self.node_labels = None if node_labels is None else tuple(node_labels)
        self.coordinates = _as_finite_array(coordinates, "coordinates", (self.nodes, 2))
        self.geographic = bool(geographic) and coordinates is not None
        self._lengths = _as_finite_array(lengths, "lengths", (len(pairs),))
        self.kernels = GraphicKernels(pairs)

    def _read_networkx_attributes(self, graph: Any, has_lengths: bool) -> Geometry:
        """Store a graph's edge keys and any problems with its lengths, and return its geometry."""
        found = geometry_of(graph)
        warn_about_opposite_arcs(graph)
        if not has_lengths:
            self._length_error = found.length_error
            self._possible_lengths = found.possible_lengths
        if graph.is_multigraph():
            self._keys = [key for _, _, key in graph.edges(keys=True)]
        return found

    @cached_property
    def lengths(self) -> Floats | None:
        """The edge lengths as given or as computed from the coordinates, or None."""
        if self._length_error:
            raise InputError(f"{self._length_error}; use a non-negative number without a unit")
        if self._lengths is not None or self.coordinates is None:
            return self._lengths
        return as_floats(distances(self.coordinates, self.edges, self.geographic), "lengths")

    def _label(self, element: int) -> tuple[Any, ...]:
        ends = self.edges[element].tolist()
        return tuple(ends if self.node_labels is None else (self.node_labels[v] for v in ends))

    def _label_lists(self) -> list[list[Any]]:
        [pairs] = super()._label_lists()
        if self._keys is None:
            return [pairs]
        return [[(*pair, key) for pair, key in zip(pairs, self._keys, strict=True)], pairs]

    def _description(self) -> dict[str, Any]:
        optional = {
            "node_labels": self.node_labels,
            "coordinates": self.coordinates,
            "geographic": self.geographic or None,
            "lengths": self._lengths,
        }
        given = {key: value for key, value in optional.items() if value is not None}
        return {"kind": self.kind, "nodes": self.nodes, "edges": self.edges, **given}

    def _identity(self) -> tuple[str, list[np.ndarray]]:
        return "", [self.edges]

    def _without(self, element: int) -> list[Matroid]:
        rest, (tail, head) = np.delete(self.edges, element, axis=0), self.edges[element]
        return [
            GraphicMatroid(np.unique(edges, return_inverse=True)[1].reshape(-1, 2))
            for edges in (rest, np.where(rest == tail, head, rest))
        ]


def checked_graph(graph: Any) -> Any:
    """Return a networkx graph unchanged. Reject anything else, with advice on converting it."""
    if hasattr(graph, "is_multigraph"):
        return graph
    # networkx lists edges node by node, so converting through it would change their order.
    advice = "pass its edges to GraphicMatroid as pairs of integers, in the order of your costs"
    if hasattr(graph, "get_edgelist"):
        advice = (
            "use GraphicMatroid(graph.get_edgelist(), graph.vcount()), or "
            "from_dataframe(graph.get_edge_dataframe()) to include its costs; both keep the order "
            "of the edges"
        )
    raise InputError(f"a {type(graph).__name__} is not a networkx graph; {advice}")


def _as_pairs(edges: Any) -> Indices:
    pairs = as_indices(edges, "edges")
    if pairs.shape == (0,):
        pairs = pairs.reshape(0, 2)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"edges has shape {pairs.shape}; expected one pair of nodes per edge")
    return pairs


def _count_nodes(pairs: Indices, given: int | None, labels: Sequence[Any] | None) -> int:
    """Return the number of nodes, which must be consistent with the edges and the labels."""
    needed = int(pairs.max(initial=-1)) + 1
    if given is None:
        given = needed if labels is None else len(labels)
    nodes = as_count(given, "nodes")
    check_size("nodes", nodes)
    check_size("elements", len(pairs))
    if needed > nodes:
        raise InputError(
            f"an edge refers to node {needed - 1}, but there are {nodes} nodes, numbered from 0"
        )
    if labels is not None and len(labels) != nodes:
        raise InputError(f"there are {len(labels)} node labels for {nodes} nodes")
    return nodes


def _as_finite_array(values: ArrayLike | None, name: str, shape: tuple[int, ...]) -> Floats | None:
    if values is None:
        return None
    array = as_floats(values, name)
    if not np.isfinite(array).all() or (array.shape != shape and array.size + shape[0] > 0):
        raise InputError(f"{name} must be finite numbers in an array of shape {shape}")
    return array.reshape(shape)


def _number_nodes(graph: Any) -> tuple[np.ndarray, list[Hashable], list[int]]:
    """Return a networkx graph's edges as index pairs, the node labels, and each node's index.

    Nodes whose names differ only in their Unicode normal form are merged.
    """
    labels: dict[Hashable, int] = {}
    numbers = {}
    for node in graph.nodes:
        label = unicodedata.normalize("NFC", node) if isinstance(node, str) else node
        numbers[node] = labels.setdefault(label, len(labels))
    ends = [numbers[node] for pair in graph.edges() for node in pair]
    return np.array(ends, np.int64).reshape(-1, 2), list(labels), list(numbers.values())
