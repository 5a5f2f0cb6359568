"""Rules that check the values in a wide table against the roles inferred for its columns."""

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column, is_sum
from stochmatroid.formats.tables.errors import ambiguous_costs_error
from stochmatroid.formats.tables.interpretation import Interpretation

# With this many other scenarios or more, subtotals are not checked, but only overall totals.
_SUBTOTAL_LIMIT = 50


def reject_constant_probabilities(state: Interpretation) -> None:
    """Constant columns that sum to 1 or 100 are rejected, because they look like probabilities."""
    candidates = _without_probability(state)
    for total in (1, 100):
        constants = [c for c in candidates if c.is_constant and 0 < c.numbers[0] < total]
        values = [column.numbers[0] for column in constants]
        if not 1 < len(constants) < len(candidates) or abs(sum(values) / total - 1) >= 0.015:
            continue
        are_named = all(column.name_matches(names.MAY_BE_A_PROBABILITY) for column in constants)
        if are_named or (total == 1 and len(constants[0].rows) > 1):
            flag = _probabilities_flag(values) if 2 * len(constants) == len(state.scenarios) else ""
            raise ambiguous_costs_error(state, constants, "looks like a set of probabilities", flag)


def check_sum_columns(state: Interpretation) -> None:
    """A sum of other columns is skipped if it is named like a total, and otherwise rejected."""
    for column in reversed(_without_probability(state)):
        # Sums can match by chance, so a column named like a scenario needs more rows.
        min_rows = 3 if column.is_named_as_a_scenario else 2
        if len(column.rows) < min_rows or not _is_sum_of_costs(state, column):
            continue
        if not column.name_matches(names.TOTAL):
            raise ambiguous_costs_error(state, [column], "is the sum of other columns")
        state.scenarios.remove(column)


def reject_counter(state: Interpretation) -> None:
    """A column that increases by 1 in each row is rejected as a scenario."""
    for column in _without_probability(state):
        min_rows = 8 if column.is_named_as_a_scenario else 3
        if len(state.scenarios) > 1 and column.is_consecutive(min_rows):
            raise ambiguous_costs_error(state, [column], "increases by 1 in each row")


def reject_skipped_costs(state: Interpretation) -> None:
    """A column that was skipped because of its name is rejected if it could be a scenario.

    It could not be one if it numbers the rows, is a total, has much larger values than the costs,
    or is located outside a group of clearly named scenarios.
    """
    if state.probability_row is not None:
        return
    assigned = {*state.ignored, *state.nodes, state.first_stage, *state.scenarios}
    start = _start_of_scenarios(state)
    for column in state.columns:
        is_candidate = column > start and column not in assigned
        if is_candidate and _is_like_the_costs(state, column) and _may_be_a_scenario(state, column):
            raise ambiguous_costs_error(state, [column], "has values similar to the costs")


def _without_probability(state: Interpretation) -> list[Column]:
    return [column for column in state.scenarios if not state.has_probability(column)]


def _probabilities_flag(constants: list[float]) -> str:
    return " --probabilities " + ",".join(f"{value / sum(constants):g}" for value in constants)


def _is_sum_of_costs(state: Interpretation, column: Column) -> bool:
    """Return whether a column is the sum of all other costs, all scenarios, or preceding ones."""
    others = [other for other in state.scenarios if other is not column]
    groups = [others]
    if state.first_stage is not None and not column.is_named_as_a_scenario:
        groups.append([state.first_stage, *others])
    if len(others) < _SUBTOTAL_LIMIT:
        before = [other for other in others if other < column]
        groups += [before[start:] for start in range(len(before))]
    return any(is_sum(column, group) for group in groups)


def _start_of_scenarios(state: Interpretation) -> Column:
    """Return the column after which scenarios can start: a named first stage, or the last node."""
    first_stage = state.first_stage
    assert first_stage is not None
    is_named = state.options.first_stage is not None or names.is_first_stage(first_stage.name)
    return first_stage if is_named and state.table.ordered else max(state.nodes)


def _is_like_the_costs(state: Interpretation, column: Column) -> bool:
    assert state.first_stage is not None
    if not column.has_numbers or column.is_consecutive(min_rows=3):
        return False
    if column.name_matches(names.TOTAL) and _is_sum_of_costs(state, column):
        return False
    return not column.is_much_larger_than([state.first_stage, *state.scenarios])


def _may_be_a_scenario(state: Interpretation, column: Column) -> bool:
    """Return whether a column's name and position allow it to be a scenario."""
    scenarios = state.scenarios
    are_all_named = all(scenario.is_named_as_a_scenario for scenario in scenarios)
    is_binary = set(column.numbers) <= {0, 1} and are_all_named
    if column.name_matches(names.MAY_BE_A_COST) and not is_binary:
        return True
    if state.table.ordered and scenarios[0] < column < scenarios[-1]:
        return True
    if column.is_named_as_an_identifier:
        return not column.is_integer
    return state.table.ordered and not are_all_named
