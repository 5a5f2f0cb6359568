"""Random sampling that gives the same values under every release of numpy."""

from typing import Any

import numpy as np


def binomial(
    rng: np.random.Generator, trials: int, probability: float, size: int | None = None
) -> Any:
    """Sample from the binomial distribution as `rng.binomial` does before numpy 2.5.

    `RandomState` is frozen, so it still uses that algorithm.
    """
    if trials == 0 or probability == 0:
        # `RandomState` would consume a random number here.
        return np.zeros(size or (), np.int64)[()]
    return np.random.RandomState(rng.bit_generator).binomial(trials, probability, size)
