"""The base class of all matroids."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stochmatroid.arrays import Indices, as_floats, as_indices
from stochmatroid.errors import InputError
from stochmatroid.kernels.protocol import Kernels
from stochmatroid.kernels.sorting import cheapest_first


class FileFormat(NamedTuple):
    """A matroid's entry in an instance file: its "kind", and the constructor arguments as keys."""

    kind: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


class Matroid:
    """A matroid on the elements 0 to m - 1. To define your own, use `OracleMatroid`.

    Attributes
    ----------
    kind
        The type of matroid, such as "graphic", "linear", "partition" or "oracle".
    """

    kind: str
    kernels: Kernels
    # A subclass that defines `_form` can be read from an instance file.
    _form: ClassVar[FileFormat]

    @property
    def size(self) -> int:
        """The number of elements."""
        return self.kernels.size

    @cached_property
    def rank(self) -> int:
        """The rank, which is the size of every base."""
        return len(self.kernels.scan(np.arange(self.size)))

    def is_independent(self, elements: Iterable[int]) -> bool:
        """Return whether a set of elements is independent.

        Parameters
        ----------
        elements
            Element indices, from 0 to m - 1.

        Returns
        -------
        bool
            True if the elements are independent. False if they are not, or if one is repeated.
        """
        order = self._validate_elements(elements)
        return len(self.kernels.scan(order)) == len(order)

    def rank_of(self, elements: Iterable[int]) -> int:
        """Return the rank of a set of elements.

        Parameters
        ----------
        elements
            Element indices, from 0 to m - 1.

        Returns
        -------
        int
            The size of a largest independent subset.
        """
        return len(self.kernels.scan(self._validate_elements(elements)))

    def fundamental_circuit(self, element: int, independent: Iterable[int]) -> list[int]:
        """Return the circuit that an element closes with an independent set.

        Parameters
        ----------
        element
            An element index, from 0 to m - 1.
        independent
            The elements of an independent set.

        Returns
        -------
        list
            The circuit in ascending order, or an empty list if there is none. It contains
            `element`, which can replace any of its other elements in the independent set.
        """
        base, added = self._validate_elements(independent), self._validate_elements([element])
        if not self.is_independent(base):
            raise InputError("the set is not independent, so it has no fundamental circuits")
        if added[0] in base or self.is_independent(np.append(base, added)):
            return []
        [circuit] = self.kernels.circuits(base, added)
        return np.sort(np.append(base[circuit.positions], added)).tolist()

    def minimum_base(self, costs: ArrayLike, containing: Iterable[int] = ()) -> Indices:
        """Return a minimum-cost base, found by the matroid greedy algorithm.

        Parameters
        ----------
        costs
            The cost of each element, of shape (m,).
        containing
            An independent set that the base must contain.

        Returns
        -------
        ndarray
            The elements of `containing`, followed by the rest of the base in order of cost and
            then of index.
        """
        weights = as_floats(costs, "costs")
        if weights.shape != (self.size,):
            raise InputError(f"costs has shape {weights.shape}; expected ({self.size},)")
        order = np.concatenate([self._validate_elements(containing), cheapest_first(weights)])
        return self.kernels.scan(order, self.rank)

    def _label_lists(self) -> list[list[Any]]:
        """Return the elements' labels, in each form by which costs may be labelled."""
        return [[self._label(element) for element in range(self.size)]]

    def _label(self, element: int) -> Any:
        return element

    def _description(self) -> dict[str, Any]:
        """Return the "matroid" entry of an instance file, with arrays in place of lists."""
        return {"kind": self._form.kind, **{key: getattr(self, key) for key in self._form.required}}

    def _identity(self) -> tuple[str, list[np.ndarray]]:
        """Return the string and arrays that are hashed. They exclude labels and coordinates."""
        raise NotImplementedError

    def _without(self, element: int) -> list["Matroid"]:
        """Return a list of minors: the deletion of an element, and optionally its contraction.

        A subclass includes the contraction only if it is a matroid of the same class.
        """
        raise NotImplementedError

    def _validate_elements(self, elements: Iterable[int]) -> Indices:
        # Kernels do not check bounds, so every index must be validated here.
        listed = elements if isinstance(elements, np.ndarray | Sequence) else list(elements)
        indices = as_indices(listed, "a set of elements")
        if indices.ndim != 1:
            raise InputError("a set of elements must be a flat list of indices")
        if indices.max(initial=-1) >= self.size:
            raise InputError(f"element {indices.max()} does not exist; there are {self.size}")
        return indices

    def __repr__(self) -> str:
        return f"{type(self).__name__}(size={self.size}, rank={self.rank})"


def readable_kinds(parent: type[Matroid] = Matroid) -> dict[str, type[Matroid]]:
    """Return the matroid classes that can be read from instance files, keyed by kind."""
    found = {parent._form.kind: parent} if "_form" in vars(parent) else {}
    for child in parent.__subclasses__():
        found = readable_kinds(child) | found
    return found
