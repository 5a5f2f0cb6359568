"""What every matroid offers its users."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stochmatroid.arrays import Indices, as_floats, as_indices
from stochmatroid.errors import InputError
from stochmatroid.kernels.protocol import Kernels
from stochmatroid.kernels.sorting import cheapest_first


class Form(NamedTuple):
    """A matroid in an instance file: its "kind", and the class's arguments as keys."""

    kind: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


class Matroid:
    """A matroid on the elements 0 to m - 1. For a kind of your own, see `OracleMatroid`.

    Attributes
    ----------
    kind
        A word such as "graphic", "linear", "partition" or "oracle".
    """

    kind: str
    kernels: Kernels
    # Each class that states one can be read from a file.
    _form: ClassVar[Form]

    @property
    def size(self) -> int:
        """The number of elements."""
        return self.kernels.size

    @cached_property
    def rank(self) -> int:
        """The size of every base."""
        return len(self.kernels.scan(np.arange(self.size)))

    def is_independent(self, elements: Iterable[int]) -> bool:
        """Test whether some elements lie in a base.

        Parameters
        ----------
        elements
            Indices from 0 to m - 1.

        Returns
        -------
        bool
            It is false if one is listed twice.
        """
        order = self._checked(elements)
        return len(self.kernels.scan(order)) == len(order)

    def rank_of(self, elements: Iterable[int]) -> int:
        """Return the rank of some elements.

        Parameters
        ----------
        elements
            Indices from 0 to m - 1.

        Returns
        -------
        int
            The size of the largest independent sets among them.
        """
        return len(self.kernels.scan(self._checked(elements)))

    def fundamental_circuit(self, element: int, independent: Iterable[int]) -> list[int]:
        """Return the circuit that an element closes with an independent set.

        Parameters
        ----------
        element
            An index from 0 to m - 1.
        independent
            The elements of an independent set.

        Returns
        -------
        list
            The circuit in ascending order, or [] if there is none. It holds the element, which can
            replace any of the others.
        """
        base, added = self._checked(independent), self._checked([element])
        if not self.is_independent(base):
            raise InputError("the set is not independent, so it has no fundamental circuits")
        if added[0] in base or self.is_independent(np.append(base, added)):
            return []
        [circuit] = self.kernels.circuits(base, added)
        return np.sort(np.append(base[circuit.positions], added)).tolist()

    def minimum_base(self, costs: ArrayLike, containing: Iterable[int] = ()) -> Indices:
        """Find a cheapest base by the matroid greedy algorithm.

        Parameters
        ----------
        costs
            Each element's cost, in the shape (m,).
        containing
            An independent set that the base must contain.

        Returns
        -------
        ndarray
            The base: first what it had to contain, and then the rest by cost and index.
        """
        weights = as_floats(costs, "costs")
        if weights.shape != (self.size,):
            raise InputError(f"costs has shape {weights.shape}; expected ({self.size},)")
        order = np.concatenate([self._checked(containing), cheapest_first(weights)])
        return self.kernels.scan(order, self.rank)

    def _label_lists(self) -> list[list[Any]]:
        """Return the elements' labels, in each form by which costs may be labelled."""
        return [[self._label(element) for element in range(self.size)]]

    def _label(self, element: int) -> Any:
        return element

    def _description(self) -> dict[str, Any]:
        """Return the "matroid" entry of an instance file; arrays stand for lists."""
        return {"kind": self._form.kind, **{key: getattr(self, key) for key in self._form.required}}

    def _identity(self) -> tuple[str, list[np.ndarray]]:
        """Return what its hash is made of: a word and some arrays, without names or places."""
        raise NotImplementedError

    def _without(self, element: int) -> list["Matroid"]:
        """Return the matroid with an element deleted, and with it contracted.

        The contraction is given only if it is of the same kind.
        """
        raise NotImplementedError

    def _checked(self, elements: Iterable[int]) -> Indices:
        # Kernels do not check bounds, so nothing unchecked may reach them.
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
    """Return the classes that instance files can name."""
    found = {parent._form.kind: parent} if "_form" in vars(parent) else {}
    for child in parent.__subclasses__():
        found = readable_kinds(child) | found
    return found
