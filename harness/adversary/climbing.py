"""Hill-climbing on the logarithms of the costs, with restarts."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stochmatroid import Instance
from stochmatroid.arrays import Floats

Ratio = Callable[[Instance], float]
# Costs stay within a factor of 10^7, which leaves rounding no part in the result.
_RANGE = math.log(1e7)
_PATIENCE_PER_COST = 60


class _Trial(NamedTuple):
    ratio: float
    instance: Instance
    # The logarithms of its costs, with the first stage in the first row.
    logs: Floats


def climb(
    start: Instance, ratio: Ratio, rng: np.random.Generator
) -> Iterator[tuple[float, Instance]]:
    """Yield the worst instance so far and its ratio, after each trial and for ever."""
    given = np.log(np.vstack([start.first_stage, start.second_stage]).clip(1e-300, 1e150))

    def tried(logs: Floats) -> _Trial:
        logs = (logs - logs.max()).clip(min=-_RANGE)
        costs = np.exp(logs)
        instance = Instance(start.matroid, costs[0], costs[1:], start.probabilities)
        return _Trial(ratio(instance), instance, logs)

    best = here = tried(given)
    stalled = restarts = 0
    while True:
        yield best.ratio, best.instance
        if stalled < _PATIENCE_PER_COST * given.size:
            trial = tried(_perturbed(here.logs, rng))
            stalled = 0 if trial.ratio > here.ratio * (1 + 1e-3) else stalled + 1
            # Ties are kept: most changes do nothing at first, and open the way for others.
            if trial.ratio >= here.ratio * (1 - 1e-12):
                here = trial
        else:
            # In turns afresh, and from the best with a part of it drawn again.
            fresh = rng.normal(0, 2, given.shape) + np.median(best.logs)
            redrawn = rng.random(given.shape[1]) < (0.4 if restarts % 2 else 1.0)
            here = tried(np.where(redrawn, fresh, best.logs))
            stalled = 0
            restarts += 1
        if here.ratio > best.ratio:
            best = here


def _perturbed(logs: Floats, rng: np.random.Generator) -> Floats:
    moved = rng.random(logs.shape) < rng.choice([0.2, 2 / logs.size])
    moved.flat[rng.integers(logs.size)] = True
    scale = 10 ** rng.uniform(-2, 0.5)
    # Costs that must keep their proportions can only move together.
    return logs + moved * scale * rng.normal(size=logs.shape if rng.random() < 0.7 else None)
