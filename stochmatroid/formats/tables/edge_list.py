"""A bare network in a table: two nodes and perhaps a length in each row, and no scenarios."""

from stochmatroid.errors import InputError
from stochmatroid.formats.numbers import refuse_cell_error
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.nodes import note_lookalikes, number_ends
from stochmatroid.formats.tables.roles import decide_network
from stochmatroid.formats.tables.table import Row, Table, Words
from stochmatroid.formats.text import inside
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import note, tell


def graph_from_table(table: Table, source: str) -> GraphicMatroid:
    titles = table.names
    roles = decide_network(table)
    ends, length = roles.nodes, roles.length
    body = table.read([] if length is None else [length])
    rows = [row for row in body.rows if not names.states_probabilities(row.cells, len(titles))]
    if len(rows) > 1 and not table.has_header and _counts_the_rest(rows, table):
        note(f"{table.place(rows.pop(0).position)} counts the nodes and edges, and is no edge")
    lengths = []
    for row in rows:
        with inside(table.place(row.position)):
            if not all(map(row.cell, ends)):
                raise InputError("an edge needs two nodes")
            for end in ends:
                refuse_cell_error(row.cell(end), titles[end])
            if len(row.cells) > len(titles):
                raise InputError("this row has more cells than the others")
            lengths += [] if length is None else [body.style.cost(row.cell(length), "the length")]
    if not rows:
        raise InputError("there are no edges in it")
    edges, labels = number_ends(*(Words.of([row.cell(end) for row in rows]) for end in ends))
    note_lookalikes(labels)
    unused = [title for c, title in enumerate(titles) if title and c not in (*ends, length)]
    tell(
        f"{source}: {len(rows):,} edges; nodes: {titles[ends[0]]}, {titles[ends[1]]}; lengths: "
        f"{'none' if length is None else titles[length]}; skipped: {', '.join(unused) or 'none'}"
    )
    return GraphicMatroid(edges, node_labels=labels, lengths=None if length is None else lengths)


def _counts_the_rest(rows: list[Row], table: Table) -> bool:
    """Return whether the first row is `n m`, or `n n m`. Refuse it if it may also be an edge."""
    first = rows[0].cells
    if len(first) < 2 or len(set(first[:-1])) > 1 or not all(map(str.isdecimal, first)):
        return False
    nodes = {cell for row in rows[1:] for cell in row.cells[:2]}
    fits = int(first[-1]) == len(rows) - 1 and int(first[0]) >= len(nodes)
    if len(first) != len(rows[1].cells) or not fits:
        return fits
    if int(first[0]) > len(nodes) or (len(first) == 2 and set(first) <= nodes):
        raise InputError(
            f"{table.place(rows[0].position)} may count the nodes and edges, or be an edge; delete "
            "it, or put the header from,to above it"
        )
    return True
