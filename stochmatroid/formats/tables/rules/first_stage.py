"""Rules that find the first-stage column if neither a flag nor an unambiguous name gives it."""

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column, is_sum
from stochmatroid.formats.tables.errors import ambiguous_first_stage_error, missing_columns_error
from stochmatroid.formats.tables.interpretation import Interpretation


def find_likely_first_stage(state: Interpretation) -> None:
    """A column such as `today` or `upfront` is used if it is the first cost column.

    In any other position, it is rejected.
    """
    likely = state.matching(names.LIKE_FIRST_STAGE)
    if len(likely) == 1 and (likely == _cost_columns(state)[:1] or not state.table.ordered):
        state.first_stage = state.take_first(likely)
    elif likely:
        raise ambiguous_first_stage_error(state, [state.unassigned[0], *likely])


def reject_cost_in_the_middle(state: Interpretation) -> None:
    """The table is rejected if its only column named like a cost is between other columns."""
    named = state.matching(names.COST)
    is_in_the_middle = len(named) == 1 and named[0] in state.unassigned[1:-1]
    if is_in_the_middle and not state.is_clearly_a_scenario(named[0]):
        raise ambiguous_first_stage_error(state, [state.unassigned[0], *named])


def reject_leading_measure(state: Interpretation) -> None:
    """A measure such as `length` is used only if the next cost column is clearly a scenario."""
    costs = _cost_columns(state)
    if costs and costs[0] != state.unassigned[0] and not state.is_clearly_a_scenario(costs[0]):
        raise ambiguous_first_stage_error(state, [state.unassigned[0], costs[0]])


def reject_leading_sum(state: Interpretation) -> None:
    """The first column is rejected if it is the sum of the costs after the second column."""
    costs = [column for column in state.unassigned[2:] if not column.name_matches(names.MEASURE)]
    if len(costs) > 1 and len(state.unassigned[0].rows) > 2 and is_sum(state.unassigned[0], costs):
        raise ambiguous_first_stage_error(state, state.unassigned[:2])


def reject_leading_counter(state: Interpretation) -> None:
    """The first column is rejected if it numbers the edges and the next may be used instead."""
    if len(state.unassigned) < 3 or state.unassigned[0].name_matches(names.COST, names.MONEY):
        return
    first, second = state.unassigned[:2]
    if first.is_edge_counter(min_edges=3) and not state.is_clearly_a_scenario(second):
        raise ambiguous_first_stage_error(state, [first, second])


def reject_cost_without_probability(state: Interpretation) -> None:
    """If there is a probability row, a later cost column without a probability is rejected."""
    if state.probabilities_are_aligned():
        alternatives = [
            column for column in _cost_columns(state)[1:] if not state.has_probability(column)
        ]
        if alternatives:
            raise ambiguous_first_stage_error(state, [state.unassigned[0], *alternatives])


def use_first_remaining_column(state: Interpretation) -> None:
    """Otherwise, the first remaining column is used. It must come after a node column."""
    if not state.unassigned:
        raise missing_columns_error(state)
    first = state.unassigned[0]
    # Between the node columns, consecutive numbers are row numbers.
    must_follow = max(state.nodes) if first.is_consecutive(min_rows=3) else min(state.nodes)
    # A graph's attributes have no order.
    if first < must_follow or not state.table.ordered:
        raise ambiguous_first_stage_error(state, state.unassigned)
    state.first_stage = state.take_first(state.unassigned)


def _cost_columns(state: Interpretation) -> list[Column]:
    return [column for column in state.unassigned if not column.name_matches(names.MEASURE)]
