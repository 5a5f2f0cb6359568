"""Execution of a suite in a subprocess, which isolates a notebook's signals and modules."""

import os
import pickle
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from harness.running.launching import module_command
from stochmatroid.errors import InputError


def run_detached(request: tuple[Any, ...]) -> list[Any]:
    """Run a request in a subprocess, forwarding its output and raising its error, if any.

    Return the `RunId` of each requested job, or the blocks of a dry run.
    """
    with tempfile.TemporaryDirectory(prefix="stochmatroid-") as folder:
        (path := Path(folder, "request")).write_bytes(pickle.dumps(request))
        with subprocess.Popen(
            [*module_command("harness.commands.suite_process"), path],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        ) as process:
            try:
                for line in process.stdout or ():
                    print(line, end="", flush=True)
            except KeyboardInterrupt:
                process.send_signal(signal.SIGTERM)
                process.communicate()
                raise
        outcome_file = path.with_name("ending")
        if not outcome_file.exists():
            raise RuntimeError("the run was killed")
        error, answer = pickle.loads(outcome_file.read_bytes())
    if error is not None:
        raise InputError(error) if process.returncode == 2 else RuntimeError(error)
    return answer
