"""Functions that are passed to `run_suite` as Python objects."""

import json
import subprocess
import sys
import threading
from functools import partial

import nbclient
import nbformat
import numpy as np
import pytest

import harness
from baselines import ratio_rule
from harness.suites.expansion import load_suite
from harness.user_code import pickling
from harness.user_code.pickling import FunctionRegistry
from stochmatroid import InputError, Plan, UniformMatroid, read_instance
from tests.support.commands import cli, rows_in
from tests.support.known import ROOT

ROADS = ROOT / "examples/roads.csv"
GRIDS = {"structure": "grid", "side": 3}


@pytest.mark.slow
def test_functions_are_labelled_by_their_names():
    def mine(instance, depth=1):
        return []

    def wait(instance):
        return []

    functions = FunctionRegistry()
    listed = [
        mine,
        {"name": mine, "depth": np.arange(2, 4)},
        partial(mine),
        lambda i: [],
        wait,
        ratio_rule,
    ]
    suite = functions.to_suite_value({"algorithms": listed, "instances": GRIDS})
    with pickling.available_functions(functions.files):
        labels = [job.algorithm.label for job in load_suite(suite).jobs]
    assert labels == [
        "mine",
        "mine(depth=2)",
        "mine(depth=3)",
        "mine-2",
        "lambda",
        "python:wait",
        "ratio-rule",
    ]


def test_value_that_cannot_be_sent_to_a_worker_is_named():
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"lambda cannot be sent.*lock"):
        harness.run_suite("quick", add=lambda instance: lock)
    with pytest.raises(InputError, match="UniformMatroid cannot be used in a suite"):
        harness.run_suite({"instances": {"structure": UniformMatroid(2, 1)}})


@pytest.mark.slow
def test_closures_run_in_a_suite_and_verify_lists_those_it_cannot_rerun(tmp_path):
    def picking(element):
        return lambda instance: Plan(instance, [element])

    blocks = [GRIDS, {"structure": lambda: UniformMatroid(4, 2)}]
    suite = {"algorithms": "wait", "instances": blocks}
    runs = harness.run_suite(suite, tmp_path, add=picking(1), report=False)
    assert runs["bought"].tolist() == [0, 1, 0, 1]
    assert "4 confirmed" in cli("verify", tmp_path).stdout
    output = cli("verify", tmp_path / "runs.csv").stdout
    assert "1 reproduced, 3 cannot be run again" in output
    assert "does not store its code" in output


@pytest.mark.slow
def test_the_notebook_runs_in_a_real_kernel(tmp_path):
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=200)
    shown = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in shown) == 2
    assert "Solution(optimal" in json.dumps(shown)
    rows = rows_in(tmp_path / "results/notebook")
    assert (len(rows), {row["reference_kind"] for row in rows}) == (50, {"optimum"})


def test_solution_is_plotted_from_python():
    roads = read_instance(ROADS)
    figure = harness.draw_plan(roads, Plan(roads, [0, 2, 7]))
    assert "expected cost 19.4" in figure.get_suptitle()
    assert len(figure.axes[0].collections[0].get_segments()) == 3


SCRIPT = """
import dataclasses, enum, functools, multiprocessing
import joblib
import harness

NAMES = {"a", "b", "c", "d"}

class Mode(enum.Enum):
    QUICK = 1

@dataclasses.dataclass
class Size:
    count: int = 2

@functools.cache
def upto(count):
    return [*upto(count - 1), count - 1] if count else []

def inner(size):
    return upto(size.count), Size(len(NAMES))

def pick(instance):
    with multiprocessing.get_context("spawn").Pool(Mode.QUICK.value) as pool:
        plan, size = pool.apply(inner, [Size()])
    assert size == Size(4)
    return plan

if __name__ == "__main__":
    suite = {"algorithms": [pick], "instances": [{"files": "roads.csv"}]}
    row = harness.run_suite(suite, "out", report=False).iloc[0]
    print(row.cost, row.seconds)
"""


@pytest.mark.slow
def test_function_from_a_script_runs_and_is_cached_until_it_changes(run, write):
    def last_line(script):
        output = subprocess.check_output([sys.executable, write("study.py", script)], text=True)
        return output.splitlines()[-1]

    first = last_line(SCRIPT)
    assert first.startswith("7.0 ")
    assert last_line(SCRIPT + "# Only its functions count.") == first
    assert last_line(SCRIPT.replace("int = 2", "int = 1")).startswith("10.0 ")


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14")
def test_an_annotation_may_be_imported_for_type_checking_only(run, write):
    source = "def pick(instance: Instance, level: int = 1):\n    return range(level)\n"
    write("mine.py", source)
    assert run('{ name = "mine.py:pick", level = 2 }')["cost"].tolist() == [7]
    namespace = {}
    exec(source, namespace)
    suite = {"algorithms": [namespace["pick"]], "instances": [{"files": "roads.csv"}]}
    assert harness.run_suite(suite, "other", report=False)["cost"].tolist() == [10]
