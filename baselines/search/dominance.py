"""The fixing rule at a node, and the smaller problem that it leaves.

Gains only shrink. So a candidate is bought if it pays for itself even beside all that may still be
bought, and is refused if it does not even beside what is bought already.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.search.node import FREE, IN, OUT, Node, find_exchanges
from baselines.search.reduction.problem import Blocks
from baselines.search.subgradient import project
from stochmatroid.arrays import Flags, Floats, Indices, record
from stochmatroid.kernels.compiled import helper
from stochmatroid.kernels.protocol import Scanner, Tracer

# A node is given up only where rounding cannot explain the difference.
_CLEARLY = 1e-9


class Decisions(NamedTuple):
    trail: Indices  # the decided candidates, in order
    made: Any  # a record: their `count`
    # Scratch space.
    gains: Floats  # [candidate]
    trial_weights: Floats  # [item], as are the rest
    listed: Indices
    matters: Flags  # to some plan of the node
    always_needed: Flags

    @classmethod
    def none(cls, blocks: Blocks) -> "Decisions":
        candidates = len(blocks.prices)
        items = len(blocks.weights)
        by_item = (np.empty(items, kind) for kind in (float, np.uint32, bool, bool))
        return cls(np.zeros(candidates, np.int64), record(count=0), np.empty(candidates), *by_item)


@helper
def decide(node: Node, decisions: Decisions, candidate: int, value: int) -> None:
    node.status[candidate] = value
    decisions.trail[decisions.made.count] = candidate
    decisions.made.count += 1


@helper
def undo(node: Node, decisions: Decisions, kept: int) -> None:
    for candidate in decisions.trail[kept : decisions.made.count]:
        node.status[candidate] = FREE
    decisions.made.count = kept


@helper
def propagate(
    scanner: Scanner, tracer: Tracer, blocks: Blocks, node: Node, decisions: Decisions
) -> bool:
    """Apply the rule both ways in turn, until nothing changes. False if no optimum lies here."""
    beside_free = False
    passes_without_change = 0
    while passes_without_change < 2:
        _find_gains(scanner, tracer, blocks, node, decisions, beside_free)
        passes_without_change += 1
        advice = IN if beside_free else OUT
        for candidate, price in enumerate(blocks.prices):
            profit = decisions.gains[candidate] - price
            evidence = profit if beside_free else -profit
            if node.status[candidate] == FREE and evidence >= 0:
                decide(node, decisions, candidate, advice)
                passes_without_change = 1
            elif node.status[candidate] == 1 - advice and evidence > _CLEARLY * price:
                return False
        beside_free = not beside_free
    _shrink(blocks, node, decisions)
    return True


@helper
def _find_gains(
    scanner: Scanner,
    tracer: Tracer,
    blocks: Blocks,
    node: Node,
    decisions: Decisions,
    beside_free: bool,
) -> None:
    """Find each candidate's gain beside the others that are in, and perhaps the free ones.

    In each block, a minimum base is taken of the items that can be used. A copy's gain is the cost
    of its best exchange with that base, and a candidate's is the sum over its copies.
    """
    gains = decisions.gains
    weights = decisions.trial_weights
    listed = decisions.listed
    for candidate in range(len(gains)):
        gains[candidate] = 0.0
    for block in range(len(blocks.ranks)):
        members = blocks.members[blocks.starts[block] : blocks.starts[block + 1]]
        # What can be used comes first. Copies that are only asked about follow, at weight inf.
        front = 0
        back = len(members)
        for item in members:
            candidate = blocks.candidate_of[item]
            status = IN if candidate < 0 else node.status[candidate]
            if status == IN or (beside_free and status == FREE):
                listed[front] = item
                weights[item] = blocks.weights[item]
                front += 1
            elif beside_free or status == FREE:
                back -= 1
                listed[back] = item
                weights[item] = np.inf
        for index in range(back, len(members)):
            listed[front + index - back] = listed[index]
        order = listed[: front + len(members) - back]
        find_exchanges(scanner, tracer, order, blocks.ranks[block], weights, node)
        for item in order:
            candidate = blocks.candidate_of[item]
            if candidate >= 0:
                gains[candidate] += node.exchange_cost[item]
            if beside_free:
                decisions.always_needed[item] = candidate < 0 and node.in_base[item]
            elif weights[item] == np.inf:
                decisions.matters[item] = node.exchange_cost[item] > 0
            else:
                decisions.matters[item] = node.in_base[item]


@helper
def _shrink(blocks: Blocks, node: Node, decisions: Decisions) -> None:
    """Contract what every plan here has, and drop what none needs.

    The first loop lists each block's contracted items, at weight 0, and then its undecided ones.
    The second lists each free candidate's remaining copies, and spreads its price over them again.
    """
    weights = node.weights
    constant = 0.0
    count = 0
    for block in range(len(blocks.ranks)):
        members = blocks.members[blocks.starts[block] : blocks.starts[block + 1]]
        node.starts[block] = count
        for listing_contracted in (True, False):
            node.first_undecided[block] = count
            for item in members:
                candidate = blocks.candidate_of[item]
                status = FREE if candidate < 0 else node.status[candidate]
                contracted = status == IN or decisions.always_needed[item]
                if status != OUT and decisions.matters[item] and contracted == listing_contracted:
                    node.order[count] = item
                    count += 1
                    if contracted:
                        weights[item] = 0.0
                        constant += blocks.weights[item]
                    elif candidate < 0:
                        weights[item] = blocks.weights[item]
    node.starts[-1] = count
    count = 0
    for candidate, price in enumerate(blocks.prices):
        start = count
        node.copy_starts[candidate] = start
        if node.status[candidate] == IN:
            constant += price
        elif node.status[candidate] == FREE:
            for index in range(blocks.copy_starts[candidate], blocks.copy_starts[candidate + 1]):
                node.copies[count] = blocks.copies[index]
                count += decisions.matters[blocks.copies[index]]
            project(node.copies[start:count], weights, blocks.scales, price, -np.inf)
    node.copy_starts[-1] = count
    node.totals.constant = constant
