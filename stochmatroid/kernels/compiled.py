"""Decorators that specify how a function is compiled.

A compiled kind of matroid keeps its state in a NamedTuple of arrays, with methods that numba can
compile. A `generic` kernel calls those methods through `calls`, and numba compiles one copy of it
per kind. If the state is an ordinary object, as for a user's oracle, the same source runs in the
interpreter.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from stochmatroid.compiling.kernel import Kernel

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Mark a function that is called from Python, and compiled on first use."""
    return cast(F, wraps(function)(Kernel(function, "any")))


def generic(function: F) -> F:
    """Mark a kernel whose first argument is the state of any kind of matroid."""
    copies: dict[tuple[type, type], Callable[..., Any]] = {}

    @wraps(function)
    def dispatch(state: Any, *arguments: Any) -> Any:
        # A state may wrap an `inner` state, which then determines the kind of matroid.
        kind = type(state), type(getattr(state, "inner", state))
        if kind not in copies:
            name = "-".join(dict.fromkeys(part.__name__ for part in kind))
            copies[kind] = Kernel(function, name) if issubclass(kind[1], tuple) else function
        return copies[kind](state, *arguments)

    return cast(F, dispatch)


def helper(function: F) -> F:
    """Mark a function that is called from kernels and allocates no memory.

    It is compiled when a kernel calls it, and runs as plain Python otherwise.
    """
    vars(function)["compiled_as"] = "helper"
    return function
