"""Estimates how the approximation ratio grows with the instance size."""

import math
from typing import NamedTuple

import numpy as np

from harness.analysis.statistics import ci_half_width


class Estimate(NamedTuple):
    """A coefficient with its 95% confidence interval."""

    value: float
    low: float
    high: float


def growth_per_doubling(sizes: np.ndarray, ratios: np.ndarray) -> Estimate | None:
    """Return the percentage by which the ratio grows when the size doubles.

    The instances must be independent. Return None if they do not determine a confidence interval.
    """
    if len(sizes) < len(set(sizes)) + 2 or len(set(sizes)) < 2 or sizes.min() <= 0:
        return None
    if not np.isfinite(ratios).all():
        return None
    slope = _slope(np.log2(sizes), np.log(ratios))
    return slope and Estimate(*(100 * math.expm1(number) for number in slope))


def _slope(x: np.ndarray, y: np.ndarray) -> Estimate | None:
    """Return the least-squares slope with its confidence interval.

    Ratios vary far more at small sizes, so the standard error is heteroscedasticity-robust (HC3).
    """
    design = np.vander(x - x.mean(), 2)
    solver = np.linalg.pinv(design)
    coefficients = solver @ y
    leverages = np.einsum("ij,ji->i", design, solver)
    if leverages.max() > 1 - 1e-9:
        # The line must pass through some point, so the error of that point cannot be estimated.
        return None
    residuals = (y - design @ coefficients) / (1 - leverages)
    half_width = float(ci_half_width(np.linalg.norm(solver[0] * residuals), len(x) - 1))
    value = float(coefficients[0])
    return Estimate(value, value - half_width, value + half_width)
