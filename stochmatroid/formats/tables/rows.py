"""Reads a table's rows once the roles of its columns are known, and refuses a faulty one."""

from itertools import takewhile
from typing import Any

import numpy as np

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.numbers import (
    NumberStyle,
    cell_errors_in,
    refuse_cell_error,
    summing_to_one,
)
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.nodes import note_lookalikes, number_ends
from stochmatroid.formats.tables.table import Cells, EdgeRows, Roles, Row, Table, Words
from stochmatroid.formats.tables.totals import is_summary, without_totals
from stochmatroid.formats.text import at_position
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import note

_NO_HEADING = (
    "a value stands under no heading; name its column, or quote a cell that holds the separator"
)


def edge_rows(table: Table, graph: GraphicMatroid | None, roles: Roles) -> EdgeRows:
    """Read all rows. `graph` has the table's edges, for a source that knows its nodes already."""
    cells, probabilities = _cells(table, roles)
    if graph is not None:
        return EdgeRows(cells, graph.edges, list(graph.node_labels or ()), probabilities)
    cells = without_totals(table, roles, cells)
    if not len(cells.positions):
        raise InputError("there are no edges under the header")
    _refuse_cell_errors(table, roles, cells)
    ends, node_labels = number_ends(*(cells.texts[column] for column in roles.nodes))
    rows = EdgeRows(cells, ends, node_labels, probabilities)
    _refuse_missing_nodes(table, roles, rows)
    note_lookalikes(node_labels)
    return rows


def _cells(table: Table, roles: Roles) -> tuple[Cells, list[float] | None]:
    """Return the rows that are edges, and the probabilities if a row states them."""
    body = table.read(roles.costs)
    unnamed = [c for c in range(min(roles.nodes), len(roles.names)) if not roles.names[c]]
    titles = [(c, f"{roles.names[c].removesuffix('cost')} cost".strip()) for c in roles.costs]
    edges = []
    costs = []
    probabilities = None
    # Faults are told in the order of the rows, and those read in bulk may have the first.
    first_gap = _first_without_node(body.plain, roles)
    for row in takewhile(lambda row: row.position < first_gap, body.rows):
        with at_position(table.place(row.position)):
            _refuse_values_without_heading(row, roles, unnamed)
            if _states_probabilities(row, roles):
                if probabilities is not None:
                    raise InputError("this is a second row of probabilities; keep one")
                probabilities = _probabilities(row, roles, body.style)
            elif is_summary(row, roles):
                note(f"{table.place(row.position)} sums up other rows, and was skipped")
            else:
                _refuse_empty_node(row, roles)
                costs.append([_cost(row, c, what, table, body.style) for c, what in titles])
                edges.append(row)
    cells = _by_column(edges, costs, roles)
    if body.plain is None:
        return cells, probabilities
    _refuse_plain_values_without_heading(table, body.plain, unnamed)
    return body.plain.merged(cells), probabilities


def _by_column(rows: list[Row], costs: list[list[float]], roles: Roles) -> Cells:
    cost_columns = np.array(costs).reshape(-1, len(roles.costs)).T
    texts = {}
    for column in sorted(set(range(len(roles.names))) - set(roles.costs)):
        values = [row.cell(column) if row.values is None else row.values[column] for row in rows]
        texts[column] = Words.of(values)
    positions = np.array([row.position for row in rows], np.int64)
    return Cells(positions, dict(zip(roles.costs, cost_columns, strict=True)), texts)


def _refuse_values_without_heading(row: Row, roles: Roles, unnamed: list[int]) -> None:
    if any(row.cells[len(roles.names) :]) or any(row.cell(column) for column in unnamed):
        raise InputError(_NO_HEADING)


def _refuse_plain_values_without_heading(table: Table, plain: Cells, unnamed: list[int]) -> None:
    for column in unnamed:
        if filled := plain.first_among(column, set(plain.texts[column].tolist()) - {""}):
            raise PositionedError(f"{table.place(filled[0])}: {_NO_HEADING}")


def _refuse_empty_node(row: Row, roles: Roles) -> None:
    for column in roles.nodes:
        if not row.cell(column):
            raise InputError(f"{roles.names[column]} is empty; an edge needs two nodes")


def _first_without_node(plain: Cells | None, roles: Roles) -> float:
    gaps = (
        plain.first_among(c, [""]) for c in roles.nodes if plain and "" in plain.texts[c].values
    )
    return min((gap[0] for gap in gaps if gap), default=np.inf)


def _refuse_cell_errors(table: Table, roles: Roles, cells: Cells) -> None:
    """Refuse a spreadsheet's error in the words that tell edges or scenarios apart."""
    telling = (*roles.nodes, *roles.identifiers, roles.scenario_column)
    for column in (column for column in cells.texts if column in telling):
        if found := cells.first_among(column, cell_errors_in(cells.texts[column].values)):
            with at_position(table.place(found[0])):
                refuse_cell_error(found[1], roles.names[column])


def _cost(row: Row, column: int, what: str, table: Table, style: NumberStyle) -> float:
    try:
        return style.cost(row.cell(column), what)
    except InputError as error:
        if sum(not _readable(other.cell(column), style) for other in table.sample) > 2:
            raise InputError(f"{error}. If the column holds no costs, use --ignore") from None
        raise


def _readable(cell: str, style: NumberStyle) -> bool:
    try:
        return style.cost(cell, "") >= 0
    except InputError:
        return False


def _states_probabilities(row: Row, roles: Roles) -> bool:
    ends = [row.cell(column) for column in roles.nodes]
    words = [cell for cell in row.cells if cell[:1].isalpha()]
    if not words and all(ends) and "-" not in ends:
        return False
    costs = [row.cell(column) for column in roles.costs]
    if _is_title_among_zeros(words, ends, costs[0]):
        return roles.scenario_column is None
    return names.states_probabilities(ends + costs, len(ends + costs))


def _is_title_among_zeros(words: list[str], ends: list[str], first_cost: str) -> bool:
    """Return whether a row is titled as probabilities, and its gaps are empty or filled with 0."""
    if not any(names.is_called(names.PROBABILITY, word) for word in words):
        return False
    has_no_nodes = all(names.is_blank(end) or _is_zero(end) or end in words for end in ends)
    return has_no_nodes and _is_zero(first_cost)


def _is_zero(cell: str) -> bool:
    return not cell.strip("0.,")


def _probabilities(row: Row, roles: Roles, style: NumberStyle) -> list[float]:
    texts = [row.cell(column) for column in roles.scenarios]
    numbers = [cell for cell in row.cells if any(map(str.isdigit, cell))]
    if not all(texts) and len(numbers) == len(texts):
        texts = numbers
    return summing_to_one(
        [
            style.probability(text, f"the probability of {roles.names[column]}")
            for text, column in zip(texts, roles.scenarios, strict=True)
        ]
    )


def _refuse_missing_nodes(table: Table, roles: Roles, rows: EdgeRows) -> None:
    node = _missing_node(rows.node_labels)
    if node is not None:
        row, side = np.argwhere(rows.ends == node)[0]
        raise PositionedError(
            f"{table.place(rows.cells.positions[row])}: {roles.names[roles.nodes[side]]} is "
            f"{rows.node_labels[node] or 'empty'}; an edge needs two nodes"
        )


def _missing_node(labels: list[Any]) -> int | None:
    """Return the number of a label that stands for no node, if there is one.

    NA is a name among names, such as Namibia's, and a gap among numbers.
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
