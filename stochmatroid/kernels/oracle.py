"""Slow but general kernels that need only an independence test."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.kernels.protocol import Kernels, Minor

IndependenceTest = Callable[[list[int]], bool]
_INTERPRETER_SLOWDOWN = 1000.0


class OracleKernels(Kernels):
    compiled = False

    def __init__(self, size: int, test: IndependenceTest) -> None:
        self.size = size
        self._test = test

    def independent(self, elements: list[int]) -> bool:
        # A repeated element represents a parallel copy. It is never passed to the user's test.
        return len(set(elements)) == len(elements) and bool(self._test(elements))

    def scanner(self) -> "OracleScanner":
        return OracleScanner(self.independent)

    def completions(self, bases: np.ndarray, weights: Floats) -> "OracleCompletions":
        return OracleCompletions(self.independent, bases.tolist(), weights.copy())

    def tracer(self) -> "OracleTracer":
        return OracleTracer(self.independent)

    def effort(self, rank: int) -> float:
        return _INTERPRETER_SLOWDOWN

    def minors(self, minors: Sequence[Minor]) -> "OracleKernels":
        contracted = [self.scan(contract).tolist() for contract, _ in minors]
        originals = [element for _, keep in minors for element in keep.tolist()]
        owners = [index for index, (_, keep) in enumerate(minors) for _ in keep]

        def test(elements: list[int]) -> bool:
            kept = [originals[element] for element in elements]
            return self.independent(contracted[owners[elements[0]]] + kept)

        return OracleKernels(len(originals), test)


class OracleScanner:
    def __init__(self, independent: IndependenceTest) -> None:
        self._independent = independent

    def scan(self, order: Indices, limit: int, kept: Indices) -> int:
        chosen: list[int] = []
        for element in order.tolist():
            if len(chosen) < limit and self._independent([*chosen, element]):
                chosen.append(element)
        kept[: len(chosen)] = chosen
        return len(chosen)


class OracleTracer:
    def __init__(self, independent: IndependenceTest) -> None:
        self._independent = independent
        self._base: list[int] = []

    def span(self, base: Indices) -> None:
        self._base = base.tolist()

    def circuit(self, element: int, positions: Indices) -> int:
        base = self._base
        exchanges = ([*base[:out], *base[out + 1 :], int(element)] for out in range(len(base)))
        found = [out for out, others in enumerate(exchanges) if self._independent(others)]
        positions[: len(found)] = found
        return len(found)


class OracleCompletions:
    def __init__(
        self, independent: IndependenceTest, bases: list[list[int]], weights: Floats
    ) -> None:
        self._independent = independent
        self._bases = bases
        self.weights = weights

    def gain(self, element: int) -> float:
        self.save(element, savings := np.empty(len(self._bases)))
        return sum(savings.tolist())

    def save(self, element: int, savings: Floats) -> None:
        for scenario, base in enumerate(self._bases):
            position = self._displaced_position(base, int(element))
            savings[scenario] = self.weights[scenario, position] if position >= 0 else 0.0

    def buy(self, element: int) -> None:
        for base, weights in zip(self._bases, self.weights, strict=True):
            position = self._displaced_position(base, int(element))
            if position >= 0:
                base[: position + 1] = [int(element), *base[:position]]
                weights[: position + 1] = [0.0, *weights[:position]]

    def expect(self, element: int) -> None:
        pass

    def restart(self, weights: Floats) -> "OracleCompletions":
        return OracleCompletions(self._independent, [list(b) for b in self._bases], weights)

    def _displaced_position(self, base: list[int], element: int) -> int:
        """Return the last index of the shortest prefix that spans the element, or -1 for a loop."""

        def spans(length: int) -> bool:
            return not self._independent([*base[:length], element])

        return bisect_left(range(len(base)), True, key=spans) - 1
