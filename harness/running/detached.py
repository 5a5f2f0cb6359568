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


def run_detached(request: tuple[Any, ...]) -> list[Any]:
    """Print what the process does, and raise what stopped it.

    Return the rows that were asked for, or the blocks of a dry run.
    """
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
            try:
                for line in process.stdout or ():
                    print(line, end="", flush=True)
            except KeyboardInterrupt:
                process.send_signal(signal.SIGTERM)
                process.communicate()
                raise
        ending = path.with_name("ending")
        if not ending.exists():
            raise RuntimeError("the run was killed")
        error, answer = pickle.loads(ending.read_bytes())
    if error is not None:
        raise InputError(error) if process.returncode == 2 else RuntimeError(error)
    return answer
