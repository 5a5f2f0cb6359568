"""Descriptions of failed runs, with tracebacks that show only the user's frames."""

import sys
from pathlib import Path
from traceback import FrameSummary, StackSummary, TracebackException, extract_tb
from typing import Any

from harness.escaping import one_line
from harness.user_code.digests import is_user_file
from stochmatroid.errors import InputError, InvalidSolution, SolverError


def failure_outcome(error: BaseException) -> dict[str, Any]:
    """Return the outcome of a run that raised `error`.

    The key `diagnosis` is only for `FirstErrors`. It contains local paths, so it is never stored.
    """
    frames = _user_frames(extract_tb(error.__traceback__))
    location = f" at {frames[-1].filename}:{frames[-1].lineno}" if frames else ""
    diagnosis = {"kind": type(error).__name__ + location, "traceback": _user_traceback(error)}
    outcome: dict[str, Any] = {
        "status": "error",
        "reason": reason_for(error),
        "diagnosis": diagnosis,
    }
    if isinstance(error, InputError):
        outcome["bad_input"] = True
    return outcome


def reason_for(error: BaseException) -> str:
    """Return a one-line description of an exception, with its location if it was unexpected."""
    if isinstance(error, InputError | InvalidSolution | SolverError):
        return str(error)
    frames = extract_tb(error.__traceback__)
    frame = (_user_frames(frames) or frames)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"


class FirstErrors:
    """A reporter of the first error for each exception type and line that raised it."""

    def __init__(self) -> None:
        self._seen: set[tuple[str, str]] = set()

    def report(self, outcome: dict[str, Any], method: str, heading: str = "") -> None:
        """Print the heading and the traceback of a new error, and remove its diagnosis."""
        diagnosis = outcome.pop("diagnosis", {"kind": "worker died", "traceback": ""})
        # An exception in a generator is the same error under every algorithm.
        key = diagnosis["kind"], "" if diagnosis["traceback"] else method
        if outcome["status"] != "error" or key in self._seen:
            return
        self._seen.add(key)
        if heading:
            print(one_line(f"error: {heading}: {outcome['reason']}"), file=sys.stderr)
        print(diagnosis["traceback"], end="", file=sys.stderr, flush=True)


def _user_traceback(error: BaseException) -> str:
    """Format an exception and its causes with the user's frames only. Return "" if it has none."""
    summary = TracebackException.from_exception(error)
    has_user_frames = False
    pending = [summary]
    while pending:
        part = pending.pop()
        part.stack = StackSummary.from_list(_user_frames(part.stack))
        has_user_frames |= bool(part.stack)
        pending += filter(None, [part.__cause__, part.__context__, *(part.exceptions or [])])
    return "".join(summary.format()) if has_user_frames else ""


def _user_frames(frames: StackSummary) -> list[FrameSummary]:
    return [frame for frame in frames if _is_user_source(frame.filename)]


def _is_user_source(filename: str) -> bool:
    # Frozen modules and Cython sources have relative paths, which resemble user files.
    is_interactive = filename.startswith(("<ipython", "<stdin", "<python-input"))
    return is_interactive or (filename.endswith(".py") and is_user_file(filename))
