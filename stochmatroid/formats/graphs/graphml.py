"""A reader of GraphML, including the coordinates and labels in yEd's extension tags."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

from stochmatroid.errors import InputError
from stochmatroid.formats.graphs.records import Attributes, Records, number_or_text

_NUMERIC = ("int", "integer", "long", "float", "double")


class _Key(NamedTuple):
    name: str
    type: str
    applies_to: str
    default: str | None

    def value(self, text: str) -> Any:
        if self.type == "boolean":
            return text.strip().lower() in ("true", "1")
        value = number_or_text(text) if self.type in _NUMERIC else _to_nfc(text)
        real = self.type in ("float", "double") and isinstance(value, int)
        return float(text) if real else value


def parse_graphml(text: str) -> Records:
    """Return the nodes and edges of the only top-level graph in a GraphML document."""
    try:
        # The text is already decoded, so a declared encoding no longer applies.
        root = fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1).strip())
    except ParseError as error:
        raise InputError(f"not valid GraphML ({error})") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    graphs = root.findall("graph")
    if not graphs:
        raise InputError("not valid GraphML (it has no <graph>)")
    if len(graphs) > 1:
        raise InputError(
            f"the file contains {len(graphs)} graphs; save one of them in a separate file"
        )
    if root.find(".//hyperedge") is not None or root.find(".//locator") is not None:
        raise InputError(
            "the file contains a <hyperedge> or a <locator>, which is not supported; use ordinary "
            "edges in a single file"
        )
    keys = {key.get("id"): _parse_key(key) for key in root.findall("key")}
    records = Records(directed=graphs[0].get("edgedefault") == "directed")
    for data in graphs[0].findall("data"):
        if data.get("key") in keys and keys[data.get("key")].name == "crs":
            records.crs = data.text
    # Graphs may be nested in nodes, as in yEd's groups. Their edges are included.
    for node in root.iter("node"):
        records.nodes.append((_required_attribute(node, "id"), _read_attributes(node, keys)))
    for edge in _iter_edges(root):
        records.edges.append(
            (
                _required_attribute(edge, "source"),
                _required_attribute(edge, "target"),
                _read_attributes(edge, keys),
            )
        )
    return records


def _iter_edges(parent: Element) -> Iterator[Element]:
    """Yield the edges, those of nested graphs first, as networkx does."""
    for child in parent:
        yield from _iter_edges(child)
    yield from parent.findall("edge")


def _parse_key(element: Element) -> _Key:
    name = element.get("attr.name") or element.get("yfiles.type") or element.get("id", "")
    default = element.findtext("default", "").strip() or None
    return _Key(
        name, element.get("attr.type", "string").lower(), element.get("for", "all"), default
    )


def _required_attribute(element: Element, attribute: str) -> str:
    if (name := element.get(attribute)) is None:
        raise InputError(f"not valid GraphML (a <{element.tag}> has no {attribute})")
    return _to_nfc(name)


def _read_attributes(element: Element, keys: dict[str | None, _Key]) -> Attributes:
    found: Attributes = {}
    for data in element.findall("data"):
        if (key := keys.get(data.get("key"))) is None:
            raise InputError(f"not valid GraphML (no <key> declares {data.get('key')!r})")
        if len(data):
            found |= _read_yed_attributes(data)
            continue
        value = key.value(data.text) if data.text and data.text.strip() else ""
        if found.setdefault(key.name, value) is not value and found[key.name] != value:
            ends = " - ".join(element.get(end, "") for end in ("source", "target"))
            location = f"edge {ends}" if element.tag == "edge" else f"node {element.get('id')}"
            raise InputError(f"the {location} has two values for {key.name!r}; keep one")
    for key in keys.values():
        if key.default is not None and key.applies_to in (element.tag, "all"):
            found.setdefault(key.name, key.value(key.default))
    return found


def _read_yed_attributes(data: Element) -> Attributes:
    found: Attributes = {}
    if (box := data.find("*/Geometry")) is not None:
        found |= {"x": box.get("x"), "y": box.get("y")}
    for tag in ("*/NodeLabel", "*/EdgeLabel"):
        if (label := data.find(tag)) is not None:
            found["label"] = label.text and _to_nfc(label.text)
    return found


def _to_nfc(text: str) -> str:
    """Normalise text to NFC.

    The file is already normalised, but a character reference can introduce a combining accent.
    """
    return unicodedata.normalize("NFC", text)
