"""The generator `staircase`, on which the paper's greedy has a ratio of order log r."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Interval

from generators.shapes import GENERATORS, Values, register
from stochmatroid.arrays import Floats
from stochmatroid.errors import InputError
from stochmatroid.instance import Instance
from stochmatroid.limits import check_instance_size
from stochmatroid.matroids.graphic import GraphicMatroid


def _count_steps(petals: int, scenarios: int | None) -> int:
    return scenarios or max(2, (petals - 1).bit_length())


def _count_edges(values: Values) -> int:
    steps = _count_steps(values["petals"], values["scenarios"])
    edges = values["petals"] * (steps + 1) + 1
    check_instance_size(edges, steps)
    return int(edges)


@register(GENERATORS, "graphic", _count_edges)
def staircase(
    petals: Annotated[int, Interval(ge=2)],
    scenarios: Annotated[int, Interval(ge=2)] | None = None,
    beta: Annotated[float, Interval(gt=0, le=1)] | None = None,
    eps: Annotated[float, Interval(ge=1e-9, le=0.1)] = 0.001,
) -> Instance:
    """Generate cycles through one node, on which the greedy's ratio grows like log r.

    By default, k is log2(petals), rounded up and at least 2.
    """
    steps = _count_steps(petals, scenarios)
    weights = step_weights(petals, steps, beta)
    # Each step has a slightly lower cost per gain than the chord, which would replace all the
    # remaining steps.
    step_costs = (1 - eps) * weights / (petals * weights[::-1].cumsum()[::-1])
    first_stage = np.append(np.tile(np.append(step_costs, 1 / petals), petals), math.inf)
    one_petal = np.column_stack([np.diag(weights), np.full(steps, math.inf)])
    # The bridge is unavailable in the first stage, which rules out every guess whose preprocessing
    # would buy an element.
    bridge = np.append(weights[0], np.zeros(steps - 1))
    second_stage = steps * np.column_stack([np.tile(one_petal, petals), bridge])

    petal_nodes = 1 + np.arange(petals * steps).reshape(petals, steps)
    cycles = np.pad(petal_nodes, [(0, 0), (1, 1)])
    edges = np.column_stack([cycles[:, :-1].ravel(), cycles[:, 1:].ravel()])
    return Instance(
        GraphicMatroid(np.vstack([edges, [0, petals * steps + 1]])), first_stage, second_stage
    )


def step_weights(petals: int, steps: int, beta: float | None) -> Floats:
    """Return the steps' expected second-stage costs, a geometric series from beta to 1/petals."""
    # Powers are rounded so that the instance is the same on every platform.
    beta = round(petals**-0.25, 6) if beta is None else beta
    if petals * beta < 1:
        raise InputError(f"beta is {beta}; with {petals} petals it must be at least 1/{petals}")
    factor = max(1.0, round((petals * beta) ** (1 / (steps - 1)) - 1e-6, 6))
    return np.divide.accumulate(np.append(beta, np.full(steps - 1, factor)))
