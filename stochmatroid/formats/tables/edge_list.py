"""A list of edges without scenarios: two nodes and perhaps a length, with or without a header."""

import re
from collections import Counter
from itertools import islice

from stochmatroid.errors import InputError
from stochmatroid.formats.numbers import (
    NumberStyle,
    is_cell_error,
    is_figure,
    refuse_cell_error,
)
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.delimited import lines_of, rows_of
from stochmatroid.formats.tables.header import note_rows_above
from stochmatroid.formats.tables.nodes import note_lookalikes, number_ends
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Row, Words
from stochmatroid.formats.text import inside
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.notes import tell

_LENGTH = re.compile(r"(edge|line|link)?(length|len|dist|distance)[a-z]{0,6}|km|miles")
_LIKE_LENGTH = re.compile(r"weight|cost|price|now")


def parse_edge_list(text: str, source: str) -> GraphicMatroid:
    # Comments as SNAP and KONECT write them; and networkx's dictionaries of attributes.
    text = re.sub(r"(?m)^[%#](?![\w ]*,).*$|^sep=.$", _without_comment, text)
    text = re.sub(r"(?m)\{(?:.*?'(?:weight|length)': ([^,}]+))?.*\}$", r"\1", text)
    delimiter = max(",;\t| ", key=lambda mark: _regular_rows(text, mark))
    rows = list(rows_of(lines_of(text), delimiter))
    return graph_from_rows(rows, source, "line", "," if delimiter == ";" else ".")


def graph_from_rows(rows: list[Row], source: str, place: str, mark: str = ".") -> GraphicMatroid:
    if not rows:
        raise InputError("there are no edges in it")
    at = next(
        (i for i, row in enumerate(rows[:SAMPLE_ROWS]) if _is_header(row, rows[i + 1 :])), None
    )
    if at is None:
        ends, length = (0, 1), 2 if len(rows[0].cells) == 3 else None
        titles = ["column 1", "column 2", "column 3"]
        if len(rows[0].cells) > 3:
            raise InputError("with more than three columns, a header must name the nodes: from,to")
    else:
        titles = rows[at].cells
        ends, length = _columns(titles)
        note_rows_above(rows[at], rows[:at], place)
        rows = [
            row
            for row in rows[at + 1 :]
            if row.cells != titles
            and not (len(titles) > 3 and names.states_probabilities(row.cells, len(titles)))
        ]
    style = NumberStyle(
        [] if length is None else (row.cell(length) for row in rows),
        mark,
    )
    lengths = []
    for row in rows:
        with inside(f"{place} {row.position}"):
            if not all(map(row.cell, ends)):
                raise InputError("an edge needs two nodes")
            for end in ends:
                refuse_cell_error(row.cell(end), titles[end])
            if len(row.cells) > (len(titles) if at is not None or length else 2):
                raise InputError("this row has more cells than the first")
            lengths += [] if length is None else [style.cost(row.cell(length), "the length")]
    edges, labels = number_ends(*(Words.of([row.cell(end) for row in rows]) for end in ends))
    note_lookalikes(labels)
    measured = "none" if length is None else titles[length]
    unused = [title for c, title in enumerate(titles) if title and c not in (*ends, length)]
    skipped = f"; skipped: {', '.join(unused)}" if unused and at is not None else ""
    tell(
        f"{source}: {len(rows):,} edges; nodes: {titles[ends[0]]}, {titles[ends[1]]}; "
        f"lengths: {measured}{skipped}"
    )
    return GraphicMatroid(edges, node_labels=labels, lengths=None if length is None else lengths)


def _without_comment(line: re.Match[str]) -> str:
    return line[0] if is_cell_error(re.split(r"[\s,;|]", line[0])[0]) else ""


def _regular_rows(text: str, delimiter: str) -> int:
    try:
        widths = Counter(
            len(row.cells) for row in islice(rows_of(lines_of(text), delimiter), SAMPLE_ROWS)
        )
    except InputError:
        return 0
    # A semicolon is never part of a number or a name, and a comma often is.
    return max(
        (count * 2 + (delimiter in ";\t") for width, count in widths.items() if width > 1),
        default=0,
    )


def _is_header(row: Row, following: list[Row]) -> bool:
    if not following or len(row.cells) < 2 or any(map(is_figure, row.cells)):
        return False
    above_numbers = len(row.cells) == len(following[0].cells) and any(
        map(is_figure, following[0].cells)
    )
    plain_names = bool(names.node_pairs(row.cells)) and not set(row.cells) & set(following[0].cells)
    return plain_names or above_numbers


def _columns(titles: list[str]) -> tuple[tuple[int, int], int | None]:
    plain = [c for c, title in enumerate(titles) if title and not names.is_identifier(title)]
    plain = plain if len(plain) > 1 else list(range(len(titles)))
    ends = (names.node_pairs(titles) or [(plain[0], plain[1])])[0]
    rest = [column for column in plain if column not in ends]
    called = (
        c
        for pattern in (_LENGTH, _LIKE_LENGTH)
        for c in rest
        if names.is_called(pattern, titles[c])
    )
    return ends, next(called, None)
