import json
import os
import random
import resource
import shlex
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest

from baselines.solvers.linear_program import LinearProgram, Row
from stochmatroid.clock import Deadline
from tests.support.commands import (
    COMMAND,
    cli,
    costs_in,
    real_cli,
    rows_in,
    start_cli,
    still_running,
    stored_outcomes,
    wait_until,
)

pytestmark = pytest.mark.slow


def private_temp(tmp_path):
    (tmp_path / "temp").mkdir()
    return os.environ | {"TMPDIR": str(tmp_path / "temp")}


@pytest.mark.usefixtures("no_pictures")
def test_every_fault_is_recorded_as_a_result(suite, tmp_path):
    expected = {
        "hangs": ("timeout", "stopped after 1 s"),
        "raises": ("error", "RuntimeError: deliberate failure (faulty.py, line"),
        "segfaults": ("error", "SIGSEGV"),
        "is_killed": ("error", "SIGKILL"),
        "exits": ("error", "exited with code 3"),
        "exhausts_memory": ("error", "memory limit of 900 MB"),
        "buys_everything": ("error", "not independent"),
        "understates": ("error", "the claimed cost is 0.001"),
        "claims_false_bound": ("error", "is below the lower bound"),
        "modifies_instance": ("error", "changed the instance"),
        "chatty": ("feasible", ""),
    }
    extra = {"hangs": f', time_limit = 1, log_path = "{tmp_path}/pids"'}
    entries = [f'{{name = "faulty.py:{n}", label = "{n}"{extra.get(n, "")}}}' for n in expected]
    path = suite(", ".join([*entries, '"milp"']), "memory_limit = 900")
    command = ["run", path, "--out", tmp_path / "out", "--no-report"]
    result = real_cli(*command, code=1, env=private_temp(tmp_path))

    rows = {row["algorithm"]: row for row in rows_in(tmp_path / "out")}
    for name, (status, reason) in expected.items():
        assert (rows[name]["status"], reason in rows[name]["reason"]) == (status, True), rows[name]
        assert (rows[name]["ratio"] == "") == (status != "feasible")
    assert (rows["milp"]["status"], rows["milp"]["ratio"]) == ("optimal", "1.0")
    assert "deliberate failure" in result.stderr
    cli("report", tmp_path / "out")
    assert "SIGSEGV" in (tmp_path / "out/report.html").read_text()
    assert os.listdir(tmp_path / "temp") == []
    with suppress(psutil.NoSuchProcess):
        assert not still_running([psutil.Process(int((tmp_path / "pids").read_text()))])


@pytest.mark.usefixtures("no_pictures")
def test_generator_that_hangs_or_ignores_its_seed_fails_its_runs(suite, tmp_path):
    blocks = """[[instances]]
        generator = "faulty.py:never_built"
        setup_limit = 1
        algorithms = "wait"
        [[instances]]
        generator = "faulty.py:unseeded"
    """
    cli("run", suite('"wait", "buy-now"', blocks=blocks), "--out", tmp_path, code=1)
    never, *unseeded = rows_in(tmp_path)
    assert (never["status"], never["reason"]) == (
        "timeout",
        "stopped after 1 s while building the instance",
    )
    assert ["different instances" in row["reason"] for row in unseeded] == [True, True]


def test_only_failed_runs_are_retried(suite, tmp_path):
    path = suite(f'"wait", {{name = "faulty.py:needs_file", path = "{tmp_path}/ready"}}')
    cli("run", path, "--out", tmp_path, "--no-report", code=1)
    before = rows_in(tmp_path)
    (tmp_path / "ready").touch()
    assert (
        "of which 1 is to be computed" in cli("run", path, "--out", tmp_path, "--no-report").stdout
    )
    assert rows_in(tmp_path)[0] == before[0]
    assert [row["status"] for row in rows_in(tmp_path)] == ["feasible", "feasible"]


def test_killing_the_runner_neither_loses_nor_duplicates_results(suite, tmp_path):
    path = suite('"greedy", {name = "faulty.py:slow", pause = 0.03}', "seeds = 50")
    out, rng, kept = tmp_path / "out", random.Random(0), {}
    environment = private_temp(tmp_path)
    for kill in range(6):
        runner = start_cli("run", path, "--out", out, "--jobs", 1, "--no-report", env=environment)
        # Half of the kills occur during start-up, and the others while results are arriving.
        if kill % 2:
            wait_until(lambda known=len(kept): len(stored_outcomes(out)) > known)  # noqa: B008
        time.sleep(rng.uniform(0, 0.1 if kill % 2 else 1.5))
        runner.kill()
        assert runner.wait() == -signal.SIGKILL
        assert stored_outcomes(out).items() >= kept.items()
        kept = stored_outcomes(out)
    assert 0 < len(kept) < 100
    assert f"of which {100 - len(kept)} are" in cli("run", path, "--out", out, "--no-report").stdout
    cli("run", path, "--out", tmp_path / "uninterrupted", "--jobs", 3, "--no-report")
    assert costs_in(out) == costs_in(tmp_path / "uninterrupted")
    assert len(set(costs_in(out))) == len(costs_in(out)) == 100
    assert os.listdir(tmp_path / "temp") == []


def hard_cover(sets=80, items=400):
    """Return a set cover instance on which CBC starts soon and runs for a long time.

    Unit costs and three sets per item give a large integrality gap.
    """
    rng = random.Random(0)
    rows = [[3, *rng.sample(range(1, sets + 1), 3)] for _ in range(items)]
    return "\n".join(" ".join(map(str, row)) for row in [[items, sets], [1] * sets, *rows])


def runs_cbc(command):
    with suppress(psutil.NoSuchProcess):
        return any("model.mps" in p.cmdline() for p in psutil.Process(command.pid).children(True))


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_no_cbc_and_no_file_outlives_a_run(suite, write, tmp_path, number, code):
    write("cover.txt", hard_cover())
    blocks = '[[instances]]\nfiles = "cover.txt"'
    path, out = suite('"greedy", "milp"', "time_limit = 100", blocks), tmp_path / "out"
    runner = start_cli("run", path, "--out", out, "--jobs", 1, env=private_temp(tmp_path))
    try:
        wait_until(lambda: runs_cbc(runner))
        assert "another run is using" in cli("run", path, "--out", out, code=2).stderr
        descendants = psutil.Process(runner.pid).children(recursive=True)
    finally:
        runner.send_signal(number)
    assert runner.wait(30) == code
    wait_until(lambda: not still_running(descendants), 10)
    assert os.listdir(tmp_path / "temp") == []
    assert len(stored_outcomes(out)) == 1


@pytest.mark.parametrize("limit", [[], ["--time-limit", 100]])
def test_no_cbc_and_no_file_outlives_a_killed_solve(write, tmp_path, limit):
    path = write("cover.txt", hard_cover())
    solver = start_cli("solve", path, "--algorithm", "milp", *limit, env=private_temp(tmp_path))
    try:
        wait_until(lambda: runs_cbc(solver))
        time.sleep(0.2)
        descendants = psutil.Process(solver.pid).children(recursive=True)
    finally:
        solver.kill()
    wait_until(lambda: not still_running(descendants) and not os.listdir(tmp_path / "temp"), 10)
    assert solver.wait() == -signal.SIGKILL


def test_a_full_disk_loses_no_finished_run(suite, tmp_path):
    disk, log = tmp_path / "disk", tmp_path / "seeds"
    disk.mkdir()
    mount = f"mount -t tmpfs -o size=5m tmpfs {shlex.quote(str(disk))}"
    isolated = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if (
        not shutil.which("unshare")
        or subprocess.run([*isolated, mount], capture_output=True).returncode
    ):
        pytest.skip("a small private file system cannot be mounted here")
    path = suite(f'{{name = "faulty.py:slow", padding = 100000, log_path = "{log}"}}', "seeds = 30")
    run = shlex.join([COMMAND, "run", str(path), "--out", str(disk / "out"), "--jobs", "1"])
    script = f"{mount}; {run}; echo exit $?; cp -r disk/out out"
    result = subprocess.run([*isolated, script], capture_output=True, text=True, cwd=tmp_path)
    assert "exit 1" in result.stdout
    assert "the disk is full" in result.stderr
    assert 0 < len(stored_outcomes(tmp_path / "out")) == len(log.read_text().split()) < 30
    cli("run", path, "--out", tmp_path / "out", "--no-report")
    assert sorted(map(int, log.read_text().split())) == list(range(30))


def test_store_stays_intact_at_the_file_size_limit(suite, tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_500_000, 1_500_000))

    path = suite('{name = "faulty.py:slow", padding = 200000}', "seeds = 12")
    result = real_cli("run", path, "--out", tmp_path, code=1, preexec_fn=small_files)
    assert "the disk is full" in result.stderr
    kept = len(stored_outcomes(tmp_path))
    assert 0 < kept < 12
    assert f"of which {12 - kept} are" in cli("run", path, "--out", tmp_path, "--no-report").stdout


@pytest.mark.parametrize("limit", [[], ["--time-limit", 100]])
def test_ctrl_c_returns_the_incumbent(write, limit):
    path = write("cover.txt", hard_cover())
    solver = start_cli(
        "solve", path, "--algorithm", "milp", "--json", *limit, stdout=subprocess.PIPE
    )
    try:
        wait_until(lambda: runs_cbc(solver))
    finally:
        solver.send_signal(signal.SIGINT)
    answer = json.loads(solver.communicate(timeout=60)[0])
    assert (solver.returncode, answer["details"]) == (130, {"interrupted": True})
    assert answer["lower_bound"] < answer["cost"] == len(answer["first_stage"])


def test_signals_are_handled_while_highs_runs():
    """Otherwise a signal would wait for the end of the LP."""
    rng = np.random.default_rng(0)
    rows = [Row.summing(rng.choice(3000, 30, replace=False), lower=1) for _ in range(3000)]
    program = LinearProgram(rng.random(3000) + 1, rows)
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    with pytest.raises(KeyboardInterrupt):
        program.solve(Deadline(60))
    signal.signal(signal.SIGALRM, before)
    assert program._highs.getModelStatus().name == "kInterrupt"


def test_deadline_is_enforced_independently_of_the_highs_limit(monkeypatch):
    rng = np.random.default_rng(0)
    rows = [Row.summing(rng.choice(3000, 30, replace=False), lower=1) for _ in range(3000)]
    monkeypatch.setattr("highspy.Highs.getRunTime", lambda _: 1000.0)
    deadline = Deadline(0.1)
    assert LinearProgram(rng.random(3000) + 1, rows).solve(deadline) is None
    assert deadline.limit_reached
