"""Simplification of a worst-case instance, by removing elements and rounding costs."""

from collections.abc import Iterator

import numpy as np

from harness.adversary.hill_climbing import RatioFunction
from stochmatroid import Instance, Matroid

# The fraction of (ratio - 1) that may be lost over all steps together.
_MAX_RATIO_LOSS = 0.004


def simplify(instance: Instance, ratio: RatioFunction, unit: float) -> Iterator[Instance]:
    """Yield the simplest instance so far after each step, with costs scaled so `unit` is 100."""
    initial_ratio = ratio(instance)

    def keeps_ratio(other: Instance) -> bool:
        # The upper limit excludes trivial instances whose optimum is 0 and ratio infinite.
        return (
            1 + (initial_ratio - 1) * (1 - _MAX_RATIO_LOSS) <= ratio(other) <= 100 * initial_ratio
        )

    scaled = _replace(instance, instance.matroid, _cost_matrix(instance) * 100 / (unit or 100))
    instance = scaled if keeps_ratio(scaled) else instance
    previous = None
    while previous is not instance:
        previous = instance
        for element in reversed(range(instance.elements)):
            for matroid in instance.matroid._without(element) if instance.elements > 1 else []:
                smaller = _replace(
                    instance, matroid, np.delete(_cost_matrix(instance), element, axis=1)
                )
                if keeps_ratio(smaller):
                    instance = smaller
                    break
            yield instance
        for digits in range(5):
            for index in np.ndindex(instance.scenarios + 1, instance.elements):
                costs = _cost_matrix(instance)
                for value in _rounded_values(float(costs[index]), digits):
                    costs[index] = value
                    if keeps_ratio(rounded := _replace(instance, instance.matroid, costs)):
                        instance = rounded
                        break
                yield instance


def _rounded_values(value: float, digits: int) -> list[float]:
    """Return the neighbours of `value` that have `digits` significant digits, nearest first.

    For 0 digits, return 0 and the neighbouring powers of ten.
    """
    if value == 0:
        return []
    step = 10.0 ** (np.floor(np.log10(value)) + 1 - max(digits, 1))
    multiples = (np.floor(value / step), np.ceil(value / step)) if digits else (1, 10)
    near = sorted((float(f"{step * n:.6g}") for n in multiples), key=lambda x: abs(x - value))
    near = [] if float(f"{value:.6g}") == value and value in near else near
    return near if digits else [0.0, *near]


def _cost_matrix(instance: Instance) -> np.ndarray:
    return np.vstack([instance.first_stage, instance.second_stage])


def _replace(instance: Instance, matroid: Matroid, costs: np.ndarray) -> Instance:
    return Instance(matroid, costs[0], costs[1:], instance.probabilities)
