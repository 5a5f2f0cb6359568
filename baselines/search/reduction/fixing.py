"""Variable fixing on a whole instance, which preserves at least one optimal solution."""

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.clock import Deadline
from stochmatroid.kernels.protocol import Kernels
from stochmatroid.recourse import Recourse, buy_all, gains


def fix_elements(
    recourse: Recourse, candidates: Indices, deadline: Deadline
) -> tuple[Indices, Indices]:
    """Return the elements that are fixed to be bought, and the remaining candidates.

    A candidate is dropped if its gain does not exceed its cost, and is bought if its gain covers
    its cost even after all others are bought. Both rules are valid because gains never increase.
    """
    first_stage_costs = recourse.first_stage_costs
    fixed = candidates[:0]
    state = recourse.after(fixed)
    while True:
        candidates = candidates[gains(state, candidates) > first_stage_costs[candidates]]
        if len(candidates) == 0 or deadline.passed():
            return fixed, candidates
        profitable = (
            _minimum_gains(recourse, fixed, candidates, deadline) >= first_stage_costs[candidates]
        )
        if not profitable.any():
            return fixed, candidates
        buy_all(state, candidates[profitable])
        fixed = np.append(fixed, candidates[profitable])
        candidates = candidates[~profitable]


def _minimum_gains(
    recourse: Recourse, fixed: Indices, candidates: Indices, deadline: Deadline
) -> Floats:
    """Return each candidate's gain when all others are bought, underestimated if time runs out."""
    kernels = recourse.matroid.kernels
    spanning = kernels.scan(np.append(fixed, candidates))
    spare = np.setdiff1d(candidates, spanning)
    # An element that a spare candidate can replace has no gain in any scenario.
    needed = _replacement_weights(kernels, spanning, spare, np.zeros(len(spare))) > 0
    total = np.zeros(kernels.size)
    for scenario_base, weights in zip(recourse.bases, recourse.weights, strict=True):
        if deadline.passed() or not needed.any():
            break
        base = kernels.scan(np.append(spanning, scenario_base), len(scenario_base))
        outside = np.ones(kernels.size, bool)
        outside[base[len(spanning) :]] = False
        outside[fixed] = False
        displaced = outside[scenario_base]
        losses = _replacement_weights(
            kernels, base, scenario_base[displaced].astype(np.int64), weights[displaced]
        )
        total[spanning[needed]] += losses[: len(spanning)][needed]
    return total[candidates]


def _replacement_weights(
    kernels: Kernels, base: Indices, others: Indices, weights: Floats
) -> Floats:
    """Return the weight of the lightest replacement for each element of the base."""
    lightest = np.full(len(base), np.inf)
    for batch in kernels.circuits(base, others):
        count = len(batch.elements)
        np.minimum.at(lightest, batch.positions, np.repeat(weights[:count], np.diff(batch.starts)))
        weights = weights[count:]
    return lightest
