"""The transversal matroid, whose independent sets can be matched to distinct slots."""

import hashlib
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from stochmatroid.errors import InputError
from stochmatroid.kernels.linear import LinearKernels
from stochmatroid.limits import check_size
from stochmatroid.matroids.matroid import FileFormat, Matroid

_PRIME = 2**61 - 1


class TransversalMatroid(Matroid):
    """A transversal matroid: a set is independent if it can be matched to distinct slots.

    It models hiring people, in two stages, to fill as many posts as possible.

    Parameters
    ----------
    slots
        For each element, the slots that it can fill, as integers or strings. This parameter is
        also an attribute.

    Raises
    ------
    InputError
        If `slots` is invalid.
    """

    kind = "transversal"
    _form = FileFormat(kind, ("slots",))

    def __init__(self, slots: Iterable[Iterable[int | str]]) -> None:
        if not _is_list(slots):
            raise InputError("slots must contain one list for each element")
        self.slots = tuple(
            _validate_slots(allowed, element) for element, allowed in enumerate(slots)
        )
        numbers: dict[int | str, int] = {}
        pairs = [
            (element, numbers.setdefault(slot, len(numbers)))
            for element, allowed in enumerate(self.slots)
            for slot in allowed
        ]
        check_size("matrix entries", len(self.slots) * len(numbers))
        self._pairs = np.array(pairs, np.int64).reshape(-1, 2)
        # With random entries, a minor is zero if there is no matching. If there is one, the minor
        # is non-zero except with probability at most r / prime (Schwartz-Zippel).
        random_bytes = hashlib.shake_256(self._pairs.tobytes()).digest(8 * len(pairs))
        vectors = np.zeros((len(self.slots), len(numbers)), np.int64)
        vectors[tuple(self._pairs.T)] = 1 + np.frombuffer(random_bytes, "<u8") % (_PRIME - 1)
        self.kernels = LinearKernels(vectors, _PRIME)

    def _identity(self) -> tuple[str, list[np.ndarray]]:
        return "", [self._pairs]

    def _without(self, element: int) -> list[Matroid]:
        return [TransversalMatroid(self.slots[:element] + self.slots[element + 1 :])]


def _validate_slots(listed: Any, element: int) -> tuple[int | str, ...]:
    if not _is_list(listed):
        raise InputError(f"slots[{element}] is {listed!r}; expected a list of slots")
    slots = list(listed)
    for slot in slots:
        if not isinstance(slot, Integral | str) or isinstance(slot, bool):
            raise InputError(
                f"slots[{element}] contains {slot!r}; a slot must be an integer or a string"
            )
    # Sorted, because the iteration order of a set differs between processes.
    distinct = {slot if isinstance(slot, str) else int(slot) for slot in slots}
    return tuple(sorted(distinct, key=lambda slot: (isinstance(slot, str), slot)))


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | dict)
