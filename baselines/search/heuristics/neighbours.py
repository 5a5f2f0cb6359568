"""Windows of neighbouring candidates, where neighbours are those that share short circuits."""

from typing import NamedTuple

import numpy as np

from baselines.search.reduction.problem import Blocks, ReducedProblem
from baselines.search.settings import WINDOWS
from stochmatroid.arrays import Indices, offsets, stable_argsort
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic, kernel
from stochmatroid.kernels.protocol import Scanner, Tracer


class Neighbours(NamedTuple):
    """The candidates' adjacency lists, in compressed sparse row form."""

    starts: Indices
    adjacent: Indices

    @classmethod
    def of(cls, problem: ReducedProblem, rng: np.random.Generator) -> "Neighbours":
        """Find the neighbours from the circuits of a random base of each block's copies."""
        blocks = problem.blocks
        kernels = problem.kernels
        copies = rng.permutation(blocks.copies)
        copies = copies[stable_argsort(blocks.block_of[copies])]
        starts = offsets(np.bincount(blocks.block_of[copies], minlength=len(blocks.ranks)))
        pairs = _short_circuits(kernels.scanner(), kernels.tracer(), blocks, copies, starts)
        count = len(problem.candidates)
        both_ways = np.vstack([pairs, pairs[:, ::-1]])
        keys, counts = np.unique(both_ways[:, 0] * count + both_ways[:, 1], return_counts=True)
        # A candidate's most frequent neighbours come first.
        keys = keys[np.lexsort((-counts, keys // count))]
        return cls(offsets(np.bincount(keys // count, minlength=count)), keys % count)

    def windows(self, seeds: Indices, size: int) -> list[Indices]:
        """Return a window around each seed that is not yet in the core of an earlier window."""
        count = len(self.starts) - 1
        covered = np.zeros(count, bool)
        member_of = np.full(count, -1)
        found = []
        for seed_index, seed in enumerate(seeds.tolist()):
            if not covered[seed]:
                ball = _nearest_candidates(self, seeds, seed_index, min(size, count), member_of)
                covered[ball[: len(ball) if size >= count else 3 * size // 4]] = True
                found.append(np.sort(ball))
        return found


@generic
def _short_circuits(
    scanner: Scanner, tracer: Tracer, blocks: Blocks, copies: Indices, starts: Indices
) -> Indices:
    """Return the pairs of candidates whose copies share a short circuit."""
    pairs = np.empty((WINDOWS.short_circuit * len(copies), 2), np.int64)
    used = 0
    kept = np.empty(len(copies), np.int64)
    positions = np.empty(len(copies), np.int64)
    for block in range(len(blocks.ranks)):
        order = copies[starts[block] : starts[block + 1]]
        base = kept[: calls.scan(scanner, order, blocks.ranks[block], kept)]
        calls.span(tracer, base)
        for item in order:
            length = calls.circuit(tracer, item, positions)
            for position in positions[: length if length <= WINDOWS.short_circuit else 0]:
                pairs[used, 0] = blocks.candidate_of[item]
                pairs[used, 1] = blocks.candidate_of[base[position]]
                used += base[position] != item
    return pairs[:used]


@kernel
def _nearest_candidates(
    neighbours: Neighbours, seeds: Indices, seed_index: int, size: int, member_of: Indices
) -> Indices:
    """Collect the candidates nearest to a seed by breadth-first search.

    If the neighbours are exhausted, the search continues from the following seeds.
    """
    ball = np.empty(size, np.int64)
    count = 0
    reached = 0
    seeds_used = 0
    while count < size and seeds_used < len(seeds):
        if reached < count:
            others = neighbours.adjacent[
                neighbours.starts[ball[reached]] : neighbours.starts[ball[reached] + 1]
            ]
            reached += 1
        else:
            others = seeds[(seed_index + seeds_used) % len(seeds) :][:1]
            seeds_used += 1
        for other in others:
            if member_of[other] != seed_index and count < size:
                member_of[other] = seed_index
                ball[count] = other
                count += 1
    return ball[:count]
