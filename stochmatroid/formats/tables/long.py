"""Conversion of a long table, which has one row per edge and scenario, to wide form."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from stochmatroid.arrays import Floats, Indices, stable_argsort
from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import NumberStyle, rescale_probabilities
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.nodes import canonical, number_labels
from stochmatroid.formats.tables.table import Cells, EdgeRows, Roles, Table
from stochmatroid.formats.text import at_position
from stochmatroid.limits import check_instance_size


@dataclass(frozen=True)
class WideCosts:
    """The costs and probabilities of an instance. `rows` contains each edge's first table row."""

    rows: Indices
    first_stage: Floats
    second_stage: Floats
    first_stage_name: str
    scenario_names: list[str]
    probabilities: list[float] | None


def long_to_wide(table: Table, roles: Roles, rows: EdgeRows, chosen_first_stage: Any) -> WideCosts:
    """Convert the costs and probabilities of a long table to wide form."""
    if len(roles.scenarios) > 1:
        raise InputError(
            "a table with a scenario column must have exactly one second-stage cost column; "
            "specify it with --scenarios"
        )
    cells = rows.cells
    stage, stage_names = _number_stages(table, roles, cells)
    edge = _number_edges(roles, rows, stage)
    first_rows = np.unique(edge, return_index=True)[1]
    check_instance_size(len(first_rows), len(stage_names))
    costs = np.full((len(stage_names), len(first_rows)), np.nan)
    costs[stage, edge] = cells.costs[roles.scenarios[0]]
    if np.isnan(costs).any():
        incomplete_edge, missing = np.argwhere(np.isnan(costs).T)[0]
        raise _missing_row_error(
            table, roles, cells, first_rows[incomplete_edge], stage_names[missing]
        )

    scenario_indices = list(range(len(stage_names)))
    if roles.first_stage is None:
        first_index = scenario_indices.pop(_find_first_stage(stage_names, chosen_first_stage))
        first_stage = costs[first_index]
        first_stage_name = stage_names[first_index]
    else:
        first_stage = cells.costs[roles.first_stage][first_rows]
        first_stage_name = roles.names[roles.first_stage]
    probabilities = None
    if (column := roles.probability) is not None:
        stated = [
            _read_probability(table, cells, column, stage == s, stage_names[s])
            for s in scenario_indices
        ]
        probabilities = rescale_probabilities(stated)
    return WideCosts(
        rows=first_rows,
        first_stage=first_stage,
        second_stage=costs[scenario_indices],
        first_stage_name=first_stage_name,
        scenario_names=[stage_names[s] for s in scenario_indices],
        probabilities=probabilities,
    )


def group_similar_edges(rows: EdgeRows, first_stage: int | None) -> Indices:
    """Return a group number for each row, shared by rows with equal nodes and first-stage cost."""
    costs = [] if first_stage is None else [rows.cells.costs[first_stage]]
    return _group_rows(*rows.ends.T, *costs)


def _number_stages(table: Table, roles: Roles, cells: Cells) -> tuple[Indices, list[str]]:
    """Return each row's stage number, and the names of the stages.

    Stages are ordered numerically if all their names are integers, and otherwise by first
    appearance.
    """
    assert roles.scenario_column is not None
    stage, labels = number_labels(cells.as_labels(roles.scenario_column))
    stage_names = [canonical(label) for label in labels]
    if "" in stage_names:
        location = table.location(cells.positions[np.argmax(stage == stage_names.index(""))])
        raise PositionedError(f"{location}: {roles.names[roles.scenario_column]} is empty")
    if not all(name.isdecimal() for name in stage_names):
        return stage, stage_names
    order = stable_argsort(np.array(stage_names, float))
    return stable_argsort(order)[stage], [stage_names[index] for index in order]


def _group_rows(*columns: np.ndarray) -> Indices:
    """Return a group number for each row, shared by rows that agree in every column.

    Groups are numbered in order of first appearance.
    """
    group = np.zeros(len(columns[0]), np.int64)
    for values in columns:
        value_codes = np.unique(values, return_inverse=True)[1]
        _, first, group = np.unique(
            group * len(value_codes) + value_codes, return_index=True, return_inverse=True
        )
    return stable_argsort(stable_argsort(first))[group]


def _number_edges(roles: Roles, rows: EdgeRows, stage: Indices) -> Indices:
    """Return the number of each row's edge."""
    identifiers = (number_labels(rows.cells.texts[column])[0] for column in roles.identifiers)
    # An identifier that differs in every row identifies the rows, not the edges.
    edge_identifiers = [numbers for numbers in identifiers if numbers.max() + 1 < len(numbers)]
    similar = _group_rows(group_similar_edges(rows, roles.first_stage), *edge_identifiers)
    # Parallel edges that are otherwise indistinguishable are matched in order of appearance.
    repeat = _group_rows(similar, stage)
    order = stable_argsort(repeat)
    occurrence = np.empty(len(order), np.int64)
    occurrence[order] = np.arange(len(order)) - np.searchsorted(repeat[order], repeat[order])
    return _group_rows(similar, occurrence)


def _missing_row_error(
    table: Table, roles: Roles, cells: Cells, row: int, stage: str
) -> InputError:
    pair = " - ".join(str(cells.texts[column][row]) for column in roles.nodes)
    return PositionedError(
        f"{table.location(cells.positions[row])}: the edge {pair} has no row for {stage} with the "
        "same nodes, label and first-stage cost; add one, with the cost inf if the edge is "
        "unavailable in that scenario"
    )


def _find_first_stage(stages: list[str], chosen: Any) -> int:
    if chosen is None:
        found = [index for index, stage in enumerate(stages) if names.is_first_stage(stage)]
    else:
        found = [index for index, stage in enumerate(stages) if stage == str(chosen)]
    if len(found) != 1 or len(stages) < 2:
        raise InputError(
            "it is unclear which rows contain the first-stage costs; use --first-stage"
        )
    return found[0]


def _read_probability(
    table: Table, cells: Cells, column: int, in_scenario: np.ndarray, scenario: str
) -> float:
    """Read a scenario's probability, which may be given in any or all of its rows."""
    values = cells.as_labels(column)
    rows = np.flatnonzero(in_scenario)
    rows = np.sort(rows[np.unique(values.codes[rows], return_index=True)[1]])
    first_row_with: dict[str, int] = {}
    for row in rows.tolist():
        first_row_with.setdefault(str(values[row]).strip(), row)
    stated = {text: row for text, row in first_row_with.items() if not names.is_blank(text)}
    what = f"the probability of {scenario}"
    found = []
    for text, row in (stated or {"": int(rows[0])}).items():
        with at_position(table.location(cells.positions[row])):
            found.append(NumberStyle([]).probability(text, what))
            if found[-1] != found[0]:
                raise InputError(f"{what} is {text}, but {found[0]:g} in an earlier row")
    return found[0]
