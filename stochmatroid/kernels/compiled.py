"""The marks that say how a function is compiled, and how one loop serves every kind of matroid.

A compiled kind keeps its state in a NamedTuple of arrays whose methods numba can compile. A
`generic` loop reaches those methods through `calls`: numba builds one copy of it per kind, and a
state that is an ordinary object (a user's oracle) runs the same source in the interpreter.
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
        # A state may wrap another, which then tells its kind.
        kind = type(state), type(getattr(state, "inner", state))
        if kind not in copies:
            name = "-".join(dict.fromkeys(part.__name__ for part in kind))
            copies[kind] = Kernel(function, name) if issubclass(kind[1], tuple) else function
        return copies[kind](state, *arguments)

    return cast(F, dispatch)


def helper(function: F) -> F:
    """Mark a routine that allocates nothing.

    It is compiled inside kernels, and is plain Python elsewhere.
    """
    vars(function)["compiled_as"] = "helper"
    return function
