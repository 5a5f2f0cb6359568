"""The generator `trap`, on which the paper's greedy stops too early."""

from typing import Annotated

import numpy as np
from annotated_types import Interval

from generators.parameters import Count
from generators.shapes import GENERATORS, register
from stochmatroid.instance import Instance
from stochmatroid.matroids.graphic import GraphicMatroid


@register(GENERATORS, "graphic", lambda values: values["rank"])
def trap(
    rank: Annotated[int, Interval(ge=4)],
    scenarios: Count = 1,
    eps: Annotated[float, Interval(ge=1e-9, le=0.1)] = 0.001,
) -> Instance:
    """Generate a path on which the greedy's ratio tends to 4 (1 - eps) with the rank, for any k."""
    # The optimum buys every edge but the last at no cost, and pays 1 for the last in the second
    # stage. That edge's first-stage cost puts one guess for b just below 1, which forces the greedy
    # to buy it, and another just below 2.
    budget = 2 * (1 - eps)
    first_stage = np.append(np.zeros(rank - 1), 2 * budget)
    # The larger guess stops at this recourse cost, although two more free edges would reduce it.
    recourse = trap_ratio(rank, scenarios, eps) * (1 - 1e-10)
    weighted_costs = np.zeros((scenarios, rank))
    weighted_costs[:, :-3] = budget
    weighted_costs[0, -3:] = (recourse - 1) / 2, (recourse - 1) / 2, 1
    path = GraphicMatroid(np.column_stack([np.arange(rank), np.arange(1, rank + 1)]))
    return Instance(path, first_stage, scenarios * weighted_costs)


def trap_ratio(rank: int, scenarios: int, eps: float) -> float:
    """Return the ratio at which line 4 of Algorithm 2 holds with equality."""
    return 2 * (1 - eps) * (1 + (rank - 3) * scenarios / (rank * scenarios - 1))
