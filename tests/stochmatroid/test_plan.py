"""Tests of `Plan`, ranks and circuits against an exact reference."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import ratio_rule
from benchmarks.plans import lazy_greedy
from generators import generate
from stochmatroid import GraphicMatroid, InputError, Instance, InvalidSolution, Plan, evaluate
from tests.support.reference import Problem
from tests.support.strategies import KINDS, cases, subsets

HUGE = 10**400


def approx_or_inf(value):
    """Return the expected float for an exact value, mapping huge values back to infinity."""
    return math.inf if value > 10**300 else pytest.approx(float(value), rel=1e-9, abs=0)


def with_finite_costs(problem):
    """Replace infinite costs by a huge finite one, so that their differences are defined."""
    first, *second = (
        [Fraction(min(cost, HUGE)) for cost in row] for row in (problem.now, *problem.later)
    )
    return Problem(problem.independent, first, second, problem.probabilities)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), seed=st.integers(0, 10**6))
def test_random_moves_agree_with_the_literal_reference(kind, data, seed):
    instance, problem = data.draw(cases(kind) | cases(kind, "extreme"))
    problem, rng = with_finite_costs(problem), np.random.default_rng(seed)
    plan, held, earlier_plans = Plan(instance), set(), []

    def recourse(elements):
        return problem.recourse(sorted(elements))

    for move in rng.choice(["add", "add", "remove", "gain", "loss", "cost", "copy"], 25):
        element = int(rng.integers(instance.elements))
        if move == "add" and element not in held and problem.is_independent(held | {element}):
            plan.add(element)
            held.add(element)
        elif move == "remove" and element in held:
            plan.remove(element)
            held.remove(element)
        elif move in ("add", "remove"):
            with pytest.raises(InvalidSolution, match=f"element {element}"):
                getattr(plan, move)(element)
        elif move == "gain":
            assert plan.gain(element) == approx_or_inf(recourse(held) - recourse(held | {element}))
            assert plan.gains().tolist() == list(map(plan.gain, problem.ground))
        elif move == "loss":
            for member in rng.permutation(sorted(held)).tolist():
                assert plan.loss(member) == approx_or_inf(
                    recourse(held - {member}) - recourse(held)
                )
        elif move == "cost":
            assert plan.cost == approx_or_inf(problem.cost(held))
        else:
            earlier_plans.append((plan, set(held)))
            plan = plan.copy()
    for copy, elements in [*earlier_plans, (plan, held)]:
        assert (copy.elements, copy.cost) == (
            tuple(sorted(elements)),
            approx_or_inf(problem.cost(elements)),
        )


@pytest.mark.parametrize(
    "shape", [{"shape": "grid", "side": 9}, {"shape": "sparse-matrix", "rank": 70}]
)
def test_a_lazy_greedy_built_on_plan_equals_the_ratio_rule(shape):
    instance = generate(**shape)
    plan = lazy_greedy(instance)
    assert plan.elements == ratio_rule(instance).first_stage
    for element in plan:
        without = evaluate(instance, set(plan) - {element}).cost
        assert plan.loss(element) == pytest.approx(
            without - plan.cost + instance.first_stage[element]
        )


def test_errors_membership_and_repr():
    instance = Instance(GraphicMatroid([[0, 1], [1, 2], [0, 2]]), [4, 5, 6], [[1, 9, 9], [9, 2, 9]])
    plan = Plan(instance, [0])
    for element in (-1, 3, 1.5, "a"):
        for method in (plan.add, plan.remove, plan.gain, plan.loss):
            with pytest.raises(InvalidSolution, match=r"does not exist|is not an element"):
                method(element)
    with pytest.raises(InvalidSolution, match="closes a circuit"):
        Plan(instance, [0, 1, 2])
    assert (0 in plan, 1 in plan, -3 in plan, len(plan)) == (True, False, False, 1)
    assert repr(plan) == "Plan(feasible, cost=9.5, elements=(0,))"
    assert repr(evaluate(instance, plan)) == "Solution(feasible, cost=9.5, first_stage=(0,))"
    assert len(repr(ratio_rule(generate("grid", side=30)))) < 100


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_ranks_and_circuits_agree_with_enumeration(kind, data):
    instance, problem = data.draw(cases(kind))
    matroid = instance.matroid
    some = data.draw(st.lists(st.sampled_from(problem.ground)))
    assert matroid.rank_of(some) == problem.rank(some)
    base = problem.extend([], some)
    for element in set(problem.ground) - set(base):
        trials = (
            sorted([element, *(base[i] for i in subset)])
            for subset in subsets(len(base), len(base))
        )
        smallest = next((subset for subset in trials if not problem.is_independent(subset)), [])
        assert matroid.fundamental_circuit(element, base) == smallest
    with pytest.raises(InputError, match="not independent"):
        matroid.fundamental_circuit(0, [0, 0])
