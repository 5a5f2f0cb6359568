"""Conversion of a graph file to a networkx multigraph that keeps every edge."""

from typing import Any

from stochmatroid.errors import InputError
from stochmatroid.formats.graphs.gml import parse_gml
from stochmatroid.formats.graphs.graphml import parse_graphml
from stochmatroid.formats.graphs.node_link import parse_node_link

GRAPH_FORMATS = {"graphml": parse_graphml, "gml": parse_gml, "node-link": parse_node_link}


def parse_graph(text: str, format: str) -> Any:
    """Read a graph file as a networkx graph.

    Elements are numbered in the order in which networkx lists this graph's edges.
    """
    import networkx as nx  # Slow to import.

    try:
        records = GRAPH_FORMATS[format](text)
    except RecursionError:
        raise InputError("the file is nested too deeply to be read") from None
    graph = nx.MultiDiGraph() if records.directed else nx.MultiGraph()
    graph.graph["crs"] = records.crs
    graph.add_nodes_from(records.nodes)
    for tail, head, attributes in records.edges:
        # Attributes are set separately, since one named "key" would merge parallel edges.
        key = graph.add_edge(tail, head)
        graph[tail][head][key].update(attributes)
    labels = [label for _, label in graph.nodes(data="label")]
    if all(isinstance(label, str | int) for label in labels) and len(set(labels)) == len(labels):
        graph = nx.relabel_nodes(graph, dict(zip(graph, labels, strict=True)))
    return graph
