"""A reader of the stochastic .stp files of the 11th DIMACS challenge."""

from collections import defaultdict

import numpy as np

from stochmatroid.arrays import Floats
from stochmatroid.errors import InputError, MissingCostsError, PositionedError
from stochmatroid.formats.numbers import NumberStyle, rescale_probabilities
from stochmatroid.formats.text import at_position
from stochmatroid.instance import Instance
from stochmatroid.limits import check_instance_size, check_size
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import warn_input

Lines = list[tuple[int, list[str]]]
TERMINALS_WARNING = (
    "the terminals are ignored, because every node is a terminal in a spanning-tree problem"
)
_KNOWN_KEYWORDS = (
    "nodes",
    "edges",
    "scenarios",
    "root",
    "terminals",
    "e",
    "se",
    "sp",
    "st",
    "t",
    "dd",
)


def parse_stp(text: str, name: str) -> Instance:
    """Parse a stochastic Steiner tree file as a spanning-tree instance."""
    lines = _group_by_keyword(text)
    if lines["e"] and not (lines["scenarios"] or lines["se"] or lines["sp"]):
        raise MissingCostsError(
            "this is a deterministic Steiner tree file, which has no scenarios; generate them "
            "with `stochmatroid generate FILE --costs storm`"
        )
    nodes, edges, scenarios = _checked_counts(lines)
    style = NumberStyle(word for _, words in lines["e"] + lines["se"] for word in words)
    pairs, first_stage = _parse_edges(lines["e"], nodes, style)
    by_edge = _parse_second_stage(lines["se"], scenarios, style)
    probabilities = parse_probability_lines(lines["sp"], style)
    second_stage = np.array(by_edge).reshape(edges, scenarios).T
    graph = build_graph(pairs, lines["dd"])
    instance = Instance(
        graph, first_stage, second_stage, rescale_probabilities(probabilities), name=name
    )
    _warn_of_skipped_lines(lines)
    return instance


def parse_stp_graph(text: str) -> GraphicMatroid:
    """Return the graph of any .stp file. Its edge costs, if present, become the lengths."""
    lines = _group_by_keyword(text)
    listed = lines["e"] + lines["a"]
    declared = sum(_parse_count(lines, keyword) for keyword in ("edges", "arcs") if lines[keyword])
    if len(listed) != declared:
        raise InputError(f"the header declares {declared} edges, but there are {len(listed)}")
    style = NumberStyle(word for _, words in listed for word in words)
    has_costs = any(len(words) > 2 for _, words in listed)
    pairs, lengths = _parse_edges(listed, _parse_count(lines, "nodes"), style, has_costs)
    return build_graph(pairs, lines["dd"], lengths if has_costs else None)


def build_graph(
    pairs: list[list[int]], coordinate_lines: Lines, lengths: list[float] | None = None
) -> GraphicMatroid:
    """Build a graphic matroid from pairs of node numbers.

    Each of the `coordinate_lines` starts with a node, x and y. The coordinates are used only if
    every node has them.
    """
    used, ends = np.unique(np.array(pairs, np.int64), return_inverse=True)
    coordinates = _parse_coordinates(coordinate_lines, used.tolist())
    if coordinate_lines and coordinates is None:
        warn_input("the coordinates are ignored, because they are incomplete, invalid or all equal")
    return GraphicMatroid(
        ends.reshape(-1, 2), node_labels=used.tolist(), coordinates=coordinates, lengths=lengths
    )


def _parse_coordinates(coordinate_lines: Lines, nodes: list[int]) -> Floats | None:
    """Return the nodes' coordinates, or None if any are missing or invalid, or all are equal."""
    try:
        known = {int(words[0]): (float(words[1]), float(words[2])) for _, words in coordinate_lines}
        listed = np.array([known[node] for node in nodes])
    except (KeyError, ValueError, IndexError):
        return None
    return listed if nodes and np.isfinite(listed).all() and np.ptp(listed) > 0 else None


def _checked_counts(lines: dict[str, Lines]) -> tuple[int, int, int]:
    """Return the declared numbers of nodes, edges and scenarios, after checking them."""
    nodes = _parse_count(lines, "nodes")
    edges = _parse_count(lines, "edges")
    scenarios = _parse_count(lines, "scenarios")
    check_size("nodes", nodes)
    check_instance_size(edges, scenarios)
    for keyword in ("e", "se"):
        if len(lines[keyword]) != edges:
            raise InputError(
                f"the header declares {edges} edges, but there are {len(lines[keyword])} "
                f"{keyword.upper()} lines"
            )
    return nodes, edges, scenarios


def _parse_second_stage(lines: Lines, scenarios: int, style: NumberStyle) -> list[list[float]]:
    by_edge = []
    for number, words in lines:
        with at_position(f"line {number}"):
            if len(words) != scenarios:
                raise InputError(f"there are {len(words)} costs for {scenarios} scenarios")
            by_edge.append([style.cost(word, "a second-stage cost") for word in words])
    return by_edge


def parse_probability_lines(lines: Lines, style: NumberStyle) -> list[float]:
    """Parse the scenario probabilities on these lines."""
    probabilities = []
    for number, words in lines:
        with at_position(f"line {number}"):
            probabilities += [style.probability(word, "a probability") for word in words]
    if not probabilities:
        raise InputError("there is no SP line with the scenarios' probabilities")
    return probabilities


def _warn_of_skipped_lines(lines: dict[str, Lines]) -> None:
    unknown = [
        f"{word.upper()} (line {keyword_lines[0][0]})"
        for word, keyword_lines in lines.items()
        if keyword_lines and word not in _KNOWN_KEYWORDS
    ]
    if unknown:
        warn_input(f"lines with these unknown keywords were skipped: {', '.join(unknown)}")
    if lines["st"] or lines["t"]:
        warn_input(TERMINALS_WARNING)


def _parse_edges(
    lines: Lines, nodes: int, style: NumberStyle, has_costs: bool = True
) -> tuple[list[list[int]], list[float]]:
    pairs, costs = [], []
    for number, words in lines:
        with at_position(f"line {number}"):
            if len(words) != (3 if has_costs else 2):
                raise InputError("expected E, two nodes and a cost")
            pairs.append([_parse_node(word, nodes) for word in words[:2]])
            costs += [style.cost(word, "the first-stage cost") for word in words[2:]]
    return pairs, costs


def _group_by_keyword(text: str) -> dict[str, Lines]:
    """Group the lines of all sections except the comment section by their first word."""
    lines: dict[str, Lines] = defaultdict(list)
    section = None
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].replace(";", " ").replace(" %", "%").lower().split()
        if words[:1] in (["section"], ["end"]):
            section = " ".join(words[1:]) or None
        elif words and section is None and words[0] in ("e", "a", "se", "sp"):
            raise PositionedError(
                f"line {number}: this line is outside any section; move it before END"
            )
        elif words and section not in (None, "comment"):
            lines[words[0]].append((number, words[1:]))
    return lines


def _parse_count(lines: dict[str, Lines], keyword: str) -> int:
    if not lines[keyword]:
        raise InputError(f"the Graph section has no {keyword.title()} line")
    number, words = lines[keyword][0]
    if len(words) != 1 or not words[0].isdecimal() or len(words[0]) > 100:
        raise PositionedError(
            f"line {number}: {keyword.title()} must be followed by a non-negative integer"
        )
    return int(words[0])


def _parse_node(word: str, nodes: int) -> int:
    if not (word.isdecimal() and len(word) < 20 and 1 <= int(word) <= nodes):
        raise InputError(f"node {word} does not exist; nodes are numbered from 1 to {nodes}")
    return int(word)
