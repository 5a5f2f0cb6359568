"""Structures that are loaded from data: real networks by name, and users' files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.formats.structures import is_matrix_file, parse_matrix_market, parse_structure
from stochmatroid.formats.text import read_bytes
from stochmatroid.matroids.geometry import crosses_antimeridian
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.matroid import Matroid

# TopoHub's other groups are synthetic.
_REAL_GROUPS = ("sndlib", "topozoo")


def is_file(source: str) -> bool:
    """Return whether `source` is a file path, as opposed to the name of a real network."""
    return source.partition("/")[0].lower() not in _REAL_GROUPS or bool(Path(source).suffix)


def make_file_structures(read: Callable[[str], bytes]) -> dict[str, Callable[..., Any]]:
    """Return the structures `network` and `matrix`, which get a file's content from `read`."""

    def network(
        network: str, sheet: str | int | None = None, length: str | int | None = None
    ) -> Matroid:
        """Load a real network (e.g. sndlib/germany50), or an edge list, GraphML, GML or .stp."""
        if is_matrix_file(network):
            raise InputError(
                f"{network} is a Matrix Market file, not a network. For the matroid of its "
                "columns, use the structure `matrix`; for a graph, write an edge list with the "
                "columns from,to,length"
            )
        if is_file(network):
            return parse_structure(read(network), network, _as_text(sheet), _as_text(length))
        if length is not None:
            raise InputError(
                f"length selects a column of a file, but {network} is a built-in network with its "
                "own lengths; omit length"
            )
        return _load_real_network(network)

    def matrix(matrix: str, field: int | str = "Q") -> Matroid:
        """Load the linear matroid of the columns of a Matrix Market file."""
        return parse_matrix_market(read(matrix), matrix, field)

    return {"network": network, "matrix": matrix}


def _as_text(name: str | int | None) -> str | None:
    return None if name is None else str(name)


FILE_STRUCTURES = make_file_structures(lambda name: read_bytes(Path(name)))


def real_networks() -> list[str]:
    """Return the sorted names of the real networks that `topohub` provides."""
    import topohub

    data = Path(topohub.__file__).with_name("data")
    found = (path for group in _REAL_GROUPS for path in (data / group).glob("*.json"))
    return sorted(f"{path.parent.name}/{path.stem}" for path in found)


def _load_real_network(name: str) -> GraphicMatroid:
    import topohub

    known = {spelling.lower(): spelling for spelling in real_networks()}
    if name.lower() not in known:
        advice = "`stochmatroid list networks` lists all names"
        raise unknown_name_error("network", name, known.values(), advice)
    data = topohub.get(known[name.lower()])
    node_index = {node["id"]: index for index, node in enumerate(data["nodes"])}
    positions = [node["pos"] for node in data["nodes"]]
    # Some SNDlib networks have pixel coordinates, which TopoHub's lengths treat as degrees.
    geographic = all(abs(x) <= 180 and abs(y) <= 90 for x, y in positions)
    return GraphicMatroid(
        [(node_index[edge["source"]], node_index[edge["target"]]) for edge in data["edges"]],
        node_labels=[node.get("name", node["id"]) for node in data["nodes"]],
        coordinates=positions,
        geographic=geographic,
        lengths=[edge["dist"] for edge in data["edges"]] if geographic else None,
    )


def describe_storm_correction(name: str, graph: Matroid | None = None) -> str | None:
    """Return why storm costs on this network differ from those before release 1.2, or None."""
    if not is_file(name) and name.lower() in map(str.lower, real_networks()):
        graph = _load_real_network(name)
        if not graph.geographic:
            return f"release 1.2 corrected the lengths of {name}, whose coordinates are pixels"
    is_geographic = isinstance(graph, GraphicMatroid) and graph.geographic
    if is_geographic and crosses_antimeridian(graph.coordinates, graph.edges):  # type: ignore[union-attr, arg-type]
        return f"release 1.2 corrected the storms on {name}, which crosses the antimeridian"
    return None
