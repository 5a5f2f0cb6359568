import shutil
from statistics import geometric_mean

import pandas as pd
import pytest

import harness
from benchmarks.best_known import read_results, update_best_known
from generators import generate
from harness.jobs.instances import instance_hash
from harness.results import best_known
from harness.results.best_known import BEST_KNOWN, read_best_known, write_best_known
from harness.suites.expansion import load_suite
from stochmatroid import evaluate
from tests.support.commands import cli

GRID = "grid/outage side=12 seed=0"
SUITE = 'time_limit = 10\n[[instances]]\nstructure = "grid"\ncosts = "outage"\nside = 12'


def best_known_row(name, path=BEST_KNOWN):
    return next(row for row in read_best_known(path).values() if row["instance"] == name)


def test_every_best_known_solution_has_its_listed_cost():
    records = list(read_best_known().values())
    assert {row["instance"] for row in records} == {
        j.instance.name for j in load_suite("hard").jobs
    }
    for row in records:
        instance = generate(**row["generate"])
        assert (instance.name, instance_hash(instance)) == (row["instance"], row["instance_hash"])
        solution = evaluate(instance, row["first_stage"], lower_bound=row["lower_bound"])
        assert solution.cost == pytest.approx(row["cost"], rel=1e-12)
        assert (solution.status == "optimal") == (row["status"] == "optimal")
        is_quick = row["bound_seconds"] <= 10
        assert row["grade"] == (
            "open" if solution.status != "optimal" else "easy" if is_quick else "hard"
        )
    assert 0 < sum(row["status"] == "open" for row in records) <= 14


@pytest.mark.slow
def test_updating_keeps_instances_that_the_suite_omits(tmp_path, monkeypatch):
    shutil.copy(BEST_KNOWN, table := tmp_path / "best-known.csv")
    monkeypatch.setitem(
        update_best_known.__globals__, "load_suite", lambda name: load_suite(name, seeds=1)
    )
    assert update_best_known([], table) == []
    assert table.read_bytes() == BEST_KNOWN.read_bytes()


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_user_run_is_compared_with_best_known_solution(write, tmp_path):
    path = write("a.toml", 'algorithms = ["greedy-ls", "branch-bound"]\n' + SUITE)
    mine = f"{write('mine.py', 'def idle(instance): return []')}:idle"
    cli("run", path, "--with", mine, "--references", "published", "--out", tmp_path)
    runs = harness.load_runs(tmp_path).set_index("algorithm")
    assert runs["borrowed_from"].tolist() == ["published", "published", ""]
    assert set(runs["reference_kind"]) == {"bound"}
    gap = runs["cost"]["idle"] / best_known_row(GRID)["cost"] - 1
    assert f"| idle | 1 | {gap:.2%} |" in (tmp_path / "tables/best-known.md").read_text()
    assert "and 0 runs cost less than it" in (tmp_path / "findings.md").read_text()


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_algorithm_with_a_failed_run_has_no_mean_ratio(write, tmp_path):
    write("mine.py", "def picky(instance, seed):\n    assert seed == 0\n    return []")
    path = write("a.toml", 'algorithms = ["mine.py:picky", "wait"]\n' + SUITE + "\nseeds = 2")
    cli("run", path, "--out", tmp_path, code=1)
    table = pd.read_csv(tmp_path / "tables/best-known.csv").groupby("algorithm").first()
    records = [best_known_row(GRID), best_known_row(GRID.replace("seed=0", "seed=1"))]
    ratios = [evaluate(generate(**row["generate"]), []).cost / row["cost"] for row in records]
    assert table["mean_ratio"]["wait"] == pytest.approx(geometric_mean(ratios))
    assert table["errors"]["mine.py:picky"] == 1
    assert pd.isna(table["mean_ratio"]["mine.py:picky"])


@pytest.mark.slow
def test_new_best_known_solution_is_announced_and_never_worsens(write, tmp_path, monkeypatch):
    record, table = best_known_row(GRID), tmp_path / "best-known.csv"
    waiting = {"cost": evaluate(generate(**record["generate"]), []).cost, "first_stage": []}
    rows = [row | waiting if row == record else row for row in read_best_known().values()]
    write_best_known(rows, table)
    monkeypatch.setattr(best_known, "read_best_known", lambda: read_best_known(table))
    write(
        "mine.py",
        "from stochmatroid import evaluate\n"
        f"def good(i): return evaluate(i, {record['first_stage']}, lower_bound={record['cost']})",
    )
    path = write("a.toml", 'algorithms = ["wolsey", "mine.py:good", "buy-now"]\n' + SUITE)
    output = cli("run", path, "--out", tmp_path, "--no-report").stdout
    assert "NEW BEST-KNOWN SOLUTION: mine.py:good" in output

    assert len(update_best_known(read_results(tmp_path), table)) == 1
    better = best_known_row(GRID, table)
    assert (better["cost"], better["plan_by"]) == (pytest.approx(record["cost"]), "mine.py:good")
    assert (better["status"], better["lower_bound"]) == ("open", record["lower_bound"])
    shutil.copy(BEST_KNOWN, table)
    assert update_best_known(read_results(tmp_path), table) == []
    assert table.read_bytes() == BEST_KNOWN.read_bytes()
