"""Tests of debugging a user's code: tracebacks, worker reuse, debuggers and logged progress."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest

from harness.running import progress
from tests.support.commands import COMMAND, cli, real_cli, start_cli, wait_until

GRID = 'structure = "grid"\nside = 3'
TYPO = """import json, os
def weigh(text):
    return json.loads(text)
def pick(instance):
    if instance.name.endswith("3"):
        raise KeyError(os.getpid())
    weigh("{")
"""
pytestmark = pytest.mark.slow


def frames_in(text):
    return re.findall(r'File ".*?([^/"]+)", line \d+, in (\S+)', text)


def test_each_kind_of_exception_is_printed_once_with_the_users_frames(run, write):
    write("mine.py", TYPO)
    runs = run('"mine.py:pick"', GRID, "seeds = 6", "--jobs", 1, code=1)
    assert frames_in(run.output) == [("mine.py", "pick"), ("mine.py", "weigh"), ("mine.py", "pick")]
    assert "6 runs of mine.py:pick failed" in run.output
    assert runs["reason"][0].endswith("(mine.py, line 3)")
    assert os.getcwd().encode() not in Path("out/store.sqlite").read_bytes()


def test_a_generators_exception_is_printed_once_for_all_algorithms(run, write):
    write("mine.py", "def make():\n    return 1 / 0\n")
    runs = run('"greedy", "wait"', 'generator = "mine.py:make"', "seeds = 2", code=1)
    assert frames_in(run.output) == [("mine.py", "make")]
    assert runs["status"].tolist() == ["error"] * 4


@pytest.mark.parametrize(("error", "workers"), [("ValueError", 1), ("MemoryError", 3)])
def test_only_a_fatal_exception_restarts_the_worker(error, workers, run, write):
    write("mine.py", f"import os\ndef pick(instance):\n    raise {error}(os.getpid())\n")
    runs = run('"mine.py:pick"', GRID, "seeds = 3", "--jobs", 1, code=1)
    assert runs["reason"].nunique() == workers


def test_errors_and_progress_are_logged_while_the_suite_runs(run, write):
    source = """import time
def pick(instance):
    if instance.name.endswith("seed=5"):
        time.sleep(100)
    raise KeyError("typo")
"""
    write("mine.py", source)
    write("suite.toml", f'seeds = 10\nalgorithms = "mine.py:pick"\n[[instances]]\n{GRID}')
    log = Path("output.txt")
    with log.open("w") as file, start_cli("run", "suite.toml", "--jobs", 1, stderr=file) as process:
        try:
            wait_until(lambda: "5 of 10 runs" in log.read_text())
        finally:
            process.terminate()
    assert frames_in(log.read_text()) == [("mine.py", "pick")]
    assert re.findall(r"(\d+) of 10 runs", log.read_text()) == ["1", "2", "3", "4", "5"]


def test_progress_is_printed_during_a_long_run_too(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_LONGEST_SILENCE_SECONDS", 0.01)
    with progress.showing_progress(100) as advance:
        advance()
        time.sleep(0.3)
    assert "1 of 100 runs" in capsys.readouterr().err


@pytest.mark.parametrize(
    "command",
    [
        ["solve", "--algorithm", "mine.py:pick"],
        ["solve", "--algorithm", "mine.py:pick", "--time-limit", "30"],
        ["compare", "--with", "mine.py:pick"],
    ],
)
def test_solve_and_compare_print_the_traceback(command, run, write):
    write("mine.py", TYPO)
    result = cli(*command, "roads.csv", code=1)
    assert frames_in(result.stderr) == [("mine.py", "pick"), ("mine.py", "weigh")]


def test_breakpoint_in_solve_does_not_corrupt_the_json(run, write):
    write("mine.py", "def pick(instance):\n    answer = 42\n    breakpoint()\n    return [0, 1]\n")
    arguments = ["roads.csv", "--algorithm", "mine.py:pick", "--json"]
    result = real_cli("solve", *arguments, input="p answer * 101\nc\n")
    assert "4242" in result.stderr
    assert json.loads(result.stdout)["cost"] == 7


def test_cprofile_sees_the_users_function(run, write):
    write("mine.py", "def pick(instance):\n    return []\n")
    solve = [COMMAND, "solve", "roads.csv", "--algorithm", "mine.py:pick"]
    profile = subprocess.check_output([sys.executable, "-m", "cProfile", *solve], text=True)
    assert "mine.py:1(pick)" in profile


def test_warning_about_omitted_results_explains_how_to_restore_them(run, write):
    write("mine.py", "def pick(instance):\n    return []\n")
    before = run('"greedy"', GRID, "", "--with", "mine.py:pick")
    assert run('"greedy"', GRID)["algorithm"].tolist() == ["greedy"]
    advice = re.search(r"results of pick .* (--with) (\S+),", run.output).groups()
    assert run('"greedy"', GRID, "", *advice)["seconds"].tolist() == before["seconds"].tolist()
    assert "omits" not in run.output


def test_drs_is_skipped_on_the_linear_instances_of_a_users_generator(run, write):
    source = """from stochmatroid import GraphicMatroid, Instance, LinearMatroid
def make(is_linear):
    linear = LinearMatroid([[1, 0, 1], [0, 1, 1]], 2)
    matroid = linear if is_linear else GraphicMatroid([(0, 1), (1, 2), (0, 2)])
    return Instance(matroid, [1, 2, 3], [[3, 2, 1]])
"""
    write("mine.py", source)
    for _ in range(2):
        runs = run('"greedy", "drs"', 'generator = "mine.py:make"\nis_linear = [0, 1]')
        kinds = runs.groupby("algorithm")["matroid"].agg(list).to_dict()
        assert kinds == {"greedy": ["graphic", "linear"], "drs": ["graphic"]}
