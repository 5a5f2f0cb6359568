"""Readers of files that contain a graph or a matrix without costs."""

from typing import Any

from stochmatroid.errors import InputError
from stochmatroid.formats.compression import decompress, uncompressed_name
from stochmatroid.formats.files import detect_and_decode, parse_instance
from stochmatroid.formats.graphs.reading import GRAPH_FORMATS, parse_graph
from stochmatroid.formats.matrix_market import parse_matrix
from stochmatroid.formats.stp import parse_stp_graph
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.delimited import read_delimited_table
from stochmatroid.formats.tables.edge_list import graph_from_table
from stochmatroid.formats.tables.workbook import read_workbook_table
from stochmatroid.formats.text import decode, prefix_errors
from stochmatroid.matroids.geometry import lengths_in
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.linear import LinearMatroid
from stochmatroid.matroids.matroid import Matroid


def is_matrix_file(source: str) -> bool:
    return uncompressed_name(source).lower().endswith((".mtx", ".mm"))


def parse_structure(
    content: bytes, source: str, sheet: str | None = None, length: str | None = None
) -> Matroid:
    """Return the matroid of an edge list, a graph file, an .stp file or any instance file.

    `length` names the column or attribute that contains the edge lengths.
    """
    with prefix_errors(source):
        content = decompress(content)
        format, text = detect_and_decode(content, source)
        if format == "xlsx":
            table = read_workbook_table(content, sheet, None, is_network=True)
            return graph_from_table(table, source, length)
        if format in GRAPH_FORMATS:
            return _graph_with_lengths(parse_graph(text, format), length)
        # Rows that contain only numbers are an edge list here, unless the suffix is .scp.
        is_set_cover = uncompressed_name(source).lower().endswith(".scp")
        if format == "csv" or (format == "orlib-scp" and not is_set_cover):
            return graph_from_table(
                read_delimited_table(text, None, is_network=True), source, length
            )
        if length is not None:
            raise InputError(
                f"length applies only to tables and graph files, but the format is {format}; "
                "remove it"
            )
        if format == "stp":
            return parse_stp_graph(text)
    return parse_instance(content, source).matroid


def _graph_with_lengths(graph: Any, attribute: str | None) -> GraphicMatroid:
    if attribute is None:
        matroid = GraphicMatroid(graph)
        _ = matroid.lengths  # This raises an error if the lengths are invalid.
        return matroid
    if names.key(attribute) == names.NO_LENGTH:
        return GraphicMatroid(graph, lengths=[1.0] * graph.number_of_edges())
    return GraphicMatroid(graph, lengths=lengths_in(graph, attribute))


def parse_matrix_market(content: bytes, source: str, field: Any) -> LinearMatroid:
    """Return the linear matroid of a Matrix Market file over the given field."""
    with prefix_errors(source):
        return LinearMatroid(parse_matrix(decode(content, source)), field)
