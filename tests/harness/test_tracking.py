"""A change of data in the user's folder computes rows anew. Documents and outputs do not."""

import os
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

from harness.suites.expansion import load_suite
from harness.user_code import folders
from harness.user_code.tracking import Tracker
from tests.support.commands import cli, start, stored, wait_until

pytestmark = pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
PROGRAM = 'algorithms = [{command = ["true", "{instance}"]}]\n'
PROGRAM += 'instances = [{structure = "grid", side = 2}]'


@pytest.fixture
def version(write, tmp_path):
    """Goes through a run's tracking without running anything, and returns its job's key."""
    write("real/data.json", "1")
    write("real/suite.toml", PROGRAM)
    (tmp_path / "link").symlink_to("real")
    jobs = load_suite(str(tmp_path / "link/suite.toml")).jobs
    write("real/out/store.sqlite", "")

    def track(meanwhile=lambda: None, keep_rows=False):
        tracker = Tracker(tmp_path / "real/out", jobs)
        [job] = tracker.versioned_jobs(keep_rows, time.time_ns())
        with tracker.watching():
            meanwhile()
        return job.key

    return track


@pytest.mark.parametrize(
    "name", ["data.json", "new.txt", ".hidden/a.db", "config.toml", "unused.py", "log_odds.npy"]
)
def test_any_file_that_changes_or_appears_counts_and_is_named(name, version, write):
    before = version()
    write(f"real/{name}", "2")
    with pytest.warns(match=f"{name} changed"):
        assert version() != before


def test_a_file_that_goes_counts_and_so_does_one_behind_a_link(version, write, tmp_path):
    write("elsewhere/a.bin", "1")
    (tmp_path / "real/shared").symlink_to("../elsewhere")
    keys = [version()]
    write("elsewhere/a.bin", "2")
    keys.append(version())
    (tmp_path / "real/data.json").unlink()
    assert len({*keys, version()}) == 3


def test_the_paper_logs_suites_environments_and_a_touch_do_not_count(version, write, tmp_path):
    before = version()
    for name in ("paper/main.tex", "a.pdf", "a.log", "logs/1.txt", ".git/index", "env/pyvenv.cfg"):
        write(f"real/{name}", "new")
    write("real/other.toml", 'extends = "paper"')
    os.utime(tmp_path / "real/data.json", (0, 0))
    assert version() == before


def test_an_output_may_grow_or_go_but_an_edit_between_runs_counts(version, write, tmp_path):
    before = version(lambda: write("real/seen.json", "[1]"))
    write("real/seen.json", "[1][2]")
    assert version() == before
    (tmp_path / "real/seen.json").unlink()
    assert version(lambda: write("real/seen.json", "[3]")) == before
    write("real/seen.json", "[4]")
    assert version() != before


def test_keep_rows_accepts_a_change_for_good(version, write):
    before = version()
    write("real/data.json", "2")
    assert [version(keep_rows=True), version()] == [before, before]


def test_a_folder_too_large_to_list_says_what_is_tracked(version, monkeypatch):
    monkeypatch.setattr(folders, "MOST_FILES", 1)
    with pytest.warns(match="too large to list.*DEPENDS_ON"):
        version()


@pytest.mark.slow
def test_data_counts_however_it_is_read_and_the_flags_decide(run, write):
    write(
        "mine.py",
        """import pathlib, sqlite3
def pick(instance):
    if not pathlib.Path("plan.db").exists():
        return []
    return [row[0] for row in sqlite3.connect("plan.db").execute("SELECT * FROM plan")]
""",
    )
    suite = '"mine.py:pick"', 'files = "roads.csv"', ""
    assert run(*suite)["cost"][0] == 13
    with closing(sqlite3.connect("plan.db", isolation_level=None)) as plan:
        plan.executescript("CREATE TABLE plan (element); INSERT INTO plan VALUES (0)")
        assert run(*suite)["cost"][0] == 10
        plan.execute("INSERT INTO plan VALUES (1)")
    assert run(*suite, "--keep-rows")["cost"][0] == 10
    assert run(*suite, "--rerun", "mine.py:pick")["cost"][0] == 7


@pytest.mark.slow
def test_the_codes_own_output_recomputes_nothing_after_a_kill(run, write):
    write(
        "mine.py",
        """import json, pathlib, time
FILE = pathlib.Path(__file__).with_name("seen.json")
SEEN = json.loads(FILE.read_text() or "[]") if FILE.exists() else []
def pick(instance):
    SEEN.append(instance.name)
    FILE.write_text(json.dumps(SEEN))
    time.sleep(0.15)
    return []
""",
    )
    write("a.toml", 'algorithms = "mine.py:pick"\ninstances = [{files = "roads.csv", seeds = 6}]')
    with start("run", "a.toml", "--out", "out", "--no-report") as killed:
        wait_until(lambda: len(stored("out")) >= 3)
        killed.kill()
    left = 6 - len(stored("out"))
    assert f"of which {left} " in cli("run", "a.toml", "--out", "out", "--no-report").stdout


@pytest.mark.slow
def test_a_store_holds_no_unrelated_file_and_verify_calls_no_good_row_wrong(run, write):
    write("shop/settings.py", "KEY = 'made-up-marker'")
    write("price.txt", "1")
    source = """import multiprocessing
def costs(matroid, scenarios):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        pool.map(abs, [1])
    return [float(open("price.txt").read())] * 4, [[2] * 4] * scenarios
"""
    write("mine.py", source)
    run('"greedy"', 'structure = "grid"\nside = 2\ncosts = "mine.py:costs"')
    assert b"made-up-marker" not in Path("out/store.sqlite").read_bytes()
    write("mine.py", "")
    assert "Stored solutions: 1 confirmed" in cli("verify", "out").stdout
    write("price.txt", "5")
    assert "Stored solutions: 1 cannot be rebuilt" in cli("verify", "out").stdout
