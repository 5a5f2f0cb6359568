"""Dispatch of each kernel call to either machine code or the interpreter."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from stochmatroid import clock
from stochmatroid.compiling.cache import KernelCache
from stochmatroid.compiling.dependencies import Dependencies

JIT_DISABLED = os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0")


@dataclass
class Allowance:
    """The time for which uncompiled kernels may run in the interpreter, and the time `used`."""

    seconds: float
    even_if_compiled: bool = False
    used: float = 0.0


_allowance = ContextVar[Allowance | None]("allowance", default=None)
_on_compiling = ContextVar[Callable[[], None]]("on_compiling", default=lambda: None)


@contextmanager
def interpreting_for(seconds: float, even_if_compiled: bool = False) -> Iterator[Allowance]:
    """Run uncompiled kernels in the interpreter for up to `seconds` inside the `with` block.

    On a tiny instance, interpreting is much faster than compiling. For a few trivial calls, it is
    even faster than loading cached code, so `even_if_compiled` interprets every kernel that is not
    yet loaded, without a time limit.
    """
    token = _allowance.set(allowance := Allowance(seconds, even_if_compiled))
    try:
        yield allowance
    finally:
        _allowance.reset(token)


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` whenever a kernel is compiled inside the `with` block.

    Loading a kernel from the cache does not count as compiling it.
    """
    token = _on_compiling.set(announce)
    try:
        yield
    finally:
        _on_compiling.reset(token)


class Kernel:
    """A function that is specialised for one kind of matroid, and compiled on first use."""

    def __init__(self, function: Callable[..., Any], kind: str) -> None:
        self._function, self._name = function, f"{function.__module__}.{function.__name__}.{kind}"
        self._machine_code: Callable[..., Any] | None = None
        self._dependencies: Dependencies | None = None
        self._was_cached = False

    def __call__(self, *arguments: Any) -> Any:
        if self._machine_code is None and not JIT_DISABLED:
            self._prepare(arguments)
        if self._machine_code is None:
            return self._interpret(arguments)
        return self._machine_code(*arguments)

    def _prepare(self, arguments: tuple[Any, ...]) -> None:
        allowance = _allowance.get()
        if allowance and allowance.even_if_compiled:
            return
        if self._dependencies is None:
            with clock.paused():
                self._dependencies = Dependencies(self._function, arguments)
                self._was_cached = KernelCache(
                    self._name, self._dependencies.fingerprint
                ).has_code()
        if self._was_cached or allowance is None or allowance.used >= allowance.seconds:
            with clock.paused():
                # Imported here because numba is slow to import.
                from stochmatroid.compiling.compiler import compile_lazily

                cache = KernelCache(self._name, self._dependencies.fingerprint)
                self._machine_code = compile_lazily(
                    self._function, self._dependencies, cache, _announce
                )

    def _interpret(self, arguments: tuple[Any, ...]) -> Any:
        start = time.perf_counter()
        try:
            # Machine code overflows and divides by zero silently, so the interpreter must too.
            with np.errstate(all="ignore"):
                return self._function(*arguments)
        finally:
            if allowance := _allowance.get():
                allowance.used += time.perf_counter() - start


def _announce() -> None:
    _on_compiling.get()()
