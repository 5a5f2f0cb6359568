"""A custom algorithm, matroid and generator. The suite mine.toml runs all three."""

import numpy as np

from stochmatroid import GraphicMatroid, Instance, OracleMatroid


def cheaper_now(instance: Instance, discount: float = 0.2) -> list[int]:
    """Buy the elements of a minimum base that are clearly cheaper in the first stage.

    The first-stage cost must be at least the fraction `discount` below the expected second-stage
    cost.
    """
    later = instance.probabilities @ instance.second_stage
    base = instance.matroid.minimum_base(np.minimum(instance.first_stage, later))
    return [e for e in base if instance.first_stage[e] <= (1 - discount) * later[e]]


def scheduling(rng: np.random.Generator, tasks: int = 10) -> OracleMatroid:
    """Return a matroid of one-day tasks. A set is independent if it can meet all its deadlines."""
    deadlines = rng.integers(1, tasks // 2 + 1, tasks).tolist()

    def meets_deadlines(chosen: list[int]) -> bool:
        due = sorted(deadlines[task] for task in chosen)
        return all(deadline >= day for day, deadline in enumerate(due, 1))

    return OracleMatroid(tasks, meets_deadlines)


def ring(rng: np.random.Generator, nodes: int, scenarios: int = 4) -> Instance:
    """Generate a cycle whose second-stage costs have log-normal shocks."""
    edges = [(node, (node + 1) % nodes) for node in range(nodes)]
    first_stage = rng.uniform(1, 2, nodes)
    second_stage = first_stage * rng.lognormal(0, 0.7, (scenarios, nodes))
    return Instance(GraphicMatroid(edges), first_stage, second_stage)
