"""The reduction from set cover to the two-stage spanning tree problem."""

from collections.abc import Sequence

import numpy as np

from stochmatroid.arrays import Floats
from stochmatroid.errors import InputError
from stochmatroid.instance import Instance
from stochmatroid.limits import check_instance_size
from stochmatroid.matroids.graphic import GraphicMatroid


def set_cover_instance(weights: Floats, covers: Sequence[Sequence[int]], name: str) -> Instance:
    """Return a spanning tree instance with the same optimum as a set cover instance.

    `covers[j]` lists the sets that contain item j. Buying element s corresponds to choosing set s.
    In the scenario of item j, all edges are free except those in the cut around the item and its
    sets. Its recourse cost is therefore 0 exactly when one of those sets is already joined to the
    root.
    """
    sets, items = len(weights), len(covers)
    for item, covering_sets in enumerate(covers):
        if len(covering_sets) == 0:
            raise InputError(f"item {item + 1} is in no set, so there is no cover")
    check_instance_size(sets + items + sum(map(len, covers)), items)
    labels = ["root", *(f"set {s + 1}" for s in range(sets))]
    labels += [f"item {item + 1}" for item in range(items)]
    pairs = [(0, node) for node in range(1, len(labels))]
    pairs += [
        (1 + s, 1 + sets + item) for item, covering_sets in enumerate(covers) for s in covering_sets
    ]
    edges = np.array(pairs)

    prohibitive = 2 * items * weights.max(initial=0, where=weights < np.inf)
    first_stage = np.append(weights, np.full(len(edges) - sets, prohibitive))
    second_stage = np.empty((items, len(edges)))
    for item, covering_sets in enumerate(covers):
        inside = np.zeros(len(labels), bool)
        inside[[1 + sets + item, *(1 + s for s in covering_sets)]] = True
        second_stage[item] = prohibitive * (inside[edges[:, 0]] != inside[edges[:, 1]])
    second_stage.flags.writeable = False
    return Instance(GraphicMatroid(edges, node_labels=labels), first_stage, second_stage, name=name)
