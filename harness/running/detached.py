"""A suite in a process of its own, which leaves a notebook's signals and modules alone."""

import os
import pickle
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from harness.running.launching import launching
from stochmatroid.errors import InputError


def run_detached(request: tuple[Any, ...]) -> None:
    """Prints what the process does, and raises what stopped it."""
    with tempfile.TemporaryDirectory(prefix="stochmatroid-") as folder:
        (path := Path(folder, "request")).write_bytes(pickle.dumps(request))
        with subprocess.Popen(
            [*launching("harness.commands.run_request"), path],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        ) as process:
            last = ""
            try:
                for last in process.stdout or ():
                    print(last, end="", flush=True)
            except KeyboardInterrupt:
                process.send_signal(signal.SIGTERM)
                process.communicate()
                raise
    if not last.startswith(("Report: ", "Runs: ")):
        error = InputError if process.returncode == 2 else RuntimeError
        raise error(last.strip().removeprefix("error: ") or "the run was killed")
