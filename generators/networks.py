"""Structures that somebody else made: real networks by name, and users' files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from stochmatroid.errors import InputError, unknown
from stochmatroid.formats.structures import is_matrix_file, parse_matrix_market, parse_structure
from stochmatroid.formats.text import read_bytes
from stochmatroid.matroids.geometry import crosses_antimeridian
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.matroid import Matroid

# TopoHub's other groups are synthetic.
_REAL_GROUPS = ("sndlib", "topozoo")


def is_file(source: str) -> bool:
    return source.partition("/")[0].lower() not in _REAL_GROUPS or bool(Path(source).suffix)


def structures_reading(read: Callable[[str], bytes]) -> dict[str, Callable[..., Any]]:
    """Return the two structures, with a way to get at a file's content."""

    def network(
        network: str, sheet: str | int | None = None, length: str | int | None = None
    ) -> Matroid:
        """A real network, such as sndlib/germany50; or an edge list, GraphML, GML or .stp file."""
        if is_matrix_file(network):
            raise InputError(
                f"{network} is a Matrix Market file, and no network. For the matroid of its "
                "columns, give it as a `matrix`; for a graph, write it as rows of from,to,length"
            )
        if is_file(network):
            return parse_structure(read(network), network, _as_text(sheet), _as_text(length))
        if length is not None:
            raise InputError(f"length names a column of a file, and {network} has its own lengths")
        return _published(network)

    def matrix(matrix: str, field: int | str = "Q") -> Matroid:
        """The columns of a Matrix Market file."""
        return parse_matrix_market(read(matrix), matrix, field)

    return {"network": network, "matrix": matrix}


def _as_text(name: str | int | None) -> str | None:
    return None if name is None else str(name)


FROM_DISK = structures_reading(lambda name: read_bytes(Path(name)))


def real_networks() -> list[str]:
    import topohub

    data = Path(topohub.__file__).with_name("data")
    found = (path for group in _REAL_GROUPS for path in (data / group).glob("*.json"))
    return sorted(f"{path.parent.name}/{path.stem}" for path in found)


def _published(name: str) -> GraphicMatroid:
    import topohub

    known = {spelling.lower(): spelling for spelling in real_networks()}
    if name.lower() not in known:
        advice = "`stochmatroid list networks` names them all"
        raise unknown("network", name, known.values(), advice)
    data = topohub.get(known[name.lower()])
    number = {node["id"]: index for index, node in enumerate(data["nodes"])}
    places = [node["pos"] for node in data["nodes"]]
    # Some of SNDlib's networks are drawn in pixels, and TopoHub measures those on the globe too.
    geographic = all(abs(x) <= 180 and abs(y) <= 90 for x, y in places)
    return GraphicMatroid(
        [(number[edge["source"]], number[edge["target"]]) for edge in data["edges"]],
        node_labels=[node.get("name", node["id"]) for node in data["nodes"]],
        coordinates=places,
        geographic=geographic,
        lengths=[edge["dist"] for edge in data["edges"]] if geographic else None,
    )


def correction_to(name: str, graph: Matroid | None = None) -> str | None:
    """Say why release 1.2 draws other costs on this network than earlier ones, if it does."""
    if not is_file(name) and name.lower() in map(str.lower, real_networks()):
        graph = _published(name)
        if not graph.geographic:
            return f"release 1.2 corrected the lengths of {name}, whose places are pixels"
    placed = isinstance(graph, GraphicMatroid) and graph.geographic
    if placed and crosses_antimeridian(graph.coordinates, graph.edges):  # type: ignore[union-attr, arg-type]
        return f"release 1.2 corrected the storms on {name}, which crosses the antimeridian"
    return None
