"""The compiled depth-first search, which can be paused and resumed after any node."""

from typing import Any, NamedTuple

import numpy as np

from baselines.search.dominance import Decisions, decide, propagate, undo
from baselines.search.heuristics.flips import (
    Choice,
    descend,
    evaluate_blocks,
    flip_if_improving,
    total_cost,
)
from baselines.search.node import FREE, IN, OUT, Node
from baselines.search.reduction.problem import Blocks
from baselines.search.settings import OTHER_NODES, ROOT_NODE, TreeSettings
from baselines.search.subgradient import (
    Ascent,
    ascend,
    copy_multipliers,
    find_reduced_costs,
    primal_estimate,
)
from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.kernels.compiled import generic, helper
from stochmatroid.kernels.protocol import Scanner, Tracer
from stochmatroid.kernels.sorting import sort_nearly_sorted

# An open node: its branching decision, and the information inherited from its parent.
OPEN_NODE = np.dtype(
    [
        ("decided", np.int64),  # the length of the parent's trail
        ("candidate", np.int64),  # NO_CANDIDATE at the root
        ("value", np.int64),
        ("multipliers_row", np.int64),
        ("bound", np.float64),
        ("distance", np.float64),  # from the candidate's primal estimate to its value
    ]
)
NO_CANDIDATE = -1


class Search(NamedTuple):
    """The state of the depth-first search."""

    settings: TreeSettings
    # A record: the counts of `open_nodes` and of explored `nodes`, the `best_cost`, and the
    # `margin` by which a solution must improve on it.
    state: Any
    stack: np.ndarray  # of OPEN_NODE
    stack_multipliers: Floats  # [row, copy], for as many stack entries as memory allows
    best: Flags
    # The total bound increase per unit of distance, and the number of observations.
    pseudo_costs: Floats  # [candidate, value]
    observations: Floats
    all_pseudo_costs: Floats  # [value]
    all_observations: Floats
    # Scratch space, by candidate.
    reduced_costs: Floats
    primal_estimates: Floats
    scores: Floats
    ranking: Indices


@generic
def explore(
    scanner: Scanner,
    tracer: Tracer,
    blocks: Blocks,
    node: Node,
    ascent: Ascent,
    decisions: Decisions,
    choice: Choice,
    search: Search,
    max_work: int,
    max_nodes: int,
) -> None:
    """Search until no node is open, or the tree's totals reach one of the two limits."""
    state = search.state
    settings = search.settings
    while state.open_nodes > 0 and state.nodes < max_nodes:
        if node.totals.work + choice.totals.work >= max_work:
            return
        state.open_nodes -= 1
        state.nodes += 1
        entry = search.stack[state.open_nodes]
        _enter(blocks, node, decisions, search, entry)
        if entry["bound"] >= _cutoff(search):
            continue
        node_bound = _node_bound(scanner, tracer, blocks, node, ascent, decisions, search)
        bound = max(entry["bound"], node_bound)
        _update_pseudo_costs(search, entry, bound)
        is_leaf = decisions.made.count == len(blocks.first_stage_costs)
        should_round = settings.round_every > 0 and (
            state.nodes < settings.first_rounded or state.nodes % settings.round_every == 0
        )
        if bound < _cutoff(search) and (is_leaf or should_round):
            _round_node(scanner, blocks, node, choice, search)
        if bound < _cutoff(search) and not is_leaf:
            _branch(blocks, node, decisions, search, bound)


@helper
def _cutoff(search: Search) -> float:
    return search.state.best_cost - search.state.margin


@helper
def _enter(blocks: Blocks, node: Node, decisions: Decisions, search: Search, entry: Any) -> None:
    """Restore the parent's decisions and multipliers, and apply the node's own decision."""
    undo(node, decisions, entry["decided"])
    if entry["candidate"] != NO_CANDIDATE:
        decide(node, decisions, entry["candidate"], entry["value"])
        if entry["multipliers_row"] < len(search.stack_multipliers):
            for index, item in enumerate(blocks.copies):
                node.weights[item] = search.stack_multipliers[entry["multipliers_row"], index]


@helper
def _node_bound(
    scanner: Scanner,
    tracer: Tracer,
    blocks: Blocks,
    node: Node,
    ascent: Ascent,
    decisions: Decisions,
    search: Search,
) -> float:
    """Return the node's bound, after alternating propagation, ascent and reduced-cost fixing.

    The bound is infinite if the node contains no optimal solution.
    """
    steps = ROOT_NODE if search.state.nodes == 1 else OTHER_NODES
    max_steps = search.settings.max_steps
    cutoff = _cutoff(search)
    bound = -np.inf
    ascents = 0
    while propagate(scanner, tracer, blocks, node, decisions):
        decided = decisions.made.count
        if ascents == search.settings.max_ascents or decided == len(blocks.first_stage_costs):
            return bound
        value = ascend(scanner, blocks, node, ascent, steps, -np.inf, cutoff, max_steps)
        copy_multipliers(node, ascent.best_multipliers, node.weights)
        ascents += 1
        bound = max(bound, value)
        if value >= cutoff:
            return bound
        find_reduced_costs(scanner, tracer, blocks, node, search.reduced_costs)
        for candidate in range(len(blocks.first_stage_costs)):
            if node.status[candidate] == FREE:
                search.primal_estimates[candidate] = primal_estimate(node, ascent, candidate)
                cannot_buy = search.reduced_costs[candidate, IN] >= cutoff - value
                must_buy = search.reduced_costs[candidate, OUT] >= cutoff - value
                if cannot_buy and must_buy:
                    return np.inf
                if cannot_buy or must_buy:
                    decide(node, decisions, candidate, IN if must_buy else OUT)
        if decisions.made.count == decided:
            return bound
    return np.inf


@helper
def _update_pseudo_costs(search: Search, entry: Any, bound: float) -> None:
    candidate = entry["candidate"]
    value = entry["value"]
    if candidate == NO_CANDIDATE:
        return
    increase = bound - entry["bound"]
    if bound >= _cutoff(search):
        # The ascent stopped at the cutoff, so the observed increase is an underestimate.
        increase = 2 * (_cutoff(search) - entry["bound"])
    search.pseudo_costs[candidate, value] += increase / entry["distance"]
    search.observations[candidate, value] += 1
    search.all_pseudo_costs[value] += increase / entry["distance"]
    search.all_observations[value] += 1


@helper
def _round_node(
    scanner: Scanner, blocks: Blocks, node: Node, choice: Choice, search: Search
) -> None:
    """Round the node to a solution, and keep it if it is the best so far.

    Buy the IN candidates, and then each profitable free candidate by decreasing primal estimate.
    """
    count = 0
    for candidate in range(len(blocks.first_stage_costs)):
        choice.chosen[candidate] = node.status[candidate] == IN
        if node.status[candidate] == FREE:
            search.scores[candidate] = -search.primal_estimates[candidate]
            search.ranking[count] = candidate
            count += 1
    sort_nearly_sorted(search.ranking[:count], search.scores)
    evaluate_blocks(scanner, blocks, choice)
    max_work = choice.totals.work + 2 * search.settings.max_steps * len(blocks.members)
    for candidate in search.ranking[:count]:
        if choice.totals.work < max_work:
            flip_if_improving(scanner, blocks, choice, candidate)
    if count:
        descend(scanner, blocks, choice, max_work - choice.totals.work)
    cost = total_cost(blocks, choice)
    if cost < search.state.best_cost:
        search.state.best_cost = cost
        for candidate in range(len(blocks.first_stage_costs)):
            search.best[candidate] = choice.chosen[candidate]


@helper
def _branch(blocks: Blocks, node: Node, decisions: Decisions, search: Search, bound: float) -> None:
    """Branch on the candidate with the largest product of estimated bound increases."""
    chosen = NO_CANDIDATE
    best_score = -np.inf
    for candidate in range(len(blocks.first_stage_costs)):
        if node.status[candidate] == FREE:
            score = 0.0
            for value in range(2):
                score += np.log(_expected_increase(search, candidate, value))
            if score > best_score or chosen == NO_CANDIDATE:
                chosen = candidate
                best_score = score
    row = search.state.open_nodes
    if row < len(search.stack_multipliers):
        for index, item in enumerate(blocks.copies):
            search.stack_multipliers[row, index] = node.weights[item]
    first = IN if search.primal_estimates[chosen] > search.settings.buy_first_above else OUT
    for value in (1 - first, first):
        child = search.stack[search.state.open_nodes]
        child["decided"] = decisions.made.count
        child["candidate"] = chosen
        child["value"] = value
        child["multipliers_row"] = row
        child["bound"] = bound
        child["distance"] = _distance(search, chosen, value)
        search.state.open_nodes += 1


@helper
def _expected_increase(search: Search, candidate: int, value: int) -> float:
    # The mean over all candidates counts as one observation, and is kept positive.
    mean = search.all_pseudo_costs[value] / max(search.all_observations[value], 1.0) + 1e-300
    count = search.observations[candidate, value] + 1
    rate = (search.pseudo_costs[candidate, value] + mean) / count
    return rate * _distance(search, candidate, value)


@helper
def _distance(search: Search, candidate: int, value: int) -> float:
    return max(abs(value - search.primal_estimates[candidate]), search.settings.min_distance)
