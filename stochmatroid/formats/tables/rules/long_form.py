"""Rules that detect a long table from its repeated edges, which requires reading all rows."""

import numpy as np

from stochmatroid.arrays import Indices
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.errors import header_error
from stochmatroid.formats.tables.interpretation import Interpretation
from stochmatroid.formats.tables.long import group_similar_edges
from stochmatroid.formats.tables.nodes import canonical, number_labels
from stochmatroid.formats.tables.table import EdgeRows

# A long table may lack a few rows or have parallel edges, so this fraction of a pattern suffices.
_NEARLY_ALL = 0.75
# With fewer edges, a pattern in numbers or labels may be due to chance.
_MIN_EDGES = 3


def find_scenario_column(state: Interpretation) -> None:
    """A column that takes the same set of values for every edge is the scenario column.

    Exactly one cost column must remain, and optionally one probability column.
    """
    rows = state.rows
    assert rows is not None
    if not _do_edges_repeat(rows.ends):
        return
    edge = group_similar_edges(rows, None if state.first_stage is None else state.first_stage.index)
    edges = int(edge.max()) + 1
    found = [c for c in _candidates(state, edges) if _is_crossed_with_edges(rows, c, edge)]
    if not found:
        return
    by = found[0]
    probability, costs = _probability_and_costs(state, by)
    if not costs or (by in state.identifiers and len(costs) > 1):
        return
    is_numeric = by in state.scenarios
    if len(found) > 1 or len(costs) > 1 or (is_numeric and edges < _MIN_EDGES):
        raise header_error(
            state,
            f"each edge occurs once per value of {by.name!r}. If that column names the scenario, "
            "specify it with --scenario-column, and the cost column with --scenarios. If the rows "
            f"are parallel edges, specify it with {'--scenarios' if is_numeric else '--ignore'}",
        )
    state.scenario_column = by
    state.probability = probability
    state.scenarios = costs


def reject_unused_probabilities(state: Interpretation) -> None:
    """A probability column is rejected if there is no scenario column."""
    if state.probability is not None:
        raise header_error(
            state,
            f"the column {state.probability.name!r} suggests one row per edge and scenario. If "
            "the table has that form, specify the scenario column with --scenario-column, and "
            "otherwise skip this column with --ignore",
        )


def _do_edges_repeat(ends: Indices) -> bool:
    pairs = np.sort(ends[:, 0] * (ends.max(initial=0) + 1) + ends[:, 1])
    distinct_pairs = 1 + np.count_nonzero(np.diff(pairs))
    return bool(distinct_pairs <= _NEARLY_ALL * len(pairs))


def _candidates(state: Interpretation, edges: int) -> list[Column]:
    assigned = {*state.nodes, *state.ignored, *state.skipped_by_name}
    assigned.update(filter(None, [state.first_stage, state.probability]))
    if state.are_scenarios_given:
        assigned.update(state.scenarios)
    for column in state.identifiers:
        # Identifiers distinguish parallel edges, but R names its scenario column "name".
        if column.key != "name" or edges < _MIN_EDGES:
            assigned.add(column)
    return [column for column in state.columns if column not in assigned]


def _is_crossed_with_edges(rows: EdgeRows, column: Column, edge: Indices) -> bool:
    """Return whether nearly every pair of an edge and a column value occurs, usually once."""
    value, labels = number_labels(rows.cells.as_labels(column.index))
    edges = int(edge.max()) + 1
    if len(labels) < 2:
        return False
    if column.index in rows.cells.costs:
        are_integers = all(canonical(label).isdecimal() for label in labels)
        if not are_integers or edges == 1:
            return False
    combinations = len(np.unique(edge * len(labels) + value))
    return combinations >= _NEARLY_ALL * max(edges * len(labels), len(value))


def _probability_and_costs(state: Interpretation, by: Column) -> tuple[Column | None, list[Column]]:
    """Split the presumed scenario columns into probabilities and costs, given the column `by`."""
    rest = [column for column in state.scenarios if column != by]
    probabilities = [column for column in rest if column.name_matches(names.LIKE_PROBABILITY)]
    if state.probability is None and len(rest) == 2 and len(probabilities) == 1:
        return probabilities[0], [column for column in rest if column != probabilities[0]]
    return state.probability, rest
