"""Each rule of the table reader has an example, which comes out otherwise without that rule."""

import logging
from contextlib import suppress

import networkx as nx
import pytest

from stochmatroid import InputError, from_networkx
from stochmatroid.formats.files import parse_instance
from stochmatroid.formats.structures import parse_structure
from stochmatroid.formats.tables import roles
from stochmatroid.formats.tables.rules import header
from tests.support.known import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
LISTS = [header.FOR_TABLES, header.FOR_NETWORKS]
LISTS += [step.rules for step in [*roles.ON_THE_FIRST_ROWS, roles.REPEATS]]
RULES = {rule.__name__: (rule, rules) for rules in LISTS for rule in rules}
VALUES = {
    "tail": [1, 1, 2, 2, 3],
    "head": [2, 3, 3, 4, 4],
    "town": ["Ash", "Ash", "Elm", "Elm", "Fir"],
    "next": ["Elm", "Fir", "Fir", "Oak", "Oak"],
    "now": [14, 16, 15, 19, 17],
    "calm": [13, 25, 12, 24, 26],
    "storm": [32, 35, 29, 28, 40],
    "both": [45, 60, 41, 52, 66],
    "real": [11.2, 10.8, 12.1, 11.7, 10.9],
    "small": [3, 5, 6, 7, 2],
    "count": [11, 12, 13, 14, 15],
    "row": [0, 1, 2, 3, 4],
    "kept": [0, 1, 3, 4, 7],
    "code": ["L1", "L2", "L3", "L4", "L5"],
    "kind": ["lane", "road", "lane", "lane", "road"],
    "most": [0.7] * 5,
    "rest": [0.3] * 5,
}
VALUES |= {"from": VALUES["tail"], "to": VALUES["head"]}


def wide(layout, last_row=""):
    """Each word is a column of VALUES, or `heading=column`."""
    words = [word.partition("=") for word in layout.split()]
    columns = [[name, *VALUES[source or name]] for name, _, source in words]
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True)) + last_row


def long(heading, *stages):
    """Each stage gives the cells between an edge's nodes and its cost."""
    edges = enumerate(zip(VALUES["tail"], VALUES["head"], strict=True))
    rows = [f"{u},{v},{stage},{20 + n + 0.5}\n" for n, (u, v) in edges for stage in stages]
    return f"{heading}\n{''.join(rows)}"


def said(example, caplog):
    """Return the reading that is told, or the refusal."""
    caplog.clear()
    try:
        with caplog.at_level(logging.INFO):
            example() if callable(example) else parse_instance(example.encode(), "a.csv")
    except InputError as error:
        return str(error)
    return caplog.text


def network(text):
    return lambda: parse_structure(text.encode(), "a.txt")


ROADS = wide("from to now calm storm")
ODD = wide("a=tail b=head now calm storm")
USUAL = "first stage: now; scenarios: calm, storm;"
EXAMPLES = {
    "names_the_ends": (wide("from to 2020=now 2030=calm"), "scenarios: 2030"),
    "probabilities_above": ("probability,,,0.7,0.3\n" + ODD, USUAL),
    "row_of_costs": ("Ash,Elm,4,3,12\nElm,Fir,3,2,9\n", "the header is missing"),
    "narrow_title": (ODD.replace("\n", "\nin,euros\n", 1), "line 2: now cost is empty"),
    "last_row_of_words": ("Costs,of,all,our,roads\n" + ODD, USUAL),
    "words_above_edges": (network("a b km\n1 2 7\n2 3 4\n"), "nodes: a, b; lengths: km"),
    "first_edge": (network("1 2\nAsh Elm\n2 3\n"), "3 edges"),
    "flags": (lambda: parse_instance(ROADS.encode(), "a.csv", ignore="calm"), "skipped: calm"),
    "stored_index": (wide("from to now calm storm __index_level_0__=kept"), USUAL),
    "remarks": (wide("from to total=both now calm storm"), USUAL),
    "named_first_stage": (wide("from to calm storm now"), USUAL),
    "named_ends": (wide("now calm storm from to"), "nodes: from, to"),
    "words_behind_the_costs": (wide("now calm storm town next"), "nodes: town, next"),
    "linked_words": (wide("kind town next now calm storm"), "nodes: town, next"),
    "ends_behind_row_numbers": (wide("lfd=count a=tail b=head now calm storm"), "nodes: a, b"),
    "first_two_columns": (wide("id=row a=tail b=head now calm storm"), "nodes: a, b"),
    "costs_named_as_ends": (wide("town next now start=real end=calm storm"), "--nodes town,next"),
    "cost_as_a_node": (wide("pair=code cost=now s1=calm s2=storm s3=real"), "'cost' is named as"),
    "likelier_ends": (wide("a=tail real b=head jetzt=now calm storm"), "--nodes a,b"),
    "labels_as_ends": (wide("km=real tag=code now calm a=tail b=head"), "which two"),
    "unlike_ends": (wide("id=row kind real now calm storm"), "which two"),
    "end_among_the_labels": (wide("name=tail b=head rail=small calm storm"), "--nodes name,b"),
    "spare_ends": (wide("both kind lfd=row a=tail b=head now calm storm"), "--nodes a,b"),
    "row_numbers": (wide("lfd=row from to now calm storm"), USUAL),
    "identifiers": (wide("from to now calm storm id=kept"), "labels: id"),
    "named_indices": (wide("from to now calm storm sheet_index=kept"), USUAL),
    "named_long_form": (long("from,to,now,scenario,later", "4,calm"), "by scenario, from later"),
    "words": (wide("from to now calm kind storm"), "skipped: kind"),
    "listed_first_stage": (long("from,to,stage,value", "now", "calm"), "first stage: now"),
    "shares_in_a_long_table": (
        long("from,to,now,scenario,p,later", "4,calm,0.7", "4,storm,0.3"),
        "probabilities: p",
    ),
    "likely_first_stage": (wide("from to km=real today=now calm storm"), "first stage: today"),
    "lone_cost": (wide("from to real cost=now calm storm"), "which of 'real', 'cost'"),
    "measure_first": (wide("from to km=real rail=now calm storm"), "which of 'km', 'rail'"),
    "sum_first": (wide("from to both rail=now calm storm"), "which of 'both', 'rail'"),
    "count_first": (wide("from to lfd=row rail=now calm storm"), "which of 'lfd', 'rail'"),
    "cost_without_a_probability": (
        wide("from to real rail=now calm storm", "probability,,,,0.7,0.3"),
        "which of 'real', 'rail'",
    ),
    "first_cost": (wide("from to jetzt=now calm storm"), "first stage: jetzt"),
    "early_without_a_probability": (
        wide("from to real now calm storm", "probability,,,,0.7,0.3"),
        "skipped: real",
    ),
    "measures": (wide("from to now calm storm capacity=real"), "skipped: capacity"),
    "the_rest": (wide("from to now rail=calm sea=storm"), "scenarios: rail, sea"),
    "editors_attribute": (
        lambda: from_networkx(nx.Graph([(1, 2, {"now": 4, "calm": 3, "size": 9})])),
        "whether 'size' holds costs",
    ),
    "seldom_a_scenario": (wide("from to now calm weight=real storm"), "whether 'weight'"),
    "odd_one_out": (wide("from to now s1=calm s2=storm zone=real"), "whether 'zone'"),
    "coordinates": (wide("from to now calm x=real y=storm"), "whether 'x'"),
    "out_of_place": (wide("from to real now calm storm"), "whether 'real'"),
    "constant_shares": (wide("from to now calm storm most rest"), "--probabilities 0.7,0.3"),
    "sums": (wide("from to now calm storm both"), "is the sum of other columns"),
    "counting": (wide("from to now calm storm count"), "counts the rows"),
    "costs_set_aside": (wide("from to now road=real rail=calm"), "holds numbers like the costs"),
    "repeating_edges": (long("from,to,now,sky,later", "4,calm", "4,storm"), "by sky, from later"),
    "probabilities_without_scenarios": (
        wide("from to now calm probability=most"),
        "suggests a row for each edge and scenario",
    ),
}


@pytest.mark.parametrize("name", RULES)
def test_a_rule_decides_its_example(name, caplog):
    example, outcome = EXAMPLES[name]
    assert outcome in said(example, caplog)
    rule, rules = RULES[name]
    place = rules.index(rule)
    rules.remove(rule)
    without = ""
    # Later rules count on a role that the last rule of its step always gives.
    with suppress(ValueError, IndexError, AssertionError):
        without = said(example, caplog)
    rules.insert(place, rule)
    assert outcome not in without


@pytest.mark.parametrize("name", ["level_0", "...1", "_c0"])
@pytest.mark.parametrize(
    "layout", ["{}=kept from to price=now calm", "from to price=now calm {}=kept"]
)
def test_the_only_column_that_a_library_left_nameless_is_an_index(name, layout, caplog):
    assert "first stage: price; scenarios: calm;" in said(wide(layout.format(name)), caplog)


def test_the_manual_lists_the_rules_in_their_order():
    manual = " ".join((ROOT / "docs/formats.md").read_text().split())
    sentences = [rule.__doc__.partition("\n")[0] for rule, _ in RULES.values()]
    assert [sentence for sentence in sentences if sentence not in manual] == []
    assert sorted(sentences, key=manual.index) == sentences
