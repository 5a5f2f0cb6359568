"""Tests that solutions and data have the same meaning in every accepted representation."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import stochmatroid as sm
from generators import generate
from stochmatroid.formats.structures import parse_structure
from stochmatroid.notes import InputNote

pytestmark = pytest.mark.filterwarnings("ignore:no probabilities")
ROADS = sm.Instance(
    sm.GraphicMatroid([(0, 1), (1, 2), (0, 2)]), [3, 4, 9], [[6, 7, 14]], labels=["1", "2", "x"]
)


@pytest.mark.parametrize(
    "solution",
    [
        [True, False, True],
        np.array([True, False, True], object),
        pd.Series([True, True, False], index=[2, 0, 1]),
        (cost != 4 for cost in ROADS.first_stage),
        {0: True, 1: False, 2: True},
        {0: 1.0, 2: 1.0},
        dict.fromkeys([0, 2]),
        pd.Series([2, 0]),
        {2.0, 0.0},
    ],
)
def test_equivalent_representations_of_a_solution(solution):
    assert sm.evaluate(ROADS, solution).first_stage == (0, 2)


@pytest.mark.parametrize(
    ("solution", "form"),
    [
        ([1, 0, 1], "0/1 vector"),
        ([0.9999999, 0.0, 1e-9], "0/1 vector"),
        ([True], "mask of length 1"),
        ({0: 1.0, 1: 0.0}, "dict of values"),
        ({"first_stage": [0]}, "a dict"),
        (pd.Series([1.0], index=[2]), "Series of values"),
        (["1", "2"], "label"),
        (["x"], "label"),
        ([(0, 1)], "node pairs"),
        ("01", "indices"),
        (None, "it is None"),
    ],
)
def test_ambiguous_solution_is_rejected(solution, form):
    with pytest.raises(sm.InvalidSolution, match=form):
        sm.evaluate(ROADS, solution)


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_probabilities_are_matched_by_label(form, write):
    table = pd.DataFrame({"from": ["A"], "to": ["B"], "now": [5], "dry": [1], "wet": [11]})
    graph = nx.from_pandas_edgelist(table, "from", "to", edge_attr=True)
    unweighted = sm.from_dataframe(table)
    sm.write_instance(unweighted, saved := write("a.json", ""))
    for read in (
        lambda probabilities: sm.from_dataframe(table, probabilities),
        lambda probabilities: sm.from_networkx(graph, "now", ["dry", "wet"], probabilities),
        lambda probabilities: sm.read_instance(
            write("a.csv", table.to_csv()), probabilities=probabilities
        ),
        lambda probabilities: sm.read_instance(saved, probabilities=probabilities),
        lambda probabilities: sm.Instance(
            unweighted.matroid, [5], [[1], [11]], probabilities, scenario_names=["dry", "wet"]
        ),
    ):
        assert read(form({"wet": 0.9, "dry": 0.1})).probabilities.tolist() == [0.1, 0.9]
        assert read(pd.Series([0.1, 0.9])).probabilities.tolist() == [0.1, 0.9]
        with pytest.raises(
            sm.InputError, match="labelled damp, dry, but the scenarios are dry, wet"
        ):
            read(form({"damp": 0.9, "dry": 0.1}))


@pytest.mark.parametrize("form", [list, np.array, lambda rows: np.array(rows, np.float32)])
@pytest.mark.parametrize("power", [55, 100])
def test_integer_valued_floats_are_exact(form, power):
    assert sm.LinearMatroid(form([[1.0, 2.0**power], [3.0, 3 * 2.0**power]])).rank == 1


@pytest.mark.parametrize(
    "matroid",
    [
        sm.TransversalMatroid([[0], [0, 1], [1]]),
        sm.CographicMatroid([(0, 1)] * 3),
        sm.UniformMatroid(3, 2),
        sm.PartitionMatroid([0, 0, 1], [1, 1]),
        sm.OracleMatroid(3, lambda elements: len(elements) < 3),
    ],
)
def test_costs_can_be_generated_for_every_kind_of_matroid(matroid):
    assert generate(matroid, "uniform").rank == 2


@pytest.mark.parametrize(("crs", "degrees"), [("epsg:4326", True), ("EPSG:32632", False)])
def test_osmnx_street_network_keeps_its_crs_and_lengths(crs, degrees):
    town = nx.MultiDiGraph(crs=crs)
    town.add_nodes_from([(1, {"x": "10.0", "y": "60.0"}), (2, {"x": "10.002", "y": "60.0"})])
    town.add_edges_from([(1, 2), (2, 1)], length="111")
    files = {
        "a.graphml": "\n".join(nx.generate_graphml(town)),
        "a.gml": "\n".join(nx.generate_gml(town)),
        "a.json": json.dumps(nx.node_link_data(town, **_edges_key("edges"))),
    }
    for name, text in files.items():
        with pytest.warns(InputNote, match="two-way street is two elements.*to_undirected"):
            graph = parse_structure(text.encode(), name)
        assert (graph.geographic, graph.lengths.tolist()) == (degrees, [111, 111])


@pytest.mark.parametrize("key", ["edges", "links"])
def test_node_link_json(key, write):
    graph = nx.MultiGraph()
    graph.add_edge((0, 0), "B", now=4, calm=3, storm=12)
    graph.add_edge((0, 0), "B", now=5, calm=1, storm=20)
    instance = sm.read_instance(
        write("a.json", json.dumps(nx.node_link_data(graph, **_edges_key(key))))
    )
    assert instance.second_stage.tolist() == [[3, 1], [12, 20]]
    assert instance.labels_of([1]) == [((0, 0), "B")]


def _edges_key(key):
    return {"link" if nx.__version__.startswith("3.3") else "edges": key}
