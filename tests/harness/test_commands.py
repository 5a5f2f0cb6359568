"""Tests of `solve`, `compare` and `generate`, and of error handling on the command line."""

import json
import os
import pty
import re
import shutil
import subprocess
import sys

import pytest

from generators import generate
from stochmatroid import evaluate, read_instance, write_instance
from tests.support.commands import cli, real_cli, rows_in, start_cli
from tests.support.known import DATA, ROOT, SHARED
from tests.support.reference import Problem, forest_test

ROADS = ROOT / "examples/roads.csv"


def test_help_imports_nothing_heavy():
    heavy = {"numpy", "numba", "pandas", "pulp", "matplotlib", "scipy", "pydantic", "joblib"}
    code = "import sys, harness.cli; print(*sys.modules)"
    assert not heavy & set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "verify" in cli("--help").stdout


def test_solve_prints_one_json_object():
    path = DATA / "cases/gf2-18.json"
    printed = json.loads(
        cli("solve", path, "--algorithm", "milp", "--solver", "highs", "--json").stdout
    )
    assert printed.keys() >= {"first_stage", "lower_bound", "seconds", "details"}
    assert (printed["algorithm"], printed["status"]) == ("milp", "optimal")
    assert printed["cost"] == evaluate(read_instance(path), printed["first_stage"]).cost
    assert printed["cost"] == pytest.approx(2.7836561)


@pytest.mark.slow
def test_solve_with_a_users_algorithm():
    faulty = ROOT / "tests/support/faulty.py"
    result = real_cli("solve", ROADS, "--algorithm", f"{faulty}:chatty", "--json")
    assert json.loads(result.stdout)["first_stage"] == []
    assert (
        "claimed cost" in cli("solve", ROADS, "--algorithm", f"{faulty}:understates", code=1).stderr
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "gone.json"], "gone.json: No such file"),
        (["solve", DATA / "cases/gf2-18.json", "--algorithm", "drs"], "graphs only"),
        (["solve", ROADS, "--time-limit", "-1"], "time limit"),
        (["run", "quik"], "did you mean 'quick'"),
        (["report", "."], "store.sqlite"),
        (["generate", "grid", "side=2", "--out", ROADS], "exists"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, message, tmp_path):
    result = cli(*arguments, code=2, cwd=tmp_path)
    assert (result.stdout, result.stderr.count("\n")) == ("", 1), result.stderr
    assert message in result.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_compare_agrees_with_enumeration(tmp_path):
    instance = read_instance(ROADS)
    first_stage, second_stage = instance.first_stage.tolist(), instance.second_stage.tolist()
    problem = Problem(
        forest_test(instance.matroid.edges.tolist()), first_stage, second_stage, [0.7, 0.3]
    )
    wait_and_see = sum(
        p * problem.cheapest(list(map(min, first_stage, c))) for p, c in problem.scenarios()
    )
    printed = json.loads(cli("compare", ROADS, "--plot", "--json", cwd=tmp_path).stdout)
    costs = {run["algorithm"]: run["cost"] for run in printed["runs"]}
    assert len(costs) == 13
    assert printed["reference"] == pytest.approx(problem.optimum())
    assert printed["value_of_perfect_information"] == pytest.approx(
        [problem.optimum() - wait_and_see] * 2
    )
    assert printed["value_of_stochastic_solution"][0] == pytest.approx(
        costs["mean-value"] - problem.optimum()
    )
    assert ["Market", "Mill"] in printed["first_stage_labels"]
    assert (tmp_path / "roads-plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_compare_without_a_proof_gives_ranges():
    text = cli("compare", DATA / "cases/outage-grid-6-k10.json", "--time-limit", 0).stdout
    assert "Ratios are against a lower bound" in text
    assert "timeout" in text
    assert "Value of perfect information: 0 to " in text


def test_generate_matches_the_library(tmp_path):
    cli(
        "generate",
        "grid",
        "side=3",
        "q=0.5",
        "--costs",
        "outage",
        "--seed",
        2,
        "--out",
        tmp_path / "a.json",
    )
    expected = generate("grid", "outage", side=3, q=0.5, seed=2)
    assert (read_instance(tmp_path / "a.json").second_stage == expected.second_stage).all()


@pytest.mark.slow
def test_solve_stops_a_hanging_algorithm_at_the_time_limit():
    hangs = f"{ROOT}/tests/support/faulty.py:hangs"
    result = cli("solve", ROADS, "--algorithm", hangs, "--time-limit", 0.5, code=1)
    assert "timeout: stopped after" in result.stderr


@pytest.mark.slow
def test_compare_continues_after_an_algorithm_crashes(write, tmp_path):
    crash = "import os, sys, baselines; sys.modules['baselines.wait'].wait = lambda _: os.abort()"
    write("sitecustomize.py", crash)
    result = real_cli(
        "compare", ROADS, "--json", code=1, env=os.environ | {"PYTHONPATH": str(tmp_path)}
    )
    runs = {run["algorithm"]: run for run in json.loads(result.stdout)["runs"]}
    assert "SIGABRT" in runs.pop("wait")["reason"]
    assert {run["status"] for run in runs.values()} == {"optimal", "feasible"}


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_infeasible_solution_is_reported(write, tmp_path):
    path = write("closed.csv", (DATA / "inputs/closed-edges.csv").read_text().replace("20", "inf"))
    printed = json.loads(cli("solve", path, "--algorithm", "wait", "--json").stdout)
    assert (printed["status"], printed["cost"]) == ("infeasible", None)
    assert "infeasible: the solution cannot be completed in storm" in cli("compare", path).stdout
    shutil.copy(ROADS, tmp_path)
    suite = write("a.toml", 'algorithms = ["wait", "milp"]\n[[instances]]\nfiles = "*.csv"')
    assert "1 infeasible" in cli("run", suite, "--out", tmp_path / "out").stdout
    assert "inf" in {row["ratio"] for row in rows_in(tmp_path / "out")}
    assert "4 confirmed" in cli("verify", tmp_path / "out").stdout


@pytest.mark.slow
def test_columns_can_be_selected_in_commands_and_suites(write, tmp_path):
    path = write("a.csv", "n,a,b,r,c,x,y\n1,1,2,9,4,3,6\n2,2,3,9,4,1,1\n3,1,3,9,9,9,9\n")
    flags = ["--nodes", "a,b", "--first-stage", "c", "--ignore", "n,r"]
    result = cli("solve", path, *flags, "--algorithm", "milp", "--json")
    assert "nodes: a, b; first stage: c; scenarios: x, y; skipped: n, r" in result.stderr
    assert json.loads(result.stdout)["cost"] == 5
    keys = 'files = "a.csv"\nnodes = ["a", "b"]\nfirst_stage = "c"\nscenarios = ["x", "y"]'
    cli("run", write("a.toml", f"[[instances]]\n{keys}"), "--out", tmp_path / "out", "--no-report")
    assert rows_in(tmp_path / "out")[0]["reference"] == "5.0"


@pytest.mark.slow
@pytest.mark.skipif(not SHARED.is_dir(), reason="the public data in ../shared is absent")
def test_compare_on_a_vienna_file():
    path = SHARED / "data/dimacs-sstp/I052-5s.sstp"
    result = cli("compare", path, "--first-stage-scale", 1.2, "--time-limit", 3, "--json")
    printed = json.loads(result.stdout)
    assert printed["reference_kind"] == "optimum"
    assert printed["reference"] == pytest.approx(289506948.548, abs=1e-3)


@pytest.mark.slow
def test_terminal_shows_live_cost_and_bound(tmp_path):
    write_instance(generate("grid", "outage", side=12), tmp_path / "a.json")
    controller, terminal = pty.openpty()
    arguments = ["solve", tmp_path / "a.json", "--algorithm", "branch-bound", "--time-limit", 2]
    assert start_cli(*arguments, stderr=terminal).wait(200) == 0
    assert (
        len(set(re.findall(r"cost \S+ lower bound \S+ gap", os.read(controller, 10**5).decode())))
        > 1
    )


def test_solve_and_compare_give_the_gap_and_the_saving(run):
    # Waiting costs 13 and the optimum is 7. The wait-and-see bound is (5 + 7) / 2 = 6.
    solved = cli("solve", "roads.csv").stdout
    assert "lower bound 6, gap 16.67%" in solved
    assert "--algorithm branch-bound" in solved
    proven = cli("solve", "roads.csv", "--algorithm", "branch-bound").stdout
    assert "gap" not in proven
    assert "--algorithm" not in proven
    assert "gap of 0%. It saves 6 (46.2%) over waiting" in cli("compare", "roads.csv").stdout
