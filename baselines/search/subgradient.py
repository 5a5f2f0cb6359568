"""The Lagrangian bound of a node, and the subgradient steps that raise it.

The multipliers divide each candidate's first-stage cost among its copies.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.search.node import IN, OUT, Node, find_exchanges
from baselines.search.reduction.problem import Blocks
from baselines.search.settings import SubgradientSettings
from stochmatroid.arrays import Floats, Indices, record
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import helper
from stochmatroid.kernels.protocol import Scanner, Tracer
from stochmatroid.kernels.sorting import sort_incrementally

# Directions are in [0, 1], so a longer step would only lose precision in the projection.
_MAX_STEP = 10.0


class Ascent(NamedTuple):
    """The state that is kept between subgradient steps."""

    direction: Floats  # [item]
    frequency: Floats  # [item]: a moving average of its membership in its block's minimum base
    best_multipliers: Floats  # [item]
    # A record: the initial `step_size`, and a `typical_cost` that scales the overshoot.
    scale: Any

    @classmethod
    def start(cls, multipliers: Floats, step_size: float, typical_cost: float = 0.0) -> "Ascent":
        scale = record(step_size=float(step_size), typical_cost=float(typical_cost))
        count = len(multipliers)
        return cls(np.zeros(count), np.zeros(count), multipliers.copy(), scale)


@helper
def ascend(
    scanner: Scanner,
    blocks: Blocks,
    node: Node,
    ascent: Ascent,
    settings: SubgradientSettings,
    best: float,
    cutoff: float,
    steps: int,
) -> float:
    """Take projected, deflected steps towards the cutoff, and return the updated `best` bound."""
    step_size = ascent.scale.step_size
    target = cutoff
    best_at_last_check = -np.inf
    stalled = 0
    norm = 0.0
    for taken in range(1, steps + 1):
        value, count = _minimum_bases(scanner, blocks, node)
        if taken == 1:
            target += settings.overshoot * (cutoff - value + ascent.scale.typical_cost)
        stalled += 1
        if value > best:
            best = value
            stalled = 0
            copy_multipliers(node, node.weights, ascent.best_multipliers)
        if settings.stops_at_cutoff and best >= cutoff:
            break
        if stalled >= settings.patience:
            step_size *= settings.step_decay
            stalled = 0
        if taken % settings.check_interval == 0:
            if (best - best_at_last_check) * settings.lookahead_intervals < cutoff - best:
                break
            best_at_last_check = best
        _add_subgradient(node, ascent, settings, count)
        if (taken - 1) % settings.steps_per_norm == 0:
            norm = _squared_norm(blocks, node, ascent)
        # Polyak's rule.
        shortfall = step_size * max(target - value, 0.0)
        length = min(shortfall / norm, _MAX_STEP) if norm > 0 else 0.0
        _step(blocks, node, ascent, settings, length)
    return best


@helper
def _minimum_bases(scanner: Scanner, blocks: Blocks, node: Node) -> tuple[float, int]:
    """Return the bound at the current multipliers, and the number of items in the minimum bases.

    The items are written to `node.picked`.
    """
    order = node.order
    weights = node.weights
    picked = node.picked
    count = 0
    for block in range(len(blocks.ranks)):
        start = node.starts[block]
        undecided = node.first_undecided[block]
        stop = node.starts[block + 1]
        if undecided < stop and blocks.ranks[block] == 1 and undecided == start:
            picked[count] = _lightest(order[start:stop], weights)
            count += 1
        elif undecided < stop:
            sort_incrementally(order[undecided:stop], weights, node.sorting)
            count += calls.scan(scanner, order[start:stop], blocks.ranks[block], picked[count:])
    node.totals.work += node.starts[-1] + len(blocks.ranks)
    value = node.totals.constant
    for item in picked[:count]:
        value += weights[item]
    return value, count


@helper
def _lightest(items: Indices, weights: Floats) -> int:
    """Return the minimum base of a block of rank 1, which has no loops."""
    lightest = items[0]
    least = np.inf
    for item in items:
        weight = weights[item]
        lightest = item if weight < least else lightest
        least = min(weight, least)
    return lightest


@helper
def _add_subgradient(node: Node, ascent: Ascent, settings: SubgradientSettings, count: int) -> None:
    """Add the subgradient, which is 1 on the picked items, to the direction."""
    direction = ascent.direction
    frequency = ascent.frequency
    for item in node.picked[:count]:
        direction[item] = min(direction[item] + settings.deflection, 1.0)
        frequency[item] = min(frequency[item] + settings.primal_memory, 1.0)


@helper
def _squared_norm(blocks: Blocks, node: Node, ascent: Ascent) -> float:
    """Return the squared norm of the part of the direction that keeps the multipliers feasible."""
    multipliers = node.weights
    direction = ascent.direction
    norm = 0.0
    for candidate in range(len(blocks.first_stage_costs)):
        copies = node.copies[node.copy_starts[candidate] : node.copy_starts[candidate + 1]]
        total = 0.0
        mass = 0.0
        for item in copies:
            # Here and below, multiplying by a condition is faster than branching.
            scale = blocks.scales[item] * (multipliers[item] > 0)
            total += direction[item] * scale
            mass += scale
        mean = total / mass if mass > 0 else 0.0
        for item in copies:
            movable = (multipliers[item] > 0) | (direction[item] > mean)
            norm += blocks.scales[item] * (direction[item] - mean) ** 2 * movable
    return norm


@helper
def _step(
    blocks: Blocks, node: Node, ascent: Ascent, settings: SubgradientSettings, length: float
) -> None:
    """Move and project the multipliers, and decay the direction and the frequencies."""
    multipliers = node.weights
    direction = ascent.direction
    frequency = ascent.frequency
    for candidate, first_stage_cost in enumerate(blocks.first_stage_costs):
        copies = node.copies[node.copy_starts[candidate] : node.copy_starts[candidate + 1]]
        if len(copies):
            total = 0.0
            mass = 0.0
            for item in copies:
                was_positive = multipliers[item] > 0
                scale = blocks.scales[item]
                multipliers[item] += length * scale * direction[item]
                total += multipliers[item] * was_positive
                mass += scale * was_positive
                direction[item] *= 1 - settings.deflection
                frequency[item] *= 1 - settings.primal_memory
            level = (total - first_stage_cost) / mass if mass > 0 else -np.inf
            project(copies, multipliers, blocks.scales, first_stage_cost, level)


@helper
def project(
    copies: Indices, multipliers: Floats, scales: Floats, first_stage_cost: float, level: float
) -> None:
    """Project the multipliers onto the simplex of those that sum to the first-stage cost.

    This is Michelot's method. Each multiplier is reduced by the same multiple of its scale, but not
    below 0. `level` is an initial guess of that multiple, and must not exceed it.
    """
    for _ in range(len(copies) + 1):
        total = 0.0
        mass = 0.0
        for item in copies:
            stays_positive = multipliers[item] > level * scales[item]
            total += multipliers[item] * stays_positive
            mass += scales[item] * stays_positive
        if mass == 0 or total - first_stage_cost <= level * mass + 1e-14 * first_stage_cost:
            break
        level = (total - first_stage_cost) / mass
    for item in copies:
        multipliers[item] = max(multipliers[item] - level * scales[item], 0.0)


@helper
def copy_multipliers(node: Node, source: Floats, target: Floats) -> None:
    for item in node.copies[: node.copy_starts[-1]]:
        target[item] = source[item]


@helper
def find_reduced_costs(
    scanner: Scanner, tracer: Tracer, blocks: Blocks, node: Node, reduced_costs: Floats
) -> None:
    """Compute the bound increase from fixing each candidate to OUT and to IN."""
    for candidate in range(len(reduced_costs)):
        reduced_costs[candidate, OUT] = 0.0
        reduced_costs[candidate, IN] = 0.0
    weights = node.weights
    for block in range(len(blocks.ranks)):
        order = node.order[node.starts[block] : node.starts[block + 1]]
        undecided = node.order[node.first_undecided[block] : node.starts[block + 1]]
        if len(undecided):
            sort_incrementally(undecided, weights, node.sorting)
            find_exchanges(scanner, tracer, order, blocks.ranks[block], weights, node)
        for item in undecided:
            candidate = blocks.candidate_of[item]
            if candidate >= 0 and node.in_base[item]:
                reduced_costs[candidate, OUT] += node.exchange_cost[item] - weights[item]
            elif candidate >= 0:
                reduced_costs[candidate, IN] += weights[item] - node.exchange_cost[item]


@helper
def primal_estimate(node: Node, ascent: Ascent, candidate: int) -> float:
    """Estimate a candidate's value in the LP.

    The estimate is the mean frequency of its copies in the bases, weighted by their multipliers.
    """
    picked = 0.0
    total = 0.0
    for item in node.copies[node.copy_starts[candidate] : node.copy_starts[candidate + 1]]:
        picked += node.weights[item] * ascent.frequency[item]
        total += node.weights[item]
    return min(picked / total, 1.0) if total > 0 else 1.0
