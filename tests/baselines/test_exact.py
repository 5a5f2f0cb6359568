"""Tests of `milp` against known optima, and of the anytime methods at their time limits."""

import itertools
import os
import sys
import tempfile

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import branch_bound, greedy_ls, lagrangian, milp
from baselines.search.dual import Dual
from baselines.solvers import cbc
from generators import generate
from stochmatroid import Instance, LinearMatroid, evaluate, read_instance
from stochmatroid.clock import Deadline
from tests.support.flow_model import flow_optimum
from tests.support.known import NETWORK_OPTIMA, SET_COVER_OPTIMA, SHARED, known_cases
from tests.support.strategies import KINDS, cases

milp_module = sys.modules["baselines.milp"]

needs_data = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the public data in ../shared is absent"
)
HARD = generate("grid", "outage", side=4, seed=4)


def assert_proves(solution, optimum):
    assert solution.status == "optimal"
    assert solution.cost == pytest.approx(float(optimum), rel=1e-6, abs=0)
    assert solution.lower_bound <= float(optimum) * (1 + 1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("case", known_cases(), ids=lambda case: case["instance"])
def test_the_known_optimum_of_each_shared_case_is_proven(case):
    solution = milp(read_instance(case["path"]))
    assert solution.status == "optimal"
    assert solution.cost == pytest.approx(float(case["optimum"]), abs=5.1e-5)


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", ["scp41", "scp51", "stn15"])
def test_published_set_cover_optima(name):
    assert_proves(
        milp(read_instance(SHARED / f"data/orlib-scp/{name}.txt")), SET_COVER_OPTIMA[name]
    )


@needs_data
@pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
@pytest.mark.parametrize(("name", "scale"), NETWORK_OPTIMA)
def test_the_known_optima_of_the_dimacs_networks_are_proven(name, scale):
    instance = read_instance(SHARED / f"data/dimacs-sstp/{name}.stp", first_stage_scale=scale)
    assert_proves(milp(instance), NETWORK_OPTIMA[name, scale])


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_the_proven_optimum_equals_that_of_enumeration(kind, data):
    instance, problem = data.draw(cases(kind))
    assert_proves(milp(instance), problem.optimum())


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_the_integer_program_alone_equals_enumeration(kind, solver, data):
    # The bounding phases would solve small instances, so they are disabled.
    instance, problem = data.draw(
        cases(kind, data.draw(st.sampled_from(["cover", "outage", "wild"])))
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(milp_module, "fix_by_reduced_costs", lambda _, reduced, __: Dual(reduced))
        patch.setattr(
            milp_module, "offer_polished", lambda b, p, chosen: b.offer(p.first_stage(chosen))
        )
        patch.setattr(milp_module.LinearProgram, "solve", lambda *_: None)
        patch.setattr(milp_module.Model, "add_violated_rows", lambda *_: [])
        assert_proves(milp(instance, solver=solver), problem.optimum())


@pytest.mark.parametrize("seed", range(3))
def test_equals_the_textbook_flow_model(seed):
    instance = generate("complete", "outage", nodes=6, scenarios=6, seed=seed)
    assert_proves(milp(instance), flow_optimum(instance, 100))


@pytest.mark.slow
def test_both_solvers_and_both_matroid_representations_agree():
    edges = HARD.matroid.edges
    incidence = np.zeros((16, len(edges)), int)
    incidence[edges.T, np.arange(len(edges))] = 1
    by_cbc = milp(HARD)
    assert by_cbc.details["phase"] == "mip"
    assert_proves(milp(HARD, solver="highs"), by_cbc.cost)
    assert_proves(
        milp(Instance(LinearMatroid(incidence, 2), HARD.first_stage, HARD.second_stage)),
        by_cbc.cost,
    )


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_the_optimum_is_independent_of_the_unit_of_cost(scale, solver):
    scaled = Instance(HARD.matroid, scale * HARD.first_stage, scale * HARD.second_stage)
    assert_proves(milp(scaled, solver=solver), scale * milp(HARD).cost)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [milp, lagrangian, greedy_ls, branch_bound])
def test_the_result_is_valid_at_any_time_limit(algorithm, monkeypatch):
    optimum, phases = milp(HARD).cost, set()

    def stopped_at(check):
        checks = itertools.count()
        monkeypatch.setattr(Deadline, "remaining", lambda _: 60.0 * (next(checks) < check))
        return algorithm(HARD, time_limit=60), next(checks)

    total = stopped_at(10**9)[1]
    for check in sorted({*range(6), *np.linspace(0, total - 1, 30).astype(int)}):
        solution, _ = stopped_at(check)
        phases.add(solution.details.get("phase"))
        assert solution.cost == evaluate(HARD, solution.first_stage).cost
        assert solution.lower_bound <= optimum * (1 + 1e-9)
        assert solution.status == "optimal" or solution.details["time_limit_reached"]
        assert solution.status == "feasible" or solution.cost == pytest.approx(optimum)
    assert algorithm is not milp or phases >= {"bounds", "fixing", "lagrangian", "mip"}


@pytest.mark.parametrize("phase", ["separate", "branch"])
def test_time_limit_reached_as_a_solver_starts(phase, monkeypatch):
    optimum, original = milp(HARD).cost, getattr(milp_module._Search, phase)

    def out_of_time(self, *arguments):
        monkeypatch.setattr(Deadline, "remaining", lambda _: 0.0)
        return original(self, *arguments)

    monkeypatch.setattr(milp_module._Search, phase, out_of_time)
    solution = milp(HARD)
    assert solution.status == "feasible"
    assert solution.lower_bound < optimum <= solution.cost


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_time_limit_reached_inside_the_solver(solver, monkeypatch):
    original = milp_module.solve_mip

    def solve_with_short_limit(*arguments):
        short = Deadline(0.5)
        result = original(*arguments[:-1], short)
        arguments[-1].limit_reached = short.limit_reached
        return result

    monkeypatch.setattr(milp_module, "solve_mip", solve_with_short_limit)
    monkeypatch.setattr(milp_module, "_MAX_DIVES", 0)
    solution = milp(generate("grid", "outage", side=8), solver=solver)
    assert (solution.status, solution.details["phase"]) == ("feasible", "mip")
    assert solution.details["time_limit_reached"]
    assert 0.9 * solution.cost < solution.lower_bound < solution.cost


@pytest.mark.slow
def test_a_cbc_that_ignores_its_limit_is_stopped(write, tmp_path, monkeypatch):
    record = tmp_path / "pid"
    script = f"import os, time; print(os.getpid(), file=open({str(record)!r}, 'w'), flush=True)"
    stuck = write("cbc", f"#!{sys.executable}\n{script}; time.sleep(600)")
    stuck.chmod(0o755)
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    monkeypatch.setattr(cbc, "find_cbc", lambda: (str(stuck), ""))
    monkeypatch.setattr(Deadline, "remaining", lambda _: 1.0)
    solution = milp(HARD)
    assert (solution.status, solution.details["time_limit_reached"]) == ("feasible", True)
    assert not psutil.pid_exists(int(record.read_text()))
    assert os.listdir(tmp_path / "scratch") == []
