"""Tests with unavailable elements, and with costs of very different magnitudes in one instance."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import drs, greedy_ls, lagrangian, milp, wait
from harness.jobs.methods import BUILT_IN, applies
from harness.running.algorithms import built_in
from stochmatroid import (
    GraphicMatroid,
    Instance,
    evaluate,
    greedy,
    guarantee,
    read_instance,
    wait_and_see,
    write_instance,
)
from tests.support.strategies import KINDS, cases

MAY_BE_INFEASIBLE = ("wait", "buy-now", "mean-value", "threshold")


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_every_algorithm_against_enumeration(kind, data):
    instance, problem = data.draw(cases(kind, "extreme"))
    optimum = float(problem.optimum())
    assert wait_and_see(instance) <= optimum * (1 + 1e-12)
    for name in (name for name in BUILT_IN if applies(name, instance.matroid.kind)):
        solution = built_in(name)(instance)
        true_cost = float(problem.cost(solution.first_stage))
        assert solution.cost == pytest.approx(true_cost, rel=1e-9, abs=0), name
        assert (solution.lower_bound or 0) <= optimum * (1 + 1e-9), name
        assert solution.cost < math.inf or name in MAY_BE_INFEASIBLE, name
        assert solution.status == "optimal" or name not in ("milp", "branch-bound"), name
    assert greedy(instance).cost <= guarantee(instance.rank, instance.scenarios) * optimum


def test_unavailable_elements_in_a_small_example(tmp_path):
    inf = math.inf
    triangle = GraphicMatroid([[0, 1], [1, 2], [0, 2]])
    second_stage = [[inf, inf, 1], [2, inf, inf], [inf, inf, inf]]
    write_instance(
        Instance(triangle, [inf, 5, inf], second_stage, [0.5, 0.5, 0]), tmp_path / "a.json"
    )
    assert "Infinity" not in (tmp_path / "a.json").read_text()
    instance = read_instance(tmp_path / "a.json")
    assert (wait(instance).status, evaluate(instance, [0, 1]).status) == ("infeasible",) * 2
    for algorithm in (greedy, milp, lagrangian, greedy_ls, drs):
        assert (algorithm(instance).first_stage, algorithm(instance).cost) == ((1,), 6.5)
