"""A matroid that is defined by a user's independence oracle."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stochmatroid.arrays import as_count
from stochmatroid.errors import InputError
from stochmatroid.kernels.oracle import OracleKernels
from stochmatroid.limits import check_size
from stochmatroid.matroids.matroid import Matroid


class OracleMatroid(Matroid):
    """A matroid that is defined by an independence oracle.

    The matroid axioms are not checked. Algorithms run on it in the interpreter, so it is practical
    only for up to hundreds of elements.

    Parameters
    ----------
    size
        The number of elements, m.
    is_independent
        A function that takes a list of distinct elements and returns whether they are independent.

    Examples
    --------
    >>> OracleMatroid(5, lambda elements: len(elements) <= 2).rank
    2
    """

    kind = "oracle"

    def __init__(self, size: int, is_independent: Callable[[list[int]], bool]) -> None:
        size = as_count(size, "size")
        check_size("elements", size)
        if not callable(is_independent) or not is_independent([]):
            raise InputError(
                "is_independent must be a function that returns True for the empty set"
            )
        self._is_independent = is_independent
        self.kernels = OracleKernels(size, is_independent)

    def _description(self) -> dict[str, Any]:
        raise InputError("a matroid given by an independence test cannot be written to a file")

    def _identity(self) -> tuple[str, list[np.ndarray]]:
        return "", []

    def _without(self, element: int) -> list[Matroid]:
        test = self._is_independent
        return [OracleMatroid(self.size - 1, lambda kept: test([e + (e >= element) for e in kept]))]
