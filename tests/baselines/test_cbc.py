"""Tests of locating CBC, and of the validity of the bounds that the solvers report."""

import os
import sys
from itertools import combinations, product

import highspy
import numpy as np
import pulp
import pytest

from baselines import milp
from baselines.formulations.reduced_model import Model
from baselines.search.bounds import Bounds
from baselines.search.presolve import reduce
from baselines.solvers import cbc
from baselines.solvers.linear_program import LinearProgram, Row
from baselines.solvers.mip import solve_mip
from generators import generate
from stochmatroid.clock import Deadline

milp_module = sys.modules["baselines.milp"]


@pytest.fixture
def write_executable(write):
    def write_file(name, content):
        path = write(name, content)
        path.chmod(0o755)
        return path

    cbc.find_cbc.cache_clear()
    yield write_file
    cbc.find_cbc.cache_clear()


@pytest.mark.parametrize(("printed", "exact"), [("98765.5", 98765.451), ("1.23457e+06", 1234565.1)])
def test_a_printed_bound_that_was_rounded_up_remains_valid(
    write_executable, monkeypatch, printed, exact
):
    script = f"print('Lower bound: {printed}'); open('answer.txt', 'w').write('Stopped on time')"
    path = write_executable("cbc", f"#!{sys.executable}\n{script}")
    monkeypatch.setattr(cbc, "find_cbc", lambda: (str(path), ""))
    assert exact * (1 - 1e-4) < cbc.run_cbc(path, cbc.Settings(), Deadline(60))[0] <= exact


@pytest.mark.parametrize("status", ["Optimal - objective value 1", "Integer infeasible"])
def test_any_status_after_the_time_limit_counts_as_stopped(write_executable, monkeypatch, status):
    path = write_executable("cbc", f"#!/bin/sh\necho '{status}' > answer.txt")
    monkeypatch.setattr(cbc, "find_cbc", lambda: (str(path), ""))
    deadline = Deadline(0)
    assert cbc.run_cbc(path, cbc.Settings(), deadline)[0] == -np.inf
    assert deadline.limit_reached


def test_the_installed_cbc_gives_a_valid_bound_when_stopped(write_executable, monkeypatch):
    # Covering the lines of a 27-point geometry takes 18 points, and the LP value is 9. With this
    # constant added, every CBC build rounds the LP value up beyond the optimum.
    constant, point_cost = 98765.4556, 2e-5
    points = list(product(range(3), repeat=3))
    lines = [
        line
        for line in combinations(range(27), 3)
        if not (np.sum([points[p] for p in line], 0) % 3).any()
    ]
    rows = [Row.summing(np.array(line), lower=1) for line in [*lines, [27]]]
    real = cbc.find_cbc()[0]
    stopping = write_executable(
        "cbc", f'#!/bin/sh\nmodel=$1; shift; exec "{real}" "$model" -maxNodes 1 "$@"'
    )
    monkeypatch.setattr(cbc, "find_cbc", lambda: (str(stopping), ""))
    costs, settings = np.append(np.full(27, point_cost), constant), cbc.Settings(cutoff=1e5)
    bound = solve_mip(costs, 27, rows, settings, "cbc", Deadline(60)).bound
    assert constant - 2 < bound <= constant + 18 * point_cost


def test_a_slightly_high_lp_value_is_not_rounded_up_to_the_next_unit(monkeypatch):
    instance = generate("set-cover", items=25, max_weight=2, seed=0)
    optimum, real = milp(instance).cost, highspy.Highs.getInfo
    bounds = Bounds(instance, Deadline(None))
    problem = reduce(bounds)
    bounds.upper, bounds.lower = optimum + 2, 0
    model = Model(problem, bounds.upper, bounds.deadline)

    def inexact(highs):
        info = real(highs)
        info.objective_function_value = model.objective(optimum) + 5e-5
        return info

    monkeypatch.setattr(highspy.Highs, "getInfo", inexact)
    monkeypatch.setattr(milp_module, "offer_polished", lambda *_: None)
    run = milp_module._Search(instance, bounds.deadline, "cbc")
    run.bounds = bounds
    run.problem = problem
    run.separate(model, LinearProgram(model.costs, model.rows))
    assert bounds.lower == optimum


def test_falls_back_to_the_path_if_the_bundled_cbc_cannot_start(
    write_executable, tmp_path, monkeypatch
):
    working, instance = cbc.find_cbc()[0], generate("grid", "outage", side=4, seed=4)
    foreign = write_executable("bundled/cbc", b"\xcf\xfa\xed\xfe for another processor")
    monkeypatch.setattr(pulp, "PULP_CBC_CMD", type("", (), {"pulp_cbc_path": foreign}), False)
    monkeypatch.setattr(pulp.COIN_CMD, "available", lambda _: str(foreign))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    cbc.find_cbc.cache_clear()
    with pytest.raises(RuntimeError, match=r"Exec format error.*--solver highs"):
        milp(instance)
    other = write_executable("bin/cbc", f'#!/bin/sh\nexec "{working}" "$@"')
    assert milp(instance).status == "optimal"
    assert os.path.samefile(cbc.find_cbc()[0], other)
