"""Tests of rebuilding an instance from its name in the results."""

from pathlib import Path

import pandas as pd
import pytest

import harness
from stochmatroid import InputError, evaluate, greedy
from tests.support.commands import cli
from tests.support.known import ROOT

GENERATOR = """from stochmatroid import Instance, OracleMatroid, UniformMatroid
import limits
def at_most(elements):
    return len(elements) <= limits.RANK
def make(rng):
    scale = float(open("scale.txt").read())
    return Instance(%s, scale * rng.random(4), rng.random((3, 4)))
"""
pytestmark = pytest.mark.slow


def test_a_published_instance_is_rebuilt_without_a_store():
    folder = ROOT / "results/published/hard"
    row = harness.load_runs(folder).query("algorithm == 'greedy'").iloc[0]
    assert greedy(harness.load_instance(folder, row["instance"])).cost == pytest.approx(row["cost"])


def test_a_file_is_rebuilt_as_it_was_solved(run):
    name = run('"wait"')["instance"][0]
    Path("roads.csv").unlink()
    assert evaluate(harness.load_instance("out", name), [0, 1]).cost == 7
    with pytest.raises(InputError, match="did you mean"):
        harness.load_instance("out", name + "x")


@pytest.mark.parametrize("matroid", ["UniformMatroid(4, limits.RANK)", "OracleMatroid(4, at_most)"])
def test_a_generator_is_rebuilt_from_its_stored_code_and_checked(matroid, run, write):
    write("mine.py", GENERATOR % matroid)
    write("limits.py", "RANK = 2")
    write("scale.txt", "0.5")
    row = run('"greedy"', 'generator = "mine.py:make"', "seeds = 2").iloc[1]
    for edit in ("RANK = 2", "RANK = 3"):
        write("limits.py", edit)
        instance = harness.load_instance("out", row["instance"])
        assert (instance.rank, greedy(instance).cost) == (2, pytest.approx(row["cost"]))
    write("scale.txt", "2")
    with pytest.raises(InputError, match="hash"):
        harness.load_instance("out", row["instance"])


def test_the_report_lists_the_subjects_ten_highest_ratios(run):
    top = 'seeds = 14\nsubject = "wait"'
    runs = run('"wait", "branch-bound"', 'structure = "grid"\nside = 3', top)
    cli("report", "out")
    expected = runs.query("algorithm == 'wait'").nlargest(10, "ratio")["instance"].tolist()
    assert pd.read_csv("out/tables/worst-instances.csv")["instance"].tolist() == expected
    assert expected[0] in Path("out/report.html").read_text()
