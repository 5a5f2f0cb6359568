"""Incremental evaluation of the cost change of every possible flip."""

from typing import Any, NamedTuple

import numpy as np

from baselines.search.node import Node, find_exchanges
from baselines.search.reduction.problem import Blocks
from stochmatroid.arrays import Flags, Floats, record
from stochmatroid.kernels.compiled import generic, helper
from stochmatroid.kernels.protocol import Kernels, Scanner, Tracer


class Walk(NamedTuple):
    """A choice of candidates, whose gains and losses are updated after each flip."""

    chosen: Flags
    # [candidate]: the sum of its copies' exchange costs, which is its gain or, if chosen, its loss.
    gains: Floats
    node: Node
    # A record: the `cost` of the choice, relative to the initial choice.
    totals: Any

    @classmethod
    def start(cls, blocks: Blocks, chosen: Flags) -> "Walk":
        """Return a walk at this choice. Call `compute_gains` on it before use."""
        node = Node.root(blocks, blocks.weights)
        node.exchange_cost[:] = 0.0
        return cls(chosen.copy(), np.zeros(len(chosen)), node, record(cost=0.0))


def walk_at(kernels: Kernels, blocks: Blocks, chosen: Flags) -> Walk:
    """Return a walk at this choice, with all gains and exchange costs computed."""
    walk = Walk.start(blocks, chosen)
    _compute_gains(kernels.scanner(), kernels.tracer(), blocks, walk)
    return walk


@generic
def _compute_gains(scanner: Scanner, tracer: Tracer, blocks: Blocks, walk: Walk) -> None:
    compute_gains(scanner, tracer, blocks, walk)


@helper
def compute_gains(scanner: Scanner, tracer: Tracer, blocks: Blocks, walk: Walk) -> None:
    for block in range(len(blocks.ranks)):
        _update_block(scanner, tracer, blocks, walk, block)


@helper
def flip(scanner: Scanner, tracer: Tracer, blocks: Blocks, walk: Walk, candidate: int) -> None:
    """Flip a candidate, and update the cost and the gains."""
    profit = walk.gains[candidate] - blocks.first_stage_costs[candidate]
    walk.totals.cost += profit if walk.chosen[candidate] else -profit
    walk.chosen[candidate] = not walk.chosen[candidate]
    for index in range(blocks.copy_starts[candidate], blocks.copy_starts[candidate + 1]):
        _update_block(scanner, tracer, blocks, walk, blocks.block_of[blocks.copies[index]])


@helper
def _update_block(scanner: Scanner, tracer: Tracer, blocks: Blocks, walk: Walk, block: int) -> None:
    """Recompute one block's exchange costs, and its contribution to the gains."""
    node = walk.node
    members = blocks.members[blocks.starts[block] : blocks.starts[block + 1]]
    copies = members[: len(members) - blocks.ranks[block]]
    front = 0
    back = len(members)
    for item in members:
        if blocks.candidate_of[item] < 0 or walk.chosen[blocks.candidate_of[item]]:
            node.order[front] = item
            node.weights[item] = blocks.weights[item]
            front += 1
        else:
            back -= 1
            node.order[back] = item
            node.weights[item] = np.inf
    for item in copies:
        walk.gains[blocks.candidate_of[item]] -= node.exchange_cost[item]
    order = node.order[: len(members)]
    find_exchanges(scanner, tracer, order, blocks.ranks[block], node.weights, node)
    for item in copies:
        walk.gains[blocks.candidate_of[item]] += node.exchange_cost[item]
