"""Tests of the lower and upper bounds in docs/worst-cases.md."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import branch_bound, ratio_rule, wolsey
from generators import generate
from generators.staircases import step_weights
from stochmatroid import InputError, Instance, evaluate, greedy
from stochmatroid.greedy import harmonic_number
from tests.support.reference import exact_problem, literal_greedy
from tests.support.strategies import KINDS, cases, subsets


def closed_form(petals, scenarios, eps=0.001):
    weights = step_weights(petals, scenarios, None)
    return weights[0] + (1 - eps) * sum(w / weights[i:].sum() for i, w in enumerate(weights))


@pytest.mark.parametrize(("petals", "scenarios"), [(2, 2), (2, 3), (3, 2)])
def test_the_closed_form_agrees_with_the_reference_greedy(petals, scenarios):
    instance = generate("staircase", petals=petals, scenarios=scenarios)
    problem, bound = exact_problem(instance), closed_form(petals, scenarios)
    assert float(problem.optimum()) == pytest.approx(1 + petals**-0.25, abs=1e-6)
    assert greedy(instance).cost == pytest.approx(float(literal_greedy(problem)))
    # The greedy may defer the cheapest steps to the second stage, at a relative extra cost of eps.
    assert bound * (1 - 1e-12) <= greedy(instance).cost <= bound * 1.001
    assert ratio_rule(instance).cost == pytest.approx(bound)


@pytest.mark.parametrize("grid_steps", [1, 8])
def test_the_lower_bound_holds_for_any_grid_of_guesses(grid_steps):
    instance = generate("staircase", petals=64)
    assert (instance.rank, instance.scenarios) == (64 * 6 + 1, 6)
    assert greedy(instance, grid_steps=grid_steps).cost >= closed_form(64, 6) * (1 - 1e-12)
    assert wolsey(instance).cost == pytest.approx(branch_bound(instance).lower_bound)


def test_the_default_beta_and_eps_give_a_ratio_above_four_and_a_half():
    instance = generate("staircase", petals=4096, scenarios=8)
    assert wolsey(instance).cost == pytest.approx(1.125)
    assert greedy(instance).cost / 1.125 == pytest.approx(4.8357, abs=1e-3)


def test_a_small_beta_and_too_many_petals_are_rejected():
    with pytest.raises(InputError, match="at least 1/4"):
        generate("staircase", petals=4, beta=0.1)
    with pytest.raises(InputError, match="limit"):
        generate("staircase", petals=2**24)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_the_upper_bounds_that_are_independent_of_the_rank(kind, data):
    instance, problem = data.draw(cases(kind))
    k, slack = instance.scenarios, 1 + 1e-9
    bound = math.inf
    for subset in filter(problem.is_independent, subsets(instance.elements, min(instance.rank, 3))):
        bound = min(bound, k * sum(problem.now[e] for e in subset) + problem.recourse(subset))
    best = branch_bound(instance)
    first_stage_cost = instance.first_stage[np.array(best.first_stage, int)].sum()
    assert ratio_rule(instance).cost <= slack * min(
        float(bound), best.cost + (k - 1) * first_stage_cost
    )
    assert greedy(instance).cost <= slack * (k + harmonic_number(k) + 4) * best.cost


@pytest.mark.parametrize("petals", [4, 64])
def test_finite_costs_give_the_same_solution(petals):
    instance = generate("staircase", petals=petals)
    large_cost = 1.01 * instance.scenarios * evaluate(instance, []).cost
    costs = (stage.clip(max=large_cost) for stage in (instance.first_stage, instance.second_stage))
    assert greedy(Instance(instance.matroid, *costs)).first_stage == greedy(instance).first_stage
