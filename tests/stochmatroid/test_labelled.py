"""An object's labels, mask and field are part of its meaning."""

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
NOW = pd.Series([4, 5, 6], [*"abc"])
LATER = pd.DataFrame([[1, 2, 3], [7, 8, 9]], ["calm", "storm"], [*"abc"])
CHANCES = pd.Series({"storm": 0.1, "calm": 0.9})
EDGES = [(2, 0), (0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("now", "later", "more"),
    [
        (NOW, LATER[[*"cab"]], {}),
        (NOW, {name: row[::-1] for name, row in LATER.iterrows()}, {}),
        (NOW[::-1], LATER[::-1], {"labels": [*"abc"], "scenario_names": ["calm", "storm"]}),
        (dict(zip(EDGES, [6, 4, 5], strict=True)), LATER[[*"cab"]].set_axis(EDGES, axis=1), {}),
        (NOW.reset_index(drop=True), LATER.set_axis(range(3), axis=1)[[2, 0, 1]], {}),
        # A sorted table, whose edges were sorted with it.
        (NOW.set_axis([2, 0, 1]), LATER.set_axis([2, 0, 1], axis=1), {}),
    ],
)
def test_costs_and_probabilities_go_by_label(now, later, more):
    instance = Instance(TRIANGLE, now, later, CHANCES, **more)
    assert instance.first_stage.tolist() == [4, 5, 6]
    assert instance.second_stage.tolist() == [[1, 2, 3], [7, 8, 9]]
    assert instance.probabilities.tolist() == [0.9, 0.1]


@pytest.mark.parametrize(
    ("now", "later", "more"),
    [
        (NOW, LATER.rename(columns={"c": "d"}), {}),
        (NOW, LATER, {"scenario_names": ["dry", "wet"]}),
        (NOW, LATER, {"labels": [*"xyz"]}),
        (NOW.set_axis([2, 0, 1]), LATER.to_numpy(), {}),
        (NOW, LATER.to_numpy(), {"probabilities": CHANCES}),
    ],
)
def test_labels_that_cannot_be_matched_are_refused(now, later, more):
    with pytest.raises(InputError, match="labelled"):
        Instance(TRIANGLE, now, later, **more)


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
def test_costs_follow_edges_with_keys_directions_or_pairs_as_nodes(graph):
    edges = list(graph.edges)
    for shuffled in permutations(edges):
        now = {edge: edges.index(edge) for edge in shuffled}
        instance = Instance(GraphicMatroid(graph), now, [[9] * len(edges)])
        assert instance.first_stage.tolist() == list(range(len(edges)))


def test_keys_that_the_matroid_lacks_are_dropped_only_where_no_edges_are_parallel():
    keyed = {(1, 2, 0): 5, (2, 0, 0): 6, (0, 1, 0): 4}
    assert Instance(TRIANGLE, keyed, [[9] * 3]).first_stage.tolist() == [4, 5, 6]
    with pytest.raises(InputError, match="labelled 0-1-1, 0-1-0"):
        Instance(GraphicMatroid([(0, 1), (0, 1)]), {(0, 1, 1): 5, (0, 1, 0): 4}, [[9, 9]])
    with pytest.raises(InputError, match="labelled"):
        Instance(TRIANGLE, {(0, 1): 4, (1, 2): 5, (1, 1): 6}, [[9] * 3])


@pytest.mark.parametrize("index", [[*"cab"], [3, 5, 8], [("A", "B"), ("B", "C"), ("A", "C")]])
def test_labels_that_the_matroid_does_not_know_go_by_position_with_a_note(index):
    with pytest.warns(InputNote, match="does not know, so they are taken in that order"):
        instance = Instance(TRIANGLE, pd.Series([4, 5, 6], index), [[9] * 3])
    assert instance.first_stage.tolist() == [4, 5, 6]


def test_a_masked_cost_is_closed():
    masked = np.ma.masked_equal([0, 6, 8], 0)
    for later in ([masked], np.ma.stack([masked])):
        assert Instance(TRIANGLE, [9, 9, 9], later).second_stage.tolist() == [[math.inf, 6, 8]]


def test_an_array_over_a_finite_field_keeps_it():
    def over(characteristic, order):
        """As the galois package makes its arrays."""
        kind = type("GF", (np.ndarray,), {"characteristic": characteristic, "order": order})
        return np.array([[1, 0, 1], [1, 1, 0], [0, 1, 1]]).view(kind)

    assert (LinearMatroid(over(2, 2)).rank, LinearMatroid(over(3, 3)).rank) == (2, 3)
    for matrix, field in ((over(2, 2), "Q"), (over(2, 4), None)):
        with pytest.raises(InputError, match="over GF"):
            LinearMatroid(matrix, field)


def test_other_libraries_tables_are_read_and_their_graphs_refused_with_a_conversion():
    columns = {"from": ["a"], "to": ["b"], "now": [4], "calm": [3]}
    arrow = type("Table", (), {"to_pydict": lambda _: columns})()
    assert [greedy(from_dataframe(table)).cost for table in (columns, arrow)] == [3, 3]
    graph = type("Graph", (), {"to_networkx": None, "get_edgelist": None})()
    for read in (from_networkx, GraphicMatroid):
        with pytest.raises(InputError, match=r"graph\.get_edgelist\(\).*keep the order"):
            read(graph)
    with pytest.raises(InputError, match="DataFrame"):
        from_dataframe(graph)


def test_a_solution_can_be_priced_on_another_instance():
    plan = evaluate(Instance(TRIANGLE, NOW, LATER), [0])
    assert evaluate(Instance(TRIANGLE, NOW + 1, LATER), plan).cost == plan.cost + 1
