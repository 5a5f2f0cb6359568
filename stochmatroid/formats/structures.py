"""Files that hold a graph or a matrix, to which costs are still to be added."""

from typing import Any

from stochmatroid.errors import InputError
from stochmatroid.formats.files import format_and_text, parse_instance
from stochmatroid.formats.graphs.reading import GRAPH_FORMATS, parse_graph
from stochmatroid.formats.matrix_market import parse_matrix
from stochmatroid.formats.packed import plain_name, unpacked
from stochmatroid.formats.stp import parse_stp_graph
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.delimited import delimited_table
from stochmatroid.formats.tables.edge_list import graph_from_table
from stochmatroid.formats.tables.workbook import workbook_table
from stochmatroid.formats.text import decode, inside
from stochmatroid.matroids.geometry import lengths_in
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.linear import LinearMatroid
from stochmatroid.matroids.matroid import Matroid


def is_matrix_file(source: str) -> bool:
    return plain_name(source).lower().endswith((".mtx", ".mm"))


def parse_structure(
    content: bytes, source: str, sheet: str | None = None, length: str | None = None
) -> Matroid:
    """Read an edge list, GraphML, GML or .stp, or any instance file without its costs.

    `length` names the column or the attribute that holds the edges' lengths.
    """
    with inside(source):
        content = unpacked(content)
        format, text = format_and_text(content, source)
        if format == "xlsx":
            table = workbook_table(content, sheet, None, is_bare=True)
            return graph_from_table(table, source, length)
        if format in GRAPH_FORMATS:
            return _with_lengths(parse_graph(text, format), length)
        # Rows of bare numbers are an edge list here, unless the suffix says otherwise.
        is_cover = plain_name(source).lower().endswith(".scp")
        if format == "csv" or (format == "orlib-scp" and not is_cover):
            return graph_from_table(delimited_table(text, None, is_bare=True), source, length)
        if length is not None:
            raise InputError(f"length names a column of a table or a graph, and this is {format}")
        if format == "stp":
            return parse_stp_graph(text)
    return parse_instance(content, source).matroid


def _with_lengths(graph: Any, attribute: str | None) -> GraphicMatroid:
    if attribute is None:
        matroid = GraphicMatroid(graph)
        _ = matroid.lengths  # It raises if they cannot be read.
        return matroid
    if names.key(attribute) == names.NO_LENGTH:
        return GraphicMatroid(graph, lengths=[1.0] * graph.number_of_edges())
    return GraphicMatroid(graph, lengths=lengths_in(graph, attribute))


def parse_matrix_market(content: bytes, source: str, field: Any) -> LinearMatroid:
    with inside(source):
        return LinearMatroid(parse_matrix(decode(content, source)), field)
