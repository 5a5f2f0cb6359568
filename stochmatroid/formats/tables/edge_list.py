"""A bare network in a table: two nodes and perhaps a length in each row, and no scenarios."""

from stochmatroid.errors import InputError
from stochmatroid.formats.numbers import refuse_cell_error
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.counts import is_line_of_counts
from stochmatroid.formats.tables.nodes import note_lookalikes, number_ends
from stochmatroid.formats.tables.roles import NetworkRoles, decide_network
from stochmatroid.formats.tables.table import Row, Table, Words
from stochmatroid.formats.text import at_position
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import note, tell


def graph_from_table(table: Table, source: str, length: str | None = None) -> GraphicMatroid:
    """Read a network. `length` names the column of its lengths, if the user has done so."""
    roles = decide_network(table, length)
    body = table.read([] if roles.length is None else [roles.length])
    rows = _edge_rows(table, body.rows)
    lengths = []
    for row in rows:
        with at_position(table.place(row.position)):
            _refuse_faulty_edge(row, table, roles)
            if roles.length is not None:
                lengths.append(body.style.cost(row.cell(roles.length), "the length"))
    tails, heads = (Words.of([row.cell(end) for row in rows]) for end in roles.nodes)
    edges, labels = number_ends(tails, heads)
    note_lookalikes(labels)
    tell(f"{source}: {len(rows):,} edges; {_described(table, roles)}")
    graph = GraphicMatroid(edges, node_labels=labels, lengths=lengths or None)
    graph._possible_lengths = roles.possible_lengths
    return graph


def _edge_rows(table: Table, body: list[Row]) -> list[Row]:
    rows = [row for row in body if not names.states_probabilities(row.cells, len(table.names))]
    if not rows:
        raise InputError("there are no edges in it")
    place = table.place(rows[0].position)
    if table.has_header or not is_line_of_counts(rows[0], rows[1:], place):
        return rows
    note(f"{place} counts the nodes or edges, and is no edge")
    return rows[1:]


def _refuse_faulty_edge(row: Row, table: Table, roles: NetworkRoles) -> None:
    if not all(map(row.cell, roles.nodes)):
        raise InputError("an edge needs two nodes")
    for end in roles.nodes:
        refuse_cell_error(row.cell(end), table.names[end])
    if len(row.cells) > len(table.names):
        raise InputError("this row has more cells than the others")


def _described(table: Table, roles: NetworkRoles) -> str:
    tail, head = (table.names[end] for end in roles.nodes)
    length = "none" if roles.length is None else table.names[roles.length]
    used = (*roles.nodes, roles.length)
    unused = [name for column, name in enumerate(table.names) if name and column not in used]
    return f"nodes: {tail}, {head}; lengths: {length}; skipped: {', '.join(unused) or 'none'}"
