"""Set-cover problems in the form of spanning trees."""

import numpy as np

from generators.draws import binomial
from generators.parameters import Amount, Count, Share
from generators.shapes import GENERATORS, Values, listed_in
from stochmatroid.instance import Instance
from stochmatroid.set_cover import set_cover_instance


def _cover_edges(values: Values) -> float:
    sets = values["sets"] or 3 * values["items"]
    return sets + values["items"] * (3 + sets * values["density"])


@listed_in(GENERATORS, "graphic", _cover_edges, scenarios="items")
def set_cover(
    rng: np.random.Generator,
    items: Count,
    sets: Count | None = None,
    density: Share = 0.1,
    max_weight: Count = 10,
) -> Instance:
    """Random sets (3 x items by default) with whole weights; every item is in at least two."""
    sets = sets or 3 * items
    counts = np.maximum(binomial(rng, sets, density, items), min(2, sets))
    covers = [sorted(rng.choice(sets, count, replace=False).tolist()) for count in counts]
    return set_cover_instance(rng.integers(1, max_weight + 1, sets).astype(float), covers, "")


@listed_in(GENERATORS, "graphic", lambda values: 4 * values["scenarios"])
def harmonic(scenarios: Count, eps: Amount = 0.01) -> Instance:
    """Singletons of cost 1/j against one set of everything at 1 + eps: the greedy pays H_k."""
    weights = np.append(1 / np.arange(1, scenarios + 1), 1 + eps)
    return set_cover_instance(weights, [[item, scenarios] for item in range(scenarios)], "")
