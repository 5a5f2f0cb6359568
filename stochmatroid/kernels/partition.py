"""Kernels for partition matroids."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices, offsets, stable_argsort
from stochmatroid.kernels.compiled import helper
from stochmatroid.kernels.protocol import Kernels, Minor


class CapacityScanner(NamedTuple):
    """The `Scanner` of a partition matroid."""

    blocks: Indices
    originals: Indices
    free_capacity: Indices
    used: Flags

    def scan(self, order: Indices, limit: int, kept: Indices) -> int:
        count = 0
        for element in order:
            block, original = self.blocks[element], self.originals[element]
            if count < limit and self.free_capacity[block] > 0 and not self.used[original]:
                self.free_capacity[block] -= 1
                self.used[original] = True
                kept[count] = element
                count += 1
        for element in kept[:count]:
            self.free_capacity[self.blocks[element]] += 1
            self.used[self.originals[element]] = False
        return count


class CapacityTracer(NamedTuple):
    """The `Tracer` of a partition matroid."""

    blocks: Indices
    originals: Indices
    starts: Indices  # [block]: the start of its segment of `members`
    filled: Indices  # [block]
    members: Indices  # positions in the base, grouped by block
    base_position: Indices  # [original]: its position in the base, valid if its stamp is current
    stamps: Indices
    current_stamp: Indices

    def span(self, base: Indices) -> None:
        self.current_stamp[0] += 1
        for element in base:
            self.filled[self.blocks[element]] = 0
        for position, element in enumerate(base):
            block, original = self.blocks[element], self.originals[element]
            self.members[self.starts[block] + self.filled[block]] = position
            self.filled[block] += 1
            self.base_position[original], self.stamps[original] = position, self.current_stamp[0]

    def circuit(self, element: int, positions: Indices) -> int:
        block, original = self.blocks[element], self.originals[element]
        if self.stamps[original] == self.current_stamp[0]:
            positions[0] = self.base_position[original]
            return 1
        # No parallel copy is in the base, so the element is spanned because its block is full.
        count = self.starts[block + 1] - self.starts[block]
        for index in range(count):
            positions[index] = self.members[self.starts[block] + index]
        return count


class BlockQueues(NamedTuple):
    """The `Completions` of a partition matroid: each base, by block and by decreasing weight."""

    blocks: Indices
    starts: Indices
    positions_in_base: Indices  # [scenario, element]: its position in the base, or -1
    weights: Floats
    heads: Indices  # [scenario, block]: all earlier positions have been swapped out
    bought: Flags

    def gain(self, element: int) -> float:
        total = 0.0
        for scenario in range(len(self.weights)):
            position = _displaced_position(self, scenario, element)
            if position >= 0:
                total += self.weights[scenario, position]
        return total

    def save(self, element: int, savings: Floats) -> None:
        for scenario in range(len(savings)):
            position = _displaced_position(self, scenario, element)
            savings[scenario] = self.weights[scenario, position] if position >= 0 else 0.0

    def buy(self, element: int) -> None:
        for scenario in range(len(self.weights)):
            position = _displaced_position(self, scenario, element)
            if position >= 0:
                self.weights[scenario, position] = 0.0
        self.bought[element] = True

    def expect(self, element: int) -> None:
        pass

    def restart(self, weights: Floats) -> "BlockQueues":
        return self._replace(weights=weights, heads=self.heads.copy(), bought=self.bought.copy())


@helper
def _displaced_position(queues: BlockQueues, scenario: int, element: int) -> int:
    """Return the position of the element that this one replaces in a scenario, or -1."""
    block = queues.blocks[element]
    head, end = queues.heads[scenario, block], queues.starts[block + 1]
    while head < end and queues.weights[scenario, head] == 0:
        head += 1
    queues.heads[scenario, block] = head
    if head == end or queues.bought[element]:
        return -1
    return max(head, queues.positions_in_base[scenario, element])


class PartitionKernels(Kernels):
    def __init__(self, blocks: Indices, capacities: Indices, originals: Indices) -> None:
        """Store the blocks and their capacities.

        Elements with the same entry in `originals` are parallel copies, which occur only in minors.
        """
        self.originals = originals
        self.blocks = np.array(blocks)
        self.capacities = np.minimum(capacities, np.bincount(blocks, minlength=len(capacities)))
        self.size = len(blocks)

    def scanner(self) -> CapacityScanner:
        return CapacityScanner(
            self.blocks, self.originals, self.capacities.copy(), np.zeros(self.size, bool)
        )

    def completions(self, bases: np.ndarray, weights: Floats) -> BlockQueues:
        bases, weights = bases[:, ::-1], weights[:, ::-1]
        by_block = stable_argsort(self.blocks[bases])
        positions_in_base = np.full((len(bases), self.size), -1)
        ordered = np.take_along_axis(bases, by_block, axis=1)
        np.put_along_axis(positions_in_base, ordered, np.arange(bases.shape[1]), axis=1)
        starts = offsets(self.capacities)
        return BlockQueues(
            self.blocks,
            starts,
            positions_in_base,
            np.take_along_axis(weights, by_block, axis=1).copy(),
            np.tile(starts[:-1], (len(bases), 1)),
            np.zeros(self.size, bool),
        )

    def tracer(self) -> CapacityTracer:
        starts = offsets(self.capacities)
        sizes = (len(starts), starts[-1], self.size, self.size, 1)
        scratch = (np.zeros(size, np.int64) for size in sizes)
        return CapacityTracer(self.blocks, self.originals, starts, *scratch)

    def minors(self, minors: Sequence[Minor]) -> "PartitionKernels":
        # Each minor gets its own blocks, plus one of capacity 0 for its contracted elements.
        count = len(self.capacities)
        blocks, capacities, originals = [], [], []
        for index, (contract, keep) in enumerate(minors):
            used = np.bincount(self.blocks[self.scan(contract)], minlength=count)
            contracted = np.isin(self.originals[keep], self.originals[contract])
            blocks.append(np.where(contracted, count, self.blocks[keep]) + index * (count + 1))
            capacities.append(np.append(self.capacities - used, 0))
            originals.append(self.originals[keep] + index * self.size)
        renumbered = np.unique(np.concatenate(originals), return_inverse=True)[1]
        used, in_block = np.unique(np.concatenate(blocks), return_inverse=True)
        return PartitionKernels(in_block, np.concatenate(capacities)[used], renumbered)
