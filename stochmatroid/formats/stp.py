"""Stochastic .stp files of the 11th DIMACS challenge, read as spanning-tree problems."""

from collections import defaultdict

import numpy as np

from stochmatroid.arrays import Floats
from stochmatroid.errors import InputError, MissingCostsError, PositionedError
from stochmatroid.formats.numbers import NumberStyle, summing_to_one
from stochmatroid.formats.text import at_position
from stochmatroid.instance import Instance
from stochmatroid.limits import check_instance_size, check_size
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import note

Lines = list[tuple[int, list[str]]]
SKIPPED_TERMINALS = "terminals are skipped: as a spanning-tree problem, every node is a terminal"
_KNOWN = ("nodes", "edges", "scenarios", "root", "terminals", "e", "se", "sp", "st", "t", "dd")


def parse_stp(text: str, name: str) -> Instance:
    lines = _by_keyword(text)
    if lines["e"] and not (lines["scenarios"] or lines["se"] or lines["sp"]):
        raise MissingCostsError(
            "this is a deterministic Steiner tree file, without "
            "scenarios; draw some with `stochmatroid generate FILE --costs storm`"
        )
    nodes, edges, scenarios = _checked_counts(lines)
    style = NumberStyle(word for _, words in lines["e"] + lines["se"] for word in words)
    pairs, first_stage = _edges(lines["e"], nodes, style)
    by_edge = _second_stage(lines["se"], scenarios, style)
    probabilities = probabilities_in(lines["sp"], style)
    later = np.array(by_edge).reshape(edges, scenarios).T
    graph = graph_of(pairs, lines["dd"])
    instance = Instance(graph, first_stage, later, summing_to_one(probabilities), name=name)
    _note_skipped(lines)
    return instance


def parse_stp_graph(text: str) -> GraphicMatroid:
    """Return the graph of any .stp file, with its costs, if it has any, as lengths."""
    lines = _by_keyword(text)
    listed = lines["e"] + lines["a"]
    promised = sum(_count(lines, keyword) for keyword in ("edges", "arcs") if lines[keyword])
    if len(listed) != promised:
        raise InputError(f"the header promises {promised} edges, but there are {len(listed)}")
    style = NumberStyle(word for _, words in listed for word in words)
    priced = any(len(words) > 2 for _, words in listed)
    pairs, lengths = _edges(listed, _count(lines, "nodes"), style, priced)
    return graph_of(pairs, lines["dd"], lengths if priced else None)


def graph_of(
    pairs: list[list[int]], places: Lines, lengths: list[float] | None = None
) -> GraphicMatroid:
    """Build the graph of these edges.

    A line of `places` starts with a node, x and y. They count only if all nodes have some.
    """
    used, ends = np.unique(np.array(pairs, np.int64), return_inverse=True)
    coordinates = _coordinates(places, used.tolist())
    if places and coordinates is None:
        note("the coordinates are not used, since they do not give every node a place")
    return GraphicMatroid(
        ends.reshape(-1, 2), node_labels=used.tolist(), coordinates=coordinates, lengths=lengths
    )


def _coordinates(places: Lines, nodes: list[int]) -> Floats | None:
    """Return the nodes' places, or None unless each has one and not all are the same."""
    try:
        known = {int(words[0]): (float(words[1]), float(words[2])) for _, words in places}
        listed = np.array([known[node] for node in nodes])
    except (KeyError, ValueError, IndexError):
        return None
    return listed if nodes and np.isfinite(listed).all() and np.ptp(listed) > 0 else None


def _checked_counts(lines: dict[str, Lines]) -> tuple[int, int, int]:
    """Return the numbers of nodes, edges and scenarios, which the lines must bear out."""
    nodes = _count(lines, "nodes")
    edges = _count(lines, "edges")
    scenarios = _count(lines, "scenarios")
    check_size("nodes", nodes)
    check_instance_size(edges, scenarios)
    for keyword in ("e", "se"):
        if len(lines[keyword]) != edges:
            raise InputError(
                f"the header promises {edges} edges, but there are {len(lines[keyword])} "
                f"{keyword.upper()} lines"
            )
    return nodes, edges, scenarios


def _second_stage(lines: Lines, scenarios: int, style: NumberStyle) -> list[list[float]]:
    by_edge = []
    for number, words in lines:
        with at_position(f"line {number}"):
            if len(words) != scenarios:
                raise InputError(f"there are {len(words)} costs for {scenarios} scenarios")
            by_edge.append([style.cost(word, "a second-stage cost") for word in words])
    return by_edge


def probabilities_in(lines: Lines, style: NumberStyle) -> list[float]:
    probabilities = []
    for number, words in lines:
        with at_position(f"line {number}"):
            probabilities += [style.probability(word, "a probability") for word in words]
    if not probabilities:
        raise InputError("there is no SP line with the scenarios' probabilities")
    return probabilities


def _note_skipped(lines: dict[str, Lines]) -> None:
    unknown = [
        f"{word.upper()} (line {its_lines[0][0]})"
        for word, its_lines in lines.items()
        if its_lines and word not in _KNOWN
    ]
    if unknown:
        note(f"lines that start with these words were skipped: {', '.join(unknown)}")
    if lines["st"] or lines["t"]:
        note(SKIPPED_TERMINALS)


def _edges(
    lines: Lines, nodes: int, style: NumberStyle, priced: bool = True
) -> tuple[list[list[int]], list[float]]:
    pairs, costs = [], []
    for number, words in lines:
        with at_position(f"line {number}"):
            if len(words) != (3 if priced else 2):
                raise InputError("expected E, two nodes and a cost")
            pairs.append([_node(word, nodes) for word in words[:2]])
            costs += [style.cost(word, "the first-stage cost") for word in words[2:]]
    return pairs, costs


def _by_keyword(text: str) -> dict[str, Lines]:
    """Return the lines of all sections but the comment, by their first word."""
    lines: dict[str, Lines] = defaultdict(list)
    section = None
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].replace(";", " ").replace(" %", "%").lower().split()
        if words[:1] in (["section"], ["end"]):
            section = " ".join(words[1:]) or None
        elif words and section is None and words[0] in ("e", "a", "se", "sp"):
            raise PositionedError(
                f"line {number}: it stands outside any section; move it before END"
            )
        elif words and section not in (None, "comment"):
            lines[words[0]].append((number, words[1:]))
    return lines


def _count(lines: dict[str, Lines], keyword: str) -> int:
    if not lines[keyword]:
        raise InputError(f"the Graph section has no {keyword.title()} line")
    number, words = lines[keyword][0]
    if len(words) != 1 or not words[0].isdecimal() or len(words[0]) > 100:
        raise PositionedError(
            f"line {number}: {keyword.title()} must be followed by a whole number"
        )
    return int(words[0])


def _node(word: str, nodes: int) -> int:
    if not (word.isdecimal() and len(word) < 20 and 1 <= int(word) <= nodes):
        raise InputError(f"node {word} does not exist; nodes are numbered from 1 to {nodes}")
    return int(word)
