"""A reader of networks without costs, whose rows contain two nodes and optionally a length."""

from stochmatroid.errors import InputError
from stochmatroid.formats.numbers import reject_cell_error
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.counts import is_line_of_counts
from stochmatroid.formats.tables.nodes import number_endpoints, warn_of_similar_labels
from stochmatroid.formats.tables.roles import NetworkRoles, assign_network_roles
from stochmatroid.formats.tables.table import LabelColumn, Row, Table
from stochmatroid.formats.text import at_position
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import log_status, warn_input


def graph_from_table(table: Table, source: str, length: str | None = None) -> GraphicMatroid:
    """Return the graph of an edge list. `length` is the length column that the user specified."""
    roles = assign_network_roles(table, length)
    body = table.read([] if roles.length is None else [roles.length])
    rows = _select_edge_rows(table, body.rows)
    lengths = []
    for row in rows:
        with at_position(table.location(row.position)):
            _check_edge(row, table, roles)
            if roles.length is not None:
                lengths.append(body.style.cost(row.cell(roles.length), "the length"))
    tails, heads = (LabelColumn.of([row.cell(end) for row in rows]) for end in roles.nodes)
    edges, labels = number_endpoints(tails, heads)
    warn_of_similar_labels(labels)
    log_status(f"{source}: {len(rows):,} edges; {_describe_roles(table, roles)}")
    graph = GraphicMatroid(edges, node_labels=labels, lengths=lengths or None)
    graph._possible_lengths = roles.possible_lengths
    return graph


def _select_edge_rows(table: Table, body: list[Row]) -> list[Row]:
    rows = [row for row in body if not names.is_probability_row(row.cells, len(table.names))]
    if not rows:
        raise InputError("the file contains no edges")
    location = table.location(rows[0].position)
    if table.has_header or not is_line_of_counts(rows[0], rows[1:], location):
        return rows
    warn_input(f"{location} contains the number of nodes or edges, and was skipped")
    return rows[1:]


def _check_edge(row: Row, table: Table, roles: NetworkRoles) -> None:
    if not all(map(row.cell, roles.nodes)):
        raise InputError("an edge needs two nodes")
    for end in roles.nodes:
        reject_cell_error(row.cell(end), table.names[end])
    if len(row.cells) > len(table.names):
        raise InputError("this row has more cells than the table has columns")


def _describe_roles(table: Table, roles: NetworkRoles) -> str:
    tail, head = (table.names[end] for end in roles.nodes)
    length = "none" if roles.length is None else table.names[roles.length]
    used = (*roles.nodes, roles.length)
    unused = [name for column, name in enumerate(table.names) if name and column not in used]
    return f"nodes: {tail}, {head}; lengths: {length}; skipped: {', '.join(unused) or 'none'}"
