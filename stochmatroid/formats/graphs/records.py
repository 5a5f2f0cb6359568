"""The intermediate representation that all graph readers produce."""

from dataclasses import dataclass, field
from typing import Any

Attributes = dict[str, Any]


@dataclass
class Records:
    """The nodes and edges of a graph file with their attributes, in file order."""

    directed: bool = False
    # The coordinate reference system of the nodes' x and y, as osmnx records it.
    crs: Any = None
    nodes: list[tuple[Any, Attributes]] = field(default_factory=list)
    edges: list[tuple[Any, Any, Attributes]] = field(default_factory=list)


def number_or_text(text: str) -> int | float | str:
    """Convert text to an int or a float if possible, and otherwise return it unchanged."""
    for kind in (int, float) if "_" not in text else ():
        try:
            return kind(text)
        except ValueError:
            continue
    return text
