"""A long table that no heading gives away. Only all of its rows can show that edges repeat."""

import numpy as np

from stochmatroid.arrays import Indices
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.long import alike_edges
from stochmatroid.formats.tables.nodes import canonical, number_labels
from stochmatroid.formats.tables.reading import Reading
from stochmatroid.formats.tables.refusals import refusal
from stochmatroid.formats.tables.table import EdgeRows

# A long table may lack a few rows or have parallel edges, so this share of a pattern is enough.
_NEARLY_ALL = 0.75
# On fewer edges, a pattern in numbers or labels may be chance.
_LEAST_EDGES = 3


def repeating_edges(reading: Reading) -> None:
    """A column that goes through the same values for every edge names the scenario.

    One column of costs must be left beside it, and perhaps one of probabilities.
    """
    rows = reading.rows
    assert rows is not None
    if not _do_edges_repeat(rows.ends):
        return
    edge = alike_edges(rows, None if reading.first_stage is None else reading.first_stage.place)
    edges = int(edge.max()) + 1
    found = [c for c in _candidates(reading, edges) if _is_crossed(rows, c, edge)]
    if not found:
        return
    by = found[0]
    probability, costs = _probability_and_costs(reading, by)
    if not costs or (by in reading.identifiers and len(costs) > 1):
        return
    is_numeric = by in reading.scenarios
    if len(found) > 1 or len(costs) > 1 or (is_numeric and edges < _LEAST_EDGES):
        raise refusal(
            reading,
            f"edges repeat, once for each {by.name!r}. If that column names the scenario, say so "
            "with --scenario-column, and name the cost column with --scenarios. If they are "
            f"parallel edges, name it with {'--scenarios' if is_numeric else '--ignore'}",
        )
    reading.scenario_column = by
    reading.probability = probability
    reading.scenarios = costs


def probabilities_without_scenarios(reading: Reading) -> None:
    """A column of probabilities is refused if no column names the scenario."""
    if reading.probability is not None:
        raise refusal(
            reading,
            f"{reading.probability.name!r} suggests a row for each edge and scenario; name the "
            "column that tells scenarios apart with --scenario-column, or skip this one with "
            "--ignore",
        )


def _do_edges_repeat(ends: Indices) -> bool:
    pairs = np.sort(ends[:, 0] * (ends.max(initial=0) + 1) + ends[:, 1])
    distinct_pairs = 1 + np.count_nonzero(np.diff(pairs))
    return bool(distinct_pairs <= _NEARLY_ALL * len(pairs))


def _candidates(reading: Reading, edges: int) -> list[Column]:
    settled = {*reading.nodes, *reading.ignored, *reading.remarks}
    settled.update(filter(None, [reading.first_stage, reading.probability]))
    if reading.are_scenarios_chosen:
        settled.update(reading.scenarios)
    for column in reading.identifiers:
        # Identifiers tell parallel edges apart, but R calls its scenario column "name".
        if column.key != "name" or edges < _LEAST_EDGES:
            settled.add(column)
    return [column for column in reading.columns if column not in settled]


def _is_crossed(rows: EdgeRows, column: Column, edge: Indices) -> bool:
    """Return whether nearly every edge meets nearly every value of a column, nearly always once."""
    value, labels = number_labels(rows.cells.words(column.place))
    edges = int(edge.max()) + 1
    if len(labels) < 2:
        return False
    if column.place in rows.cells.costs:
        are_whole = all(canonical(label).isdecimal() for label in labels)
        if not are_whole or edges == 1:
            return False
    meetings = len(np.unique(edge * len(labels) + value))
    return meetings >= _NEARLY_ALL * max(edges * len(labels), len(value))


def _probability_and_costs(reading: Reading, by: Column) -> tuple[Column | None, list[Column]]:
    """Divide what was taken for scenarios, if the column `by` names them."""
    rest = [column for column in reading.scenarios if column != by]
    shares = [column for column in rest if column.is_called(names.LIKE_PROBABILITY)]
    if reading.probability is None and len(rest) == 2 and len(shares) == 1:
        return shares[0], [column for column in rest if column != shares[0]]
    return reading.probability, rest
