"""Describes a run that raised an exception, with the traceback of the user's own frames."""

import sys
from pathlib import Path
from traceback import FrameSummary, StackSummary, TracebackException, extract_tb
from typing import Any

from harness.escaping import one_line
from harness.user_code.digests import is_users
from stochmatroid.errors import InputError, InvalidSolution, SolverError


def failure_outcome(error: BaseException) -> dict[str, Any]:
    """Return the outcome of a run that raised `error`.

    Its `diagnosis` is for `FirstErrors` only. It holds local paths, and so is never stored.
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
    """Prints the first error of each kind: an exception type and the line that raised it."""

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
    waiting = [summary]
    while waiting:
        part = waiting.pop()
        part.stack = StackSummary.from_list(_user_frames(part.stack))
        has_user_frames |= bool(part.stack)
        waiting += filter(None, [part.__cause__, part.__context__, *(part.exceptions or [])])
    return "".join(summary.format()) if has_user_frames else ""


def _user_frames(frames: StackSummary) -> list[FrameSummary]:
    return [frame for frame in frames if _is_user_source(frame.filename)]


def _is_user_source(filename: str) -> bool:
    # Frozen modules and Cython sources have relative names, which would pass for the user's.
    is_interactive = filename.startswith(("<ipython", "<stdin", "<python-input"))
    return is_interactive or (filename.endswith(".py") and is_users(filename))
