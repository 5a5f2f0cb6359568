"""Kernels for linear matroids: Gaussian elimination over a prime field."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.kernels import one_word
from stochmatroid.kernels.compiled import helper, kernel
from stochmatroid.kernels.protocol import Circuits, Kernels, Minor
from stochmatroid.kernels.tableaus import Tableaus
from stochmatroid.kernels.vectors import (
    Field,
    assign,
    divide,
    entry,
    next_nonzero,
    pack,
    set_one,
    subtract,
    unpack,
    words,
)
from stochmatroid.threads import per_scenario


class EliminationScanner(NamedTuple):
    field: Field
    vectors: Indices
    echelon: Indices  # row j starts with a 1 at position j; the last row is scratch
    taken: Flags
    scratch: Indices

    def scan(self, order: Indices, limit: int, kept: Indices) -> int:
        if _fits_one_word(self.field, self.vectors):
            return one_word.scan(self.vectors, order, limit, kept, self.scratch)
        field, echelon, taken = self.field, self.echelon, self.taken
        height = len(taken)
        vector = echelon[height]
        for position in range(height):
            taken[position] = False
        count = 0
        for element in order:
            if count == limit:
                break
            assign(vector, self.vectors[element])
            position = next_nonzero(vector, 0, height, field)
            while position < height and taken[position]:
                subtract(vector, entry(vector, position, field), echelon[position], position, field)
                position = next_nonzero(vector, position + 1, height, field)
            if position < height:
                divide(vector, entry(vector, position, field), field)
                assign(echelon[position], vector)
                taken[position] = True
                kept[count] = element
                count += 1
        return count


class EliminationTracer(NamedTuple):
    field: Field
    vectors: Indices
    # As in the scanner, each row followed by the combination of the base that gives it.
    rows: Indices
    taken: Flags
    rank: Indices  # one number
    scratch: Indices

    def span(self, base: Indices) -> None:
        if _fits_one_word(self.field, self.vectors):
            one_word.span(self.vectors, base, self.scratch)
            return
        self.rank[0] = len(base)
        for position in range(len(self.taken)):
            self.taken[position] = False
        for index, element in enumerate(base):
            position = _reduce(self, element)
            row = self.rows[-1, : self.vectors.shape[1] + words(len(base), self.field)]
            set_one(row[self.vectors.shape[1] :], index, self.field)
            divide(row, entry(row, position, self.field), self.field)
            assign(self.rows[position, : len(row)], row)
            self.taken[position] = True

    def circuit(self, element: int, positions: Indices) -> int:
        if _fits_one_word(self.field, self.vectors):
            return one_word.circuit(self.vectors[element, 0], positions, self.scratch)
        _reduce(self, element)
        combination, count = self.rows[-1, self.vectors.shape[1] :], 0
        position = next_nonzero(combination, 0, self.rank[0], self.field)
        while position < self.rank[0]:
            positions[count] = position
            count += 1
            position = next_nonzero(combination, position + 1, self.rank[0], self.field)
        return count


@helper
def _fits_one_word(field: Field, vectors: Indices) -> bool:
    return field.prime == 2 and vectors.shape[1] == 1


@helper
def _reduce(tracer: EliminationTracer, element: int) -> int:
    """Eliminate the base from the element, in the last row. Returns its first non-zero."""
    field, height, width = tracer.field, len(tracer.taken), tracer.vectors.shape[1]
    row = tracer.rows[height, : width + words(tracer.rank[0], field)]
    assign(row[:width], tracer.vectors[element])
    for word in range(width, len(row)):
        row[word] = 0
    position = next_nonzero(row, 0, height, field)
    while position < height and tracer.taken[position]:
        subtract(row, entry(row, position, field), tracer.rows[position], position, field)
        position = next_nonzero(row, position + 1, height, field)
    return position


class LinearKernels(Kernels):
    def __init__(self, residues: np.ndarray, prime: int) -> None:
        """`residues` has one row per element."""
        self.field = Field.of(prime)
        self.size, self.height = residues.shape
        self.vectors = pack(residues, self.field)

    def scanner(self) -> EliminationScanner:
        echelon = np.empty((self.height + 1, self.vectors.shape[1]), np.int64)
        taken, scratch = np.empty(self.height, bool), np.zeros(one_word.SCRATCH, np.int64)
        return EliminationScanner(self.field, self.vectors, echelon, taken, scratch)

    def tracer(self) -> EliminationTracer:
        rows = np.empty((self.height + 1, 2 * self.vectors.shape[1]), np.int64)
        taken, rank = np.empty(self.height, bool), np.zeros(1, np.int64)
        scratch = np.zeros(one_word.SCRATCH, np.int64)
        return EliminationTracer(self.field, self.vectors, rows, taken, rank, scratch)

    def effort(self, rank: int) -> float:
        return 1 + rank * (8 + self.vectors.shape[1]) / 150

    def completions(self, bases: np.ndarray, weights: Floats) -> Tableaus:
        scenarios, rank = bases.shape
        original = np.zeros((scenarios, self.size, words(rank, self.field)), np.int64)

        def fill(scenario: int) -> None:
            base = self.vectors[bases[scenario, ::-1]]
            _express(base, self.vectors, self.height, self.field, original[scenario])

        per_scenario(fill, scenarios, self.compiled)
        return Tableaus.start(self.field, original, weights[:, ::-1].copy())

    def circuits(self, base: Indices, elements: Indices) -> Iterator[Circuits]:
        # For many elements at once, inverting the base beats tracing each.
        yield Circuits.from_table(elements, self._coordinates(base, elements))

    def minors(self, minors: Sequence[Minor]) -> "LinearKernels":
        parts = []
        for contract, keep in minors:
            contracted = self.scan(contract)
            base = self.scan(np.concatenate([contracted, keep]))
            parts.append(self._coordinates(base, keep)[:, len(contracted) :])
        height = max(part.shape[1] for part in parts)
        padded = [np.pad(part, [(0, 0), (0, height - part.shape[1])]) for part in parts]
        return LinearKernels(np.concatenate(padded), self.field.prime)

    def _coordinates(self, base: Indices, elements: Indices) -> np.ndarray:
        result = np.zeros((len(elements), words(len(base), self.field)), np.int64)
        _express(self.vectors[base], self.vectors[elements], self.height, self.field, result)
        return unpack(result, len(base), self.field)


@kernel
def _express(base: Indices, vectors: Indices, height: int, field: Field, result: Indices) -> None:
    """The coordinates of each vector in the base, up to a common sign.

    Inverting the base first makes the cost of a vector proportional to its non-zeros.
    """
    width = base.shape[1]
    # Each row is an echelon vector followed by the combination of the base that gives it.
    rows = np.zeros((len(base), width + result.shape[1]), np.int64)
    row_at = np.full(height, -1, np.int64)
    for index in range(len(base)):
        row = rows[index]
        assign(row[:width], base[index])
        set_one(row[width:], index, field)
        position = next_nonzero(row, 0, height, field)
        while row_at[position] >= 0:
            subtract(row, entry(row, position, field), rows[row_at[position]], position, field)
            position = next_nonzero(row, position + 1, height, field)
        divide(row, entry(row, position, field), field)
        row_at[position] = index
    for position in range(height - 1, -1, -1):
        if row_at[position] >= 0:
            row = rows[row_at[position]]
            _subtract_image(row[width:], row, position + 1, rows, row_at, field)
    for index in range(len(vectors)):
        _subtract_image(result[index], vectors[index], 0, rows, row_at, field)


@helper
def _subtract_image(
    target: Indices, vector: Indices, start: int, rows: Indices, row_at: Indices, field: Field
) -> None:
    height, width = len(row_at), rows.shape[1] - len(target)
    position = next_nonzero(vector, start, height, field)
    while position < height:
        if row_at[position] >= 0:
            factor = entry(vector, position, field)
            subtract(target, factor, rows[row_at[position]][width:], 0, field)
        position = next_nonzero(vector, position + 1, height, field)
