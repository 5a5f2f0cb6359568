"""An algorithm, a matroid and a generator of one's own. Run them with mine.toml."""

import numpy as np

from stochmatroid import GraphicMatroid, Instance, OracleMatroid


def cheaper_now(instance: Instance, discount: float = 0.2) -> list[int]:
    """Buy now what is at least `discount` below its expected later cost."""
    later = instance.probabilities @ instance.second_stage
    base = instance.matroid.minimum_base(np.minimum(instance.first_stage, later))
    return [e for e in base if instance.first_stage[e] <= (1 - discount) * later[e]]


def scheduling(rng: np.random.Generator, tasks: int = 10) -> OracleMatroid:
    """Tasks of one day each are independent if all can meet their deadlines."""
    deadlines = rng.integers(1, tasks // 2 + 1, tasks).tolist()

    def on_time(chosen: list[int]) -> bool:
        due = sorted(deadlines[task] for task in chosen)
        return all(deadline >= day for day, deadline in enumerate(due, 1))

    return OracleMatroid(tasks, on_time)


def ring(rng: np.random.Generator, nodes: int, scenarios: int = 4) -> Instance:
    """A cycle, with log-normal price shocks."""
    edges = [(node, (node + 1) % nodes) for node in range(nodes)]
    now = rng.uniform(1, 2, nodes)
    return Instance(GraphicMatroid(edges), now, now * rng.lognormal(0, 0.7, (scenarios, nodes)))
