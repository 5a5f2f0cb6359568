"""The child process that `harness.run_suite` starts.

Its only argument is the path of a pickled request. It writes the outcome beside that file.
"""

import pickle
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from harness.commands.run import preview_suite, run_suite
from harness.commands.terminal import command_context
from harness.running.compiling import print_compilation_notice
from harness.user_code import pickling
from stochmatroid.compiling.kernel import announcing_compilation


def serve(request: Path) -> int:
    """Run the suite that the request file describes, and return the exit code."""
    suite, options, functions, writes_report = pickle.loads(request.read_bytes())
    figure_style = None
    if writes_report:
        from harness.figures.style import FigureStyle  # matplotlib is slow to import.

        figure_style = FigureStyle()
    with pickling.available_functions(functions), announcing_compilation(print_compilation_notice):
        try:
            if options.dry_run:
                blocks = preview_suite(suite, options)
                _write_outcome(request, None, [block._asdict() for block in blocks])
                return 0
            code, rows = run_suite(suite, options, figure_style)
        except Exception as error:
            _write_outcome(request, str(error) or type(error).__name__)
            raise
    _write_outcome(request, "the run was interrupted" if code == 130 else None, rows)
    return code


def _write_outcome(request: Path, error: str | None, result: Sequence[Any] = ()) -> None:
    request.with_name("ending").write_bytes(pickle.dumps((error, result)))


if __name__ == "__main__":
    with command_context():
        sys.exit(serve(Path(sys.argv[1])))
