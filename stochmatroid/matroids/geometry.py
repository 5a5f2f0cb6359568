"""Where a graph's nodes lie, and how long its edges are."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.errors import InputError, unknown
from stochmatroid.notes import note

_EARTH_RADIUS_KM = 6371.0
_ON_THE_GLOBE = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"))
_PLACES = ("lon", "longitude", "lng", "lat", "latitude", "x", "y", "pos")
# The codes of EPSG and ESRI among which there are geographic systems.
_MAY_BE_GEOGRAPHIC = (
    *(range(3819, 3825), range(3888, 3890), range(3906, 3907), range(4000, 20000)),
    *(range(20033, 20047), range(37000, 38000), range(104000, 105000)),
)
_LENGTHS = ("length", "dist", "distance", "weight")
# Attributes whose numbers are labels or switches.
_NO_LENGTH = re.compile(r".*id|key|label|name|index|oneway|reversed|directed|selected")


def crosses_antimeridian(coordinates: Floats, edges: Indices) -> bool:
    return bool((np.abs(np.diff(coordinates[edges, 0], axis=1)) > 180).any())


def planar(coordinates: Floats, edges: Indices, geographic: bool) -> tuple[Floats, float]:
    """Return places on a flat map, and the width after which it repeats.

    It repeats only if an edge goes round the back. Longitudes are squeezed so that, near the middle
    latitude, distances are true.
    """
    if not geographic or len(coordinates) == 0:
        return coordinates, math.inf
    squeeze = math.cos(math.radians(coordinates[:, 1].mean()))
    if not crosses_antimeridian(coordinates, edges):
        return coordinates * [squeeze, 1.0], math.inf
    # The map is cut open in the widest stretch of longitudes that has no node.
    longitudes = np.sort(coordinates[:, 0])
    west = longitudes[np.diff(longitudes, prepend=longitudes[-1] - 360).argmax()]
    eastwards = (coordinates[:, 0] - west) % 360
    return np.column_stack([eastwards * squeeze, coordinates[:, 1]]), 360 * squeeze


def shortest_way(offsets: Floats, width: float) -> Floats:
    """Return differences of places on a map that repeats after this width."""
    if width == math.inf:
        return offsets
    return np.column_stack([(offsets[:, 0] + width / 2) % width - width / 2, offsets[:, 1]])


def distances(coordinates: Floats, edges: Indices, geographic: bool) -> Floats:
    """Return the edges' lengths, in kilometres along great circles if they are geographic."""
    one, other = coordinates[edges[:, 0]], coordinates[edges[:, 1]]
    if not geographic:
        return np.hypot(*(one - other).T)
    across, up = np.sin(np.radians(one - other) / 2).T ** 2
    haversine = up + across * np.cos(np.radians(one[:, 1])) * np.cos(np.radians(other[:, 1]))
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


@dataclass
class Geometry:
    """What a networkx graph's attributes tell, where every node or every edge has them."""

    coordinates: Floats | None = None
    geographic: bool = False
    lengths: Floats | None = None
    # Why an attribute that is named as the length cannot be read.
    length_fault: str | None = None
    # Where none is named so, the attributes that hold numbers.
    possible_lengths: list[str] = field(default_factory=list)


def geometry_of(graph: Any) -> Geometry:
    found = Geometry()
    _find_lengths(graph, found)
    _find_coordinates(graph, found)
    return found


def lengths_in(graph: Any, attribute: str) -> list[float]:
    """Return the lengths that a user has named an attribute for."""
    edges = [_lower_case(data) for *_, data in graph.edges(data=True)]
    name = attribute.strip().lower()
    if not any(name in edge for edge in edges):
        raise unknown("attribute", name, {key for edge in edges for key in edge})
    for ends, edge in zip(graph.edges(), edges, strict=True):
        if not _is_length(edge.get(name)):
            raise InputError(f"edge {ends}: {attribute} is {edge.get(name)!r}, which is no length")
    return np.ravel(np.array([edge[name] for edge in edges], float)).tolist()


def _find_lengths(graph: Any, found: Geometry) -> None:
    edges = [_lower_case(data) for *_, data in graph.edges(data=True)]
    for name in _LENGTHS:
        written = [edge.get(name) for edge in edges]
        if faults := [value for value in written if not _is_gap(value) and not _is_length(value)]:
            found.length_fault = f"an edge's {name} is {faults[0]!r}, which is no length"
            return
        if edges and not any(map(_is_gap, written)):
            found.lengths = np.array(written, float).reshape(len(edges))
            return
    if gaps := _lacking(graph.edges(), edges, _LENGTHS):
        note(f"{len(gaps):,} edges have no length, such as {gaps[0]}, so no length is used")
    found.possible_lengths = _numeric_attributes(edges)


def _numeric_attributes(edges: list[dict[str, Any]]) -> list[str]:
    names = [name for name in edges[0] if not _NO_LENGTH.fullmatch(name)] if edges else []
    return [name for name in names if all(_is_length(edge.get(name)) for edge in edges)]


def _find_coordinates(graph: Any, found: Geometry) -> None:
    nodes = [_lower_case(data) for _, data in graph.nodes(data=True)]
    # In falling order of preference.
    for names in (*reversed(_ON_THE_GLOBE), ("x", "y"), ("pos",)):
        written: Any = [[node.get(name) for name in names] for node in nodes]
        if _usable(written) and np.size(written) == 2 * len(nodes):
            places = np.array(written, float).reshape(len(nodes), 2)
            crs = graph.graph.get("crs")
            found.coordinates = places
            found.geographic = names in _ON_THE_GLOBE or _is_in_degrees(crs, places)
            return
    is_unmeasured = found.lengths is None and not found.possible_lengths
    so = f"a storm spreads in hops{', and every edge has length 1' if is_unmeasured else ''}"
    if gaps := _lacking(graph.nodes, nodes, _PLACES):
        note(
            f"{len(gaps):,} of {len(nodes):,} nodes have no coordinates, such as {gaps[0]!r}, so "
            f"none are used: {so}"
        )
    elif any(node.keys() & _PLACES for node in nodes):
        note(f"the nodes' coordinates are no pairs of numbers, so none are used: {so}")


def note_two_way_streets(graph: Any) -> None:
    arcs = {(tail, head) for tail, head in graph.edges() if tail != head}
    pairs = sum((head, tail) in arcs for tail, head in arcs) // 2 if graph.is_directed() else 0
    if pairs:
        note(
            f"the graph is directed, and joins {pairs:,} pairs of nodes both ways, so a two-way "
            "street is two elements. To merge them, use osmnx.convert.to_undirected(graph), or "
            "graph.to_undirected() in networkx"
        )


def _is_in_degrees(crs: Any, places: Floats) -> bool:
    """Return whether a reference system is geographic, as far as the places agree.

    EPSG's later codes mix both kinds, so the places decide: in metres they are far larger.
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
    return is_geographic and bool((np.abs(places) <= [360, 90]).all())


def _lacking(items: Iterable[Any], data: list[dict[str, Any]], names: Iterable[str]) -> list[Any]:
    """Return the items without a usable value of an attribute that others have."""
    for name in names:
        gaps = [
            item
            for item, attributes in zip(items, data, strict=True)
            if not _usable(attributes.get(name))
        ]
        if 0 < len(gaps) < len(data):
            return gaps
    return []


def _is_gap(value: Any) -> bool:
    return value is None or str(value).strip().lower() in ("", "nan")


def _is_length(value: Any) -> bool:
    return _usable(value) and np.size(value) == 1 and bool(np.array(value, float) >= 0)


def _usable(value: Any) -> bool:
    try:
        return bool(np.isfinite(np.array(value, float)).all())
    except (TypeError, ValueError):
        return False


def _lower_case(data: Mapping[Any, Any]) -> dict[str, Any]:
    # GML keeps a node's place in a record of its own.
    drawn = data.get("graphics")
    merged = {**(drawn if isinstance(drawn, dict) else {}), **data}
    return {str(key).lower(): value for key, value in merged.items()}
