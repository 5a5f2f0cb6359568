"""Reading and validation of a table's rows, once the column roles are known."""

from itertools import takewhile
from typing import Any

import numpy as np

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import (
    NumberStyle,
    find_cell_errors,
    reject_cell_error,
    rescale_probabilities,
)
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.nodes import number_endpoints, warn_of_similar_labels
from stochmatroid.formats.tables.table import Cells, EdgeRows, LabelColumn, Roles, Row, Table
from stochmatroid.formats.tables.totals import is_summary, remove_totals
from stochmatroid.formats.text import at_position
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import warn_input

_NO_HEADING = (
    "a value is in a column without a heading; add a heading or, if a cell contains the "
    "separator, quote that cell"
)


def read_edge_rows(table: Table, graph: GraphicMatroid | None, roles: Roles) -> EdgeRows:
    """Read all rows. If the source is a graph, `graph` supplies the edges and node labels."""
    cells, probabilities = _read_cells(table, roles)
    if graph is not None:
        return EdgeRows(cells, graph.edges, list(graph.node_labels or ()), probabilities)
    cells = remove_totals(table, roles, cells)
    if not len(cells.positions):
        raise InputError("there are no edges below the header")
    _reject_cell_errors(table, roles, cells)
    ends, node_labels = number_endpoints(*(cells.texts[column] for column in roles.nodes))
    rows = EdgeRows(cells, ends, node_labels, probabilities)
    _reject_missing_nodes(table, roles, rows)
    warn_of_similar_labels(node_labels)
    return rows


def _read_cells(table: Table, roles: Roles) -> tuple[Cells, list[float] | None]:
    """Return the edge rows, and the values in the probability row if there is one."""
    body = table.read(roles.costs)
    unnamed = [c for c in range(min(roles.nodes), len(roles.names)) if not roles.names[c]]
    descriptions = [(c, f"{roles.names[c].removesuffix('cost')} cost".strip()) for c in roles.costs]
    edges = []
    costs = []
    probabilities = None
    # Errors are reported in row order, and the first may be in a row that was parsed in bulk.
    first_gap = _first_without_node(body.bulk, roles)
    for row in takewhile(lambda row: row.position < first_gap, body.rows):
        with at_position(table.location(row.position)):
            _reject_values_without_heading(row, roles, unnamed)
            if _has_probabilities(row, roles):
                if probabilities is not None:
                    raise InputError("this is a second row of probabilities; keep one")
                probabilities = _parse_probability_row(row, roles, body.style)
            elif is_summary(row, roles):
                warn_input(f"{table.location(row.position)} is a summary row, and was skipped")
            else:
                _reject_empty_node(row, roles)
                costs.append(
                    [_parse_cost(row, c, what, table, body.style) for c, what in descriptions]
                )
                edges.append(row)
    cells = _to_cells(edges, costs, roles)
    if body.bulk is None:
        return cells, probabilities
    _reject_bulk_values_without_heading(table, body.bulk, unnamed)
    return body.bulk.merge(cells), probabilities


def _to_cells(rows: list[Row], costs: list[list[float]], roles: Roles) -> Cells:
    cost_columns = np.array(costs).reshape(-1, len(roles.costs)).T
    texts = {}
    for column in sorted(set(range(len(roles.names))) - set(roles.costs)):
        values = [row.cell(column) if row.values is None else row.values[column] for row in rows]
        texts[column] = LabelColumn.of(values)
    positions = np.array([row.position for row in rows], np.int64)
    return Cells(positions, dict(zip(roles.costs, cost_columns, strict=True)), texts)


def _reject_values_without_heading(row: Row, roles: Roles, unnamed: list[int]) -> None:
    if any(row.cells[len(roles.names) :]) or any(row.cell(column) for column in unnamed):
        raise InputError(_NO_HEADING)


def _reject_bulk_values_without_heading(table: Table, bulk: Cells, unnamed: list[int]) -> None:
    for column in unnamed:
        if filled := bulk.find_first(column, set(bulk.texts[column].tolist()) - {""}):
            raise PositionedError(f"{table.location(filled[0])}: {_NO_HEADING}")


def _reject_empty_node(row: Row, roles: Roles) -> None:
    for column in roles.nodes:
        if not row.cell(column):
            raise InputError(f"{roles.names[column]} is empty; an edge needs two nodes")


def _first_without_node(bulk: Cells | None, roles: Roles) -> float:
    gaps = (bulk.find_first(c, [""]) for c in roles.nodes if bulk and "" in bulk.texts[c].values)
    return min((gap[0] for gap in gaps if gap), default=np.inf)


def _reject_cell_errors(table: Table, roles: Roles, cells: Cells) -> None:
    """Reject spreadsheet error values in the columns that identify edges or scenarios."""
    identifying = (*roles.nodes, *roles.identifiers, roles.scenario_column)
    for column in (column for column in cells.texts if column in identifying):
        if found := cells.find_first(column, find_cell_errors(cells.texts[column].values)):
            with at_position(table.location(found[0])):
                reject_cell_error(found[1], roles.names[column])


def _parse_cost(row: Row, column: int, what: str, table: Table, style: NumberStyle) -> float:
    try:
        return style.cost(row.cell(column), what)
    except InputError as error:
        if sum(not _is_valid_cost(other.cell(column), style) for other in table.sample) > 2:
            raise InputError(
                f"{error}. If the column does not contain costs, use --ignore"
            ) from None
        raise


def _is_valid_cost(cell: str, style: NumberStyle) -> bool:
    try:
        return style.cost(cell, "") >= 0
    except InputError:
        return False


def _has_probabilities(row: Row, roles: Roles) -> bool:
    ends = [row.cell(column) for column in roles.nodes]
    words = [cell for cell in row.cells if cell[:1].isalpha()]
    if not words and all(ends) and "-" not in ends:
        return False
    costs = [row.cell(column) for column in roles.costs]
    if _is_zero_padded_probability_row(words, ends, costs[0]):
        return roles.scenario_column is None
    return names.is_probability_row(ends + costs, len(ends + costs))


def _is_zero_padded_probability_row(words: list[str], ends: list[str], first_cost: str) -> bool:
    """Return whether a row has a probability label, no nodes, and a zero or empty first cost."""
    if not any(names.name_matches(names.PROBABILITY, word) for word in words):
        return False
    has_no_nodes = all(names.is_blank(end) or _is_zero(end) or end in words for end in ends)
    return has_no_nodes and _is_zero(first_cost)


def _is_zero(cell: str) -> bool:
    return not cell.strip("0.,")


def _parse_probability_row(row: Row, roles: Roles, style: NumberStyle) -> list[float]:
    texts = [row.cell(column) for column in roles.scenarios]
    numbers = [cell for cell in row.cells if any(map(str.isdigit, cell))]
    if not all(texts) and len(numbers) == len(texts):
        texts = numbers
    return rescale_probabilities(
        [
            style.probability(text, f"the probability of {roles.names[column]}")
            for text, column in zip(texts, roles.scenarios, strict=True)
        ]
    )


def _reject_missing_nodes(table: Table, roles: Roles, rows: EdgeRows) -> None:
    node = _find_missing_node(rows.node_labels)
    if node is not None:
        row, side = np.argwhere(rows.ends == node)[0]
        raise PositionedError(
            f"{table.location(rows.cells.positions[row])}: {roles.names[roles.nodes[side]]} is "
            f"{rows.node_labels[node] or 'empty'}; an edge needs two nodes"
        )


def _find_missing_node(labels: list[Any]) -> int | None:
    """Return the number of a label that denotes a missing node, if there is one.

    Among text labels, NA is a valid name, such as the code for Namibia. Among numeric labels, it is
    a missing value.
    """
    if "" in labels:
        return labels.index("")
    if "".join(map(str, labels)).isdecimal():
        return None
    words = [node for node, label in enumerate(labels) if not str(label)[:1].isdigit()]
    are_few_among_numbers = 0 < len(words) < min(len(labels), 4)
    if are_few_among_numbers and all(names.is_blank(str(labels[node])) for node in words):
        return words[0]
    return None
