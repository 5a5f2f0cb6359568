"""Patterns that recognise the names of columns and of special rows."""

import re
from collections.abc import Sequence

from stochmatroid.formats.numbers import is_number

EXAMPLE_HEADER = "from,to,now,calm,storm"

_PAIRS = (
    "from to, source target, u v, tail head, node1 node2, start end, origin destination, "
    "src dst, src dest, source destination, source dest, source sink, origin dest, orig dest"
)
# These pairs denote endpoints only next to a word for a node, as in "bus0" or "init_node".
_AFFIXES = "0 1, 1 2, a b, i j, f t, fr to, init term, begin end"
_NODE = (
    r"(node|bus|vertex|city|town|site|station|stop|junction|intersection|airport|place|point"
    r"|end|endpoint|substation|terminal)"
)
_EDGE = r"(edge|line|link|branch|road|street|arc|segment|row|circuit|cable|pipe|route)"
_SUFFIX = r"(id|name|no|nr|num|number|index|idx|code|label)"

LABEL = re.compile(r"id|name|label|edge")
IDENTIFIER = re.compile(
    rf"key|(u|uu|gu|su|f|g|osm|object|way|asset|feature|record)id|{_SUFFIX}|ckt|ref|rownames?|n[°º]"
    rf"|{_EDGE}{_SUFFIX}?"
)
ROW_NUMBER = re.compile(rf"|id|no|nr|num|number|idx|{_EDGE}{_SUFFIX}?")
# Columns that distinguish parallel edges.
PARALLEL = re.compile(r"key|ckt|circuit")
REMARK = re.compile(
    r"(note|comment|remark|description)s?|index|unnamed\d+|geometry|(row|grand|sub)?total|sum"
)
# Index columns that are written by pandas or Dask (in Arrow or Parquet), by Spark, or by a spatial
# join.
STORED_INDEX = re.compile(
    r"indexlevel\d+|nulldaskindex|monotonicallyincreasingid|index(left|right)"
)
# The names that pandas, readr and Spark give to unnamed columns. They are matched with their
# punctuation.
NAMELESS = re.compile(r"(level_|\.\.\.|_c)\d+")
FIRST_NAMELESS = ("level_0", "...1", "_c0")
MEASURE = re.compile(
    r"((edge|line|link|road|segment|shape|cont|max|min)?"
    r"(length|len|dist|distance|capacity|voltage|rating|speed|speedlimit|width|diameter)"
    r"(in)?(k?m|mi|miles|met(er|re)s|ft|k?v|[km]w|mva|mph|kmh|kph|mm|[mg]bps)?)"
    r"|bearing|elevation|altitude|height|slope|age|built|population|area|aadt|toll"
    r"|km|miles|kv|lanes|rate[abc]|[sv]nom|resistance|reactance|susceptance|[rxb](pu|ohms?)"
    r"|freeflowtime|traveltime|year(built)?|buildyear|status|inservice|oneway|(link|road)?type"
    r"|(from|to|start|end|source|target)?(lat|lon|lng|latitude|longitude)(from|to|[012])?"
    r"|(from|to|start|end|source|target)[xy]"
)
FIRST_STAGE = re.compile(r"now|firststage|firststagecost|stage1|c0")
# These are less certain than the names above, so they never override the column order.
LIKE_FIRST_STAGE = re.compile(
    r"(cost|price)?(now|today|first|firststage|1ststage|stage1|upfront|initial|capital|capex"
    r"|current|present|build|construction|install|installation|investment)(cost|price)?(eur|usd|gbp)?"
)
COST = re.compile(r".*(cost|price).*")
MONEY = re.compile(r".*(kosten|preis|prix|tarif|expense|capex|opex).*|fees?|fares?|eur|usd|gbp")
# Numeric columns that are usually, but not always, something other than a scenario.
UNLIKELY_SCENARIO = re.compile(r"weight|(mean|average|avg|expected)(cost|price)?|cost|price")
# Edge attributes that are added by Gephi, Cytoscape, yEd, OSMnx, igraph and the Topology Zoo.
EDITOR_ATTRIBUTE = re.compile(
    r"(edge|link|line|pen|arrow|font|label|shared)?(value|weight|size|width|thickness|colou?r"
    r"|opacity|alpha|transparency|curved|zorder|order|rank|count|score|layer|level|lty)"
    r"|[rg]|[xyz][012]?|red|green|blue|selected|interaction|directed|reversed|time(stamp|set)?"
    r"|.*(betweenness|centrality|modularity)|grade(abs)?|azimuth|angle|linkspeed(raw)?|bandwidth"
)
LIKE_SCENARIO = re.compile(
    r".*(scen|later|future|tomorrow|stage2|secondstage|calm|storm|flood|drought|outage).*"
    r"|(s|c|sc|w|case|omega)\d+|\d{4}|dry|wet|low|mid|medium|high|good|bad|best|worst|normal|mild"
    r"|severe|cheap|dear|expensive|boom|bust|sun|sunny|rain|rainy|snow|hot|cold|summer|winter"
    r"|base|baseline|nominal|ref|reference|default|extreme|north|east|south|west"
)
SCENARIO_COLUMN = re.compile(rf"(scenario|scen|szenario){_SUFFIX}?")
PROBABILITY = re.compile(r"(scenario)?(probs?|probabilit(y|ies)|likelihood)")
MAY_BE_A_PROBABILITY = re.compile(r".*(prob|chance|likel|weight|share).*|p.{0,12}")
# Nouns that may name an identifier or a measure, but also a scenario, as "road" can beside "rail".
MAY_BE_A_COST = re.compile(rf"{_EDGE}|toll|ref|no|index|(note|comment|remark|description)s?")
LENGTH = re.compile(r"(edge|line|link)?(length|len|dist|distance)[a-z]{0,6}|km|miles")
LIKE_LENGTH = re.compile(r"weight|cost|price|now")
# The value of the parameter `length` for a network without lengths.
NO_LENGTH = "none"
# These denote probabilities only in a long table.
LIKE_PROBABILITY = re.compile(r"p|pr|pi|chance|(scenario)?weight")
TOTAL = re.compile(r"(grand|sub)?totals?(costs?)?|sums?|summe|gesamt|totaal|totale|mean|average")
_BLANK = ("", "na", "n/a", "nan", "null", "none", "#n/a")


def key(name: object) -> str:
    """Return a name in the form that the patterns match: lower case, letters and digits only."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def name_matches(pattern: re.Pattern[str], name: object) -> bool:
    return pattern.fullmatch(key(name)) is not None


def is_identifier(name: str) -> bool:
    ends_in_id = re.search(r"[\W_](id|ID|Id)$|[a-z](ID|Id)$", name)
    return name == "#" or bool(ends_in_id) or name_matches(IDENTIFIER, name)


def is_first_stage(name: str) -> bool:
    return name_matches(FIRST_STAGE, name) or name_matches(LIKE_FIRST_STAGE, name)


def is_blank(cell: str) -> bool:
    return cell.strip("-–").casefold() in _BLANK


def node_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """Return the pairs of columns that are named as the endpoints of an edge.

    A standard pair, such as `from` and `to`, is returned alone. Otherwise, all pairs such as `bus0`
    and `bus1` are returned.
    """
    columns = {key(name): column for column, name in reversed(list(enumerate(names)))}
    standard = [pair.split() for pair in _PAIRS.split(",")]
    for one, other in standard:
        if one in columns and other in columns:
            return [(columns[one], columns[other])]
    affixes = [pair.split() for pair in _AFFIXES.split(",")]
    found = _affixed_pairs(columns, standard, noun=f"{_NODE}{_SUFFIX}?|{_SUFFIX}")
    found |= _affixed_pairs(columns, affixes, noun=f"{_NODE}{_SUFFIX}?")
    return sorted(found)


def _affixed_pairs(
    columns: dict[str, int], affixes: list[list[str]], noun: str
) -> set[tuple[int, int]]:
    """Return the column pairs whose names are one noun with two affixes, as in bus0 and bus1."""
    found = set()
    for one, other in affixes:
        for name in (name for name in columns if one in name):
            affix = re.search(rf"^{one}|{one}(?={_SUFFIX}?$)", name)
            if affix is None:
                continue
            before = name[: affix.start()]
            after = name[affix.end() :]
            partner = before + other + after
            if partner in columns and re.fullmatch(noun, before + after):
                found.add((columns[name], columns[partner]))
    return found


def is_probability_row(cells: list[str], width: int) -> bool:
    """Return whether a row contains probabilities, rather than an edge with similar node names."""
    filled = [cell for cell in cells if cell[:1].isdigit() or not is_blank(cell)]
    # An edge fills every column.
    if not filled or len(filled) >= max(width, len(cells)):
        return False
    texts = [cell for cell in filled if not _is_number_or_fraction(cell)]
    if not texts:
        return all(map(is_blank, cells[:3]))
    return len(filled) > 1 and _has_probability_label(
        filled[0], texts[-1], gaps=width - len(filled)
    )


def _has_probability_label(first_cell: str, last_text: str, gaps: int) -> bool:
    for cell in (first_cell, last_text):
        # An edge from a node named "p" is still an edge if one of its costs is missing.
        if key(cell) == "p":
            return gaps >= 2
        if name_matches(PROBABILITY, cell):
            return gaps >= 1
    return False


def _is_number_or_fraction(cell: str) -> bool:
    return all(map(is_number, cell.split("/")))
