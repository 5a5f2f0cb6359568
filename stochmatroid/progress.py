"""Recording and reporting the cost and lower bound of an anytime algorithm over time."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import NamedTuple

from stochmatroid.arrays import Indices
from stochmatroid.clock import now
from stochmatroid.solution import Solution

# Time is divided into intervals that grow by this factor. Only the last entry in each is kept.
_SPACING = 1.25


class Progress(NamedTuple):
    """The current cost and lower bound of an anytime algorithm."""

    cost: float
    bound: float
    # The incumbent, if it has changed. It is not necessarily independent.
    incumbent: Indices | None = None


_observer = ContextVar[Callable[[Progress], None] | None]("observer", default=None)


@contextmanager
def observing(observer: Callable[[Progress], None]) -> Iterator[None]:
    """Call `observer` on every improvement of the cost or bound inside the `with` block."""
    token = _observer.set(observer)
    try:
        yield
    finally:
        _observer.reset(token)


def announce(progress: Progress) -> None:
    """Pass the progress to the current observer, if there is one."""
    if observer := _observer.get():
        observer(progress)


class History:
    """The cost and lower bound of an anytime algorithm over time."""

    def __init__(self) -> None:
        self._start = now()
        self._entries: dict[int, tuple[float, float, float]] = {}

    def record(self, cost: float, bound: float, incumbent: Indices | None = None) -> None:
        seconds = now() - self._start
        self._entries[int(math.log(max(1e3 * seconds, 1), _SPACING))] = (
            seconds,
            float(cost),
            float(bound),
        )
        announce(Progress(cost, bound, incumbent))

    def attached_to(self, solution: Solution) -> Solution:
        """Return a copy of the solution with this history.

        The last entry takes the evaluator's values, which may differ by rounding errors.
        """
        *earlier, (seconds, _, _) = self._entries.values()
        last = (seconds, solution.cost, solution.lower_bound or 0.0)
        clipped = [(t, max(cost, last[1]), min(bound, last[2])) for t, cost, bound in earlier]
        return replace(solution, history=(*clipped, last))
