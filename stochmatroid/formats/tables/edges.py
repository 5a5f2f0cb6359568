"""From a table to an instance."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from stochmatroid.formats.numbers import probabilities_from
from stochmatroid.formats.tables.choices import Choices
from stochmatroid.formats.tables.long import Wide, widened
from stochmatroid.formats.tables.refusals import abridged
from stochmatroid.formats.tables.roles import decide
from stochmatroid.formats.tables.rows import edge_rows
from stochmatroid.formats.tables.table import EdgeRows, Roles, Table
from stochmatroid.instance import Instance
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import note, tell


def instance_from_table(
    table: Table,
    choices: Choices,
    probabilities: Iterable[Any] | None,
    name: str,
    graph: GraphicMatroid | None = None,
) -> Instance:
    """Build the instance that a table describes.

    `graph` has the table's edges, for a source that knows more about its nodes.
    """
    roles, rows = decide(table, choices, partial(edge_rows, table, graph))
    if roles.scenario_column is None:
        wide = _as_written(roles, rows)
    else:
        wide = widened(table, roles, rows, choices.first_stage)
    tell(f"{name}: {_described(roles, wide)}" if name else _described(roles, wide))
    if graph is None or len(wide.rows) < len(rows.ends):
        graph = GraphicMatroid(rows.ends[wide.rows], node_labels=rows.node_labels)
    labels = None
    if roles.label is not None:
        labels = rows.cells.texts[roles.label].select(wide.rows).tolist()
    return Instance(
        graph,
        wide.first_stage,
        wide.second_stage,
        _probabilities(wide, probabilities),
        name=name,
        labels=labels,
        scenario_names=wide.scenario_names,
    )


def _as_written(roles: Roles, rows: EdgeRows) -> Wide:
    assert roles.first_stage is not None
    costs = rows.cells.costs
    later = np.array([costs[column] for column in roles.scenarios])
    later.flags.writeable = False
    return Wide(
        rows=np.arange(len(rows.ends)),
        first_stage=costs[roles.first_stage],
        second_stage=later,
        first_stage_name=roles.names[roles.first_stage],
        scenario_names=[roles.names[column] for column in roles.scenarios],
        probabilities=rows.probabilities,
    )


def _probabilities(wide: Wide, given: Iterable[Any] | None) -> list[float] | None:
    if given is not None:
        return probabilities_from(given, wide.scenario_names)
    if wide.probabilities is None and len(wide.scenario_names) > 1:
        note("no probabilities are given, so the scenarios are taken as equally likely")
    return wide.probabilities


def _described(roles: Roles, wide: Wide) -> str:
    """Say how the table was read, so that the user can check it."""

    def named(*columns: int | None) -> str:
        headings = [roles.names[column] for column in columns if column is not None]
        return abridged(list(filter(None, headings)), most=30)

    used = {*roles.nodes, *roles.costs, roles.label, roles.scenario_column, roles.probability}
    skipped = [column for column in range(len(roles.names)) if column not in used]
    scenarios = abridged(wide.scenario_names)
    if roles.scenario_column is not None:
        scenarios += f" (by {named(roles.scenario_column)}, from {named(*roles.scenarios)})"
    parts = {
        "nodes": named(*roles.nodes),
        "first stage": wide.first_stage_name,
        "scenarios": scenarios,
        "probabilities": named(roles.probability),
        "labels": named(roles.label),
        "skipped": named(*skipped) or "none",
    }
    return "; ".join(f"{role}: {columns}" for role, columns in parts.items() if columns)
