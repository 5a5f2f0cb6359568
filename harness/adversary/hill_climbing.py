"""Hill climbing with restarts on the logarithms of the costs."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stochmatroid import Instance
from stochmatroid.arrays import Floats

RatioFunction = Callable[[Instance], float]
# Costs stay within a factor of 10^7, so that rounding errors cannot affect the result.
_LOG_RANGE = math.log(1e7)
# Trials without improvement before a restart, per cost coefficient.
_PATIENCE_PER_COST = 60


class _Trial(NamedTuple):
    ratio: float
    instance: Instance
    # The first row holds the first stage, and each other row a scenario.
    log_costs: Floats


def hill_climb(
    start: Instance, ratio: RatioFunction, rng: np.random.Generator
) -> Iterator[tuple[float, Instance]]:
    """Yield the highest ratio so far and its instance after each trial, indefinitely."""
    initial = np.log(np.vstack([start.first_stage, start.second_stage]).clip(1e-300, 1e150))

    def make_trial(log_costs: Floats) -> _Trial:
        log_costs = (log_costs - log_costs.max()).clip(min=-_LOG_RANGE)
        costs = np.exp(log_costs)
        instance = Instance(start.matroid, costs[0], costs[1:], start.probabilities)
        return _Trial(ratio(instance), instance, log_costs)

    best = current = make_trial(initial)
    stalled = restarts = 0
    while True:
        yield best.ratio, best.instance
        if stalled < _PATIENCE_PER_COST * initial.size:
            trial = make_trial(_perturb(current.log_costs, rng))
            stalled = 0 if trial.ratio > current.ratio * (1 + 1e-3) else stalled + 1
            # Accept ties: most changes have no immediate effect, but enable later improvements.
            if trial.ratio >= current.ratio * (1 - 1e-12):
                current = trial
        else:
            # Restarts alternately resample all elements, or 40% of those of the best instance.
            fresh = rng.normal(0, 2, initial.shape) + np.median(best.log_costs)
            resampled = rng.random(initial.shape[1]) < (0.4 if restarts % 2 else 1.0)
            current = make_trial(np.where(resampled, fresh, best.log_costs))
            stalled = 0
            restarts += 1
        if current.ratio > best.ratio:
            best = current


def _perturb(log_costs: Floats, rng: np.random.Generator) -> Floats:
    changed = rng.random(log_costs.shape) < rng.choice([0.2, 2 / log_costs.size])
    changed.flat[rng.integers(log_costs.size)] = True
    scale = 10 ** rng.uniform(-2, 0.5)
    # Sometimes use one common step, so that the changed costs keep their proportions.
    return log_costs + changed * scale * rng.normal(
        size=log_costs.shape if rng.random() < 0.7 else None
    )
