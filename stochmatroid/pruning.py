"""Removes the first-stage elements that cost more than their loss.

A loss takes a scan of every scenario. But losses only grow, so most elements are known from the
start to stay. They are contracted, with all that a scenario already buys, and the scans run in the
small minors that are left.
"""

import math
from dataclasses import dataclass

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices, ascending, offsets
from stochmatroid.kernels.protocol import Kernels
from stochmatroid.limits import CLOSED
from stochmatroid.recourse import Recourse
from stochmatroid.removal import all_losses, still_needed

# An element stays if its cost equals its loss in exact arithmetic, whatever the rounding errors.
_TIE = 1 + 1e-12
# Contracting does not pay for this many tests or fewer, nor up to this rank.
_FEW_TESTS = 3
_SMALL_RANK = 64
# A large minor is tested in at most this many batches, each of which is contracted again.
_MOST_BATCHES = 8


def pruned(recourse: Recourse, costs: Floats, bought: Indices) -> Indices:
    """Return what is left of an independent first stage, in ascending order.

    Elements are tested by decreasing first-stage cost, and by index among equal `costs`.
    """
    kernels = recourse.matroid.kernels
    bought = np.sort(bought)
    starts = np.zeros(len(recourse.bases), np.int64)
    scenarios = _Scenarios(kernels, starts, recourse.bases, recourse.weights)
    needed = scenarios.needed(bought)
    losses = all_losses(kernels.tracer(), bought, recourse.bases, recourse.weights, needed)
    doubtful = bought[costs[bought] > losses * _TIE]
    doubtful = doubtful[ascending(-costs[doubtful])]
    is_kept = _test_in_minors(scenarios, bought, needed, doubtful, costs[doubtful])
    return np.setdiff1d(bought, doubtful[~is_kept])


@dataclass(frozen=True)
class _Scenarios:
    """Each scenario's minimum base with its weights, in the matroid or in a minor of its own."""

    kernels: Kernels
    # First-stage elements are numbered from here in each scenario.
    starts: Indices
    bases: np.ndarray
    weights: Floats

    def needed(self, bought: Indices) -> Flags:
        return still_needed(self.kernels.scanner(), bought, self.bases, self.starts)

    def contracted_to(self, batch: Indices, bought: Indices, needed: Flags) -> "_Scenarios":
        """Return the minors that have the batch as a base, and as their first elements."""
        others = np.setdiff1d(bought, batch)
        minors = [
            (np.append(start + others, base[is_needed]), np.append(start + batch, base[~is_needed]))
            for start, base, is_needed in zip(self.starts, self.bases, needed, strict=True)
        ]
        kernels = self.kernels.minors(minors)
        starts = offsets([len(keep) for _, keep in minors])
        bases = np.empty((len(minors), len(batch)), np.int32)
        weights = np.empty(bases.shape)
        for scenario, is_needed in enumerate(needed):
            first = starts[scenario] + len(batch)
            bases[scenario] = kernels.scan(np.arange(first, starts[scenario + 1]), len(batch))
            weights[scenario] = self.weights[scenario, ~is_needed][bases[scenario] - first]
        return _Scenarios(kernels, starts[:-1], bases, weights)


def _test_in_minors(
    scenarios: _Scenarios, bought: Indices, needed: Flags, doubtful: Indices, costs: Floats
) -> Flags:
    """Return what `_test_each` does, after contracting all else where that is faster."""
    if len(doubtful) <= _FEW_TESTS or scenarios.bases.shape[1] <= _SMALL_RANK:
        return _test_each(scenarios, bought, needed, doubtful, costs)
    minors = scenarios.contracted_to(doubtful, bought, needed)
    is_kept = np.ones(len(doubtful), bool)
    batches = min(math.ceil(len(doubtful) / _SMALL_RANK), _MOST_BATCHES)
    for batch in np.array_split(np.arange(len(doubtful)), batches):
        left = np.flatnonzero(is_kept)
        is_kept[batch] = _test_in_minors(minors, left, minors.needed(left), batch, costs[batch])
    return is_kept


def _test_each(
    scenarios: _Scenarios, bought: Indices, needed: Flags, doubtful: Indices, costs: Floats
) -> Flags:
    """Remove each doubtful element in turn if it costs more than its loss. Return which stay."""
    is_kept = np.ones(len(doubtful), bool)
    for position, element in enumerate(doubtful):
        others = bought[bought != element]
        needed_without = scenarios.needed(others)
        # Each scenario needs what it did before, and one element more.
        loss = scenarios.weights[needed_without > needed].sum()
        if loss < CLOSED and costs[position] > loss * _TIE:
            is_kept[position] = False
            bought = others
            needed = needed_without
    return is_kept
