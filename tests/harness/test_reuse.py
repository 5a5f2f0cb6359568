"""Reuse of references and results with --references."""

import pytest

from harness.results.published import read_runs
from harness.results.reuse import PublishedResults
from harness.suites.expansion import load_suite
from harness.verification import Outcome
from tests.support.commands import cli, rows_in

SUITE = """seeds = 2
time_limit = 10
algorithms = ["greedy", "drs", "branch-bound", "mine.py:idle"]
subject = "greedy"
[[instances]]
structure = "grid"
side = 3
test_scenarios = 10
"""


@pytest.fixture(scope="module")
def source_folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("source")
    (home / "mine.py").write_text("def idle(instance): return []")
    (home / "a.toml").write_text(SUITE)
    cli("run", home / "a.toml", "--out", home, "--no-report")
    return home


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "rerun", "reused"),
    [
        ("", "", False, {"drs", "branch-bound"}),
        ("", "", True, {"branch-bound"}),
        ('"drs"', '{name = "drs", roundings = 2}', False, {"branch-bound"}),
        ('"drs"', '{name = "drs", label = "LP"}', False, {"LP", "branch-bound"}),
        ("time_limit = 10", "time_limit = 1e-9", False, set()),
        ("test_scenarios = 10", "test_scenarios = 11", False, set()),
    ],
)
def test_only_identical_runs_are_reused(source_folder, old, new, rerun, reused):
    (source_folder / "b.toml").write_text(SUITE.replace(old, new))
    jobs = load_suite(str(source_folder / "b.toml")).jobs
    hashes = {row["seed"]: row["instance_hash"] for row in read_runs(source_folder / "runs.csv")}
    first = [{"instance": j.instance.name, "instance_hash": hashes[j.instance.seed]} for j in jobs]
    planned = PublishedResults(str(source_folder), rerun).apply_to(jobs, first)
    assert {job.algorithm.label for job in planned if job.reused_outcome} == reused
    assert [job.key for job in planned] == [job.key for job in jobs]
    assert not any(
        job.reused_outcome for job in PublishedResults(str(source_folder), rerun).apply_to(jobs, [])
    )


@pytest.mark.slow
def test_reused_time_is_stored_in_a_separate_column(source_folder, tmp_path):
    output = cli(
        "run",
        source_folder / "a.toml",
        "--out",
        tmp_path,
        "--references",
        source_folder,
        "--no-report",
    ).stdout
    assert "4 published results" in output
    for row, original in zip(rows_in(tmp_path), rows_in(source_folder), strict=True):
        assert [row[key] for key in ("cost", "ratio", "test_cost", "bought")] == [
            original[key] for key in ("cost", "ratio", "test_cost", "bought")
        ]
        if row["method"] in ("drs", "branch-bound"):
            assert (row["seconds"], row["borrowed_seconds"]) == ("", original["seconds"])
            assert row["borrowed_from"] == str(source_folder / "runs.csv")
    verified = cli("verify", tmp_path).stdout
    assert f"4 {Outcome.REUSED.value}" in verified
    assert f"4 {Outcome.CONFIRMED.value}" in verified


@pytest.mark.slow
def test_baseline_run_that_cannot_be_reused_is_computed(source_folder, write, tmp_path):
    """Reusing only the optimum would bias the baseline's results towards its fast runs."""
    write(
        "a.toml", SUITE.replace(', "mine.py:idle"', ', "milp"').replace("test_scenarios = 10", "")
    )
    cli("run", tmp_path / "a.toml", "--out", tmp_path, "--references", source_folder, "--no-report")
    assert [row["status"] for row in rows_in(tmp_path) if row["method"] == "milp"] == [
        "optimal"
    ] * 2
