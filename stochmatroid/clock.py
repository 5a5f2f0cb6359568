"""A clock that stands still while kernels compile, so timings and limits measure solving."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from numba.core import event

from stochmatroid.errors import InputError
from stochmatroid.notes import tell


class _CompileTime(event.Listener):
    def __init__(self) -> None:
        self.seconds = 0.0
        self.observers: list[Callable[[bool], None]] = []
        self._depth = 0
        self._since = 0.0
        self._lock = threading.Lock()

    def on_start(self, _: Any) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
                self._announce(True)
            self._depth += 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._announce(False)
                self.seconds += time.perf_counter() - self._since

    def _announce(self, compiling: bool) -> None:
        for observer in self.observers:
            observer(compiling)


_compiling = _CompileTime()
# numba holds this lock both to compile and to load from its cache.
event.register("numba:compiler_lock", _compiling)


class _FirstCompilation(event.Listener):
    def __init__(self, observer: Callable[[], None]) -> None:
        self._waiting = [observer]

    def on_start(self, _: Any) -> None:
        while self._waiting:
            self._waiting.pop()()

    def on_end(self, _: Any) -> None:
        pass


def on_first_compilation(observer: Callable[[], None]) -> None:
    """Loading from the cache does not count."""
    event.register("numba:compile", _FirstCompilation(observer))


def say_compiling() -> None:
    tell("Compiling kernels. That can take a minute, and is needed only once.")


def observe_compiling(observer: Callable[[bool], None]) -> None:
    """Tell a watchdog when the clock stops (True) and when it runs again (False)."""
    _compiling.observers.append(observer)


def now() -> float:
    return time.perf_counter() - _compiling.seconds


class Deadline:
    """A time limit that remembers whether it ever cut work short."""

    def __init__(self, seconds: float | None) -> None:
        if seconds is not None and not seconds >= 0:
            raise InputError(f"the time limit is {seconds}; it must be 0 seconds or more")
        self._end = math.inf if seconds is None else now() + seconds
        self.struck = False

    def remaining(self) -> float:
        return max(0.0, self._end - now())

    def passed(self) -> bool:
        self.struck = self.struck or self.remaining() == 0
        return self.struck
