"""The built-in cost models, except for `storm`.

A model returns first-stage costs of shape (m,), and a function that samples scenarios. `integer`,
`cut` and `hyperplane` return second-stage costs of shape (k, m) instead, which are independent of
the first-stage costs. They start sampling their scenarios before their first-stage costs, and
changing that order would change the instance that a seed generates.
"""

from typing import Any

import numpy as np

from generators.parameters import Count, NonNegative, Proportion
from stochmatroid.arrays import Flags, Floats
from stochmatroid.distribution import Draw
from stochmatroid.errors import InputError
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.linear import LinearMatroid
from stochmatroid.matroids.matroid import Matroid

CostArrays = tuple[Any, Any]
CostsAndSampler = tuple[Floats, Draw]
Rng = np.random.Generator


def uniform(
    matroid: Matroid, scenarios: int, rng: Rng, low: NonNegative = 0.0, high: NonNegative = 1.0
) -> CostsAndSampler:
    """Sample all costs independently from U(low, high)."""
    first_stage = rng.uniform(low, high, matroid.size)
    return first_stage, lambda rng, count: rng.uniform(low, high, (count, len(first_stage)))


def integer(
    matroid: Matroid,
    scenarios: int,
    rng: Rng,
    low: int = 1,
    high: int = 20,
    later_high: int | None = None,
) -> CostArrays:
    """Sample uniform integers from low to high, or to later_high in the second stage if set."""
    later_high = high if later_high is None else later_high
    costs = np.empty((scenarios, matroid.size))
    for row in costs:
        row[:] = rng.integers(low, later_high + 1, matroid.size)
    return rng.integers(low, high + 1, matroid.size).astype(float), costs


def inflated(
    matroid: Matroid, scenarios: int, rng: Rng, mean: NonNegative = 1.2, spread: Proportion = 0.5
) -> CostsAndSampler:
    """Sample U(0, 1) costs, times mean x U(1 - spread, 1 + spread) in the second stage."""
    first_stage = rng.random(matroid.size)
    return (
        first_stage,
        lambda rng, count: (
            first_stage * mean * rng.uniform(1 - spread, 1 + spread, (count, len(first_stage)))
        ),
    )


def outage(
    matroid: Matroid, scenarios: int, rng: Rng, q: Proportion = 0.8, dear: NonNegative = 2.5
) -> CostsAndSampler:
    """Sample U(0.9, 1.1) costs; the second-stage cost is `dear` with probability q, or else 0."""
    first_stage = rng.uniform(0.9, 1.1, matroid.size)
    return first_stage, lambda rng, count: dear * (rng.random((count, len(first_stage))) < q)


def cut(
    matroid: Matroid, scenarios: int, rng: Rng, centres: Count = 3, shock: NonNegative | None = None
) -> CostArrays:
    """Make the cut around up to `centres` random nodes expensive in each scenario (graphs only)."""
    if not isinstance(matroid, GraphicMatroid):
        raise InputError("cut costs need a graph; for a matrix, use hyperplane")
    tail, head = matroid.edges.T
    insides = (_random_subset(rng, matroid.nodes, centres) for _ in range(scenarios))
    return _shocked_costs(
        rng, np.array([inside[tail] != inside[head] for inside in insides]), shock
    )


def hyperplane(
    matroid: Matroid, scenarios: int, rng: Rng, centres: Count = 3, shock: NonNegative | None = None
) -> CostArrays:
    """Make the columns outside a random hyperplane expensive in each scenario (matrices only).

    The hyperplane's normal has at most `centres` non-zeros.
    """
    if not isinstance(matroid, LinearMatroid):
        raise InputError("hyperplane costs need a matrix; for a graph, use cut")
    off_plane = []
    for _ in range(scenarios):
        rows = matroid.matrix[_random_subset(rng, len(matroid.matrix), centres)].astype(object)
        normal = rng.integers(1, 4 if matroid.field == "Q" else matroid.field, len(rows))
        products = normal.astype(object) @ rows
        off_plane.append((products if matroid.field == "Q" else products % matroid.field) != 0)
    return _shocked_costs(rng, np.array(off_plane, bool), shock)


def _random_subset(rng: Rng, size: int, max_count: int) -> Flags:
    """Return the mask of a random subset with between 1 and `max_count` members."""
    chosen = np.zeros(size, bool)
    chosen[rng.choice(size, min(int(rng.integers(1, max_count + 1)), size), replace=False)] = True
    return chosen


def _shocked_costs(rng: Rng, is_shocked: Flags, shock: float | None) -> CostArrays:
    """Sample U(1, 2) first-stage costs, and U(0, 0.2) second-stage costs plus a shock.

    The elements in `is_shocked` cost about `shock` more. The default is k, so that a single
    scenario can justify a first-stage purchase.
    """
    scenarios, size = is_shocked.shape
    added = (scenarios if shock is None else shock) * rng.uniform(0.5, 1.5, (scenarios, 1))
    return rng.uniform(1, 2, size), rng.uniform(0, 0.2, is_shocked.shape) + added * is_shocked
