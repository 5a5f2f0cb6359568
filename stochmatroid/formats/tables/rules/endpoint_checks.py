"""Rules that reject a table if its inferred node columns are doubtful."""

from itertools import combinations

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import (
    Column,
    count_components,
    edges_of,
    have_same_type,
    is_connected_graph,
    look_like_endpoints,
    may_be_endpoints,
    overlap,
)
from stochmatroid.formats.tables.errors import ambiguous_nodes_error, missing_columns_error
from stochmatroid.formats.tables.interpretation import Interpretation


def reject_costs_named_as_nodes(state: Interpretation) -> None:
    """Numeric columns named like `start` and `end` are rejected if two others fit better."""
    alternatives = state.unassigned[:2]
    if not state.are_nodes_named or len(alternatives) < 2 or any(c.is_text for c in state.nodes):
        return
    first_stage = state.first_stage
    are_among_costs = first_stage is not None and max(alternatives) < first_stage < min(state.nodes)
    is_doubtful = are_among_costs or not may_be_endpoints(*state.nodes)
    if is_doubtful and (
        overlap(*alternatives) or all(alternative.is_text for alternative in alternatives)
    ):
        raise ambiguous_nodes_error(state, [alternatives, state.nodes])


def reject_cost_as_node(state: Interpretation) -> None:
    """A numeric column that is named like a cost, a price or a scenario is rejected as a node."""
    for column in state.nodes:
        if not state.are_nodes_named and not column.is_text and _is_a_cost(state, column):
            raise missing_columns_error(
                state, f"{column.name!r} is named like a cost, so it is not a node column; "
            )


def reject_if_other_pair_is_likelier(state: Interpretation) -> None:
    """Columns chosen by position are rejected if another pair looks more like a network."""
    if state.are_nodes_named or _are_nodes_obvious(state):
        return
    nearby = [column for column in _nearby_columns(state) if _may_be_a_node(state, column)]
    alternatives = [pair for pair in combinations(nearby, 2) if _is_likelier(state, *pair)]
    if alternatives:
        raise ambiguous_nodes_error(state, [*alternatives, state.nodes])


def reject_identifier_as_node(state: Interpretation) -> None:
    """An identifier or a measure is rejected unless it shares a value with the other column."""
    if state.are_nodes_named:
        return
    suspect = [names.PARALLEL] if overlap(*state.nodes) else [names.IDENTIFIER, names.MEASURE]
    if any(column.name_matches(*suspect) and column.key != "name" for column in state.nodes):
        raise ambiguous_nodes_error(state, combinations(_unassigned_and_nodes(state)[:3], 2))


def reject_mixed_node_types(state: Interpretation) -> None:
    """A text column paired with a numeric one is rejected if an identifier was passed over."""
    leading = state.before_the_first_stage()
    was_passed_over = any(column.is_named_as_an_identifier for column in leading)
    if not state.are_nodes_named and was_passed_over and not may_be_endpoints(*state.nodes):
        raise ambiguous_nodes_error(state, combinations(_unassigned_and_nodes(state)[:3], 2))


def reject_identifier_with_node_values(state: Interpretation) -> None:
    """The table is rejected if an identifier that was passed over repeats and has node values."""
    if state.are_nodes_named or _are_nodes_obvious(state):
        return
    for column in state.before_the_first_stage():
        is_a_label = column.is_named_as_an_identifier and not column.name_matches(names.PARALLEL)
        has_nodes = any(overlap(column, node) for node in state.nodes)
        if is_a_label and has_nodes and not _has_one_for_each_edge(state, column):
            raise ambiguous_nodes_error(state, combinations(sorted([column, *state.nodes]), 2))


def reject_if_spare_columns_fit(state: Interpretation) -> None:
    """Columns chosen by position are rejected if other columns without costs fit better."""
    if state.are_nodes_named:
        return
    spare = [column for column in _columns_without_costs(state) if _may_be_a_node(state, column)]
    pairs = combinations(sorted(spare + state.nodes), 2)
    to_beat = _fitness(*state.nodes)
    alternatives = [pair for pair in pairs if _fitness(*pair) > to_beat]
    if alternatives:
        raise ambiguous_nodes_error(state, [*alternatives, state.nodes])


def _columns_without_costs(state: Interpretation) -> list[Column]:
    """Return the unassigned text columns, and those before the first stage if costs follow it."""
    before = state.before_the_first_stage()
    after = [column for column in state.unassigned if column not in before]
    are_costs_after = any(map(state.is_clearly_a_scenario, after)) or len(after) > len(before)
    return [c for c in state.unassigned if c.is_text or (are_costs_after and c in before)]


def _fitness(tail: Column, head: Column) -> tuple[bool, bool]:
    """Return a score for two columns as endpoints, to be compared lexicographically."""
    has_a_count = tail.is_edge_counter(min_edges=3) or head.is_edge_counter(min_edges=3)
    return may_be_endpoints(tail, head), look_like_endpoints(tail, head) and not has_a_count


def _unassigned_and_nodes(state: Interpretation) -> list[Column]:
    return sorted(state.unassigned + state.nodes)


def _is_a_cost(state: Interpretation, column: Column) -> bool:
    if column.name_matches(names.COST, names.MONEY):
        return True
    # Nodes may be called "first" and "second", or "low" and "high", if they look like nodes.
    look_like_nodes = _are_nodes_obvious(state) or is_connected_graph(*state.nodes)
    return _is_named_as_a_stage(state, column) and not look_like_nodes


def _is_named_as_a_stage(state: Interpretation, column: Column) -> bool:
    may_be_first_stage = column.name_matches(names.LIKE_FIRST_STAGE) and not state.has_first_stage()
    return may_be_first_stage or state.is_clearly_a_scenario(column)


def _are_nodes_obvious(state: Interpretation) -> bool:
    """Return whether the node columns come first, share a value, and are not identifiers."""
    tail, head = state.nodes
    are_first = all(column > head for column in state.unassigned)
    has_identifier = tail.is_named_as_an_identifier or head.is_named_as_an_identifier
    return are_first and overlap(tail, head) > 0 and not has_identifier


def _nearby_columns(state: Interpretation) -> list[Column]:
    """Return the columns up to the nodes, and two more if enough remain for the costs.

    If the node columns differ in type, all text columns are included too.
    """
    last = state.nodes[1]
    spare = [column for column in state.before_the_first_stage() if column > last]
    if state.first_stage is None:
        spare = spare[:-2]
    nearby = {column for column in _unassigned_and_nodes(state) if column <= last}.union(spare[:2])
    if not have_same_type(*state.nodes):
        nearby.update(column for column in state.unassigned if column.is_text)
    return sorted(column for column in nearby if not _is_named_as_a_stage(state, column))


def _may_be_a_node(state: Interpretation, column: Column) -> bool:
    if column.name_matches(names.MEASURE, names.COST, names.MONEY, names.PARALLEL):
        return False
    return not (column.name_matches(names.ROW_NUMBER) and _has_one_for_each_edge(state, column))


def _has_one_for_each_edge(state: Interpretation, column: Column) -> bool:
    return len(set(column.values)) >= len(set(edges_of(*state.nodes)))


def _is_likelier(state: Interpretation, tail: Column, head: Column) -> bool:
    nodes = state.nodes
    # Unlike small integers, text values are not shared by chance.
    if tail.is_text and head.is_text:
        is_a_star = count_components(tail, head) == 1 < count_components(*nodes) and not overlap(
            *nodes
        )
        return is_a_star or overlap(tail, head) > overlap(*nodes)
    replaced = set(nodes) - {tail, head}
    is_suspect = any(
        c.is_consecutive(min_rows=3) or _is_named_as_a_stage(state, c) for c in replaced
    )
    return is_connected_graph(tail, head) and (is_suspect or not is_connected_graph(*nodes))
