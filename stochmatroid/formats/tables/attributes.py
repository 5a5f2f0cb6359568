"""A table in the attributes of a graph's edges."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.tables.choices import Choices, Names, split_names
from stochmatroid.formats.tables.edges import instance_from_table
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Body, Row, Table
from stochmatroid.instance import Instance
from stochmatroid.matroids.graphic import GraphicMatroid, checked_graph

_ENDS = ["one end", "the other end"]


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
    """Make an instance from a graph whose edges hold their costs as attributes.

    The attributes that you do not name are told apart as a table's columns are.

    Parameters
    ----------
    graph
        A networkx graph. Every arc of a directed one is an element.
    first_stage
        The attribute with the first-stage cost.
    scenarios
        The attributes with the scenarios' costs.
    probabilities
        One for each scenario, in place of those in the data. A dict goes by the scenarios' names.
    ignore
        The attributes that play no role.

    Returns
    -------
    Instance
        Its elements are the edges, in the order of `graph.edges`.

    Raises
    ------
    InputError
        If the data is wrong, or could be read in two ways. The message names the argument that
        settles it.
    """
    if isinstance(scenarios, str):
        raise InputError(f"scenarios must be a list of attribute names, such as [{scenarios!r}]")
    choices = Choices(None, first_stage, scenarios, ignore)
    return instance_from_graph(graph, choices, probabilities, str(checked_graph(graph).name))


def instance_from_graph(
    graph: Any, choices: Choices, probabilities: Iterable[Any] | None, name: str
) -> Instance:
    """Read the attributes of a graph's edges as the columns of a table."""
    if choices.nodes is not None:
        raise InputError("--nodes is for tables; a graph has its own")
    edges = [_Edge(tail, head, _by_text(data)) for tail, head, data in graph.edges(data=True)]
    are_both_named = choices.first_stage is not None and bool(choices.scenarios)
    if not edges and not are_both_named:
        raise InputError("the graph has no edges")
    present = list(dict.fromkeys(title for edge in edges for title in edge.attributes))
    named = _named_attributes(choices, present, edges)
    titles = list(dict.fromkeys(present + named))
    choices = replace(choices, nodes=_ENDS)
    if are_both_named:
        # Nothing is left to guess, and no attribute is a label.
        choices = replace(choices, ignore=[title for title in titles if title not in named])
    table = _table_of(edges, titles)
    return instance_from_table(table, choices, probabilities, name, GraphicMatroid(graph))


def _by_text(attributes: dict[Any, Any]) -> dict[str, Any]:
    return {str(title): value for title, value in attributes.items()}


def _named_attributes(choices: Choices, present: list[str], edges: list[_Edge]) -> list[str]:
    """Return the attributes that the user gave for the costs, which every edge must have."""
    named = [] if choices.first_stage is None else [str(choices.first_stage)]
    named += split_names(choices.scenarios, present)
    for edge in edges:
        for title in named:
            if edge.attributes.get(title) is None:
                raise PositionedError(f"edge {(edge.tail, edge.head)} has no attribute {title!r}")
    return named


def _table_of(edges: list[_Edge], titles: list[str]) -> Table:
    rows = []
    for position, edge in enumerate(edges):
        values = [edge.attributes.get(title) for title in titles]
        values = ["" if value is None else value for value in values]
        # The graph knows its nodes, so their cells only have to be filled.
        cells = ["0", "1", *(str(value).strip() for value in values)]
        rows.append(Row(position, cells, [edge.tail, edge.head, *values]))
    return Table(
        names=_ENDS + titles,
        header_place="attributes",
        sample=rows[:SAMPLE_ROWS],
        read=lambda _: Body(rows),
        place=lambda position: f"edge {(edges[position].tail, edges[position].head)}",
        ordered=False,
    )
