"""Rules that find the two node columns."""

from itertools import combinations

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import (
    Column,
    canonical_graph,
    overlap,
)
from stochmatroid.formats.tables.errors import ambiguous_nodes_error, missing_columns_error
from stochmatroid.formats.tables.interpretation import Interpretation


def find_named_nodes(state: Interpretation) -> None:
    """A pair such as `from` and `to`, `u` and `v`, or `bus0` and `bus1` is used.

    If there are several such pairs, as when nodes have both numbers and names, they must describe
    the same graph.
    """
    unassigned = {column.index: column for column in state.unassigned}
    named = names.node_pairs(state.table.names)
    pairs = [
        (unassigned[tail], unassigned[head])
        for tail, head in named
        if tail in unassigned and head in unassigned
    ]
    if len({canonical_graph(*pair) for pair in pairs}) > 1:
        raise ambiguous_nodes_error(state, pairs)
    if pairs:
        state.take(column for pair in pairs for column in pair)
        state.nodes = list(pairs[0])
        state.are_nodes_named = True


def find_text_nodes_after_costs(state: Interpretation) -> None:
    """If the costs come first, the only two text columns are used, provided they share a value."""
    leading = state.before_the_first_stage()[:2]
    are_costs_first = len(leading) < 2 or any(c.is_named_as_a_scenario for c in leading)
    text_columns = [column for column in state.unassigned if column.is_text]
    if state.first_stage and are_costs_first and len(text_columns) == 2 and overlap(*text_columns):
        state.nodes = state.take(text_columns)


def find_overlapping_text_nodes(state: Interpretation) -> None:
    """Among several text columns, the only two that share a value are used."""
    candidates = _candidates(state)
    text_columns = [column for column in candidates if column.is_text]
    if len(text_columns) < 2 or text_columns == candidates[:2]:
        return
    linked = [pair for pair in combinations(text_columns, 2) if overlap(*pair)]
    if len(linked) != 1:
        raise ambiguous_nodes_error(
            state, combinations(text_columns if text_columns[2:] else candidates[:3], 2)
        )
    state.nodes = state.take(linked[0])


def find_nodes_after_row_numbers(state: Interpretation) -> None:
    """A first column that may be a row number is skipped if only the next two can be the nodes.

    If it could also be a node column, the table is rejected.
    """
    candidates = _candidates(state)
    costs_left = len(state.unassigned) - 3 + (state.first_stage is not None)
    if len(candidates) < 3 or costs_left < 2 or not _may_be_shifted(state, *candidates[:3]):
        return
    if state.first_stage is None or len(candidates) > 3 or overlap(*candidates[:2]):
        raise ambiguous_nodes_error(state, combinations(candidates[:3], 2))
    state.nodes = state.take(candidates)[1:]


def use_first_two_columns(state: Interpretation) -> None:
    """Otherwise, the first two columns whose names suggest no other role are used."""
    candidates = _candidates(state)
    if len(candidates) < 2:
        raise missing_columns_error(state)
    state.nodes = state.take(candidates[:2])


def _candidates(state: Interpretation) -> list[Column]:
    """Return the possible node columns. If there are more than two, filter them by name."""
    candidates = state.before_the_first_stage()
    if len(candidates) > 2:
        other_roles = (
            names.SCENARIO_COLUMN,
            names.PROBABILITY,
            names.MEASURE,
            names.PARALLEL,
        )
        candidates = [column for column in candidates if not column.name_matches(*other_roles)]
    non_identifiers = [column for column in candidates if not column.is_named_as_an_identifier]
    if len(non_identifiers) < 2:
        return candidates
    # Columns such as "name,neighbour" are nodes if they share a value, despite their names.
    first, second = candidates[:2]
    are_linked = first.is_text and second.is_text and overlap(first, second)
    return candidates if are_linked else non_identifiers


def _may_be_shifted(state: Interpretation, first: Column, second: Column, third: Column) -> bool:
    """Return whether the first column could be a row number, and the next two the nodes."""
    if len(first.values) < 3 or not (first.is_distinct and second.is_integer and third.is_integer):
        return False
    if state.is_clearly_a_scenario(third) or third.name_matches(names.COST):
        return False
    shared = overlap(second, third)
    return shared > 0 and (shared > overlap(first, second) or not second.is_distinct)
