"""The process behind `harness.run_suite`. Its one argument is the file of a pickled request."""

import pickle
import sys
from pathlib import Path

from harness.commands.run import run_suite
from harness.commands.terminal import as_a_command
from harness.jobs import user_code
from harness.running.compiling import say_compiling
from stochmatroid.compiling.kernel import announcing_compilation


def serve(request: Path) -> int:
    suite, options, functions, reports = pickle.loads(request.read_bytes())
    look = None
    if reports:
        from harness.report.style import Look  # matplotlib is slow to import.

        look = Look()
    with user_code.offering(functions), announcing_compilation(say_compiling):
        return run_suite(suite, options, look)


if __name__ == "__main__":
    with as_a_command():
        sys.exit(serve(Path(sys.argv[1])))
