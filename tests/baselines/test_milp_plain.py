"""Tests of the textbook integer program."""

import ast
import itertools
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baselines import branch_bound, milp_plain
from generators import generate
from stochmatroid import InputError, Instance, evaluate
from stochmatroid.clock import Deadline
from tests.baselines.test_exact import assert_proves
from tests.support.strategies import KINDS, cases

module = sys.modules["baselines.milp_plain"]
HARD = generate("complete", "outage", nodes=6, scenarios=5, seed=2)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20)
@given(data=st.data())
def test_the_proven_optimum_equals_that_of_enumeration(kind, solver, data):
    styles = (None, "cover", "outage", "closed", "extreme", "wild")
    instance, problem = data.draw(st.one_of(cases(kind, style) for style in styles))
    assert_proves(milp_plain(instance, solver=solver), problem.optimum())


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_the_optimum_is_independent_of_the_unit_of_cost(scale):
    scaled = Instance(HARD.matroid, scale * HARD.first_stage, scale * HARD.second_stage)
    assert_proves(milp_plain(scaled), scale * branch_bound(HARD).cost)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_the_result_is_valid_at_any_time_limit(solver, monkeypatch):
    optimum = branch_bound(HARD).cost

    def stopped_at(check):
        checks = itertools.count()
        monkeypatch.setattr(Deadline, "remaining", lambda _: 60.0 * (next(checks) < check))
        return milp_plain(HARD, 60, solver), next(checks)

    for check in np.linspace(0, stopped_at(10**9)[1] - 1, 8).astype(int):
        solution = stopped_at(check)[0]
        assert solution.cost == evaluate(HARD, solution.first_stage).cost
        assert solution.lower_bound <= optimum * (1 + 1e-9)
        assert solution.status == "optimal" or solution.details["time_limit_reached"]


def test_no_model_is_written_if_too_little_time_remains(monkeypatch):
    monkeypatch.setattr(Deadline, "remaining", lambda _: 1e-9)
    solution = milp_plain(HARD, 60)
    assert (solution.details["solves"], solution.details["time_limit_reached"]) == (0, True)
    assert solution.status == "feasible"


def test_a_bound_above_a_feasible_cost_is_discarded(monkeypatch):
    real = module.solve_model
    monkeypatch.setattr(module, "solve_model", lambda *given: (1e9, real(*given)[1]))
    assert milp_plain(HARD).status == "feasible"


def test_shares_no_search_code_and_rejects_an_unknown_solver():
    source = Path(module.__file__).read_text()
    imported = {n.module for n in ast.walk(ast.parse(source)) if isinstance(n, ast.ImportFrom)}
    internal = {name for name in imported if name.startswith(("baselines", "stochmatroid"))}
    assert internal == {"baselines.solvers.mip", "stochmatroid", "stochmatroid.clock"}
    # Circuits are a property of the matroid, whereas completions and minors serve the reductions.
    used = {node.attr for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)}
    assert used.isdisjoint({"completions", "minors"})
    with pytest.raises(InputError, match="gurobi"):
        milp_plain(HARD, solver="gurobi")
