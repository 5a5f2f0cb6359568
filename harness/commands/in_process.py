"""Runs a user's algorithm in the command's own process, where a debugger or profiler sees it."""

import atexit
import os
import sys
from contextlib import chdir
from typing import Any

from harness.jobs.specs import Attempt
from harness.running import worker


def run_in_process(attempt: Attempt) -> dict[str, Any]:
    """Return the outcome that a worker would return. No limit is enforced."""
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
    """Keep what exit handlers print out of standard output, which holds only the result."""
    sys.stdout.flush()
    os.dup2(2, 1)
