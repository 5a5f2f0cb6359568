"""Pruning: removal of the first-stage elements that cost more than their loss.

Computing a loss takes a scan of every scenario. However, losses never decrease, so the initial
losses show that most elements will be kept. These are contracted, together with the elements that
each scenario already buys, and the scans run in the small minors that remain.
"""

import math
from dataclasses import dataclass

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices, offsets, stable_argsort
from stochmatroid.kernels.protocol import Kernels
from stochmatroid.limits import UNAVAILABLE
from stochmatroid.losses import compute_losses, recourse_mask
from stochmatroid.recourse import Recourse

# The tolerance keeps an element whose cost equals its loss in exact arithmetic.
_TIE_FACTOR = 1 + 1e-12
# Contraction is not worthwhile up to this number of tests, or up to this rank.
_FEW_TESTS = 3
_SMALL_RANK = 64
# A large minor is tested in at most this many batches, each of which is contracted again.
_MAX_BATCHES = 8


def prune_elements(recourse: Recourse, costs: Floats, bought: Indices) -> Indices:
    """Prune an independent first stage, and return the remaining elements in ascending order.

    Elements are tested in order of decreasing first-stage cost, with ties broken by the lowest
    index.
    """
    kernels = recourse.matroid.kernels
    bought = np.sort(bought)
    starts = np.zeros(len(recourse.bases), np.int64)
    scenarios = _Scenarios(kernels, starts, recourse.bases, recourse.weights)
    needed = scenarios.needed(bought)
    losses = compute_losses(kernels.tracer(), bought, recourse.bases, recourse.weights, needed)
    candidates = bought[costs[bought] > losses * _TIE_FACTOR]
    candidates = candidates[stable_argsort(-costs[candidates])]
    is_kept = _test_in_minors(scenarios, bought, needed, candidates, costs[candidates])
    return np.setdiff1d(bought, candidates[~is_kept])


@dataclass(frozen=True)
class _Scenarios:
    """Each scenario's minimum base and weights, in the matroid or in the scenario's own minor."""

    kernels: Kernels
    # The index of the first element of each scenario's minor.
    starts: Indices
    bases: np.ndarray
    weights: Floats

    def needed(self, bought: Indices) -> Flags:
        return recourse_mask(self.kernels.scanner(), bought, self.bases, self.starts)

    def contracted_to(self, batch: Indices, bought: Indices, needed: Flags) -> "_Scenarios":
        """Return the minors in which the batch is a base and is numbered first."""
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
    scenarios: _Scenarios, bought: Indices, needed: Flags, candidates: Indices, costs: Floats
) -> Flags:
    """Return the result of `_test_each`, contracting the other elements first if that is faster."""
    if len(candidates) <= _FEW_TESTS or scenarios.bases.shape[1] <= _SMALL_RANK:
        return _test_each(scenarios, bought, needed, candidates, costs)
    minors = scenarios.contracted_to(candidates, bought, needed)
    is_kept = np.ones(len(candidates), bool)
    batches = min(math.ceil(len(candidates) / _SMALL_RANK), _MAX_BATCHES)
    for batch in np.array_split(np.arange(len(candidates)), batches):
        remaining = np.flatnonzero(is_kept)
        is_kept[batch] = _test_in_minors(
            minors, remaining, minors.needed(remaining), batch, costs[batch]
        )
    return is_kept


def _test_each(
    scenarios: _Scenarios, bought: Indices, needed: Flags, candidates: Indices, costs: Floats
) -> Flags:
    """Remove each candidate in turn if it costs more than its loss. Return a mask of those kept."""
    is_kept = np.ones(len(candidates), bool)
    for position, element in enumerate(candidates):
        others = bought[bought != element]
        needed_without = scenarios.needed(others)
        # Each scenario needs its previous elements and exactly one more.
        loss = scenarios.weights[needed_without > needed].sum()
        if loss < UNAVAILABLE and costs[position] > loss * _TIE_FACTOR:
            is_kept[position] = False
            bought = others
            needed = needed_without
    return is_kept
