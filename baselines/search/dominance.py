"""Variable fixing at a node, and the smaller problem that results.

Gains never increase as elements are bought. A candidate is therefore fixed to IN if its gain covers
its cost even when all other IN and FREE candidates are bought. It is fixed to OUT if its gain does
not exceed its cost when only the IN candidates are bought.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.search.node import FREE, IN, OUT, Node, find_exchanges
from baselines.search.reduction.problem import Blocks
from baselines.search.subgradient import project
from stochmatroid.arrays import Flags, Floats, Indices, record
from stochmatroid.kernels.compiled import helper
from stochmatroid.kernels.protocol import Scanner, Tracer

# A node is pruned only if the relative difference is too large to be a rounding error.
_PRUNING_TOLERANCE = 1e-9


class Decisions(NamedTuple):
    """The trail of decisions that lead to the current node."""

    trail: Indices  # the decided candidates, in order
    made: Any  # a record: their `count`
    # Scratch space.
    gains: Floats  # [candidate]
    trial_weights: Floats  # [item], as are the rest
    listed: Indices
    relevant: Flags  # to some solution within the node
    always_needed: Flags

    @classmethod
    def empty(cls, blocks: Blocks) -> "Decisions":
        candidates = len(blocks.first_stage_costs)
        items = len(blocks.weights)
        by_item = (np.empty(items, kind) for kind in (float, np.uint32, bool, bool))
        return cls(np.zeros(candidates, np.int64), record(count=0), np.empty(candidates), *by_item)


@helper
def decide(node: Node, decisions: Decisions, candidate: int, value: int) -> None:
    """Set a candidate's status, and append it to the trail."""
    node.status[candidate] = value
    decisions.trail[decisions.made.count] = candidate
    decisions.made.count += 1


@helper
def undo(node: Node, decisions: Decisions, kept: int) -> None:
    """Undo all decisions except the first `kept`."""
    for candidate in decisions.trail[kept : decisions.made.count]:
        node.status[candidate] = FREE
    decisions.made.count = kept


@helper
def propagate(
    scanner: Scanner, tracer: Tracer, blocks: Blocks, node: Node, decisions: Decisions
) -> bool:
    """Apply the two fixing rules alternately until nothing changes.

    Return False if the node contains no optimal solution.
    """
    include_free = False
    passes_without_change = 0
    while passes_without_change < 2:
        _find_gains(scanner, tracer, blocks, node, decisions, include_free)
        passes_without_change += 1
        implied_status = IN if include_free else OUT
        for candidate, first_stage_cost in enumerate(blocks.first_stage_costs):
            profit = decisions.gains[candidate] - first_stage_cost
            evidence = profit if include_free else -profit
            if node.status[candidate] == FREE and evidence >= 0:
                decide(node, decisions, candidate, implied_status)
                passes_without_change = 1
            elif (
                node.status[candidate] == 1 - implied_status
                and evidence > _PRUNING_TOLERANCE * first_stage_cost
            ):
                return False
        include_free = not include_free
    _shrink_node(blocks, node, decisions)
    return True


@helper
def _find_gains(
    scanner: Scanner,
    tracer: Tracer,
    blocks: Blocks,
    node: Node,
    decisions: Decisions,
    include_free: bool,
) -> None:
    """Compute each candidate's gain given the other IN candidates, and optionally the FREE ones.

    Each block's minimum base is taken over the usable items. The gain of a copy is its exchange
    cost for that base, and the gain of a candidate is the sum over its copies.
    """
    gains = decisions.gains
    weights = decisions.trial_weights
    listed = decisions.listed
    for candidate in range(len(gains)):
        gains[candidate] = 0.0
    for block in range(len(blocks.ranks)):
        members = blocks.members[blocks.starts[block] : blocks.starts[block + 1]]
        # Usable items come first. Copies that are only evaluated follow, with infinite weight.
        front = 0
        back = len(members)
        for item in members:
            candidate = blocks.candidate_of[item]
            status = IN if candidate < 0 else node.status[candidate]
            if status == IN or (include_free and status == FREE):
                listed[front] = item
                weights[item] = blocks.weights[item]
                front += 1
            elif include_free or status == FREE:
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
            if include_free:
                decisions.always_needed[item] = candidate < 0 and node.in_base[item]
            elif weights[item] == np.inf:
                decisions.relevant[item] = node.exchange_cost[item] > 0
            else:
                decisions.relevant[item] = node.in_base[item]


@helper
def _shrink_node(blocks: Blocks, node: Node, decisions: Decisions) -> None:
    """Contract the items that every solution of the node uses, and delete those that none needs.

    The first loop lists each block's contracted items, with weight 0, and then its undecided items.
    The second lists each free candidate's remaining copies, and redistributes its cost among them.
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
                if status != OUT and decisions.relevant[item] and contracted == listing_contracted:
                    node.order[count] = item
                    count += 1
                    if contracted:
                        weights[item] = 0.0
                        constant += blocks.weights[item]
                    elif candidate < 0:
                        weights[item] = blocks.weights[item]
    node.starts[-1] = count
    count = 0
    for candidate, first_stage_cost in enumerate(blocks.first_stage_costs):
        start = count
        node.copy_starts[candidate] = start
        if node.status[candidate] == IN:
            constant += first_stage_cost
        elif node.status[candidate] == FREE:
            for index in range(blocks.copy_starts[candidate], blocks.copy_starts[candidate + 1]):
                node.copies[count] = blocks.copies[index]
                count += decisions.relevant[blocks.copies[index]]
            project(node.copies[start:count], weights, blocks.scales, first_stage_cost, -np.inf)
    node.copy_starts[-1] = count
    node.totals.constant = constant
