"""A table in the attributes of a graph's edges."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from stochmatroid.errors import InputError
from stochmatroid.formats.tables.choices import Choices, Names, split_names
from stochmatroid.formats.tables.edges import instance_from_table
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Body, Row, Table
from stochmatroid.instance import Instance
from stochmatroid.matroids.graphic import GraphicMatroid, checked_graph

_ENDS = ["one end", "the other end"]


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
    if choices.nodes is not None:
        raise InputError("--nodes is for tables; a graph has its own")
    edges = [(u, v, {str(k): x for k, x in data.items()}) for u, v, data in graph.edges(data=True)]
    if not edges and not (choices.first_stage and choices.scenarios):
        raise InputError("the graph has no edges")
    present = list(dict.fromkeys(attribute for *_, data in edges for attribute in data))
    first = [] if choices.first_stage is None else [str(choices.first_stage)]
    named = first + split_names(choices.scenarios, present)
    for tail, head, data in edges:
        for attribute in (attribute for attribute in named if data.get(attribute) is None):
            raise InputError(f"edge {(tail, head)} has no attribute {attribute!r}")
    settled = bool(first and choices.scenarios)
    # With both stages named, one attribute may serve twice, and none is a label.
    titles = present + [attribute for attribute in dict.fromkeys(named) if attribute not in present]
    rows = []
    for position, (tail, head, data) in enumerate(edges):
        values = [tail, head, *("" if data.get(t) is None else data[t] for t in titles)]
        rows.append(Row(position, ["0", "1", *(str(v).strip() for v in values[2:])], values))
    table = Table(
        _ENDS + titles,
        "attributes",
        rows[:SAMPLE_ROWS],
        lambda _: Body(rows),
        lambda position: f"edge {edges[position][:2]}",
        ordered=False,
    )
    unused = [title for title in titles if title not in named]
    choices = replace(choices, nodes=_ENDS, ignore=unused if settled else choices.ignore)
    return instance_from_table(table, choices, probabilities, name, GraphicMatroid(graph))
