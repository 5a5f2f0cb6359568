"""Tests of `wolsey`, `ratio_rule`, `threshold` and the base-polytope LP."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import drs, greedy_ls, ratio_rule, relaxation, threshold, wolsey
from generators import generate
from stochmatroid import Instance
from tests.support.flow_model import flow_lp_bound
from tests.support.reference import Problem, literal_ratio_rule, literal_wolsey
from tests.support.strategies import KINDS, cases


def approx(value):
    return pytest.approx(float(value), rel=1e-9, abs=0)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_wolsey_matches_the_reference_and_meets_its_guarantee(kind, data):
    instance, problem = data.draw(cases(kind))
    solution, literal = wolsey(instance), literal_wolsey(problem)
    # `wolsey` omits zero-cost elements that have no gain.
    assert {e for e in solution.first_stage if problem.now[e]} == {
        e for e in literal if problem.now[e]
    }
    assert solution.cost == approx(problem.cost(literal))
    harmonic = sum(1 / j for j in range(1, instance.scenarios + 1))
    assert solution.cost <= harmonic * problem.optimum() * (1 + 1e-12)
    assert greedy_ls(instance, time_limit=0).cost <= solution.cost * (1 + 1e-12)
    one_scenario = Instance(instance.matroid, instance.first_stage, instance.second_stage[:1])
    optimum = Problem(problem.independent, problem.now, problem.later[:1], [1]).optimum()
    assert wolsey(one_scenario).cost == approx(optimum)


def test_the_guarantee_of_wolsey_is_tight():
    cost = wolsey(generate("harmonic", scenarios=20)).cost
    assert cost == pytest.approx(sum(1 / j for j in range(1, 21)))


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), style=st.sampled_from(["ties", "spread", "outage", "wild"]))
def test_the_ratio_rule_matches_the_reference(kind, data, style):
    instance, problem = data.draw(cases(kind, style))
    assert ratio_rule(instance).cost == approx(literal_ratio_rule(problem))


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_threshold_takes_the_best_of_all_thresholds(kind, data):
    instance, problem = data.draw(cases(kind) | cases(kind, "extreme"))
    base = problem.extend([], sorted(problem.ground, key=problem.now.__getitem__))
    costs = [problem.cost([])]
    for alpha in set(problem.now) - {math.inf}:
        costs.append(problem.cost([e for e in base if problem.now[e] <= alpha]))
        assert threshold(instance, alpha=float(alpha)).cost == approx(costs[-1])
    assert threshold(instance).cost == approx(min(costs))


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_rounding_the_base_lp_gives_a_valid_solution_and_bound(kind, data):
    instance, problem = data.draw(cases(kind) | cases(kind, "cover") | cases(kind, "extreme"))
    solution = drs(instance, lp="base", roundings=3, keep="best")
    assert solution.lower_bound <= problem.optimum() * (1 + 1e-9)
    assert solution.cost == approx(problem.cost(solution.first_stage))
    assert solution.cost == min(solution.details["returned_costs"])
    assert solution.cost <= solution.details["sampled_cost"] * (1 + 1e-9) < math.inf


@pytest.mark.parametrize("seed", range(3))
def test_the_base_polytope_lp_equals_the_flow_model(seed):
    instance = generate("grid", "outage", side=4, seed=seed)
    assert drs(instance, lp="base").details["lp_value"] == pytest.approx(flow_lp_bound(instance))


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_the_relaxation_gives_a_valid_bound_and_values_in_range(kind, data):
    instance, problem = data.draw(cases(kind) | cases(kind, "closed"))
    lp = relaxation(instance)
    assert lp.bound <= problem.optimum() * (1 + 1e-9)
    assert ((lp.first_stage >= 0) & (lp.first_stage <= (instance.first_stage < math.inf))).all()
    if set(lp.first_stage) <= {0, 1} and instance.second_stage.max() < math.inf:
        integer_cost = problem.cost([e for e in problem.ground if lp.first_stage[e]])
        assert lp.bound == pytest.approx(float(integer_cost), rel=1e-6)


def test_the_relaxation_equals_the_flow_model():
    instance = generate("grid", "outage", side=4, seed=4)
    lp = relaxation(instance)
    assert lp.bound == pytest.approx(flow_lp_bound(instance))
    assert ((lp.first_stage > 0.01) & (lp.first_stage < 0.99)).any()
