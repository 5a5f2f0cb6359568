"""Tests of instance validation and of the evaluator."""

import networkx as nx
import numpy as np
import pytest

from generators import generate
from stochmatroid import (
    GraphicMatroid,
    InputError,
    Instance,
    InvalidSolution,
    Solution,
    evaluate,
    wait_and_see,
)

TRIANGLE = {
    "matroid": GraphicMatroid([[0, 1], [1, 2], [0, 2]]),
    "first_stage": [4, 5, 6],
    "second_stage": [[1, 9, 9], [9, 2, 9]],
    "probabilities": [0.5, 0.5],
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"first_stage": [4, -5, 6]}, r"first_stage\[1\] is -5; costs must be non-negative"),
        ({"first_stage": [4, 1e200, 6]}, "at most 1e.150, or inf"),
        ({"second_stage": [[1, 9, 9], [9, 2, np.nan]]}, r"second_stage\[1\]\[2\] is NaN"),
        ({"first_stage": [4, 5]}, r"first_stage has shape \(2,\)"),
        ({"second_stage": [[1, 9], [9, 2], [9, 9]]}, r"second_stage has shape \(3, 2\)"),
        ({"second_stage": [[1, 9, 9], [9, 2]]}, "different lengths"),
        ({"first_stage": [4, "five", 6]}, "numbers only"),
        ({"probabilities": [0.5, 0.498]}, "sum to 0.998"),
        ({"probabilities": [1.5, -0.5]}, r"probabilities\[1\] is -0.5"),
        ({"probabilities": [1]}, "one per scenario"),
        ({"matroid": [[0, 1]]}, "matroid is a list"),
        ({"labels": ["a"]}, "1 labels for 3 elements"),
    ],
)
def test_an_invalid_instance_is_rejected_with_the_cause(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**TRIANGLE | change)


def test_rounded_probabilities_are_renormalised():
    instance = Instance(TRIANGLE["matroid"], [1, 1, 1], np.ones((3, 3)), [0.333] * 3)
    assert instance.probabilities == pytest.approx([1 / 3] * 3, rel=1e-15)


def test_an_instance_has_a_read_only_copy_of_the_costs():
    costs = np.array([4.0, 5, 6])
    instance = Instance(**TRIANGLE | {"first_stage": costs})
    costs[0] = 0
    assert instance.first_stage[0] == 4
    with pytest.raises(ValueError, match="read-only"):
        instance.first_stage[0] = 0


def test_costs_match_known_values_on_a_triangle():
    instance = Instance(**TRIANGLE)
    assert [evaluate(instance, bought).cost for bought in ([], [0], {1, 0})] == [10.5, 9.5, 9]
    assert wait_and_see(instance) == 6


def test_costs_agree_with_networkx():
    instance = generate("erdos-renyi", nodes=60, scenarios=4, probabilities="random")
    bought = instance.matroid.minimum_base(instance.first_stage)[:25]
    expected = instance.first_stage[bought].sum()
    for probability, costs in zip(
        instance.probabilities, instance.second_stage.copy(), strict=True
    ):
        costs[bought] = 0
        graph = nx.Graph()
        graph.add_weighted_edges_from(zip(*instance.matroid.edges.T, costs, strict=True))
        expected += probability * nx.minimum_spanning_tree(graph).size("weight")
    assert evaluate(instance, bought).cost == pytest.approx(expected)


@pytest.mark.parametrize(
    ("bought", "message"),
    [
        ([0, 1, 2], "not independent"),
        ([0, 0], "twice"),
        ([3], "does not exist"),
        ([-1], "integers"),
        ([0.5], "integers"),
        ([True, False], "mask"),
        (None, "not a list"),
    ],
)
def test_the_evaluator_rejects_an_invalid_first_stage(bought, message):
    with pytest.raises(InvalidSolution, match=message):
        evaluate(Instance(**TRIANGLE), bought)


def test_only_a_bound_makes_a_solution_optimal():
    assert Solution((), 1e-9).status == "feasible"
    assert Solution((), 1e-9, 0.999e-9).status == "feasible"
    assert Solution((), 1e9, 1e9 - 1).status == "optimal"
    with pytest.raises(InvalidSolution, match="below the claimed lower bound"):
        Solution((), 1.0, 1.001)
