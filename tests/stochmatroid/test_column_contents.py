"""Tests that a column's contents agree with its role, and that no row is dropped or added."""

import re
import shlex

import networkx as nx
import pytest

from generators import generate
from stochmatroid import GraphicMatroid, InputError, read_instance
from tests.support.commands import cli

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
EDGE_ROWS = ["Ash,Elm,4", "Elm,Fir,3", "Ash,Fir,6"]


def write_table(write, header, *columns):
    rows = [",".join(map(str, cells)) for cells in zip(EDGE_ROWS, *columns, strict=True)]
    return write("a.csv", "\n".join([f"from,to,now,{header}", *rows]))


CALM = [3, 2, 5]
STORM = [12, 9, 15]


@pytest.mark.parametrize(
    ("header", "columns", "scenarios_if_skipped"),
    [
        ("road,rail,sea", [[1.5, 2.5, 2], CALM, STORM], 2),
        ("calm,storm,pipe", [CALM, STORM, [7, 9, 4]], 2),
        ("free,toll,sea", [CALM, [7, 9, 4], STORM], 2),
        ("calm,height,storm", [CALM, [7, 9, 4], STORM], 2),
        ("calm,storm,both years", [CALM, STORM, [15, 11, 20]], 2),
        ("calm,storm,all in", [CALM, STORM, [19, 14, 26]], 2),
        ("calm,storm,position", [CALM, STORM, [11, 12, 13]], 2),
        ("calm,storm,w_calm,w_storm", [CALM, STORM, [0.7] * 3, [0.3] * 3], 2),
        ("calm,storm,p_calm,p_storm", [CALM, STORM, [70] * 3, [30] * 3], 2),
    ],
)
def test_an_ambiguous_column_error_gives_working_flags_for_both_interpretations(
    header, columns, scenarios_if_skipped, write
):
    path = write_table(write, header, *columns)
    message = cli("solve", path, code=2).stderr
    counts = []
    for flags in re.search(r"If so, pass (.*); if not, pass (.*)", message).groups():
        read = cli("solve", path, *shlex.split(flags)).stderr
        counts.append(len(re.search(r"scenarios: (.*?);", read)[1].split(", ")))
    assert counts == [len(columns), scenarios_if_skipped]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Grand Total", [15, 11, 20]),
        ("road", [1, 2, 3]),
        ("road", [4012, 977, 1500]),
        ("id", [7, 4, 9]),
    ],
)
def test_a_column_is_skipped_if_its_contents_agree_with_its_name(name, values, write):
    instance = read_instance(write_table(write, f"calm,storm,{name}", CALM, STORM, values))
    assert instance.scenario_names == ("calm", "storm")


def test_cost_columns_named_like_endpoints_are_not_read_as_nodes(write):
    path = write("a.csv", "a,b,now,start,end,calm\nAsh,Elm,4,1.5,2.5,3\nElm,Fir,3,2.25,7,2")
    with pytest.raises(InputError, match="--nodes a,b or --nodes start,end"):
        read_instance(path)


def read_network(write, text, name="a.txt"):
    return generate("network", network=str(write(name, text)), scenarios=1).matroid


@pytest.mark.parametrize(
    ("text", "edges", "nodes"),
    [
        ("from;to;length\n#1;#2;4\n#2;#3;5\nDepot;#3;2\n", 3, 4),
        ("#1,#2\n#2,#3\n# a remark\n", 2, 3),
        ("#1 #2 4\n#2 Depot 5\n", 2, 3),
        ("# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", 2, 3),
        ("% sym unweighted\n% 2 3 3\n1 2\n#old part\n2 3\n", 2, 3),
        ("4 5\n1 2\n2 3\n3 4\n1 4\n1 3\n", 5, 4),
        ("4 3\n1 2 7\n2 3 4\n3 4 9\n", 3, 4),
        ("3\n1 2\n2 3\n3 4\n", 3, 4),
        ("4 3 2\n1 2\n2 3\n3 4\n", 3, 4),
        ("3 4\n1 2 7\n2 3 4\n3 4 9\n", 3, 4),
        ("4 3\nfrom to\n1 2\n2 3\n3 4\n", 3, 4),
        ("1 2 3\n2 3 4\n3 4 9\n1 4 2\n", 4, 4),
        ("4 4 3\n1 2\n2 3\n3 4\n", 3, 4),
        ("1 2\n2 3\n3 4\n", 3, 4),
        ("Bus 1\tBus 2\nBus 2\tBus 3\n", 2, 3),
        ("Bus 1,Bus 2\nBus 2,Bus 3\n", 2, 3),
        ("Ash,Elm\nElm,7\n", 2, 3),
        ("My network\nid,source,target,km\n7,1,2,3.5\n8,2,3,4\n", 2, 3),
        ("1 2 {'weight': 3}\n2 3 {'weight': 4}\n", 2, 3),
    ],
)
def test_an_edge_list_without_costs_has_exactly_its_edges(text, edges, nodes, write):
    graph = read_network(write, text)
    assert (graph.size, graph.nodes) == (edges, nodes)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.txt", "4 3\n1 2\n2 3\n3 4\n", "may count the nodes"),
        ("a.txt", "4 3 2\n1 2 7\n2 3 4\n3 4 9\n", "may count the nodes"),
        ("a.txt", "9 3 0\n1 2 7\n2 4 4\n4 5 9\n", "may count the nodes"),
        ("a.txt", "4 3\n1 2\n2 3\n1 3\n1 2\n", "may count the nodes"),
        ("a.csv", ",Ash,Elm,Fir\nAsh,0,7,8\nElm,7,0,4\nFir,8,4,0\n", "distance"),
        ("a.csv", "Ash,Elm,Fir\n0,7,8\n7,0,4\n8,4,0\n", "distance"),
        ("a.txt", "0 7 8\n7 0 4\n8 4 0\n", "distance"),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
            "Matrix Market",
        ),
        (
            "a.gml",
            'graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 length "7 km" ] ]',
            "length is '7 km'",
        ),
    ],
)
def test_a_file_that_is_not_an_edge_list_is_rejected_with_the_cause(name, text, cause, write):
    with pytest.raises(InputError, match=cause):
        read_network(write, text, name)


NETWORK = nx.Graph(
    [(1, 2, {"id": 8, "time": 7, "toll": 2}), (2, 3, {"id": 9, "time": 4, "toll": 5})]
)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "id,from,to,time,toll\n8,1,2,7,2\n9,2,3,4,5\n"),
        ("a.gml", "\n".join(nx.generate_gml(NETWORK))),
        ("a.graphml", "\n".join(nx.generate_graphml(NETWORK))),
    ],
)
def test_lengths_do_not_default_to_one_if_edges_have_numeric_attributes(name, text, write):
    def lengths(costs="storm", **options):
        path = str(write(name, text))
        return generate("network", costs, network=path, **options).first_stage.tolist()

    with pytest.raises(InputError, match=r'whether time or toll holds them.*length="time"'):
        lengths()
    assert len(lengths("uniform")) == 2
    assert [lengths(length=name) for name in ("Time", "toll", "none")] == [[7, 4], [2, 5], [1, 1]]
    with pytest.raises(InputError, match="did you mean 'time'"):
        lengths(length="tmie")


def test_a_networkx_graph_needs_explicit_lengths_only_if_they_are_ambiguous():
    with pytest.raises(InputError, match="lengths="):
        generate(NETWORK, "storm")
    assert generate(GraphicMatroid(NETWORK, lengths=[7, 4]), "storm").first_stage.tolist() == [7, 4]
    assert generate(nx.Graph([(1, 2, {"osmid": 8})]), "storm").first_stage.tolist() == [1]


@pytest.mark.parametrize(
    ("crs", "degrees"),
    [
        *((f"EPSG:{code}", True) for code in (6318, 6668, 7844, 4269, 3824)),
        ("urn:ogc:def:crs:EPSG::7844", True),
        ("NAD83", True),
        ("EPSG:3857", False),
        ("EPSG:25832", False),
        (None, False),
    ],
)
def test_geographic_coordinates_are_detected_from_the_reference_system(crs, degrees):
    town = nx.Graph([(0, 1)], crs=crs)
    nx.set_node_attributes(town, {0: {"x": 10, "y": 60}, 1: {"x": 11, "y": 60}})
    assert GraphicMatroid(town).lengths[0] == pytest.approx(55.6 if degrees else 1, abs=0.1)
