"""Fast computation of the optimal cost for many instances on one small matroid."""

from collections.abc import Callable

import numpy as np

from baselines.branch_bound import branch_bound
from stochmatroid import Instance, Matroid
from stochmatroid.evaluation import weighted

# With more pairs of a base and a subset of it, branch and bound is faster than enumeration.
_MAX_PAIRS = 60_000


def make_optimum_function(matroid: Matroid) -> Callable[[Instance], float]:
    """Return a function that computes the optimal cost of any instance on this matroid."""
    bases = _enumerate_bases(matroid, _MAX_PAIRS >> matroid.rank) if matroid.size < 63 else None
    if bases is None:
        return lambda instance: branch_bound(instance).cost
    choices = (np.arange(2**matroid.rank)[:, None] >> np.arange(matroid.rank)) & 1
    bits = 1 << bases
    first_masks = (bits @ choices.T).ravel()
    second_masks = np.repeat(bits.sum(axis=1), len(choices)) - first_masks
    sets, set_indices = np.unique(np.append(first_masks, second_masks), return_inverse=True)
    members = ((sets[:, None] >> np.arange(matroid.size)) & 1).astype(float)
    order = np.argsort(first_masks, kind="stable")
    first_stages, starts = np.unique(set_indices[: len(first_masks)][order], return_index=True)
    completions = set_indices[len(first_masks) :][order]

    def optimum_by_enumeration(instance: Instance) -> float:
        costs = weighted(instance.probabilities[:, None], instance.second_stage) @ members.T
        recourse = np.minimum.reduceat(costs[:, completions], starts, axis=1).sum(axis=0)
        return float(((members @ instance.first_stage)[first_stages] + recourse).min())

    return optimum_by_enumeration


def _enumerate_bases(matroid: Matroid, max_count: int) -> np.ndarray | None:
    """Return all bases, or None if there are more than `max_count`."""
    found: list[list[int]] = []
    stack: list[tuple[list[int], int]] = [([], 0)]
    while stack and len(found) <= max_count:
        chosen, element = stack.pop()
        base = matroid.kernels.scan(np.array([*chosen, *range(element, matroid.size)])).tolist()
        if len(base) == matroid.rank:
            found.append(base)
            # Every other base first differs from this one at some position, by a later element.
            stack += [
                (base[:position], base[position] + 1) for position in range(len(chosen), len(base))
            ]
    return None if len(found) > max_count else np.array(found, np.int64).reshape(len(found), -1)
