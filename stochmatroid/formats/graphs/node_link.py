"""A reader of networkx's node-link JSON, whose edge list is named "edges" or "links"."""

import re
from typing import Any

from stochmatroid.errors import InputError
from stochmatroid.formats.graphs.records import Records
from stochmatroid.formats.json_instance import parse_document, to_hashable


def looks_like_node_link(text: str) -> bool:
    def has_key(pattern: str) -> bool:
        return re.search(rf'(?i)"\s*({pattern})\s*"\s*:', text) is not None

    return not has_key("matroid") and has_key("edges|links") and has_key("source|nodes")


def parse_node_link(text: str) -> Records:
    """Return the nodes and edges of a node-link JSON document."""
    document = parse_document(text)
    keys = [key for key in ("edges", "links") if isinstance(document, dict) and key in document]
    if len(keys) != 1:
        raise InputError('node-link JSON needs one list called "edges" or "links"')
    graph = document.get("graph")
    records = Records(directed=document.get("directed") is True)
    records.crs = graph.get("crs") if isinstance(graph, dict) else None
    for node in _checked_objects(document, "nodes", ()):
        # networkx numbers the nodes that have no id.
        records.nodes.append((to_hashable(node.pop("id", len(records.nodes))), node))
    for edge in _checked_objects(document, keys[0], ("source", "target")):
        if document.get("multigraph", True):
            edge.pop("key", None)
        ends = to_hashable(edge.pop("source")), to_hashable(edge.pop("target"))
        records.edges.append((*ends, edge))
    return records


def _checked_objects(
    document: dict[str, Any], key: str, required: tuple[str, ...]
) -> list[dict[str, Any]]:
    listed = document.get(key, [])
    if not isinstance(listed, list):
        raise InputError(f'"{key}" must be a list')
    for index, item in enumerate(listed):
        if not isinstance(item, dict):
            raise InputError(f"{key}[{index}] must be an object")
        for name in required:
            if item.get(name) is None or isinstance(item[name], dict):
                raise InputError(f'{key}[{index}] has no "{name}" that names a node')
    return listed
