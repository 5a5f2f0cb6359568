"""The reduced problem: the candidates, and each scenario's minor split into connected blocks.

An item is an element of a minor. It is either a copy of a candidate, which costs nothing once the
candidate is bought, or an element of the scenario's minimum base at its expected cost. The total
cost of a choice of candidates is a constant, plus their first-stage costs, plus the weight of a
minimum base of every block.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices, offsets, stable_argsort
from stochmatroid.kernels.graphic import components
from stochmatroid.kernels.protocol import Kernels


class Blocks(NamedTuple):
    """The arrays of a reduced problem that kernels read. Brackets show how each is indexed."""

    first_stage_costs: Floats  # [candidate]
    weights: Floats  # [item]; 0 for a copy
    initial_gains: Floats  # [item]: a copy's gain when no candidate is bought
    scales: Floats  # [item]: the scale of a subgradient step on a copy's multiplier
    candidate_of: Indices  # [item]; -1 unless it is a copy
    block_of: Indices  # [item]
    ranks: Indices  # [block]
    starts: Indices  # [block]: the start of its slice of `members`
    members: Indices  # items, block by block: the copies, then the rest by weight
    copy_starts: Indices  # [candidate]: the start of its slice of `copies`
    copies: Indices  # items, candidate by candidate


@dataclass(frozen=True)
class ReducedProblem:
    """The problem that remains after the elements in `fixed` are bought and others are dropped."""

    fixed: Indices
    candidates: Indices  # elements of the instance, ascending
    constant: float
    kernels: Kernels
    blocks: Blocks
    scenario_starts: Indices

    def first_stage(self, chosen: Flags) -> Indices:
        """Return the elements of the instance that this choice buys, including the fixed ones."""
        return np.append(self.fixed, self.candidates[chosen])

    def members(self, block: int) -> Indices:
        return self.blocks.members[self.blocks.starts[block] : self.blocks.starts[block + 1]]

    def scenarios(self) -> Iterator[Indices]:
        """Yield each scenario's items."""
        return map(np.arange, self.scenario_starts[:-1], self.scenario_starts[1:])

    def independent_parts(self) -> Iterator[tuple[Indices, Blocks]]:
        """Yield the groups of candidates that share no block, smallest first, with their blocks."""
        blocks = self.blocks
        count = len(self.candidates)
        links = np.column_stack([blocks.candidate_of, count + blocks.block_of])[blocks.copies]
        owner = components(links, count + len(blocks.ranks))
        part_of = np.unique(owner, return_inverse=True)[1]
        candidates, blocks_by_part = (
            _group_by_label(part, part_of.max()) for part in np.split(part_of, [count])
        )
        # Each item belongs to one part, so all parts can share the arrays of local indices.
        local_index = np.empty(len(owner), np.int64)
        for part_candidates, part_blocks in zip(candidates, blocks_by_part, strict=True):
            local_index[part_candidates] = np.arange(len(part_candidates))
            local_index[count + part_blocks] = np.arange(len(part_blocks))
        candidate_of = np.where(blocks.candidate_of < 0, -1, local_index[blocks.candidate_of])
        block_of = local_index[count + blocks.block_of]
        for part_candidates, part_blocks in sorted(
            zip(candidates, blocks_by_part, strict=True), key=lambda p: len(p[0])
        ):
            members = _select_slices(blocks.starts, blocks.members, part_blocks)
            copies = _select_slices(blocks.copy_starts, blocks.copies, part_candidates)
            ranks = blocks.ranks[part_blocks]
            by_item = blocks.weights, blocks.initial_gains, blocks.scales, candidate_of, block_of
            yield (
                part_candidates,
                Blocks(
                    blocks.first_stage_costs[part_candidates], *by_item, ranks, *members, *copies
                ),
            )


def scan_effort(kernels: Kernels, blocks: Blocks) -> float:
    """Return the work of scanning one item, where one edge of a graph counts as 1."""
    return kernels.effort(int(blocks.ranks.max(initial=0)))


def _group_by_label(labels: Indices, last: int) -> list[Indices]:
    return np.split(stable_argsort(labels), np.cumsum(np.bincount(labels, minlength=last + 1))[:-1])


def _select_slices(starts: Indices, values: Indices, selected: Indices) -> tuple[Indices, Indices]:
    """Return the offsets and the concatenated contents of the selected slices."""
    lengths = starts[selected + 1] - starts[selected]
    new_starts = offsets(lengths)
    return new_starts, values[
        np.arange(new_starts[-1]) + np.repeat(starts[selected] - new_starts[:-1], lengths)
    ]
