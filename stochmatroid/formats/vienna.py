"""The .sstp layout of the VIENNA instances of the 11th DIMACS challenge."""

import re
from collections import defaultdict

import numpy as np

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import NumberStyle, summing_to_one
from stochmatroid.formats.stp import SKIPPED_TERMINALS, Lines, graph_of, probabilities_in
from stochmatroid.formats.text import at_position
from stochmatroid.instance import Instance
from stochmatroid.notes import note

_SECTIONS = ("general", "probabilities", "node", "link")


def looks_like_vienna(text: str) -> bool:
    return all(re.search(rf"(?im)^[ \t]*{name}[ \t]*$", text) for name in ("general", "link"))


def parse_vienna(text: str, name: str) -> Instance:
    sections = _sections(text)
    for section in ("probabilities", "link"):
        if not sections[section]:
            raise InputError(f"the section {section!r} is missing or empty")
    style = NumberStyle(word for _, words in sections["link"] for word in words[3:])
    probabilities = probabilities_in(sections["probabilities"], style)
    if sections["general"]:
        number, (promised, *_) = sections["general"][0]
        if promised != str(len(probabilities)):
            raise PositionedError(
                f"line {number}: {promised} scenarios have {len(probabilities)} probabilities"
            )
    pairs, costs = _links(sections["link"], len(probabilities), style)
    table = np.array(costs).T
    note(SKIPPED_TERMINALS)
    return Instance(
        graph_of(pairs, sections["node"]),
        table[0],
        table[1:],
        summing_to_one(probabilities),
        name=name,
    )


def _links(
    lines: Lines, scenarios: int, style: NumberStyle
) -> tuple[list[list[int]], list[list[float]]]:
    """Return each link's two nodes, and its costs now and in each scenario."""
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


def _sections(text: str) -> dict[str, Lines]:
    sections: dict[str, Lines] = defaultdict(list)
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].replace(" %", "%").lower().split()
        if len(words) == 1 and words[0] in _SECTIONS:
            section = words[0]
        elif words:
            sections[section].append((number, words))
    return sections
