"""Execution of a user's algorithm in the command's process, so debuggers and profilers see it."""

import atexit
import os
import sys
from contextlib import chdir
from typing import Any

from harness.jobs.specs import Attempt
from harness.running import worker


def run_in_process(attempt: Attempt) -> dict[str, Any]:
    """Run an attempt without enforcing its limit, and return the outcome as a worker would."""
    arguments = sys.argv
    # A user's file may parse its arguments on import, or change the working directory.
    sys.argv = arguments[:1]
    try:
        with chdir(os.getcwd()):
            return worker.perform(attempt, send=lambda kind, content: None)
    finally:
        sys.argv = arguments
        # Handlers run in reverse order, so this one precedes those of the user's code.
        atexit.register(_redirect_stdout_to_stderr)


def _redirect_stdout_to_stderr() -> None:
    """Keep the output of exit handlers out of standard output, which holds only the result."""
    sys.stdout.flush()
    os.dup2(2, 1)
