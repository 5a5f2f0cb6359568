"""The process behind `harness.run_suite`. Its one argument is the file of a pickled request.

It writes how the run ended beside that file.
"""

import pickle
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from harness.commands.run import preview, run_suite
from harness.commands.terminal import as_a_command
from harness.running.compiling import say_compiling
from harness.user_code import pickling
from stochmatroid.compiling.kernel import announcing_compilation


def serve(request: Path) -> int:
    suite, options, functions, reports = pickle.loads(request.read_bytes())
    look = None
    if reports:
        from harness.figures.style import Look  # matplotlib is slow to import.

        look = Look()
    with pickling.offering(functions), announcing_compilation(say_compiling):
        try:
            if options.dry_run:
                blocks = preview(suite, options)
                _end(request, None, [block._asdict() for block in blocks])
                return 0
            code, rows = run_suite(suite, options, look)
        except Exception as error:
            _end(request, str(error) or type(error).__name__)
            raise
    _end(request, "the run was interrupted" if code == 130 else None, rows)
    return code


def _end(request: Path, error: str | None, answer: Sequence[Any] = ()) -> None:
    request.with_name("ending").write_bytes(pickle.dumps((error, answer)))


if __name__ == "__main__":
    with as_a_command():
        sys.exit(serve(Path(sys.argv[1])))
