"""Invalidation of results by changes to files, and the advice in the resulting warnings."""

import json
import os
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from harness.user_code import folders
from tests.support.commands import cli, start_cli, stored_outcomes, wait_until
from tests.support.lab import Killed, Lab


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A folder, accessed through a symbolic link, whose three results have been computed."""
    monkeypatch.chdir(tmp_path)
    Path("real").mkdir()
    Path("lab").symlink_to("real")
    lab = Lab(Path("lab"))
    lab.write("data.json", "1")
    assert lab.run() == 3
    return lab


def apply_suggested_line(lab):
    """Put the `untracked` line from the last warning into the suite, replacing any other."""
    lab.write_suite(re.search(r"untracked = \[.*\]", lab.output)[0])


@pytest.mark.parametrize(
    "name", ["data.json", "new.txt", ".hidden/a.db", "config.toml", "log_odds.npy", "tables.csv"]
)
def test_changed_or_new_file_invalidates_results_and_is_reported(name, lab):
    lab.write(name, "2")
    assert lab.run() == 3
    assert f"{name} changed" in lab.output


def test_deleted_and_linked_files_invalidate_results(lab):
    lab.write("../elsewhere/a.bin", "1")
    Path("lab/shared").symlink_to("../elsewhere")
    assert lab.run() == 3
    lab.write("../elsewhere/a.bin", "2")
    assert lab.run() == 3
    Path("lab/data.json").unlink()
    assert lab.run() == 3


def test_suites_timestamps_and_tool_files_are_ignored(lab):
    names = """.git/index env/pyvenv.cfg env/lib/a.txt
        dask-scratch-space/worker-x/storage/a dask-scratch-space-1000/global.lock
        .ipynb_checkpoints/a-checkpoint.csv .virtual_documents/a.py .jupyter_ystore.db
        .~a.ipynb .bash_history .zsh_history .python_history .data.json.swp
        .data.json.swx #data.json# data.json~ ~$costs.xlsx .~lock.costs.xlsx# .DS_Store
        other/store.sqlite other/tables/a.csv"""
    for name in names.split():
        lab.write(name, "new")
    lab.write("other.toml", 'extends = "paper"')
    os.utime("lab/data.json", (0, 0))
    assert (lab.run(), lab.warnings) == (0, [])


@pytest.mark.parametrize("name", ["paper/main.tex", "a.pdf", "a.log", "nohup.out", "logs/1.txt"])
def test_document_or_log_is_an_input_only_if_the_program_names_it(name, lab):
    lab.write(name, "1")
    assert (lab.run(), len(lab.warnings)) == (0, 1)
    lab.write("run.sh", f"cat {name}")
    lab.run()
    lab.write(name, "2")
    assert lab.run() == 3


@pytest.mark.parametrize("out", ["lab", "lab/results"])
def test_results_in_the_code_folder_are_not_inputs(out, lab):
    lab.write("results/notes.txt", "there before the store")
    lab.out = Path(out)
    assert (lab.run(), lab.statuses(), lab.run()) == (3, {"feasible"}, 0)


def test_restoring_the_data_restores_the_results(lab):
    lab.write("data.json", "2")
    lab.run()
    lab.write("data.json", "1")
    assert lab.run() == 0


@pytest.mark.parametrize("interrupt", [None, KeyboardInterrupt, Killed])
@pytest.mark.parametrize("texts", [["2"], ["2", "1"]], ids=["edited", "and restored"])
def test_every_edit_during_a_run_makes_its_results_pending(texts, interrupt, lab):
    edits = [lambda text=text: lab.write("data.json", text) for text in texts]
    for _ in range(2):
        lab.run("--rerun", "mine", during_run=edits, interrupt=interrupt)
        assert lab.statuses() == {"pending"}
        assert "data.json changed during the run" in cli("verify", lab.out).stdout
        lab.write("data.json", "1")
        assert (lab.run(), lab.statuses()) == (3, {"feasible"})


@pytest.mark.parametrize("interrupt", [None, Killed])
def test_an_output_may_change_during_runs_but_not_between_them(interrupt, lab):
    lab.run(
        "--rerun", "mine", during_run=[lambda: lab.write("seen.json", "1")], interrupt=interrupt
    )
    first_output = lab.output
    assert lab.run() == (1 if interrupt else 0)
    assert "seen.json appeared during a run" in first_output + lab.output
    lab.run("--rerun", "mine", during_run=[lambda: lab.write("seen.json", "")])
    assert (lab.statuses(), lab.warnings, lab.run()) == ({"feasible"}, [], 0)
    lab.write("seen.json", "12")
    assert lab.run() == 3
    Path("lab/seen.json").unlink()
    assert lab.run() == 3


def test_unused_script_keeps_the_results_and_is_reported_once(lab):
    lab.write("make_figures.py", "")
    assert lab.run() == 0
    assert "make_figures.py changed" in lab.output
    assert (lab.run(), lab.warnings) == (0, [])


@pytest.mark.parametrize(
    ("solver", "is_input"),
    [
        ("import lib.helper", True),
        ("def f():\n    from lib import helper", True),
        ("import runpy; runpy.run_path('lib/helper.py')", True),
        ("import middle", True),
        ("'''See helper.py.'''  # import helper", False),
        ("from stochmatroid import helper", False),
    ],
)
def test_script_that_the_code_names_is_an_input(solver, is_input, lab):
    lab.write("run.sh", "python -m solver $1")
    lab.write("solver.py", solver)
    lab.write("middle.py", "from .lib.helper import x")
    lab.write("lib/helper.py", "x = 1")
    lab.run()
    lab.write("lib/helper.py", "x = 2")
    assert lab.run() == (3 if is_input else 0)


@pytest.mark.parametrize("pattern", ["tables/*", "tables", "./tables/", "*.csv", "**/tables/**"])
def test_untracked_files_are_ignored_between_and_during_runs(pattern, lab):
    lab.write_suite(f'untracked = ["{pattern}"]')
    lab.write("tables/old/means.csv", "1")
    assert lab.run() == 0
    lab.run("--rerun", "mine", during_run=[lambda: lab.write("tables/old/means.csv", "2")])
    assert (lab.statuses(), lab.warnings) == ({"feasible"}, [])
    lab.write_suite("")
    assert lab.run() == 3


def test_inherited_patterns_are_relative_to_their_own_suite(lab):
    lab.write("base/suite.toml", 'untracked = "*.tmp"\nextends = "quick"\ndrop = "*"')
    lab.write_suite('extends = "base/suite.toml"')
    lab.run()
    lab.write("base/a.tmp", "1")
    assert lab.run() == 0
    lab.write("a.tmp", "1")
    assert lab.run() == 3


@pytest.mark.parametrize("advice", ["line", "flag"])
@pytest.mark.parametrize("moment", ["between runs", "during a run"])
def test_advice_in_a_warning_restores_the_results_permanently(moment, advice, lab):
    names = ["old.txt", 'odd [1] "é".txt', *(f"plots/{number}.dat" for number in range(5))]

    def write_all():
        for name in names:
            lab.write(name, lab.output)

    write_all()
    lab.write_suite('untracked = ["old.txt"]')
    lab.run()
    if moment == "between runs":
        write_all()
        lab.run(interrupt=KeyboardInterrupt)
    else:
        lab.run("--rerun", "mine", during_run=[write_all])
    if advice == "line":
        apply_suggested_line(lab)
    assert lab.run(*["--keep-rows"] * (advice == "flag")) == 0
    assert (lab.statuses(), lab.run(), lab.warnings) == ({"feasible"}, 0, [])
    lab.write("data.json", "2")
    assert lab.run() == 3


def test_keep_rows_ignores_only_the_last_change(lab):
    lab.write("data.json", "2")
    lab.run(interrupt=KeyboardInterrupt)
    lab.write("notes.txt", "")
    assert lab.run("--keep-rows") == 1


def test_no_advice_is_given_where_none_would_work(lab):
    lab.write_suite("", depends_on='"data.json"')
    lab.run()
    lab.write("data.json", "2")
    assert lab.run("--dry-run") == 0
    assert "data.json changed" in lab.output
    assert "keep" not in lab.output


def test_results_stay_valid_when_moved_with_or_without_the_code(lab):
    shutil.move("out", "real/out")
    lab.out = Path("real/out")
    assert lab.run() == 0
    shutil.copytree("real", "copy")
    assert Lab(Path("copy"), out=Path("copy/out")).run() == 0
    assert os.getcwd().encode() not in Path("copy/out/store.sqlite").read_bytes()


def test_dry_run_reports_missing_results_with_reasons_and_changes_nothing(lab, monkeypatch):
    monkeypatch.setattr("harness.commands.dry_run.published_runs", list)

    def dry_run(*flags):
        before = Path("out/store.sqlite").read_bytes()
        lab.run("--dry-run", *flags)
        assert Path("out/store.sqlite").read_bytes() == before
        return " ".join(lab.output.split())

    assert "3 runs are done, and 0 are to be computed." in dry_run()
    assert "3 runs are done, and 2 are to be computed. 2: not run yet" in dry_run("--seeds", 5)
    assert "3: requested with --rerun" in dry_run("--rerun", "mine")
    lab.write("data.json", "2")
    assert "0 runs are done, and 3 are to be computed. 3: real/data.json changed" in dry_run()
    assert "3 runs are done" in dry_run("--keep-rows")
    lab.run()
    lab.write_suite("time_limit = 5")
    assert "3: the code, its data, an option or a limit changed" in dry_run()


def test_folder_that_is_too_large_to_scan_causes_a_warning(lab, monkeypatch):
    monkeypatch.setattr(folders, "MAX_FILES", 1)
    lab.run()
    assert re.search("too large to scan.*DEPENDS_ON", lab.output)


def test_outputs_recorded_in_format_version_1_remain_outputs(lab):
    folder = {"path": "/anywhere", "listing": {"data.json": [1, "0"]}, "version": "0"}
    record = {"version": 1, "folders": {"../real": folder | {"outputs": ["data.json"]}}}
    lab.out = Path("old")
    lab.write("../old/store.sqlite.folders", json.dumps(record | {"version": 7}))
    lab.run(code=2)
    assert "format version 7" in lab.output
    lab.write("../old/store.sqlite.folders", json.dumps(record))
    lab.run(during_run=[lambda: lab.write("data.json", "2")])
    assert lab.statuses() == {"feasible"}
    assert "data.json appeared during a run" in lab.output


@pytest.mark.slow
def test_database_is_an_input_and_flags_override_invalidation(run, write):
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
def test_output_of_the_code_invalidates_nothing_after_a_kill(run, write):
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
    with start_cli("run", "a.toml", "--out", "out", "--no-report") as killed:
        wait_until(lambda: len(stored_outcomes("out")) >= 3)
        killed.kill()
    left = 6 - len(stored_outcomes("out"))
    assert f"of which {left} " in cli("run", "a.toml", "--out", "out", "--no-report").stdout


@pytest.mark.slow
def test_store_omits_unrelated_files_and_verify_rejects_no_valid_result(run, write):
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


@pytest.mark.slow
def test_file_written_on_import_is_an_output(run, write):
    write("mine.py", "open('trace.csv', 'a').write('1')\ndef pick(instance):\n    return []\n")
    assert run('"mine.py:pick"')["status"].tolist() == ["feasible"]
    run('"mine.py:pick"')
    assert "of which 0 are" in run.output


@pytest.mark.slow
def test_module_imported_only_by_a_child_process_is_an_input(run, write):
    source = """import multiprocessing
def load():
    import plan
    return plan.BUY
def pick(instance):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(load)
"""
    write("mine.py", source)
    for buy, cost in (([0], 10), ([0, 1], 7)):
        write("plan.py", f"BUY = {buy}")
        assert run('"mine.py:pick"')["cost"].tolist() == [cost]
