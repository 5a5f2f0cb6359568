"""Tests of the search for worst-case instances."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.adversary.optimum import make_optimum_function
from stochmatroid import read_instance
from tests.support.commands import cli
from tests.support.known import ROOT
from tests.support.reference import exact_problem, literal_greedy
from tests.support.strategies import KINDS, cases


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_optimum_agrees_with_the_reference_implementation(kind, data):
    instance, problem = data.draw(cases(kind, "wild"))
    optimum = make_optimum_function(instance.matroid)(instance)
    assert optimum == pytest.approx(float(problem.optimum()), rel=1e-9, abs=0)


def search(tmp_path, *arguments):
    out = tmp_path / "found.json"
    result = cli("worst-case", *arguments, "--out", out, "--force", "--json")
    assert "trials" in result.stderr
    return json.loads(result.stdout), read_instance(out)


@pytest.mark.slow
def test_reference_greedy_confirms_the_ratio_found(tmp_path):
    printed, instance = search(tmp_path, "complete", "nodes=4", "scenarios=1", "--trials", 1500)
    problem = exact_problem(instance)
    assert printed["ratio"] == pytest.approx(float(literal_greedy(problem) / problem.optimum()))
    assert printed["ratio"] > 1.4
    assert instance.elements < 6
    assert all(float(f"{cost:.4g}") == cost for cost in instance.first_stage)


@pytest.mark.slow
def test_wolsey_stays_within_its_guarantee_and_a_seed_fixes_the_search(tmp_path):
    args = ["sparse-matrix", "rank=2", "scenarios=2", "--algorithm", "wolsey", "--trials", 1500]
    printed, _ = search(tmp_path, *args)
    assert 1.2 < printed["ratio"] <= 1.5 * (1 + 1e-9)
    assert search(tmp_path, *args)[0] == printed


@pytest.mark.slow
def test_a_users_algorithm_is_stopped_at_the_limit(write, tmp_path):
    mine = write(
        "mine.py", "def idle(instance): return []\ndef stuck(instance):\n while True: pass"
    )
    printed, _ = search(
        tmp_path, "grid", "side=2", "--algorithm", f"{mine}:idle", "--time-limit", 1
    )
    assert printed["ratio"] > 100
    arguments = ["worst-case", ROOT / "examples/roads.csv", "--algorithm", f"{mine}:stuck"]
    assert "did not finish" in cli(*arguments, "--time-limit", 0.2, code=1, cwd=tmp_path).stderr


def test_randomised_algorithm_is_averaged_over_new_seeds(write, tmp_path):
    # On one element, one of the two choices is optimal.
    mine = write("mine.py", "def coin(instance, rng): return [0] if rng.random() < 0.5 else []")
    args = ["complete", "nodes=2", "scenarios=1", "--algorithm", f"{mine}:coin", "--trials", 40]
    printed, instance = search(tmp_path, *args, "--seeds", 4)
    both = instance.first_stage[0], instance.second_stage[0, 0]
    true_mean = sum(both) / 2 / min(both)
    assert abs(printed["ratio"] - true_mean) < 3 * printed["standard_error"] < true_mean / 4
