"""Tests that each rule of the table reader determines the outcome of an example."""

import logging
from contextlib import contextmanager

import networkx as nx
import pytest

from stochmatroid import InputError, from_networkx
from stochmatroid.formats.files import parse_instance
from stochmatroid.formats.structures import parse_structure
from stochmatroid.formats.tables import roles
from stochmatroid.formats.tables.rules import header
from tests.support.known import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
RULE_LISTS = [header.FOR_TABLES, header.FOR_NETWORKS]
RULE_LISTS += [step.rules for step in [*roles.SAMPLE_STEPS, roles.LONG_FORM]]
RULES = {rule.__name__: (rule, rules) for rules in RULE_LISTS for rule in rules}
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
    """Return a wide CSV table from a layout, in which each word is `column` or `heading=column`."""
    words = [word.partition("=") for word in layout.split()]
    columns = [[name, *VALUES[source or name]] for name, _, source in words]
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True)) + last_row


def long(heading, *stages):
    """Return a long CSV table. Each stage gives the cells between an edge's nodes and its cost."""
    edges = enumerate(zip(VALUES["tail"], VALUES["head"], strict=True))
    rows = [f"{u},{v},{stage},{20 + n + 0.5}\n" for n, (u, v) in edges for stage in stages]
    return f"{heading}\n{''.join(rows)}"


def read_example(example, caplog):
    """Return the logged interpretation of an example, or the error message if it is rejected."""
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
UNNAMED_NODES = wide("a=tail b=head now calm storm")
EXPECTED_ROLES = "first stage: now; scenarios: calm, storm;"
# For each rule, an input and a part of the interpretation or error that it must produce.
EXAMPLES = {
    "header_if_nodes_are_named": (wide("from to 2020=now 2030=calm"), "scenarios: 2030"),
    "title_if_probabilities": ("probability,,,0.7,0.3\n" + UNNAMED_NODES, EXPECTED_ROLES),
    "data_if_numeric": ("Ash,Elm,4,3,12\nElm,Fir,3,2,9\n", "the header is missing"),
    "title_if_narrow": (
        UNNAMED_NODES.replace("\n", "\nin,euros\n", 1),
        "line 2: now cost is empty",
    ),
    "header_if_last_text_row": ("Costs,of,all,our,roads\n" + UNNAMED_NODES, EXPECTED_ROLES),
    "header_if_above_edges": (network("a b km\n1 2 7\n2 3 4\n"), "nodes: a, b; lengths: km"),
    "data_if_edge": (network("1 2\nAsh Elm\n2 3\n"), "3 edges"),
    "apply_flags": (
        lambda: parse_instance(ROADS.encode(), "a.csv", ignore="calm"),
        "skipped: calm",
    ),
    "skip_stored_index": (wide("from to now calm storm __index_level_0__=tail"), EXPECTED_ROLES),
    "skip_remarks": (wide("from to total=both now calm storm"), EXPECTED_ROLES),
    "find_named_first_stage": (wide("from to calm storm now"), EXPECTED_ROLES),
    "find_named_nodes": (wide("now calm storm from to"), "nodes: from, to"),
    "find_text_nodes_after_costs": (wide("now calm storm town next"), "nodes: town, next"),
    "find_overlapping_text_nodes": (wide("kind town next now calm storm"), "nodes: town, next"),
    "find_nodes_after_row_numbers": (wide("lfd=count a=tail b=head now calm storm"), "nodes: a, b"),
    "use_first_two_columns": (wide("id=row a=tail b=head now calm storm"), "nodes: a, b"),
    "reject_costs_named_as_nodes": (
        wide("town next now start=real end=calm storm"),
        "--nodes town,next",
    ),
    "reject_cost_as_node": (
        wide("pair=code cost=now s1=calm s2=storm s3=real"),
        "line 1: 'cost'",
    ),
    "reject_if_other_pair_is_likelier": (
        wide("a=tail real b=head jetzt=now calm storm"),
        "--nodes a,b",
    ),
    "reject_identifier_as_node": (
        wide("km=real tag=code now calm a=tail b=head"),
        "--nodes km,tag",
    ),
    "reject_mixed_node_types": (wide("id=row kind real now calm storm"), "--nodes id,kind"),
    "reject_identifier_with_node_values": (
        wide("name=tail b=head rail=small calm storm"),
        "--nodes name,b",
    ),
    "reject_if_spare_columns_fit": (
        wide("both kind lfd=row a=tail b=head now calm storm"),
        "--nodes a,b",
    ),
    "skip_row_numbers": (wide("lfd=row from to now calm storm"), EXPECTED_ROLES),
    "find_identifiers": (wide("from to now calm storm id=kept"), "labels: id"),
    "skip_named_indices": (wide("from to now calm storm sheet_index=kept"), EXPECTED_ROLES),
    "find_named_long_columns": (
        long("from,to,now,scenario,later", "4,calm"),
        "by scenario, from later",
    ),
    "skip_text_columns": (wide("from to now calm kind storm"), "skipped: kind"),
    "find_listed_first_stage": (long("from,to,stage,value", "now", "calm"), "first stage: now"),
    "find_probability_column": (
        long("from,to,now,scenario,p,later", "4,calm,0.7", "4,storm,0.3"),
        "probabilities: p",
    ),
    "find_likely_first_stage": (wide("from to km=real today=now calm storm"), "first stage: today"),
    "reject_cost_in_the_middle": (
        wide("from to real cost=now calm storm"),
        "which of 'real', 'cost'",
    ),
    "reject_leading_measure": (
        wide("from to km=real rail=now calm storm"),
        "which of 'km', 'rail'",
    ),
    "reject_leading_sum": (wide("from to both rail=now calm storm"), "which of 'both', 'rail'"),
    "reject_leading_counter": (
        wide("from to lfd=row rail=now calm storm"),
        "which of 'lfd', 'rail'",
    ),
    "reject_cost_without_probability": (
        wide("from to real rail=now calm storm", "probability,,,,0.7,0.3"),
        "which of 'real', 'rail'",
    ),
    "use_first_remaining_column": (wide("from to jetzt=now calm storm"), "first stage: jetzt"),
    "skip_leading_columns": (
        wide("from to real now calm storm", "probability,,,,0.7,0.3"),
        "skipped: real",
    ),
    "skip_measures": (wide("from to now calm storm capacity=real"), "skipped: capacity"),
    "use_remaining_columns": (wide("from to now rail=calm sea=storm"), "scenarios: rail, sea"),
    "reject_editor_attribute": (
        lambda: from_networkx(nx.Graph([(1, 2, {"now": 4, "calm": 3, "size": 9})])),
        "--ignore size",
    ),
    "reject_unlikely_scenario": (wide("from to now calm weight=real storm"), "--ignore weight"),
    "reject_unnumbered_scenario": (wide("from to now s1=calm s2=storm zone=real"), "--ignore zone"),
    "reject_coordinates": (wide("from to now calm x=real y=storm"), "--ignore x"),
    "reject_misplaced_scenario": (wide("from to real now calm storm"), "--ignore real"),
    "reject_constant_probabilities": (
        wide("from to now calm storm most rest"),
        "--probabilities 0.7,0.3",
    ),
    "check_sum_columns": (wide("from to now calm storm both"), "--ignore both"),
    "reject_counter": (wide("from to now calm storm count"), "--ignore count"),
    "reject_skipped_costs": (wide("from to now road=real rail=calm"), "--ignore road"),
    "find_scenario_column": (
        long("from,to,now,sky,later", "4,calm", "4,storm"),
        "by sky, from later",
    ),
    "reject_unused_probabilities": (
        wide("from to now calm probability=most"),
        "--scenario-column",
    ),
}


def use_last_two_columns_reversed(state):
    state.nodes = state.take(state.before_the_first_stage()[::-1][:2])


def use_last_remaining_column(state):
    state.first_stage = state.take_first(state.unassigned[-1:])


def use_one_remaining_column(state):
    state.scenarios = state.unassigned[:1]
    state.ignored += state.unassigned[1:]


# Later rules require the roles that these default rules assign, so they cannot be removed. Each is
# replaced by another valid choice instead, which is listed with its outcome.
ALTERNATIVES = {
    "use_first_two_columns": (use_last_two_columns_reversed, "nodes: b, a"),
    "use_first_remaining_column": (use_last_remaining_column, "first stage: storm"),
    "use_remaining_columns": (use_one_remaining_column, "scenarios: rail;"),
}


@contextmanager
def rule_replaced(name, replacements):
    """Temporarily replace a rule by a list of others, which may be empty."""
    rule, rules = RULES[name]
    original = rules.copy()
    index = rules.index(rule)
    rules[index : index + 1] = replacements
    try:
        yield
    finally:
        rules[:] = original


@pytest.mark.parametrize("name", RULES)
def test_each_rule_gives_the_expected_outcome(name, caplog):
    example, outcome = EXAMPLES[name]
    assert outcome in read_example(example, caplog)


@pytest.mark.parametrize("name", [name for name in RULES if name not in ALTERNATIVES])
def test_removing_a_rule_changes_the_outcome(name, caplog):
    example, outcome = EXAMPLES[name]
    with rule_replaced(name, []):
        changed = read_example(example, caplog)
    assert changed
    assert outcome not in changed


@pytest.mark.parametrize("name", ALTERNATIVES)
def test_replacing_a_default_rule_changes_the_outcome(name, caplog):
    example, outcome = EXAMPLES[name]
    alternative, alternative_outcome = ALTERNATIVES[name]
    with rule_replaced(name, [alternative]):
        changed = read_example(example, caplog)
    assert alternative_outcome in changed
    assert outcome not in changed


@pytest.mark.parametrize("name", ["level_0", "...1", "_c0"])
@pytest.mark.parametrize(
    "layout", ["{}=kept from to price=now calm", "from to price=now calm {}=kept"]
)
def test_a_single_unnamed_column_is_skipped_as_an_index(name, layout, caplog):
    assert "first stage: price; scenarios: calm;" in read_example(wide(layout.format(name)), caplog)


def test_the_manual_lists_the_rules_in_their_order():
    manual = " ".join((ROOT / "docs/formats.md").read_text().split())
    sentences = [rule.__doc__.partition("\n")[0] for rule, _ in RULES.values()]
    assert [sentence for sentence in sentences if sentence not in manual] == []
    assert sorted(sentences, key=manual.index) == sentences
