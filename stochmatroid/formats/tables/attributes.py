"""A reader that treats the edge attributes of a graph as the columns of a table."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.tables.conversion import instance_from_table
from stochmatroid.formats.tables.options import ColumnOptions, Names, split_names
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Body, Row, Table
from stochmatroid.instance import Instance
from stochmatroid.matroids.graphic import GraphicMatroid, checked_graph

_ENDPOINT_HEADINGS = ["one end", "the other end"]


class _Edge(NamedTuple):
    tail: Any
    head: Any
    attributes: dict[str, Any]


def from_networkx(
    graph: Any,
    first_stage: str | None = None,
    scenarios: Sequence[str] | None = None,
    probabilities: Iterable[float | str] | None = None,
    *,
    ignore: Names = None,
) -> Instance:
    """Create an instance from a graph whose edge attributes contain the costs.

    Attributes that you do not specify are identified in the same way as the columns of a table.

    Parameters
    ----------
    graph
        A networkx graph. In a directed graph, every arc is a separate element.
    first_stage
        The attribute that contains the first-stage cost.
    scenarios
        The attributes that contain the second-stage costs, one per scenario.
    probabilities
        The scenario probabilities, which are equal by default. A dict is matched by scenario name.
    ignore
        The attributes to skip.

    Returns
    -------
    Instance
        An instance whose elements are the edges, in the order of `graph.edges`.

    Raises
    ------
    InputError
        If the data is invalid or ambiguous. The message names the option that resolves an
        ambiguity.
    """
    if isinstance(scenarios, str):
        raise InputError(f"scenarios must be a list of attribute names, such as [{scenarios!r}]")
    options = ColumnOptions(None, first_stage, scenarios, ignore)
    return instance_from_graph(graph, options, probabilities, str(checked_graph(graph).name))


def instance_from_graph(
    graph: Any, options: ColumnOptions, probabilities: Iterable[Any] | None, name: str
) -> Instance:
    """Read the attributes of a graph's edges as the columns of a table."""
    if options.nodes is not None:
        raise InputError("--nodes applies only to tables, because a graph defines its own nodes")
    edges = [
        _Edge(tail, head, _with_string_keys(data)) for tail, head, data in graph.edges(data=True)
    ]
    are_both_named = options.first_stage is not None and bool(options.scenarios)
    if not edges and not are_both_named:
        raise InputError("the graph has no edges")
    present = list(dict.fromkeys(heading for edge in edges for heading in edge.attributes))
    named = _named_attributes(options, present, edges)
    headings = list(dict.fromkeys(present + named))
    options = replace(options, nodes=_ENDPOINT_HEADINGS)
    if are_both_named:
        # All cost attributes are given, so the others are skipped, even possible labels.
        options = replace(options, ignore=[heading for heading in headings if heading not in named])
    table = _build_table(edges, headings)
    return instance_from_table(table, options, probabilities, name, GraphicMatroid(graph))


def _with_string_keys(attributes: dict[Any, Any]) -> dict[str, Any]:
    return {str(heading): value for heading, value in attributes.items()}


def _named_attributes(options: ColumnOptions, present: list[str], edges: list[_Edge]) -> list[str]:
    """Return the cost attributes that the user specified, and check that every edge has them."""
    named = [] if options.first_stage is None else [str(options.first_stage)]
    named += split_names(options.scenarios, present)
    for edge in edges:
        for heading in named:
            if edge.attributes.get(heading) is None:
                raise PositionedError(f"edge {(edge.tail, edge.head)} has no attribute {heading!r}")
    return named


def _build_table(edges: list[_Edge], headings: list[str]) -> Table:
    rows = []
    for position, edge in enumerate(edges):
        values = [edge.attributes.get(heading) for heading in headings]
        values = ["" if value is None else value for value in values]
        # The endpoints come from the graph, so their cells only need placeholders.
        cells = ["0", "1", *(str(value).strip() for value in values)]
        rows.append(Row(position, cells, [edge.tail, edge.head, *values]))
    return Table(
        names=_ENDPOINT_HEADINGS + headings,
        header_location="attributes",
        sample=rows[:SAMPLE_ROWS],
        read=lambda _: Body(rows),
        location=lambda position: f"edge {(edges[position].tail, edges[position].head)}",
        ordered=False,
    )
