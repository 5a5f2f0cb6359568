"""Tests of the greedy algorithm against a literal transcription in exact arithmetic."""

import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from generators import generate
from stochmatroid import (
    GraphicMatroid,
    Instance,
    LinearMatroid,
    OracleMatroid,
    greedy,
    guarantee,
    read_instance,
    scenario_threads,
)
from tests.support.known import known_cases
from tests.support.reference import Problem, exact_problem, forest_test, literal_greedy
from tests.support.strategies import KINDS, cases


@pytest.mark.parametrize(
    "case", [c for c in known_cases() if c["greedy"]], ids=lambda c: c["instance"]
)
def test_greedy_has_the_known_cost_on_each_reference_case(case):
    assert greedy(read_instance(case["path"])).cost == pytest.approx(
        float(case["greedy"]), abs=1e-8
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_greedy_equals_the_literal_transcription_and_meets_the_guarantee(kind, data):
    instance, problem = data.draw(cases(kind))
    solution = greedy(instance)
    assert solution.cost == pytest.approx(float(literal_greedy(problem)), rel=1e-9, abs=0)
    assert solution.cost == pytest.approx(
        float(problem.cost(solution.first_stage)), rel=1e-9, abs=0
    )
    assert solution.cost <= guarantee(instance.rank, instance.scenarios) * problem.optimum()


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"preprocess": False}, {"grid_steps": 3}])
@given(case=cases("graphic", "spread") | cases("gf5", "cover"))
def test_variants_equal_the_literal_transcription(options, case):
    instance, problem = case
    expected = float(literal_greedy(problem, **options))
    assert greedy(instance, **options).cost == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_ties_on_a_grid_are_broken_as_in_exact_arithmetic(seed):
    instance = generate("grid", "integer", side=4, scenarios=5, high=4, seed=seed)
    first, second = (
        instance.first_stage.astype(int).tolist(),
        instance.second_stage.astype(int).tolist(),
    )
    test = forest_test(instance.matroid.edges.tolist())
    problem = Problem(test, list(map(Fraction, first)), second, [Fraction(1, 5)] * 5)
    assert greedy(instance).cost == pytest.approx(float(literal_greedy(problem)))


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), scale=st.sampled_from([1e-9, 0.3, 7.0, 1e12]))
def test_the_unit_of_cost_does_not_matter(kind, data, scale):
    original, _ = data.draw(cases(kind))
    scaled = Instance(
        original.matroid,
        scale * original.first_stage,
        scale * original.second_stage,
        original.probabilities,
    )
    assert greedy(scaled).first_stage == greedy(original).first_stage
    assert greedy(scaled).cost == pytest.approx(scale * greedy(original).cost, rel=1e-9, abs=0)


@pytest.mark.parametrize("costs", ["integer", "uniform", "outage", "cut"])
@pytest.mark.parametrize(("field", "side"), [(2, 13), (7, 9), ("Q", 9), ("oracle", 4)])
def test_a_graph_and_its_incidence_matrix_agree(costs, field, side):
    graph = generate("grid", costs, side=side)
    edges = graph.matroid.edges
    incidence = np.zeros((side * side, len(edges)), int)
    incidence[edges.T, np.arange(len(edges))] = [[1], [-1]]
    if field == "oracle":
        matroid = OracleMatroid(len(edges), forest_test(edges.tolist()))
    else:
        matroid = LinearMatroid(incidence, field)
    other = Instance(matroid, graph.first_stage, graph.second_stage)
    assert greedy(other).first_stage == greedy(graph).first_stage


@pytest.mark.parametrize(
    "shape", [{"shape": "grid", "side": 30}, {"shape": "sparse-matrix", "rank": 70}]
)
def test_threads_do_not_change_the_result(shape):
    instance = generate(**shape)
    with scenario_threads(3):
        threaded = greedy(instance)
    assert threaded == greedy(instance)


def test_details_record_the_best_guess():
    solution = greedy(Instance(GraphicMatroid([[0, 1]]), [1], [[8], [8]]))
    assert (solution.first_stage, solution.cost, solution.status) == ((0,), 1, "optimal")
    assert solution.details.items() >= {"a": 1, "b": 0, "preprocessed": 1}.items()
    assert solution.details["gain_evaluations"] > 0


def test_the_guarantee_follows_its_formula():
    assert guarantee(1, 1) == 4
    assert guarantee(100, 3) == pytest.approx(11 / 6 + np.log(300) + 2)


@pytest.mark.parametrize(("rank", "scenarios"), [(4, 1), (9, 1), (6, 2), (5, 3)])
def test_greedy_and_the_transcription_agree_on_the_trap_instances(rank, scenarios):
    instance = generate("trap", rank=rank, scenarios=scenarios)
    problem = exact_problem(instance)
    assert problem.optimum() == 1
    assert greedy(instance).cost == pytest.approx(float(literal_greedy(problem)))
    assert greedy(instance).cost == pytest.approx(1.998 * (1 + (rank - 3) / (rank - 1 / scenarios)))
    assert 3.99 < greedy(generate("trap", rank=2000, scenarios=scenarios)).cost < 4


def with_special_costs(instance, change, rng):
    """Return the instance with some costs made zero or unavailable."""
    first, second = instance.first_stage.copy(), instance.second_stage.copy()
    if change == "free":
        first[rng.random(first.shape) < 0.05] = 0
        second[rng.random(second.shape) < 0.05] = 0
    if change == "unavailable in scenarios":
        second[rng.random(second.shape) < 0.05] = np.inf
    if change == "unavailable in first stage":
        first[0] = np.inf
    return Instance(instance.matroid, first, second)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"preprocess": False}])
@pytest.mark.parametrize(
    "change", ["ties", "free", "unavailable in scenarios", "unavailable in first stage"]
)
def test_the_bound_on_small_budgets_changes_no_result(change, options, monkeypatch):
    module = sys.modules["stochmatroid.greedy"]
    lower_bound = module._cost_lower_bound
    cutoffs = 0
    for seed in range(6):
        grid = generate("grid", "integer", side=4, scenarios=3, high=4, seed=seed)
        instance = with_special_costs(grid, change, np.random.default_rng(seed))
        problem = exact_problem(instance)
        bounds = []

        def recorded(search, budget, bounds=bounds):
            bounds.append((budget, lower_bound(search, budget), search.best.cost))
            return bounds[-1][1]

        monkeypatch.setattr(module, "_cost_lower_bound", recorded)
        solution = greedy(instance, **options)
        assert solution.cost == pytest.approx(float(literal_greedy(problem, **options)))
        cutoffs += any(bound > best for _, bound, best in bounds)
        monkeypatch.setattr(module, "_cost_lower_bound", lambda *_: 0.0)
        assert greedy(instance, **options).first_stage == solution.first_stage
    # The bound applies only if all elements are affordable, and from the second group of budgets
    # on.
    assert (cutoffs > 0) == (change != "unavailable in first stage" and not options)
