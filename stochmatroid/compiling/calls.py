"""Functions through which a generic kernel calls the methods of a matroid's state.

Registering `state.gain(element)` with numba would also change the meaning of `.gain` on users'
NamedTuples. Each method therefore has a function here, which `lowering.py` binds to the method of
the same name in the state's class. `kernels/protocol.py` documents the methods.
"""

from typing import Any

from stochmatroid.arrays import Floats, Indices


def scan(state: Any, order: Indices, limit: int, kept: Indices) -> int:
    return state.scan(order, limit, kept)


def span(state: Any, base: Indices) -> None:
    state.span(base)


def circuit(state: Any, element: int, positions: Indices) -> int:
    return state.circuit(element, positions)


def gain(state: Any, element: int) -> float:
    return state.gain(element)


def save(state: Any, element: int, savings: Floats) -> None:
    state.save(element, savings)


def buy(state: Any, element: int) -> None:
    state.buy(element)


def expect(state: Any, element: int) -> None:
    state.expect(element)


ALL = (scan, span, circuit, gain, save, buy, expect)
