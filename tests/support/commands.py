"""Helpers that run the command line and inspect its output folders."""

import csv
import io
import re
import signal
import sqlite3
import subprocess
import sys
import time
import warnings
from contextlib import chdir, closing, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import psutil

from harness.cli import main
from stochmatroid.notes import InputNote

COMMAND = str(Path(sys.executable).with_name("stochmatroid"))


def cli(*arguments, code=0, cwd=None):
    """Run a command in this process, and assert its exit code unless `code` is None.

    This saves a second of start-up time. A suite still uses real worker processes.
    """
    out, err = io.StringIO(), io.StringIO()
    with chdir(cwd or "."), redirect_stdout(out), redirect_stderr(err), warnings.catch_warnings():
        warnings.simplefilter("default", InputNote)
        try:
            main(list(map(str, arguments)))
        except SystemExit as system_exit:
            result = subprocess.CompletedProcess(
                arguments, system_exit.code or 0, out.getvalue(), err.getvalue()
            )
    assert code in (None, result.returncode), result.stdout + result.stderr
    return result


def real_cli(*arguments, code=0, **options):
    """Run a command in a subprocess, to test its environment, limits, descriptors or exit."""
    result = subprocess.run(
        [COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=200, **options
    )
    assert result.returncode == code, result.stdout + result.stderr
    # A traceback may show a user's frames, but never those of the command itself.
    assert not re.search(r"Traceback.*\n(  .*\n)*.*stochmatroid_launcher", result.stderr)
    return result


def start_cli(*arguments, **options):
    """Start a command in the background, and return its process."""

    def restore_ctrl_c():
        # A shell starts background jobs, such as `make test &`, with Ctrl-C ignored.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    options = quiet | {"preexec_fn": restore_ctrl_c} | options
    return subprocess.Popen([COMMAND, *map(str, arguments)], **options)


def rows_in(folder):
    with (Path(folder) / "runs.csv").open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


def costs_in(folder):
    return sorted((row["instance"], row["algorithm"], row["cost"]) for row in rows_in(folder))


def stored_outcomes(folder):
    """Return the outcomes in a folder's store by key, or an empty dict if it cannot be read yet."""
    with (
        suppress(sqlite3.OperationalError),
        closing(sqlite3.connect(f"file:{folder}/store.sqlite?mode=rw", uri=True)) as store,
    ):
        return dict(store.execute("SELECT key, outcome FROM runs"))
    return {}


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "timed out waiting for the condition"
        time.sleep(0.02)


def still_running(processes):
    def is_running(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [process for process in processes if is_running(process)]
