"""Generators of set-cover problems, reduced to two-stage spanning-tree problems."""

import numpy as np

from generators.numpy_compat import binomial
from generators.parameters import Count, NonNegative, Proportion
from generators.shapes import GENERATORS, Values, register
from stochmatroid.instance import Instance
from stochmatroid.set_cover import set_cover_instance


def _estimate_cover_edges(values: Values) -> float:
    sets = values["sets"] or 3 * values["items"]
    return sets + values["items"] * (3 + sets * values["density"])


@register(GENERATORS, "graphic", _estimate_cover_edges, scenarios_parameter="items")
def set_cover(
    rng: np.random.Generator,
    items: Count,
    sets: Count | None = None,
    density: Proportion = 0.1,
    max_weight: Count = 10,
) -> Instance:
    """Generate a random set cover with integer weights and, by default, 3 x items sets.

    Every item is in at least two sets, unless there is only one.
    """
    sets = sets or 3 * items
    counts = np.maximum(binomial(rng, sets, density, items), min(2, sets))
    covers = [sorted(rng.choice(sets, count, replace=False).tolist()) for count in counts]
    return set_cover_instance(rng.integers(1, max_weight + 1, sets).astype(float), covers, "")


@register(GENERATORS, "graphic", lambda values: 4 * values["scenarios"])
def harmonic(scenarios: Count, eps: NonNegative = 0.01) -> Instance:
    """Generate a set cover on which the greedy pays H(k), although 1 + eps suffices.

    Singleton j costs 1/j, and the set of all items costs 1 + eps.
    """
    weights = np.append(1 / np.arange(1, scenarios + 1), 1 + eps)
    return set_cover_instance(weights, [[item, scenarios] for item in range(scenarios)], "")
