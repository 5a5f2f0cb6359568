"""Rules for columns that contain neither nodes nor costs, such as labels and scenario names."""

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column, has_repeated_edges
from stochmatroid.formats.tables.interpretation import Interpretation


def skip_row_numbers(state: Interpretation) -> None:
    """A column before the nodes that numbers the rows from 0 or 1 is skipped."""
    before = [column for column in state.unassigned if column < min(state.nodes)]
    state.skipped_by_name += state.take(filter(_is_unnamed_count, before))


def find_identifiers(state: Interpretation) -> None:
    """A column such as `id`, `name` or `key` identifies the edges, unless it has a probability."""
    found = [column for column in state.unassigned if _is_identifier(state, column)]
    state.identifiers = state.take(c for c in found if not state.has_probability(c))


def skip_named_indices(state: Interpretation) -> None:
    """Distinct integers are skipped if their name contains `index` and they have no probability."""
    named = [column for column in state.unassigned if "index" in column.key]
    indices = [column for column in named if column.is_integer and column.is_distinct]
    state.skipped_by_name += state.take(c for c in indices if not state.has_probability(c))


def find_named_long_columns(state: Interpretation) -> None:
    """Columns named `scenario` and `probability` have those roles in a long table."""
    state.probability = state.take_first(state.matching(names.PROBABILITY))
    # The only scenario of a wide table may also be named "scenario".
    if state.scenario_column is None and _count_possible_cost_columns(state) > 1:
        state.scenario_column = state.take_first(state.matching(names.SCENARIO_COLUMN))


def skip_text_columns(state: Interpretation) -> None:
    """Any other text column is skipped, unless it has a probability."""
    texts = [column for column in state.unassigned if column.is_text]
    state.text_columns = state.take(c for c in texts if not state.has_probability(c))


def find_listed_first_stage(state: Interpretation) -> None:
    """A column with the first stage among its values, as after `melt`, is the scenario column."""
    if state.is_first_stage_listed and state.scenario_column is None:
        chosen = str(state.options.first_stage)
        state.scenario_column = next(c for c in state.columns if chosen in c.values)
    if state.has_first_stage():
        return
    for column in (state.scenario_column, *state.text_columns, *state.identifiers):
        if column is not None and _lists_the_first_stage(state, column):
            state.scenario_column = column
            state.is_first_stage_listed = True
            return


def find_probability_column(state: Interpretation) -> None:
    """In a long table, fractions in a column such as `p` or `weight` are the probabilities."""
    may_be_long = state.scenario_column is not None or bool(state.text_columns)
    needed_for_costs = 1 if state.first_stage else 2
    if (
        may_be_long
        and not state.probability
        and _count_possible_cost_columns(state) > needed_for_costs
    ):
        fractions = [c for c in state.matching(names.LIKE_PROBABILITY) if c.contains_fractions]
        state.probability = state.take_first(fractions)


def _is_unnamed_count(column: Column) -> bool:
    if column.is_named_as_an_identifier or column.is_named_as_a_scenario:
        return False
    return column.is_distinct and column.is_edge_counter(min_edges=4)


def _is_identifier(state: Interpretation, column: Column) -> bool:
    if column.key not in ("ref", "no"):
        return column.is_named_as_an_identifier
    # The names "ref" and "no" could also denote scenarios.
    first = state.first_stage
    is_early = column.index <= max(state.nodes).index + 1 if first is None else column < first
    costs = [c for c in (first, *state.unassigned) if c and not c.is_named_as_an_identifier]
    return is_early or column.is_text or (column.is_integer and column.is_much_larger_than(costs))


def _lists_the_first_stage(state: Interpretation, column: Column) -> bool:
    costs = [other for other in state.unassigned if not other.name_matches(names.MEASURE)]
    if len(costs) <= 1:
        return any(map(names.is_first_stage, column.values))
    # The table could be wide, with a status such as "current", so this needs more evidence.
    is_unambiguous = any(names.name_matches(names.FIRST_STAGE, value) for value in column.values)
    return is_unambiguous and has_repeated_edges(*state.nodes)


def _count_possible_cost_columns(state: Interpretation) -> int:
    return len(state.unassigned) + len(state.scenarios)
