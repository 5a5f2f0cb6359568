"""Tests that the labels, mask and field of an input object are respected."""

import math
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from stochmatroid import (
    GraphicMatroid,
    InputError,
    Instance,
    LinearMatroid,
    evaluate,
    from_dataframe,
    from_networkx,
    greedy,
)
from stochmatroid.notes import InputNote

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
TRIANGLE = GraphicMatroid([(0, 1), (1, 2), (0, 2)])
FIRST_STAGE = pd.Series([4, 5, 6], [*"abc"])
SECOND_STAGE = pd.DataFrame([[1, 2, 3], [7, 8, 9]], ["calm", "storm"], [*"abc"])
PROBABILITIES = pd.Series({"storm": 0.1, "calm": 0.9})
EDGES = [(2, 0), (0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("first", "second", "options"),
    [
        (FIRST_STAGE, SECOND_STAGE[[*"cab"]], {}),
        (FIRST_STAGE, {name: row[::-1] for name, row in SECOND_STAGE.iterrows()}, {}),
        (
            FIRST_STAGE[::-1],
            SECOND_STAGE[::-1],
            {"labels": [*"abc"], "scenario_names": ["calm", "storm"]},
        ),
        (
            dict(zip(EDGES, [6, 4, 5], strict=True)),
            SECOND_STAGE[[*"cab"]].set_axis(EDGES, axis=1),
            {},
        ),
        (
            FIRST_STAGE.reset_index(drop=True),
            SECOND_STAGE.set_axis(range(3), axis=1)[[2, 0, 1]],
            {},
        ),
        # A sorted table whose edges were sorted together with its costs.
        (FIRST_STAGE.set_axis([2, 0, 1]), SECOND_STAGE.set_axis([2, 0, 1], axis=1), {}),
    ],
)
def test_costs_and_probabilities_are_aligned_by_label(first, second, options):
    instance = Instance(TRIANGLE, first, second, PROBABILITIES, **options)
    assert instance.first_stage.tolist() == [4, 5, 6]
    assert instance.second_stage.tolist() == [[1, 2, 3], [7, 8, 9]]
    assert instance.probabilities.tolist() == [0.9, 0.1]


@pytest.mark.parametrize(
    ("first", "second", "options"),
    [
        (FIRST_STAGE, SECOND_STAGE.rename(columns={"c": "d"}), {}),
        (FIRST_STAGE, SECOND_STAGE, {"scenario_names": ["dry", "wet"]}),
        (FIRST_STAGE, SECOND_STAGE, {"labels": [*"xyz"]}),
        (FIRST_STAGE.set_axis([2, 0, 1]), SECOND_STAGE.to_numpy(), {}),
        (FIRST_STAGE, SECOND_STAGE.to_numpy(), {"probabilities": PROBABILITIES}),
    ],
)
def test_labels_that_cannot_be_matched_are_rejected(first, second, options):
    with pytest.raises(InputError, match="labelled"):
        Instance(TRIANGLE, first, second, **options)


@pytest.mark.parametrize(
    "graph",
    [
        nx.MultiGraph([("c", "d"), ("a", "b"), ("b", "a"), ("b", "c")]),
        nx.MultiGraph([(1, 0), (0, 0), (0, 0), (0, 1)]),
        nx.MultiDiGraph([("a", "b"), ("b", "a"), ("a", "b")]),
        nx.DiGraph([("a", "b"), ("b", "a")]),
        nx.grid_2d_graph(2, 2),
    ],
)
def test_costs_are_aligned_with_keyed_edges_arcs_and_tuple_nodes(graph):
    edges = list(graph.edges)
    for shuffled in permutations(edges):
        first = {edge: edges.index(edge) for edge in shuffled}
        instance = Instance(GraphicMatroid(graph), first, [[9] * len(edges)])
        assert instance.first_stage.tolist() == list(range(len(edges)))


def test_unknown_edge_keys_are_ignored_only_if_no_edges_are_parallel():
    keyed = {(1, 2, 0): 5, (2, 0, 0): 6, (0, 1, 0): 4}
    assert Instance(TRIANGLE, keyed, [[9] * 3]).first_stage.tolist() == [4, 5, 6]
    with pytest.raises(InputError, match="labelled 0-1-1, 0-1-0"):
        Instance(GraphicMatroid([(0, 1), (0, 1)]), {(0, 1, 1): 5, (0, 1, 0): 4}, [[9, 9]])
    with pytest.raises(InputError, match="labelled"):
        Instance(TRIANGLE, {(0, 1): 4, (1, 2): 5, (1, 1): 6}, [[9] * 3])


@pytest.mark.parametrize("index", [[*"cab"], [3, 5, 8], [("A", "B"), ("B", "C"), ("A", "C")]])
def test_unknown_labels_are_matched_by_position_with_a_warning(index):
    with pytest.warns(InputNote, match="matched by position"):
        instance = Instance(TRIANGLE, pd.Series([4, 5, 6], index), [[9] * 3])
    assert instance.first_stage.tolist() == [4, 5, 6]


def test_a_masked_cost_makes_the_element_unavailable():
    masked = np.ma.masked_equal([0, 6, 8], 0)
    for second in ([masked], np.ma.stack([masked])):
        assert Instance(TRIANGLE, [9, 9, 9], second).second_stage.tolist() == [[math.inf, 6, 8]]


def test_a_galois_array_determines_the_field():
    def galois_array(characteristic, order):
        """Return a mock of an array from the galois package."""
        kind = type("GF", (np.ndarray,), {"characteristic": characteristic, "order": order})
        return np.array([[1, 0, 1], [1, 1, 0], [0, 1, 1]]).view(kind)

    assert (LinearMatroid(galois_array(2, 2)).rank, LinearMatroid(galois_array(3, 3)).rank) == (
        2,
        3,
    )
    for matrix, field in ((galois_array(2, 2), "Q"), (galois_array(2, 4), None)):
        with pytest.raises(InputError, match="over GF"):
            LinearMatroid(matrix, field)


def test_third_party_tables_are_read_and_graphs_are_rejected_with_advice():
    columns = {"from": ["a"], "to": ["b"], "now": [4], "calm": [3]}
    arrow = type("Table", (), {"to_pydict": lambda _: columns})()
    assert [greedy(from_dataframe(table)).cost for table in (columns, arrow)] == [3, 3]
    graph = type("Graph", (), {"to_networkx": None, "get_edgelist": None})()
    for read in (from_networkx, GraphicMatroid):
        with pytest.raises(InputError, match=r"graph\.get_edgelist\(\).*keep the order"):
            read(graph)
    with pytest.raises(InputError, match="DataFrame"):
        from_dataframe(graph)


def test_a_solution_can_be_evaluated_on_another_instance():
    solution = evaluate(Instance(TRIANGLE, FIRST_STAGE, SECOND_STAGE), [0])
    assert (
        evaluate(Instance(TRIANGLE, FIRST_STAGE + 1, SECOND_STAGE), solution).cost
        == solution.cost + 1
    )
