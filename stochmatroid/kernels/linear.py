"""Kernels for linear matroids: Gaussian elimination over a prime field."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.kernels import one_word
from stochmatroid.kernels.compiled import helper, kernel
from stochmatroid.kernels.echelon import Echelon, clear, insert, reduce_into
from stochmatroid.kernels.protocol import Kernels, Minor
from stochmatroid.kernels.tableaus import Tableaus
from stochmatroid.kernels.vectors import (
    Field,
    assign,
    next_nonzero,
    pack,
    set_one,
    unpack,
    word_count,
)
from stochmatroid.threads import per_scenario


class EliminationScanner(NamedTuple):
    """The `Scanner` of a linear matroid."""

    vectors: Indices
    echelon: Echelon
    scratch: Indices

    def scan(self, order: Indices, limit: int, kept: Indices) -> int:
        vectors, echelon = self.vectors, self.echelon
        if _fits_one_word(echelon.field, vectors):
            return one_word.scan(vectors, order, limit, kept, self.scratch)
        clear(echelon)
        count = 0
        for element in order:
            if count == limit:
                break
            reduce_into(echelon.rows[-1], vectors[element], echelon)
            if insert(echelon, echelon.rows[-1], count):
                kept[count] = element
                count += 1
        return count


class EliminationTracer(NamedTuple):
    """The `Tracer` of a linear matroid."""

    vectors: Indices
    echelon: Echelon  # each row is followed by its coefficients in terms of the base
    rank: Indices  # an array of length 1, so that it is mutable
    scratch: Indices

    def span(self, base: Indices) -> None:
        if _fits_one_word(self.echelon.field, self.vectors):
            one_word.span(self.vectors, base, self.scratch)
        else:
            _span(self, base)

    def circuit(self, element: int, positions: Indices) -> int:
        field, rank = self.echelon.field, self.rank[0]
        if _fits_one_word(field, self.vectors):
            return one_word.circuit(self.vectors[element, 0], positions, self.scratch)
        row = self.echelon.rows[-1, : _width(self)]
        reduce_into(row, self.vectors[element], self.echelon)
        combination, count = row[self.vectors.shape[1] :], 0
        position = next_nonzero(combination, 0, rank, field)
        while position < rank:
            positions[count] = position
            count += 1
            position = next_nonzero(combination, position + 1, rank, field)
        return count


@helper
def _fits_one_word(field: Field, vectors: Indices) -> bool:
    return field.prime == 2 and vectors.shape[1] == 1


@helper
def _span(tracer: EliminationTracer, base: Indices) -> None:
    tracer.rank[0] = len(base)
    clear(tracer.echelon)
    row = tracer.echelon.rows[-1, : _width(tracer)]
    for index in range(len(base)):
        reduce_into(row, tracer.vectors[base[index]], tracer.echelon)
        set_one(row[tracer.vectors.shape[1] :], index, tracer.echelon.field)
        insert(tracer.echelon, row, index)


@helper
def _width(tracer: EliminationTracer) -> int:
    return tracer.vectors.shape[1] + word_count(tracer.rank[0], tracer.echelon.field)


class LinearKernels(Kernels):
    """The kernels of a matroid that is represented over a prime field."""

    def __init__(self, residues: np.ndarray, prime: int) -> None:
        """Pack the vectors. `residues` has one row for each element."""
        self.field = Field.of(prime)
        self.size, self.height = residues.shape
        self.vectors = pack(residues, self.field)

    def scanner(self) -> EliminationScanner:
        echelon = Echelon.new(self.field, self.height, self.vectors.shape[1])
        return EliminationScanner(self.vectors, echelon, np.zeros(one_word.SCRATCH_SIZE, np.int64))

    def tracer(self) -> EliminationTracer:
        echelon = Echelon.new(self.field, self.height, 2 * self.vectors.shape[1])
        rank, scratch = np.zeros(1, np.int64), np.zeros(one_word.SCRATCH_SIZE, np.int64)
        return EliminationTracer(self.vectors, echelon, rank, scratch)

    def effort(self, rank: int) -> float:
        return 1 + rank * (8 + self.vectors.shape[1]) / 150

    def completions(self, bases: np.ndarray, weights: Floats) -> Tableaus:
        scenarios, rank = bases.shape
        original = np.zeros((scenarios, self.size, word_count(rank, self.field)), np.int64)

        def fill(scenario: int) -> None:
            base = bases[scenario, ::-1].astype(np.int64)
            _write_coordinates(self.tracer(), base, np.arange(self.size), original[scenario])

        per_scenario(fill, scenarios, self.compiled)
        return Tableaus.start(self.field, original, weights[:, ::-1].copy())

    def minors(self, minors: Sequence[Minor]) -> "LinearKernels":
        parts = []
        for contract, keep in minors:
            base = self.scan(np.concatenate([contract, keep]))
            parts.append(self._coordinates(base, keep)[:, np.isin(base, contract).sum() :])
        height = max(part.shape[1] for part in parts)
        padded = [np.pad(part, [(0, 0), (0, height - part.shape[1])]) for part in parts]
        return LinearKernels(np.concatenate(padded), self.field.prime)

    def _coordinates(self, base: Indices, elements: Indices) -> np.ndarray:
        result = np.zeros((len(elements), word_count(len(base), self.field)), np.int64)
        _write_coordinates(self.tracer(), base, np.require(elements, np.int64, ["C", "W"]), result)
        return unpack(result, len(base), self.field)


@kernel
def _write_coordinates(
    tracer: EliminationTracer, base: Indices, elements: Indices, result: Indices
) -> None:
    """Write the coordinates of each element in the base, up to a common sign."""
    _span(tracer, base)
    row = tracer.echelon.rows[-1, : _width(tracer)]
    for index in range(len(elements)):
        reduce_into(row, tracer.vectors[elements[index]], tracer.echelon)
        assign(result[index], row[tracer.vectors.shape[1] :])
