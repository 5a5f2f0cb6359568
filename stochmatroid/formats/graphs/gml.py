"""A reader of GML, a format of nested lists of keys and values."""

import html
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.graphs.records import Attributes, Records, number_or_text

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]]|[^\s\[\]"]+|"')
_ENTITY = re.compile(r"&(\w+|#\d+|#x[0-9A-Fa-f]+);")
Pairs = list[tuple[str, Any]]


def parse_gml(text: str) -> Records:
    """Return the nodes and edges of the only graph in a GML document."""
    tokens = (token for token in _TOKEN.finditer(text) if token[0][0] != "#")
    document = _parse_pairs(tokens, None)
    graphs = _find_records(document, "graph")
    if not graphs:
        raise InputError("not valid GML (it has no graph)")
    if len(graphs) > 1:
        raise InputError(
            f"the file contains {len(graphs)} graphs; save one of them in a separate file"
        )
    graph = graphs[0]
    records = Records(directed=dict(graph).get("directed") == 1, crs=dict(graph).get("crs"))
    for node in map(_to_attributes, _find_records(graph, "node")):
        records.nodes.append((_pop_required(node, "id", "node"), node))
    known = {name for name, _ in records.nodes}
    if len(known) < len(records.nodes):
        raise InputError("not valid GML (two nodes have the same id)")
    for edge in map(_to_attributes, _find_records(graph, "edge")):
        ends = [_pop_required(edge, end, "edge") for end in ("source", "target")]
        if unknown_ids := [end for end in ends if end not in known]:
            raise InputError(
                f"not valid GML (an edge refers to the unknown node id {unknown_ids[0]!r})"
            )
        records.edges.append((ends[0], ends[1], edge))
    if _count_edges(document) > len(records.edges):
        raise InputError("some edges are outside the list `graph [ ... ]`; move them into it")
    return records


def _parse_pairs(tokens: Iterator[re.Match[str]], opening: re.Match[str] | None) -> Pairs:
    pairs: Pairs = []
    for key in tokens:
        if key[0] == "]" and opening:
            return pairs
        if not re.fullmatch(r"[^\W\d][\w.-]*", key[0]):
            raise _syntax_error(key, f"expected a key, but found {key[0][:30]}")
        value = next(tokens, None)
        if value is None or value[0] in ("]", '"'):
            raise _syntax_error(key, f"{key[0]} has no value")
        pairs.append(
            (key[0], _parse_pairs(tokens, value) if value[0] == "[" else _parse_value(value[0]))
        )
    if opening:
        raise _syntax_error(opening, "this [ is never closed")
    return pairs


def _parse_value(token: str) -> Any:
    if token[0] != '"':
        return number_or_text(token)
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    return unicodedata.normalize("NFC", text)


def _syntax_error(token: re.Match[str], cause: str) -> InputError:
    line = token.string.count("\n", 0, token.start()) + 1
    return PositionedError(f"line {line}: not valid GML ({cause})")


def _find_records(pairs: Pairs, kind: str) -> list[Pairs]:
    found = [value for key, value in pairs if key.lower() == kind]
    if not all(isinstance(value, list) for value in found):
        raise InputError(f"not valid GML ({kind} must be followed by a list in brackets)")
    return found


def _to_attributes(pairs: Pairs) -> Attributes:
    """Convert key-value pairs to a dict, in which a repeated key maps to a list."""
    grouped: dict[str, list[Any]] = {}
    for key, value in pairs:
        grouped.setdefault(key, []).append(
            _to_attributes(value) if isinstance(value, list) else value
        )
    return {key: values[0] if len(values) == 1 else values for key, values in grouped.items()}


def _pop_required(attributes: Attributes, key: str, kind: str) -> Any:
    if not isinstance(value := attributes.pop(key, None), int | float | str):
        raise InputError(f"not valid GML (every {kind} needs one {key})")
    return value


def _count_edges(pairs: Pairs) -> int:
    lists = ((key, value) for key, value in pairs if isinstance(value, list))
    return sum((key.lower() == "edge") + _count_edges(value) for key, value in lists)
