"""Small random instances of every kind of matroid, each with an exact reference `Problem`."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
from hypothesis import strategies as st

from stochmatroid import (
    CographicMatroid,
    GraphicMatroid,
    Instance,
    LinearMatroid,
    OracleMatroid,
    PartitionMatroid,
    TransversalMatroid,
    UniformMatroid,
)
from tests.support.reference import (
    Problem,
    capacity_test,
    column_test,
    connectivity_test,
    forest_test,
    matching_test,
)

KINDS = ["graphic", "gf2", "gf5", "gf-large", "rational", "partition", "uniform", "oracle"]
# These kinds use the linear kernels, so only their own code needs to be tested.
DERIVED_KINDS = ["transversal", "cographic"]
FIELDS = {"gf2": 2, "gf5": 5, "gf-large": 2**61 - 1, "rational": "Q"}
STYLES = ["ties", "spread", "outage", "wild", "cover", "closed"]


def random_matroid(kind, rng, size):
    """Return a random matroid and a reference independence test for it."""
    if kind in ("graphic", "oracle"):
        edges = rng.integers(0, rng.integers(2, 7), (size, 2)).tolist()
        test = forest_test(edges)
        return (GraphicMatroid(edges) if kind == "graphic" else OracleMatroid(size, test)), test
    if kind == "cographic":
        edges = rng.integers(0, rng.integers(2, 7), (size, 2)).tolist()
        return CographicMatroid(edges), connectivity_test(edges)
    if kind == "transversal":
        slots = [rng.integers(0, 5, rng.integers(4)).tolist() for _ in range(size)]
        return TransversalMatroid(slots), matching_test(slots)
    if kind in FIELDS:
        shape = (rng.integers(1, 6), size)
        matrix = (rng.integers(-3, 4, shape) * (rng.random(shape) < 0.6)).tolist()
        return LinearMatroid(matrix, FIELDS[kind]), column_test(matrix, FIELDS[kind])
    if kind == "uniform":
        rank = int(rng.integers(0, min(size, 4) + 1))
        return UniformMatroid(size, rank), capacity_test([0] * size, [rank])
    blocks, capacities = rng.integers(0, 3, size).tolist(), rng.integers(0, 3, 3).tolist()
    return PartitionMatroid(blocks, capacities), capacity_test(blocks, capacities)


def random_costs(style, rng, size, scenarios):
    """Return exact random costs. Row 0 is the first stage, and the other rows are scenarios."""
    shape = (scenarios + 1, size)
    if style == "ties":
        return rng.integers(0, 5, shape) * Fraction(1, 10)
    if style == "spread":
        return rng.integers(1, 1000, shape) * Fraction(1, 100)
    if style == "wild":
        return rng.integers(1, 10, shape) * Fraction(10) ** rng.integers(-6, 9, shape).astype(
            object
        )
    if style in ("closed", "extreme"):
        powers = [0, 0, 0, 1] + ([-9, -3, 9, 18, 20, 60, 149] if style == "extreme" else [])
        costs = rng.integers(0, 10, shape) * Fraction(10) ** rng.choice(powers, shape).astype(
            object
        )
        costs[rng.random(shape) < rng.uniform(0, 0.6)] = math.inf
        return costs
    first = rng.integers(90, 110, (1, size)) * Fraction(1, 100)
    if style == "outage":
        return np.vstack([first, (rng.random((scenarios, size)) < 0.75) * Fraction(5, 2)])
    return np.vstack([first, (rng.random((scenarios, size)) < 0.7) * Fraction(2 * scenarios)])


def random_case(kind, seed, style=None):
    """Return a random feasible `Instance` and the equivalent `Problem`."""
    rng = np.random.default_rng(seed)
    size, scenarios = int(rng.integers(1, 10)), int(rng.integers(1, 7))
    matroid, test = random_matroid(kind, rng, size)
    first, *second = random_costs(style or rng.choice(STYLES), rng, size, scenarios).tolist()
    weights = [1] * scenarios if rng.random() < 0.5 else [1, *rng.integers(0, 4, scenarios - 1)]
    probabilities = [Fraction(int(weight), int(sum(weights))) for weight in weights]
    problem = Problem(test, first, second, probabilities)
    while problem.recourse([e for e in problem.ground if first[e] < math.inf]) == math.inf:
        first[rng.integers(size)] = Fraction(int(rng.integers(1, 30)))
    return Instance(matroid, first, second, probabilities), problem


def cases(kind, style=None):
    """Return a Hypothesis strategy for `random_case`."""
    return st.integers(0, 2**32).map(lambda seed: random_case(kind, seed, style))


def subsets(size, max_length):
    return (list(s) for length in range(max_length + 1) for s in combinations(range(size), length))
