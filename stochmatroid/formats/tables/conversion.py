"""Conversion of a table to an instance."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from stochmatroid.formats.numbers import parse_probabilities
from stochmatroid.formats.tables.errors import join_abridged
from stochmatroid.formats.tables.long import WideCosts, long_to_wide
from stochmatroid.formats.tables.options import ColumnOptions
from stochmatroid.formats.tables.roles import assign_roles
from stochmatroid.formats.tables.rows import read_edge_rows
from stochmatroid.formats.tables.table import EdgeRows, Roles, Table
from stochmatroid.instance import Instance
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import log_status, warn_input


def instance_from_table(
    table: Table,
    options: ColumnOptions,
    probabilities: Iterable[Any] | None,
    name: str,
    graph: GraphicMatroid | None = None,
) -> Instance:
    """Build the instance that a table describes, and log the interpretation of its columns.

    If the source is a graph, `graph` is its matroid, with one edge per row of the table.
    """
    roles, rows = assign_roles(table, options, partial(read_edge_rows, table, graph))
    if roles.scenario_column is None:
        wide = _read_wide_costs(roles, rows)
    else:
        wide = long_to_wide(table, roles, rows, options.first_stage)
    log_status(f"{name}: {_describe_roles(roles, wide)}" if name else _describe_roles(roles, wide))
    if graph is None or len(wide.rows) < len(rows.ends):
        graph = GraphicMatroid(rows.ends[wide.rows], node_labels=rows.node_labels)
    labels = None
    if roles.label is not None:
        labels = rows.cells.texts[roles.label].select(wide.rows).tolist()
    return Instance(
        graph,
        wide.first_stage,
        wide.second_stage,
        _choose_probabilities(wide, probabilities),
        name=name,
        labels=labels,
        scenario_names=wide.scenario_names,
    )


def _read_wide_costs(roles: Roles, rows: EdgeRows) -> WideCosts:
    assert roles.first_stage is not None
    costs = rows.cells.costs
    second_stage = np.array([costs[column] for column in roles.scenarios])
    second_stage.flags.writeable = False
    return WideCosts(
        rows=np.arange(len(rows.ends)),
        first_stage=costs[roles.first_stage],
        second_stage=second_stage,
        first_stage_name=roles.names[roles.first_stage],
        scenario_names=[roles.names[column] for column in roles.scenarios],
        probabilities=rows.probabilities,
    )


def _choose_probabilities(wide: WideCosts, given: Iterable[Any] | None) -> list[float] | None:
    if given is not None:
        return parse_probabilities(given, wide.scenario_names)
    if wide.probabilities is None and len(wide.scenario_names) > 1:
        warn_input("no probabilities are given, so the scenarios are assumed to be equally likely")
    return wide.probabilities


def _describe_roles(roles: Roles, wide: WideCosts) -> str:
    """Return a one-line summary of the column roles, so that the user can check them."""

    def join_names(*columns: int | None) -> str:
        headings = [roles.names[column] for column in columns if column is not None]
        return join_abridged(list(filter(None, headings)), limit=30)

    used = {*roles.nodes, *roles.costs, roles.label, roles.scenario_column, roles.probability}
    skipped = [column for column in range(len(roles.names)) if column not in used]
    scenarios = join_abridged(wide.scenario_names)
    if roles.scenario_column is not None:
        scenarios += (
            f" (by {join_names(roles.scenario_column)}, from {join_names(*roles.scenarios)})"
        )
    parts = {
        "nodes": join_names(*roles.nodes),
        "first stage": wide.first_stage_name,
        "scenarios": scenarios,
        "probabilities": join_names(roles.probability),
        "labels": join_names(roles.label),
        "skipped": join_names(*skipped) or "none",
    }
    return "; ".join(f"{role}: {columns}" for role, columns in parts.items() if columns)
