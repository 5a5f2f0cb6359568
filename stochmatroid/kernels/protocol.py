"""The matroid protocol: all that an algorithm may ask of a matroid.

    Operation    Graphic                  Linear                     Oracle
    greedy scan  union-find               Gauss-Jordan elimination   one test for each element
    gain         path maxima              a lazily pivoted tableau   binary search
    circuits     tree paths               coordinates in the base    one test for each pair
    minors       relabelled nodes         dropped coordinates        a wrapped test

Kruskal's union-find forest has a spanning tree's path maxima at logarithmic depth, so a gain walks
only a few links in each scenario. A tableau's column takes its pivots only when its gain is asked
for, and vectors over GF(2) are packed into words.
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
    def scan(self, order: Indices, limit: int, kept: Indices) -> int:
        """Keep each element that is independent of those kept, up to `limit`; count them."""


class Tracer(Protocol):
    def span(self, base: Indices) -> None:
        """Make this independent set the one that circuits are asked about."""

    def circuit(self, element: int, positions: Indices) -> int:
        """List the positions in that set on which a spanned element depends; count them."""


class Completions(Protocol):
    """Every scenario's cheapest completion to a base, as elements are bought."""

    @property
    def weights(self) -> Floats:
        """The weights of the elements still in the completions, in any layout."""

    def gain(self, element: int) -> float:
        """Sum, over the scenarios, the largest weight on the circuit that `element` closes."""

    def save(self, element: int, savings: Floats) -> None:
        """Write each scenario's term of the gain."""

    def buy(self, element: int) -> None:
        """Swap `element` into every completion, at weight 0."""

    def expect(self, element: int) -> None:
        """Hint that this element's gain may be asked for next. The hint can be ignored."""

    def restart(self, weights: Floats) -> "Completions":
        """Return a copy of an unused state, under a non-decreasing function of its weights."""


class Circuits(NamedTuple):
    """Fundamental circuits: `elements[j]` depends on base positions `starts[j]:starts[j+1]`."""

    elements: Indices
    starts: Indices
    positions: Indices


Minor = tuple[Indices, Indices]
"""The elements to contract and those to keep; an element kept twice has a parallel copy."""


class Kernels(ABC):
    size: int
    compiled = True

    @abstractmethod
    def scanner(self) -> Scanner:
        """Return a scanner with scratch space of its own."""

    @abstractmethod
    def completions(self, bases: np.ndarray, weights: Floats) -> Completions:
        """Return the state with nothing bought.

        It is made from each scenario's minimum base, lightest element first.
        """

    @abstractmethod
    def tracer(self) -> Tracer:
        """Return a tracer with scratch space of its own."""

    def effort(self, rank: int) -> float:
        """Return the work of scanning one element at this rank, where a graph's edge takes 1."""
        return 1.0

    def circuits(self, base: Indices, elements: Indices) -> Iterator[Circuits]:
        """Return the circuits of elements that `base` spans, in order and in small batches."""
        tracer, base = self.tracer(), np.require(base, np.int64, ["C", "W"])
        room = len(base) + min(_BATCH_POSITIONS, len(base) * len(elements))
        elements = np.require(elements, np.int64, ["C", "W"])
        spanned = False
        while len(elements):
            starts, positions = _circuits(tracer, base, spanned, elements, room)
            yield Circuits(elements[: len(starts) - 1], starts, positions)
            elements, spanned = elements[len(starts) - 1 :], True

    @abstractmethod
    def minors(self, minors: Sequence[Minor]) -> "Kernels":
        """Return the kept elements of all minors, numbered in a row. Query one minor at a time."""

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
    tracer: Tracer, base: Indices, spanned: bool, elements: Indices, room: int
) -> tuple[Indices, Indices]:
    if not spanned:
        calls.span(tracer, base)
    starts, positions = np.zeros(len(elements) + 1, np.int64), np.empty(room, np.int64)
    done = 0
    while done < len(elements) and starts[done] + len(base) <= room:
        starts[done + 1] = starts[done] + calls.circuit(
            tracer, elements[done], positions[starts[done] :]
        )
        done += 1
    return starts[: done + 1], positions[: starts[done]]
