"""A reduced problem in which some candidates are decided, as used by the compiled search."""

from typing import Any, NamedTuple

import numpy as np

from baselines.search.reduction.problem import Blocks
from stochmatroid.arrays import Flags, Floats, Indices, record
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import helper
from stochmatroid.kernels.protocol import Scanner, Tracer
from stochmatroid.kernels.sorting import SortingSpace

# A candidate's status. OUT and IN are also its values, and index arrays with an entry per value.
OUT = 0
IN = 1
FREE = 2


class Node(NamedTuple):
    """The candidates' statuses at a node, and the items that remain relevant there."""

    # Arrays of items are unsigned, which avoids numba's check for negative indices.
    status: Indices  # [candidate]
    order: Any  # the relevant items, block by block
    starts: Indices  # [block]: the start of its slice of `order`
    first_undecided: Indices  # [block]: the items before this position are contracted
    copies: Any  # the relevant copies, candidate by candidate
    copy_starts: Indices  # [candidate]: the start of its slice of `copies`, empty unless FREE
    weights: Floats  # [item]; a copy's weight is its multiplier
    totals: Any  # a record: the `constant` cost of the decided part, and the `work` done so far
    # The output of `find_exchanges`, by item.
    in_base: Flags
    exchange_cost: Floats
    # Scratch space.
    picked: Any
    positions: Any
    sorting: SortingSpace

    @classmethod
    def root(cls, blocks: Blocks, weights: Floats) -> "Node":
        return cls(
            status=np.full(len(blocks.first_stage_costs), FREE),
            order=blocks.members.astype(np.uint32),
            starts=blocks.starts.copy(),
            first_undecided=blocks.starts[:-1].copy(),
            copies=blocks.copies.astype(np.uint32),
            copy_starts=blocks.copy_starts.copy(),
            weights=weights.copy(),
            totals=record(constant=0.0, work=0),
            in_base=np.empty(len(weights), bool),
            exchange_cost=np.empty(len(weights)),
            picked=np.empty(len(blocks.members), np.uint32),
            positions=np.empty(blocks.ranks.max(initial=0), np.uint32),
            sorting=SortingSpace.new(np.diff(blocks.starts).max(initial=0)),
        )


@helper
def find_exchanges(
    scanner: Scanner, tracer: Tracer, order: Indices, rank: int, weights: Floats, node: Node
) -> None:
    """Compute each item's exchange cost for the greedy base of `order`, sorted by weight.

    For an item in the base, this is the weight of its lightest replacement. For any other item, it
    is the weight of the heaviest item that it could replace.
    """
    in_base = node.in_base
    exchange_cost = node.exchange_cost
    base = node.picked[: calls.scan(scanner, order, rank, node.picked)]
    calls.span(tracer, base)
    for item in base:
        exchange_cost[item] = np.inf
    seen = 0
    work = len(order)
    for item in order:
        in_base[item] = seen < len(base) and base[seen] == item
        if in_base[item]:
            seen += 1
            continue
        heaviest = 0.0
        length = calls.circuit(tracer, item, node.positions)
        for position in node.positions[:length]:
            member = base[position]
            heaviest = max(heaviest, weights[member])
            exchange_cost[member] = min(exchange_cost[member], weights[item])
        exchange_cost[item] = heaviest
        work += length // 4
    node.totals.work += 2 * work
