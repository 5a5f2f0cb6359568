"""How a ratio grows with a size: a fitted slope, and whether the curve bends."""

import math
from typing import NamedTuple

import numpy as np

from harness.analysis.statistics import reach_of_interval
from stochmatroid.solution import OPTIMALITY_TOLERANCE

_FEWEST_SIZES_FOR_A_BEND = 4
_LAST_SIZES = 3
_NEGLIGIBLE = 0.001
_STRAIGHT = {1: "rises", -1: "falls", 0: "has no clear trend"}
# By the directions of a bent curve's first and second half.
_BENT = {
    (1, 0): "rises, then levels off",
    (1, -1): "rises, then falls",
    (0, 1): "is level, then rises",
    (0, -1): "is level, then falls",
    (-1, 0): "falls, then levels off",
    (-1, 1): "falls, then rises",
}


class Estimate(NamedTuple):
    """A coefficient with its 95% interval."""

    value: float
    low: float
    high: float

    @property
    def direction(self) -> int:
        """1 or -1 if the whole interval is on that side of 0, and else 0."""
        return int(self.low > OPTIMALITY_TOLERANCE) - int(self.high < -OPTIMALITY_TOLERANCE)


class Trend(NamedTuple):
    # The percentage by which the ratio grows when the size doubles.
    slope: Estimate
    shape: str


def trend(sizes: np.ndarray, ratios: np.ndarray) -> Trend | None:
    """Fit the log ratios of independent instances to their log sizes, if there are enough."""
    if len(sizes) < len(set(sizes)) + 2 or len(set(sizes)) < 2 or sizes.min() <= 0:
        return None
    if not np.isfinite(ratios).all():
        return None
    x = np.log2(sizes)
    y = np.log(ratios)
    slope = _leading_coefficient(x, y, degree=1)
    percentages = Estimate(*(100 * math.expm1(number) for number in slope))
    return Trend(percentages, _shape(x, y, slope))


def _shape(x: np.ndarray, y: np.ndarray, slope: Estimate) -> str:
    distinct = np.unique(x)
    if np.ptp([y[x == size].mean() for size in distinct]) < _NEGLIGIBLE:
        return f"stays level to within {_NEGLIGIBLE:.1%}"
    if bend := _bend(x, y):
        return bend
    # Ratios scatter least at the large sizes, so a level end can show where a parabola cannot.
    if slope.direction == 1 and len(distinct) > _FEWEST_SIZES_FOR_A_BEND:
        is_late = x >= distinct[-_LAST_SIZES]
        late = _leading_coefficient(x[is_late], y[is_late], degree=1)
        if late.direction == 0 and late.high < slope.value:
            return _BENT[1, 0]
    return _STRAIGHT[slope.direction]


def _bend(x: np.ndarray, y: np.ndarray) -> str:
    """Describe the curve by its two halves, if a parabola fits it better than a line does."""
    distinct = np.unique(x)
    if len(distinct) < _FEWEST_SIZES_FOR_A_BEND:
        return ""
    curvature = _leading_coefficient(x, y, degree=2).direction
    if curvature == 0:
        return ""
    halves = x <= distinct[len(distinct) // 2], x >= distinct[len(distinct) // 2]
    first, second = (_leading_coefficient(x[half], y[half], degree=1).direction for half in halves)
    if first != second:
        return _BENT[first, second]
    if first == 0:
        return "is highest in the middle" if curvature < 0 else "is lowest in the middle"
    return f"{_STRAIGHT[first]} ever {'faster' if curvature == first else 'more slowly'}"


def _leading_coefficient(x: np.ndarray, y: np.ndarray, degree: int) -> Estimate:
    """Fit a polynomial by least squares.

    Ratios scatter far more at small sizes, so the standard error is a robust one (HC3).
    """
    design = np.vander(x - x.mean(), degree + 1)
    solver = np.linalg.pinv(design)
    coefficients = solver @ y
    leverages = np.einsum("ij,ji->i", design, solver)
    value = float(coefficients[0])
    if leverages.max() > 1 - 1e-9:
        # The fit must go through some point, whose error so cannot be known.
        return Estimate(value, math.nan, math.nan)
    residuals = (y - design @ coefficients) / (1 - leverages)
    reach = float(reach_of_interval(np.linalg.norm(solver[0] * residuals), len(x) - degree))
    return Estimate(value, value - reach, value + reach)
