import json
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

import harness
from generators import generate
from harness.running import runner as running
from harness.user_code import copies
from stochmatroid import evaluate, read_instance
from stochmatroid.formats.json_instance import instance_to_json
from tests.support.commands import (
    cli,
    rows_in,
    start_cli,
    still_running,
    stored_outcomes,
    wait_until,
)
from tests.support.known import ROOT

pytestmark = pytest.mark.slow
pytest.importorskip("distributed")
DASK = str(Path(sys.executable).with_name("dask"))


@pytest.fixture
def cluster(tmp_path_factory):
    home = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def launch(*arguments):
            common = ["--host", "127.0.0.1", "--scheduler-file", "scheduler.json", "--no-dashboard"]
            command = [DASK, *arguments, *common, "--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        def worker(nanny="--no-nanny"):
            return psutil.Process(launch("worker", "--nthreads", "1", nanny).pid)

        scheduler = launch("scheduler", "--port", "0")
        file = home / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        yield json.loads(file.read_text())["address"], scheduler, worker


def test_cluster_matches_local_results_when_a_worker_dies(cluster, suite, write, tmp_path):
    address, _, worker = cluster
    workers = [worker(), worker()]
    write("helper.py", "NOTHING = []")
    write("mine.py", "from helper import NOTHING\ndef idle(instance): return NOTHING")
    write("roads.csv", (ROOT / "examples/roads.csv").read_text())
    blocks = """[[instances]]
        structure = "grid"
        side = 4
        seeds = 30
        [[instances]]
        files = "roads.csv"
        algorithms = ["milp", "mine.py:idle", {name = "faulty.py:hangs", time_limit = 1}]
    """
    path = suite('"greedy", {name = "faulty.py:slow", pause = 0.15}', blocks=blocks)
    cli("run", path, "--out", tmp_path / "here", "--jobs", 3, "--no-report")

    out = tmp_path / "there"
    runner = start_cli("run", path, "--out", out, "--scheduler", address, "--no-report")
    wait_until(lambda: (out / "store.sqlite").exists())
    # From here on, the workers cannot read the user's files.
    hidden = [
        file.rename(f"{file}.away") for file in [*tmp_path.glob("*.py"), tmp_path / "roads.csv"]
    ]
    wait_until(
        lambda: len(stored_outcomes(out)) >= 4 and all(worker.children() for worker in workers)
    )
    orphans = workers[0].children(recursive=True)
    workers[0].kill()
    assert len(stored_outcomes(out)) < 63
    assert runner.wait(120) == 0

    def results(folder):
        return [(r["instance"], r["algorithm"], r["status"], r["cost"]) for r in rows_in(folder)]

    assert results(out) == results(tmp_path / "here")
    assert results(out)[-1][2] == "timeout"
    wait_until(lambda: not still_running(orphans + workers[1].children()), 10)
    for file in hidden:
        file.rename(file.with_suffix(""))
    resumed = cli("run", path, "--out", out, "--scheduler", address, "--no-report")
    assert "of which 1 is to be computed" in resumed.stdout
    assert results(out) == results(tmp_path / "here")


def test_job_that_dask_abandons_is_an_error(cluster, suite, tmp_path):
    address, _, worker = cluster
    for _ in range(5):
        worker()
    path = suite('"faulty.py:kills_its_dask_worker", "wait"')
    cli("run", path, "--out", tmp_path, "--scheduler", address, "--no-report", code=1)
    killer, waiter = rows_in(tmp_path)
    assert (killer["status"], waiter["status"]) == ("error", "feasible")
    assert "died repeatedly" in killer["reason"]


def test_missing_workers_and_lost_scheduler_are_reported(cluster, suite, tmp_path):
    address, scheduler, _ = cluster
    arguments = ["run", suite('"wait"'), "--out", tmp_path, "--scheduler", address]
    with start_cli(*arguments, stderr=subprocess.PIPE, text=True) as runner:
        assert "Waiting for workers" in runner.stderr.readline()
        scheduler.kill()
        stderr = runner.communicate(timeout=60)[1]
    assert runner.returncode == 1
    assert "again to resume" in stderr
    assert "Traceback" not in stderr


def test_shared_file_is_sent_once(cluster, write, tmp_path):
    address, scheduler, worker = cluster
    worker()
    write(
        "big.json", instance_to_json(read_instance(ROOT / "examples/roads.csv")) + " " * 3_000_000
    )
    path = write("a.toml", 'algorithms = "wait"\n[[instances]]\nfiles = "big.json"\nseeds = 40')
    before = psutil.Process(scheduler.pid).memory_info().rss
    cli("run", path, "--out", tmp_path, "--scheduler", address, "--no-report")
    assert len(rows_in(tmp_path)) == 40
    assert psutil.Process(scheduler.pid).memory_info().rss - before < 40 * 3e6 / 2


def test_closure_is_sent_to_the_workers(cluster, tmp_path):
    address, _, worker = cluster
    worker()
    wanted = [2, 5]
    suite = {"algorithms": [lambda instance: wanted], "instances": {"structure": "grid", "side": 3}}
    runs = harness.run_suite(suite, tmp_path, scheduler=address, report=False)
    assert runs["cost"].tolist() == [evaluate(generate("grid", side=3), wanted).cost]


def test_code_runs_from_its_own_path_in_the_runners_working_folder(cluster, run, write):
    address, _, worker = cluster
    worker()
    write(".hidden/plan.json", "[0, 1]")
    write(
        "mine.py",
        """import json, os
def pick(instance):
    assert os.path.dirname(__file__) == os.getcwd()
    with open("calls.txt", "a") as log:
        log.write("called")
    return json.load(open(".hidden/plan.json"))
""",
    )
    runs = run('"mine.py:pick"', 'files = "roads.csv"\nseeds = 3', "", "--scheduler", address)
    assert runs["cost"].tolist() == [7] * 3
    assert Path("calls.txt").read_text() == "called" * 3
    assert "Sending" not in run.output


@pytest.mark.parametrize(
    ("limit", "message"), [(10**6, "Sending 4 files"), (10, "too large to send")]
)
def test_a_worker_that_lacks_the_code_gets_one_copy(
    limit, message, cluster, run, write, monkeypatch
):
    address, _, worker = cluster
    worker()
    write("code/plan.json", "[0, 1]")
    write(
        "code/mine.py", "import json\ndef pick(instance): return json.load(open('code/plan.json'))"
    )
    compute = running.compute

    def without_the_folder(*arguments):
        shutil.rmtree("code")
        compute(*arguments)

    monkeypatch.setattr(running, "compute", without_the_folder)
    monkeypatch.setattr(copies, "MAX_COPY_BYTES", limit)
    suite = '"code/mine.py:pick"', 'files = "roads.csv"\nseeds = 3', ""
    runs = run(*suite, "--scheduler", address, code=0 if limit > 10 else 2)
    assert run.output.count(message) == 1
    assert runs is None or runs["cost"].tolist() == [7] * 3


def test_dasks_settings_do_not_reach_the_users_code(cluster, run, write, monkeypatch):
    address, _, worker = cluster
    names = ["OMP_NUM_THREADS", "MKL_NUM_THREADS", "MALLOC_TRIM_THRESHOLD_"]
    for name in names:
        monkeypatch.delenv(name, raising=False)
    nanny = worker("--nanny")
    monkeypatch.setenv("MKL_NUM_THREADS", "3")
    source = f"""import os, stochmatroid
def pick(instance):
    return stochmatroid.evaluate(instance, [], details={{"seen": list(map(os.getenv, {names}))}})
"""
    write("mine.py", source)
    runs = run('"mine.py:pick"', 'files = "roads.csv"', "", "--scheduler", address)
    assert "OMP_NUM_THREADS" in nanny.environ() | nanny.children()[-1].environ()
    assert runs["details"][0]["seen"] == [None, "3", None]
