"""A clock that pauses during compilation, so that times and time limits cover only solving."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from stochmatroid.errors import InputError


class _Pauses:
    """The total time paused. Pauses can be nested, and are shared by all threads."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.observers: list[Callable[[bool], None]] = []
        self._depth = 0
        self._paused_at = 0.0
        self._lock = threading.Lock()

    def begin(self) -> None:
        with self._lock:
            if self._depth == 0:
                self._paused_at = time.perf_counter()
                self._notify(True)
            self._depth += 1

    def end(self) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._notify(False)
                self.seconds += time.perf_counter() - self._paused_at

    def _notify(self, pausing: bool) -> None:
        for observer in self.observers:
            observer(pausing)


_pauses = _Pauses()
pause, resume = _pauses.begin, _pauses.end


@contextmanager
def paused() -> Iterator[None]:
    """Pause the clock inside a `with` block."""
    pause()
    try:
        yield
    finally:
        resume()


def observe_pauses(observer: Callable[[bool], None]) -> None:
    """Register a callback that receives True when the clock pauses and False when it resumes."""
    _pauses.observers.append(observer)


def now() -> float:
    """Return the current time in seconds, excluding pauses."""
    return time.perf_counter() - _pauses.seconds


class Deadline:
    """A time limit. `limit_reached` records whether `passed` has ever returned True."""

    def __init__(self, seconds: float | None) -> None:
        if seconds is not None and not seconds >= 0:
            raise InputError(f"the time limit is {seconds}; it must be at least 0 seconds")
        self._end = math.inf if seconds is None else now() + seconds
        self.limit_reached = False

    def remaining(self) -> float:
        return max(0.0, self._end - now())

    def passed(self) -> bool:
        self.limit_reached = self.limit_reached or self.remaining() == 0
        return self.limit_reached
