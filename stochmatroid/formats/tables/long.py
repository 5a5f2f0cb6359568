"""Gathers the rows of a long table, which has one for each edge and scenario, by edge."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from stochmatroid.arrays import Floats, Indices, ascending
from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import NumberStyle, summing_to_one
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.nodes import canonical, number_labels
from stochmatroid.formats.tables.table import Cells, EdgeRows, Roles, Table
from stochmatroid.formats.text import at_position
from stochmatroid.limits import check_instance_size


@dataclass(frozen=True)
class Wide:
    """An instance's numbers. `rows` has the first row of each edge."""

    rows: Indices
    first_stage: Floats
    second_stage: Floats
    first_stage_name: str
    scenario_names: list[str]
    probabilities: list[float] | None


def widened(table: Table, roles: Roles, rows: EdgeRows, chosen_first_stage: Any) -> Wide:
    """Return a long table's numbers, as a wide one would have them."""
    if len(roles.scenarios) > 1:
        raise InputError("a table with a scenario column has one cost column; --scenarios names it")
    cells = rows.cells
    stage, stage_names = _stages(table, roles, cells)
    edge = _edges(roles, rows, stage)
    first_rows = np.unique(edge, return_index=True)[1]
    check_instance_size(len(first_rows), len(stage_names))
    costs = np.full((len(stage_names), len(first_rows)), np.nan)
    costs[stage, edge] = cells.costs[roles.scenarios[0]]
    if np.isnan(costs).any():
        gap, missing = np.argwhere(np.isnan(costs).T)[0]
        raise _missing_row(table, roles, cells, first_rows[gap], stage_names[missing])

    later = list(range(len(stage_names)))
    if roles.first_stage is None:
        now = later.pop(_first_stage_among(stage_names, chosen_first_stage))
        first_stage = costs[now]
        first_stage_name = stage_names[now]
    else:
        first_stage = cells.costs[roles.first_stage][first_rows]
        first_stage_name = roles.names[roles.first_stage]
    probabilities = None
    if (column := roles.probability) is not None:
        stated = [_probability(table, cells, column, stage == s, stage_names[s]) for s in later]
        probabilities = summing_to_one(stated)
    return Wide(
        rows=first_rows,
        first_stage=first_stage,
        second_stage=costs[later],
        first_stage_name=first_stage_name,
        scenario_names=[stage_names[s] for s in later],
        probabilities=probabilities,
    )


def alike_edges(rows: EdgeRows, first_stage: int | None) -> Indices:
    """Number the rows so that those with the same nodes and first-stage cost share a number."""
    now = [] if first_stage is None else [rows.cells.costs[first_stage]]
    return _groups(*rows.ends.T, *now)


def _stages(table: Table, roles: Roles, cells: Cells) -> tuple[Indices, list[str]]:
    """Number the scenarios as they first appear or, if they are numbered, by their numbers."""
    assert roles.scenario_column is not None
    stage, labels = number_labels(cells.words(roles.scenario_column))
    stage_names = [canonical(label) for label in labels]
    if "" in stage_names:
        place = table.place(cells.positions[np.argmax(stage == stage_names.index(""))])
        raise PositionedError(f"{place}: {roles.names[roles.scenario_column]} is empty")
    if not all(name.isdecimal() for name in stage_names):
        return stage, stage_names
    order = ascending(np.array(stage_names, float))
    return ascending(order)[stage], [stage_names[index] for index in order]


def _groups(*columns: np.ndarray) -> Indices:
    """Number the rows so that those that agree in every column share a number.

    Numbers rise in order of first appearance.
    """
    group = np.zeros(len(columns[0]), np.int64)
    for values in columns:
        value_codes = np.unique(values, return_inverse=True)[1]
        _, first, group = np.unique(
            group * len(value_codes) + value_codes, return_index=True, return_inverse=True
        )
    return ascending(ascending(first))[group]


def _edges(roles: Roles, rows: EdgeRows, stage: Indices) -> Indices:
    """Return the number of each row's edge."""
    identifiers = (number_labels(rows.cells.texts[column])[0] for column in roles.identifiers)
    # An identifier that differs in every row numbers the rows, not the edges.
    telling = [numbers for numbers in identifiers if numbers.max() + 1 < len(numbers)]
    alike = _groups(alike_edges(rows, roles.first_stage), *telling)
    # Parallel edges that nothing else tells apart are matched in order.
    repeat = _groups(alike, stage)
    order = ascending(repeat)
    turn = np.empty(len(order), np.int64)
    turn[order] = np.arange(len(order)) - np.searchsorted(repeat[order], repeat[order])
    return _groups(alike, turn)


def _missing_row(table: Table, roles: Roles, cells: Cells, row: int, stage: str) -> InputError:
    pair = " - ".join(str(cells.texts[column][row]) for column in roles.nodes)
    return PositionedError(
        f"{table.place(cells.positions[row])}: the edge {pair} has no row for {stage} with the "
        "same nodes, label and first-stage cost; every edge needs one for each scenario, with the "
        "cost inf where it cannot be bought"
    )


def _first_stage_among(stages: list[str], chosen: Any) -> int:
    if chosen is None:
        found = [index for index, stage in enumerate(stages) if names.is_first_stage(stage)]
    else:
        found = [index for index, stage in enumerate(stages) if stage == str(chosen)]
    if len(found) != 1 or len(stages) < 2:
        raise InputError("it is unclear which rows hold the first stage; use --first-stage")
    return found[0]


def _probability(
    table: Table, cells: Cells, column: int, in_scenario: np.ndarray, scenario: str
) -> float:
    """Read a scenario's probability. It may be written in every row of its scenario, or in one."""
    values = cells.words(column)
    rows = np.flatnonzero(in_scenario)
    rows = np.sort(rows[np.unique(values.codes[rows], return_index=True)[1]])
    first_row_with: dict[str, int] = {}
    for row in rows.tolist():
        first_row_with.setdefault(str(values[row]).strip(), row)
    stated = {text: row for text, row in first_row_with.items() if not names.is_blank(text)}
    what = f"the probability of {scenario}"
    found = []
    for text, row in (stated or {"": int(rows[0])}).items():
        with at_position(table.place(cells.positions[row])):
            found.append(NumberStyle([]).probability(text, what))
            if found[-1] != found[0]:
                raise InputError(f"{what} is {text}, but {found[0]:g} further up")
    return found[0]
