"""The registry of built-in structures and generators, which are together called shapes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])
Values = Mapping[str, Any]


@dataclass(frozen=True)
class Shape:
    """A structure or generator, with the facts about it that are known without running it."""

    function: Callable[..., Any]
    # The kind of matroid that it generates.
    kind: str
    # Estimates the number of elements from the parameter values, and may reject invalid ones.
    estimate_elements: Callable[[Values], float]
    # The name of the parameter that sets k.
    scenarios_parameter: str = "scenarios"


STRUCTURES: dict[str, Shape] = {}
GENERATORS: dict[str, Shape] = {}


def register(shapes: dict[str, Shape], *args: Any, **kwargs: Any) -> Callable[[F], F]:
    """Return a decorator that registers a function in `shapes`, so that suites can use it.

    The key is the function's name with hyphens for underscores. It enters the random seed, so
    renaming the function changes its instances. The other arguments are passed to `Shape`.
    """

    def decorator(function: F) -> F:
        shapes[function.__name__.replace("_", "-")] = Shape(function, *args, **kwargs)
        return function

    return decorator
