"""Rules that select the scenarios among the remaining columns, by name and position."""

import re

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column, has_repeated_edges
from stochmatroid.formats.tables.errors import (
    ambiguous_costs_error,
    header_error,
    missing_columns_error,
    quote_names,
)
from stochmatroid.formats.tables.interpretation import Interpretation


def skip_leading_columns(state: Interpretation) -> None:
    """A column before the first stage is skipped if it has no probability, but others do."""
    if state.first_stage is not None and state.probabilities_are_aligned():
        early = [column for column in state.unassigned if column < state.first_stage]
        state.take(column for column in early if not state.has_probability(column))


def skip_measures(state: Interpretation) -> None:
    """A measure such as `length_km` or `capacity` is skipped, unless it has a probability."""
    named = state.matching(names.MEASURE)
    state.take(column for column in named if not state.has_probability(column))


def use_remaining_columns(state: Interpretation) -> None:
    """The remaining columns are the scenarios. In a long table, exactly one must remain."""
    if not state.unassigned:
        raise missing_columns_error(state)
    if state.scenario_column is not None and len(state.unassigned) > 1:
        raise header_error(
            state,
            f"it is unclear which of {quote_names(state.unassigned)} contains the second-stage "
            "costs; specify it with --scenarios",
        )
    # They remain in `unassigned`, so that `probabilities_are_aligned` keeps its value.
    state.scenarios = state.unassigned.copy()


def reject_editor_attribute(state: Interpretation) -> None:
    """In a graph, an attribute that editors add, such as `value` or `size`, is rejected."""
    for column in _unrecognised(state):
        if not state.table.ordered and column.name_matches(names.EDITOR_ATTRIBUTE):
            raise ambiguous_costs_error(state, [column])


def reject_unlikely_scenario(state: Interpretation) -> None:
    """A `weight` column is rejected, as is a final `mean`, `cost` or `price` column."""
    for column in _unrecognised_unless_long(state):
        is_last = column == state.scenarios[-1]
        if column.name_matches(names.UNLIKELY_SCENARIO) and (is_last or column.key == "weight"):
            raise ambiguous_costs_error(state, [column])


def reject_unnumbered_scenario(state: Interpretation) -> None:
    """Among numbered scenarios, a column whose name has no number is rejected."""
    keys = [column.key for column in state.scenarios]
    stems = [re.sub(r"\d+$", "", key) for key in keys if key[-1:].isdigit()]
    if len(stems) >= 2 and len(set(stems)) == 1:
        for column in _unrecognised_unless_long(state):
            if not column.key[-1:].isdigit():
                raise ambiguous_costs_error(state, [column])


def reject_coordinates(state: Interpretation) -> None:
    """A pair `x` and `y` is rejected if another column is named like a scenario."""
    has_both = {"x", "y"} <= {column.key for column in state.scenarios}
    if has_both and any(column.is_named_as_a_scenario for column in state.scenarios):
        for column in _unrecognised_unless_long(state):
            if column.key in ("x", "y"):
                raise ambiguous_costs_error(state, [column])


def reject_misplaced_scenario(state: Interpretation) -> None:
    """An unrecognised column before the nodes or first stage is rejected if scenarios follow."""
    if not state.table.ordered:
        return
    boundaries = [
        boundary for boundary in (max(state.nodes), state.first_stage) if boundary is not None
    ]
    for column in _unrecognised_unless_long(state):
        if any(column < boundary < state.scenarios[-1] for boundary in boundaries):
            raise ambiguous_costs_error(state, [column])


def _unrecognised(state: Interpretation) -> list[Column]:
    """Return the scenarios that have neither a typical name nor a probability.

    A table's only scenario is always accepted.
    """
    if len(state.scenarios) == 1:
        return []
    return [column for column in state.scenarios if not state.is_clearly_a_scenario(column)]


def _unrecognised_unless_long(state: Interpretation) -> list[Column]:
    """Return the unrecognised scenarios, or none if the table may be long.

    Two such columns may be a scenario number and a cost, which a later step detects.
    """
    may_be_long = len(state.scenarios) == 2 and has_repeated_edges(*state.nodes)
    return [] if may_be_long else _unrecognised(state)
