"""Node coordinates and edge lengths of a graph."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.notes import warn_input

_EARTH_RADIUS_KM = 6371.0
_GEOGRAPHIC_NAMES = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"))
_COORDINATE_NAMES = ("lon", "longitude", "lng", "lat", "latitude", "x", "y", "pos")
# The ranges of EPSG and ESRI codes that include geographic coordinate systems.
_MAY_BE_GEOGRAPHIC = (
    *(range(3819, 3825), range(3888, 3890), range(3906, 3907), range(4000, 20000)),
    *(range(20033, 20047), range(37000, 38000), range(104000, 105000)),
)
_LENGTH_NAMES = ("length", "dist", "distance", "weight")
# Numeric attributes that are identifiers or flags rather than lengths.
_NOT_A_LENGTH = re.compile(r".*id|key|label|name|index|oneway|reversed|directed|selected")


def crosses_antimeridian(coordinates: Floats, edges: Indices) -> bool:
    """Return whether any edge spans more than 180 degrees of longitude."""
    return bool((np.abs(np.diff(coordinates[edges, 0], axis=1)) > 180).any())


def project_to_plane(coordinates: Floats, edges: Indices, geographic: bool) -> tuple[Floats, float]:
    """Return planar coordinates, and the period of the horizontal coordinate.

    The period is finite only if an edge crosses the antimeridian. Longitudes are scaled so that
    distances are accurate near the mean latitude.
    """
    if not geographic or len(coordinates) == 0:
        return coordinates, math.inf
    x_scale = math.cos(math.radians(coordinates[:, 1].mean()))
    if not crosses_antimeridian(coordinates, edges):
        return coordinates * [x_scale, 1.0], math.inf
    # Cut the map at the widest range of longitudes that contains no node.
    longitudes = np.sort(coordinates[:, 0])
    west = longitudes[np.diff(longitudes, prepend=longitudes[-1] - 360).argmax()]
    eastwards = (coordinates[:, 0] - west) % 360
    return np.column_stack([eastwards * x_scale, coordinates[:, 1]]), 360 * x_scale


def wrap_offsets(offsets: Floats, width: float) -> Floats:
    """Return the shortest equivalent offsets on a map whose horizontal period is `width`."""
    if width == math.inf:
        return offsets
    return np.column_stack([(offsets[:, 0] + width / 2) % width - width / 2, offsets[:, 1]])


def distances(coordinates: Floats, edges: Indices, geographic: bool) -> Floats:
    """Return the edge lengths: Euclidean, or great-circle in kilometres if `geographic`."""
    one, other = coordinates[edges[:, 0]], coordinates[edges[:, 1]]
    if not geographic:
        return np.hypot(*(one - other).T)
    lon_term, lat_term = np.sin(np.radians(one - other) / 2).T ** 2
    haversine = lat_term + lon_term * np.cos(np.radians(one[:, 1])) * np.cos(
        np.radians(other[:, 1])
    )
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


@dataclass
class Geometry:
    """The geometry in a networkx graph's attributes, if all nodes or all edges have them."""

    coordinates: Floats | None = None
    geographic: bool = False
    lengths: Floats | None = None
    # The reason why a length attribute cannot be read.
    length_error: str | None = None
    # The numeric edge attributes, if none is recognised as the length.
    possible_lengths: list[str] = field(default_factory=list)


def geometry_of(graph: Any) -> Geometry:
    """Read the coordinates and lengths from a networkx graph's attributes."""
    geometry = Geometry()
    _find_lengths(graph, geometry)
    _find_coordinates(graph, geometry)
    return geometry


def lengths_in(graph: Any, attribute: str) -> list[float]:
    """Return the edge lengths from the attribute that the user specified."""
    edges = [_lower_case_keys(data) for *_, data in graph.edges(data=True)]
    name = attribute.strip().lower()
    if not any(name in edge for edge in edges):
        raise unknown_name_error("attribute", name, {key for edge in edges for key in edge})
    for ends, edge in zip(graph.edges(), edges, strict=True):
        if not _is_length(edge.get(name)):
            raise InputError(
                f"edge {ends}: {attribute} is {edge.get(name)!r}, which is not a valid length"
            )
    return np.ravel(np.array([edge[name] for edge in edges], float)).tolist()


def _find_lengths(graph: Any, geometry: Geometry) -> None:
    edges = [_lower_case_keys(data) for *_, data in graph.edges(data=True)]
    for name in _LENGTH_NAMES:
        values = [edge.get(name) for edge in edges]
        if invalid := [
            value for value in values if not _is_missing(value) and not _is_length(value)
        ]:
            geometry.length_error = (
                f"an edge's {name} is {invalid[0]!r}, which is not a valid length"
            )
            return
        if edges and not any(map(_is_missing, values)):
            geometry.lengths = np.array(values, float).reshape(len(edges))
            return
    if missing := _items_missing(graph.edges(), edges, _LENGTH_NAMES):
        warn_input(
            f"{len(missing):,} edges have no length, such as {missing[0]}, so all lengths are "
            "ignored"
        )
    geometry.possible_lengths = _numeric_attributes(edges)


def _numeric_attributes(edges: list[dict[str, Any]]) -> list[str]:
    names = [name for name in edges[0] if not _NOT_A_LENGTH.fullmatch(name)] if edges else []
    return [name for name in names if all(_is_length(edge.get(name)) for edge in edges)]


def _find_coordinates(graph: Any, geometry: Geometry) -> None:
    nodes = [_lower_case_keys(data) for _, data in graph.nodes(data=True)]
    # In decreasing order of preference.
    for names in (*reversed(_GEOGRAPHIC_NAMES), ("x", "y"), ("pos",)):
        values: Any = [[node.get(name) for name in names] for node in nodes]
        if _is_finite(values) and np.size(values) == 2 * len(nodes):
            points = np.array(values, float).reshape(len(nodes), 2)
            crs = graph.graph.get("crs")
            geometry.coordinates = points
            geometry.geographic = names in _GEOGRAPHIC_NAMES or _is_in_degrees(crs, points)
            return
    has_no_lengths = geometry.lengths is None and not geometry.possible_lengths
    effect = "storms spread by number of hops"
    if has_no_lengths:
        effect += ", and every edge has length 1"
    if missing := _items_missing(graph.nodes, nodes, _COORDINATE_NAMES):
        warn_input(
            f"{len(missing):,} of {len(nodes):,} nodes have no coordinates, such as "
            f"{missing[0]!r}, so all coordinates are ignored: {effect}"
        )
    elif any(node.keys() & _COORDINATE_NAMES for node in nodes):
        warn_input(f"the node coordinates are not pairs of numbers, so they are ignored: {effect}")


def warn_about_opposite_arcs(graph: Any) -> None:
    """Warn if a directed graph has opposite arcs, since each arc is a separate element."""
    arcs = {(tail, head) for tail, head in graph.edges() if tail != head}
    pairs = sum((head, tail) in arcs for tail, head in arcs) // 2 if graph.is_directed() else 0
    if pairs:
        warn_input(
            f"the graph is directed and joins {pairs:,} pairs of nodes in both directions, so a "
            "two-way street is two elements. To merge them, use "
            "osmnx.convert.to_undirected(graph), or graph.to_undirected() in networkx"
        )


def _is_in_degrees(crs: Any, points: Floats) -> bool:
    """Return whether a reference system is geographic and the coordinates are valid degrees.

    The higher EPSG codes mix geographic and projected systems. The coordinates then decide, because
    values in metres are far larger.
    """
    text = str(crs).lower().strip()
    if re.search(r"projcr?s|\+proj=(?!longlat|latlong)", text):
        return False
    is_geographic = bool(
        re.search(r"longlat|latlong|geo[gd]cr?s|(crs|wgs|nad|etrs|gda|jgd)[ _]?\d+h?$", text)
    )
    if not is_geographic and (
        code := re.search(r"(?:^|(?:epsg|esri)\D*?(?:[\d.]+[:/])?)(\d{4,6})\W*$", text)
    ):
        is_geographic = any(int(code[1]) in codes for codes in _MAY_BE_GEOGRAPHIC)
    return is_geographic and bool((np.abs(points) <= [360, 90]).all())


def _items_missing(
    items: Iterable[Any], data: list[dict[str, Any]], names: Iterable[str]
) -> list[Any]:
    """Return the items that lack a finite value of an attribute that other items have."""
    for name in names:
        missing = [
            item
            for item, attributes in zip(items, data, strict=True)
            if not _is_finite(attributes.get(name))
        ]
        if 0 < len(missing) < len(data):
            return missing
    return []


def _is_missing(value: Any) -> bool:
    return value is None or str(value).strip().lower() in ("", "nan")


def _is_length(value: Any) -> bool:
    return _is_finite(value) and np.size(value) == 1 and bool(np.array(value, float) >= 0)


def _is_finite(value: Any) -> bool:
    try:
        return bool(np.isfinite(np.array(value, float)).all())
    except (TypeError, ValueError):
        return False


def _lower_case_keys(data: Mapping[Any, Any]) -> dict[str, Any]:
    # GML stores a node's coordinates in a nested `graphics` record.
    graphics = data.get("graphics")
    merged = {**(graphics if isinstance(graphics, dict) else {}), **data}
    return {str(key).lower(): value for key, value in merged.items()}
