"""The family on which the paper's greedy loses a factor of about log r."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Interval

from generators.shapes import GENERATORS, Values, listed_in
from stochmatroid.arrays import Floats
from stochmatroid.errors import InputError
from stochmatroid.instance import Instance
from stochmatroid.limits import check_instance_size
from stochmatroid.matroids.graphic import GraphicMatroid


def _steps(petals: int, scenarios: int | None) -> int:
    return scenarios or max(2, (petals - 1).bit_length())


def _edges(values: Values) -> int:
    steps = _steps(values["petals"], values["scenarios"])
    edges = values["petals"] * (steps + 1) + 1
    check_instance_size(edges, steps)
    return int(edges)


@listed_in(GENERATORS, "graphic", _edges)
def staircase(
    petals: Annotated[int, Interval(ge=2)],
    scenarios: Annotated[int, Interval(ge=2)] | None = None,
    beta: Annotated[float, Interval(gt=0, le=1)] | None = None,
    eps: Annotated[float, Interval(ge=1e-9, le=0.1)] = 0.001,
) -> Instance:
    """Cycles through one node, on which the greedy's ratio grows like log r; k is log2(petals)."""
    steps = _steps(petals, scenarios)
    weights = step_weights(petals, steps, beta)
    # Each step is just a better bargain than the chord, which would replace all that remain.
    prices = (1 - eps) * weights / (petals * weights[::-1].cumsum()[::-1])
    now = np.append(np.tile(np.append(prices, 1 / petals), petals), math.inf)
    one_petal = np.column_stack([np.diag(weights), np.full(steps, math.inf)])
    # The bridge cannot be bought now, which rules out every guess that would preprocess.
    bridge = np.append(weights[0], np.zeros(steps - 1))
    later = steps * np.column_stack([np.tile(one_petal, petals), bridge])

    petal_nodes = 1 + np.arange(petals * steps).reshape(petals, steps)
    cycles = np.pad(petal_nodes, [(0, 0), (1, 1)])
    edges = np.column_stack([cycles[:, :-1].ravel(), cycles[:, 1:].ravel()])
    return Instance(GraphicMatroid(np.vstack([edges, [0, petals * steps + 1]])), now, later)


def step_weights(petals: int, steps: int, beta: float | None) -> Floats:
    """Return the expected cost of each step: from beta down to 1 / petals, by a constant factor."""
    # Rounded, so that every machine's powers give the same instance.
    beta = round(petals**-0.25, 6) if beta is None else beta
    if petals * beta < 1:
        raise InputError(f"beta is {beta}; with {petals} petals it must be at least 1/{petals}")
    factor = max(1.0, round((petals * beta) ** (1 / (steps - 1)) - 1e-6, 6))
    return np.divide.accumulate(np.append(beta, np.full(steps - 1, factor)))
