"""Process-wide handling of warnings, errors and signals for the duration of a command."""

import logging
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any


@contextmanager
def command_context() -> Iterator[None]:
    """Print each distinct warning and error once on standard error, and set the exit code.

    Characters that the terminal cannot encode are escaped. All settings are restored on exit.
    """
    shown: set[str] = set()

    def show(message: str) -> None:
        if message not in shown:
            shown.add(message)
            print(message, file=sys.stderr)

    class StderrHandler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            show(record.getMessage())

    def show_warning(message: Any, *_: Any, **__: Any) -> None:
        show(f"warning: {message}")

    with ExitStack() as undo:
        undo.enter_context(warnings.catch_warnings())
        warnings.showwarning = show_warning
        logger, handler = logging.getLogger("stochmatroid"), StderrHandler()
        logger.addHandler(handler)
        undo.callback(logger.removeHandler, handler)
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                undo.callback(stream.reconfigure, errors=stream.errors)
                stream.reconfigure(errors="backslashreplace")
        if threading.current_thread() is threading.main_thread():
            # Treat a batch system's SIGTERM like Ctrl-C, so that cleanup code runs.
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            undo.callback(signal.signal, signal.SIGTERM, previous)
        try:
            yield
        except (OSError, MemoryError, ValueError, RuntimeError) as error:
            message, code = _describe_error(error)
            print(message, file=sys.stderr)
            sys.exit(code)


def _describe_error(error: Exception) -> tuple[str, int]:
    """Return a message and an exit code for an expected error, and re-raise any other error."""
    from stochmatroid.errors import InputError, InvalidSolution, SolverError  # Slow to import.

    if isinstance(error, TimeoutError):
        return f"timeout: {error}", 1
    if isinstance(error, MemoryError):
        return "error: out of memory", 1
    if isinstance(error, OSError) and error.filename:
        return f"error: {error.filename}: {error.strerror}", 1
    if isinstance(error, OSError | InputError | InvalidSolution | SolverError):
        return f"error: {error}", 2 if isinstance(error, InputError) else 1
    raise error
