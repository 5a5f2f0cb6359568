import json
import math
import shutil
import sqlite3
from contextlib import closing

import pytest

from harness.results import store as stores
from harness.results.published import read_runs
from harness.results.references import with_references
from harness.results.spreadsheets import to_csv, unescape_cell
from harness.suites.expansion import load_suite
from stochmatroid import InputError
from tests.support.commands import cli, rows_in
from tests.support.known import DATA

VERSION_1 = DATA / "version-1"


def records_for(*runs):
    """Return records with references for runs on one instance, given as (cost, bound) pairs."""
    common = {"instance": "i", "instance_hash": "h", "wait_and_see": 0.0, "status": "feasible"}
    common |= dict.fromkeys(["matroid", "rank", "elements", "scenarios"], 1)
    return with_references(
        [
            common | {"algorithm": str(n), "cost": c, "lower_bound": b}
            for n, (c, b) in enumerate(runs)
        ]
    )


def test_a_reference_is_the_optimum_or_the_best_bound():
    first, _, _ = records_for((12, 8), (11, 10), (15, None))
    assert (first["reference_kind"], first["reference"], first["ratio"]) == ("bound", 10, 1.2)
    assert first["gap"] == pytest.approx(0.1)
    first, second = records_for((12, 10 - 1e-9), (10, None))
    assert (first["reference_kind"], first["ratio"], second["ratio"]) == ("optimum", 1.2, 1)
    assert [run["ratio"] for run in records_for((0, 0), (1, None))] == [1, math.inf]


def test_a_cost_below_a_bound_is_an_error():
    refuted, valid = records_for((12, 12), (11, 9))
    assert (refuted["status"], "ratio" in refuted) == ("error", False)
    assert (valid["reference_kind"], valid["reference"]) == ("bound", 9)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@a", "'=1", " =1"])
def test_text_that_resembles_a_formula_is_escaped(text):
    cell = to_csv([text], []).rstrip("\n")
    assert cell.startswith("'")
    assert unescape_cell(cell) == text


@pytest.fixture
def old_folder(tmp_path):
    """An output folder in format version 1, without the user's files that produced it."""
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as store:
        store.executescript((VERSION_1 / "store.sql").read_text())
    shutil.copy(VERSION_1 / "runs.csv", tmp_path)
    return tmp_path


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
def test_version_1_files_are_read_without_loss(old_folder):
    assert "Stored solutions: 9 confirmed" in cli("verify", old_folder).stdout
    (old_folder / "runs.csv").unlink()
    cli("report", old_folder)
    assert all(
        new.items() >= row.items()
        for new, row in zip(rows_in(old_folder), rows_in(VERSION_1), strict=True)
    )
    assert len(read_runs(VERSION_1 / "runs.csv")) == 9
    jobs = load_suite(str(VERSION_1 / "suite.toml")).jobs
    assert [job.instance.name for job in jobs] == [row["instance"] for row in rows_in(old_folder)]


def test_verify_finds_a_wrong_stored_cost(old_folder):
    with closing(sqlite3.connect(old_folder / "store.sqlite")) as store, store:
        key, outcome = store.execute("SELECT key, outcome FROM runs").fetchone()
        wrong = json.loads(outcome) | {"cost": json.loads(outcome)["cost"] + 0.01}
        store.execute("UPDATE runs SET outcome = ? WHERE key = ?", (json.dumps(wrong), key))
    output = cli("verify", old_folder, code=1).stdout
    assert "1 wrong" in output
    assert "1 different" in output


@pytest.mark.slow
def test_a_published_table_is_run_again(write):
    text = (VERSION_1 / "runs.csv").read_text()
    cost = rows_in(VERSION_1)[0]["cost"]
    path = write("published/runs.csv", text.replace(f",{cost},", ",99.5,", 1).encode("utf-8-sig"))
    output = cli("verify", path, code=1, cwd=VERSION_1).stdout
    assert "published 99.5" in output
    assert "1 different, 8 reproduced" in output


def test_foreign_and_newer_stores_are_not_modified(old_folder):
    with closing(sqlite3.connect(old_folder / "store.sqlite")) as store:
        store.execute("PRAGMA user_version = 2")
    for content, message in [(None, "format version 2"), (b"my notes " * 99, "not modified")]:
        if content:
            (old_folder / "store.sqlite").write_bytes(content)
        before = (old_folder / "store.sqlite").read_bytes()
        with pytest.raises(InputError, match=message), stores.writing(old_folder):
            pass
        assert (old_folder / "store.sqlite").read_bytes() == before
