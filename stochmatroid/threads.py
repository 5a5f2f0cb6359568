"""Multithreading over scenarios, whose subproblems are independent."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_threads = ContextVar("threads", default=1)


@contextmanager
def scenario_threads(count: int) -> Iterator[None]:
    """Process scenarios with several threads inside a `with` block.

    Parameters
    ----------
    count
        The maximum number of threads. Results do not depend on it.
    """
    token = _threads.set(count)
    try:
        yield
    finally:
        _threads.reset(token)


def per_scenario(work: Callable[[int], T], scenarios: int, compiled: bool) -> list[T]:
    """Return `work(scenario)` for each scenario, using threads if the kernels are compiled."""
    # A user's oracle need not be thread-safe, and would hold the interpreter lock anyway.
    if _threads.get() <= 1 or not compiled:
        return [work(scenario) for scenario in range(scenarios)]
    with ThreadPoolExecutor(_threads.get()) as pool:
        return list(pool.map(work, range(scenarios)))
