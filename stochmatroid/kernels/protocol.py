"""The matroid protocol: the operations that algorithms can use.

The kinds of matroid implement them as follows::

    Operation    Graphic                  Linear                     Oracle
    greedy scan  union-find               Gauss-Jordan elimination   one test for each element
    gain         path maxima              a lazily pivoted tableau   binary search
    circuits     tree paths               coordinates in the base    one test for each pair
    minors       relabelled nodes         dropped coordinates        a wrapped test

Kruskal's union-find forest has the same path maxima as the spanning tree but logarithmic depth, so
computing a gain follows only a few links per scenario. Pivots are applied to a tableau's column
only when its gain is requested. Vectors over GF(2) are packed into 64-bit words.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic

_BATCH_POSITIONS = 1 << 20


class Scanner(Protocol):
    """The matroid greedy algorithm, with reusable scratch space."""

    def scan(self, order: Indices, limit: int, kept: Indices) -> int:
        """Select up to `limit` elements greedily, write them to `kept`, and return the count."""


class Tracer(Protocol):
    """The computation of fundamental circuits, with reusable scratch space."""

    def span(self, base: Indices) -> None:
        """Set the independent set to which later calls of `circuit` refer."""

    def circuit(self, element: int, positions: Indices) -> int:
        """Write the positions in that set on which a spanned element depends. Return the count."""


class Completions(Protocol):
    """Each scenario's cheapest completion to a base, updated as elements are bought."""

    @property
    def weights(self) -> Floats:
        """The weights of the elements still in the completions, in any layout."""

    def gain(self, element: int) -> float:
        """Return the largest weight on the circuit of `element`, summed over the scenarios."""

    def save(self, element: int, savings: Floats) -> None:
        """Write each scenario's term of the gain to `savings`."""

    def buy(self, element: int) -> None:
        """Swap `element` into every completion, at weight 0."""

    def expect(self, element: int) -> None:
        """Prefetch the data for this element's gain. An implementation may do nothing."""

    def restart(self, weights: Floats) -> "Completions":
        """Return a copy of a state in which nothing has been bought, with new weights.

        The new weights must be a non-decreasing function of the old ones.
        """


class Circuits(NamedTuple):
    """A batch of fundamental circuits.

    `elements[j]` depends on the base elements at `positions[starts[j]:starts[j + 1]]`.
    """

    elements: Indices
    starts: Indices
    positions: Indices


Minor = tuple[Indices, Indices]
"""The elements to contract and those to keep; an element kept twice has a parallel copy."""


class Kernels(ABC):
    """The operations that each kind of matroid implements."""

    size: int
    compiled = True

    @abstractmethod
    def scanner(self) -> Scanner:
        """Return a scanner with its own scratch space."""

    @abstractmethod
    def completions(self, bases: np.ndarray, weights: Floats) -> Completions:
        """Return the completions of an empty first stage.

        Each row of `bases` is a scenario's minimum base, in ascending order of weight.
        """

    @abstractmethod
    def tracer(self) -> Tracer:
        """Return a tracer with its own scratch space."""

    def effort(self, rank: int) -> float:
        """Return the work to scan one element at this rank, relative to an edge of a graph."""
        return 1.0

    def circuits(self, base: Indices, elements: Indices) -> Iterator[Circuits]:
        """Yield the circuits of elements that `base` spans, in order and in batches."""
        tracer, base = self.tracer(), np.require(base, np.int64, ["C", "W"])
        capacity = len(base) + min(_BATCH_POSITIONS, len(base) * len(elements))
        elements = np.require(elements, np.int64, ["C", "W"])
        base_is_set = False
        while len(elements):
            starts, positions = _circuits(tracer, base, base_is_set, elements, capacity)
            yield Circuits(elements[: len(starts) - 1], starts, positions)
            elements, base_is_set = elements[len(starts) - 1 :], True

    @abstractmethod
    def minors(self, minors: Sequence[Minor]) -> "Kernels":
        """Return kernels for the kept elements of all minors, numbered consecutively.

        Each query must involve only one minor.
        """

    def scan(self, order: np.ndarray, limit: int | None = None) -> Indices:
        """Run the matroid greedy: return the elements that are independent of earlier ones."""
        limit = len(order) if limit is None else limit
        kept = np.empty(limit, np.int64)
        return kept[: _scan(self.scanner(), np.require(order, np.int64, ["C", "W"]), limit, kept)]


@generic
def _scan(scanner: Scanner, order: Indices, limit: int, kept: Indices) -> int:
    return calls.scan(scanner, order, limit, kept)


@generic
def _circuits(
    tracer: Tracer, base: Indices, base_is_set: bool, elements: Indices, capacity: int
) -> tuple[Indices, Indices]:
    if not base_is_set:
        calls.span(tracer, base)
    starts, positions = np.zeros(len(elements) + 1, np.int64), np.empty(capacity, np.int64)
    done = 0
    while done < len(elements) and starts[done] + len(base) <= capacity:
        starts[done + 1] = starts[done] + calls.circuit(
            tracer, elements[done], positions[starts[done] :]
        )
        done += 1
    return starts[: done + 1], positions[: starts[done]]
