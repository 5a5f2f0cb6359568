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
    """A matroid on the elements 0 .. size-1. For a kind of your own, see `OracleMatroid`.

    The attribute `kind` is a word such as "graphic", "linear", "partition" or "oracle".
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
        """Whether these elements lie in some base, with none listed twice."""
        order = self._checked(elements)
        return len(self.kernels.scan(order)) == len(order)

    def rank_of(self, elements: Iterable[int]) -> int:
        """The size of the largest independent sets among these elements."""
        return len(self.kernels.scan(self._checked(elements)))

    def fundamental_circuit(self, element: int, independent: Iterable[int]) -> list[int]:
        """The circuit that `element` closes with an independent set, or [] if it closes none.

        It is in ascending order, and holds `element`, which can replace any of the others.
        """
        base, added = self._checked(independent), self._checked([element])
        if not self.is_independent(base):
            raise InputError("the set is not independent, so it has no fundamental circuits")
        if added[0] in base or self.is_independent(np.append(base, added)):
            return []
        [circuit] = self.kernels.circuits(base, added)
        return np.sort(np.append(base[circuit.positions], added)).tolist()

    def minimum_base(self, costs: ArrayLike, containing: Iterable[int] = ()) -> Indices:
        """A cheapest base that extends `containing`: those first, the rest by cost, then index."""
        weights = as_floats(costs, "costs")
        if weights.shape != (self.size,):
            raise InputError(f"costs has shape {weights.shape}; expected ({self.size},)")
        order = np.concatenate([self._checked(containing), cheapest_first(weights)])
        return self.kernels.scan(order, self.rank)

    def _label(self, element: int) -> Any:
        return element

    def _description(self) -> dict[str, Any]:
        """The "matroid" entry of an instance file; arrays stand for lists."""
        return {"kind": self._form.kind, **{key: getattr(self, key) for key in self._form.required}}

    def _identity(self) -> tuple[str, list[np.ndarray]]:
        """What its hash is made of: a word and some arrays, without names or places."""
        raise NotImplementedError

    def _without(self, element: int) -> list["Matroid"]:
        """With the element deleted and, if that is of this kind too, with it contracted."""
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
    """The classes that instance files can name."""
    found = {parent._form.kind: parent} if "_form" in vars(parent) else {}
    for child in parent.__subclasses__():
        found = readable_kinds(child) | found
    return found
