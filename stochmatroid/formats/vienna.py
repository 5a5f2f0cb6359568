"""A reader of the .sstp files in the VIENNA set of the 11th DIMACS challenge."""

import re
from collections import defaultdict

import numpy as np

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import NumberStyle, rescale_probabilities
from stochmatroid.formats.stp import TERMINALS_WARNING, Lines, build_graph, parse_probability_lines
from stochmatroid.formats.text import at_position
from stochmatroid.instance import Instance
from stochmatroid.notes import warn_input

_SECTIONS = ("general", "probabilities", "node", "link")


def looks_like_vienna(text: str) -> bool:
    return all(re.search(rf"(?im)^[ \t]*{name}[ \t]*$", text) for name in ("general", "link"))


def parse_vienna(text: str, name: str) -> Instance:
    """Parse a VIENNA file as a spanning-tree instance."""
    sections = _split_sections(text)
    for section in ("probabilities", "link"):
        if not sections[section]:
            raise InputError(f"the section {section!r} is missing or empty")
    style = NumberStyle(word for _, words in sections["link"] for word in words[3:])
    probabilities = parse_probability_lines(sections["probabilities"], style)
    if sections["general"]:
        number, (declared, *_) = sections["general"][0]
        if declared != str(len(probabilities)):
            raise PositionedError(
                f"line {number}: the file declares {declared} scenarios, but has "
                f"{len(probabilities)} probabilities"
            )
    pairs, costs = _parse_links(sections["link"], len(probabilities), style)
    table = np.array(costs).T
    warn_input(TERMINALS_WARNING)
    return Instance(
        build_graph(pairs, sections["node"]),
        table[0],
        table[1:],
        rescale_probabilities(probabilities),
        name=name,
    )


def _parse_links(
    lines: Lines, scenarios: int, style: NumberStyle
) -> tuple[list[list[int]], list[list[float]]]:
    """Return each link's endpoints, and its costs in the first stage and in each scenario."""
    pairs = []
    costs = []
    for number, words in lines:
        with at_position(f"line {number}"):
            ends = words[1:3]
            are_nodes = all(end.isdecimal() and len(end) < 18 for end in ends)
            if len(words) != 4 + scenarios or not are_nodes:
                raise InputError(f"expected an id, two nodes and {1 + scenarios} costs")
            pairs.append(list(map(int, ends)))
            costs.append([style.cost(word, "a cost") for word in words[3:]])
    return pairs, costs


def _split_sections(text: str) -> dict[str, Lines]:
    sections: dict[str, Lines] = defaultdict(list)
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].replace(" %", "%").lower().split()
        if len(words) == 1 and words[0] in _SECTIONS:
            section = words[0]
        elif words:
            sections[section].append((number, words))
    return sections
