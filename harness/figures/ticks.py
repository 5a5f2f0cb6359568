"""Numeric axes with plain tick labels that do not overlap at any size."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axis import Axis, XAxis
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator, ScalarFormatter

_MAX_TICKS_AT_VALUES = 10
_STEPS = [1, 2, 5, 10]


def set_up_numeric_axis(axis: Axis, scale: str, values: Sequence[float] = ()) -> None:
    """Set an axis's scale and ticks. If there are few `values`, the ticks are placed at them."""
    set_scale = axis.axes.set_xscale if isinstance(axis, XAxis) else axis.axes.set_yscale
    if scale == "ratio":
        set_scale("function", functions=(_to_ratio_scale, _from_ratio_scale))
    else:
        set_scale(scale)
    distinct = sorted(set(values))
    axis.set_major_locator(_SpacedTicks(distinct if len(distinct) <= _MAX_TICKS_AT_VALUES else []))
    axis.set_major_formatter(
        _plain_formatter() if scale == "linear" else FuncFormatter(_format_compactly)
    )
    if scale == "log":
        axis.set_minor_locator(NullLocator())


def _to_ratio_scale(ratios: np.ndarray) -> np.ndarray:
    """Map ratios to the "ratio" scale. Unlike log(ratio - 1), it is defined at a ratio of 1."""
    return np.asarray(np.sign(ratios - 1) * np.sqrt(np.abs(ratios - 1)))


def _from_ratio_scale(roots: np.ndarray) -> np.ndarray:
    return np.asarray(1 + roots * np.abs(roots))


def _plain_formatter() -> ScalarFormatter:
    # An offset would turn ratios near 1 into "+1" and a few millionths.
    return ScalarFormatter(useOffset=False)


class _SpacedTicks(MaxNLocator):
    """A locator for the densest ticks whose labels do not overlap at the axis's final size."""

    axis: Any

    def __init__(self, values: Sequence[float]) -> None:
        super().__init__(nbins="auto", steps=_STEPS)
        self._values = values
        self._is_set_by_user = False

    def set_params(self, **parameters: Any) -> None:
        """Switch to the behaviour of an ordinary locator, as `locator_params` expects."""
        super().set_params(**parameters)
        self._is_set_by_user = True

    def __call__(self) -> Sequence[float]:
        if self._is_set_by_user:
            return super().__call__()
        low, high = sorted(self.axis.get_view_interval())
        values = [value for value in self._values if low <= value <= high]
        if values and (len(values) > 1 or len(self._values) == 1):
            return self._drop_overlapping(values)
        ticks: list[float] = []
        for candidates in self._candidates(low, high):
            inside = [tick for tick in candidates if low <= tick <= high]
            if len(inside) > 1:
                ticks = self._drop_overlapping(inside)
                # On the "ratio" scale, only the ticks next to 1 are crowded.
                is_ratio = self.axis.get_scale() == "function"
                if len(ticks) == len(inside) or (is_ratio and len(ticks) > 2):
                    break
        return ticks

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if self.axis.get_scale() != "log":
            return super().nonsingular(v0, v1)
        high = max(v0, v1) if 0 < max(v0, v1) < math.inf else 1.0
        low = min(v0, v1) if min(v0, v1) > 0 else min(self.axis.get_minpos(), high)
        return (low, high) if low < high else (high / 2, high * 2)

    def view_limits(self, dmin: float, dmax: float) -> tuple[float, float]:
        return self.nonsingular(dmin, dmax)

    def _candidates(self, low: float, high: float) -> Iterator[Iterable[float]]:
        """Yield sets of ticks, from the densest to the sparsest."""
        if self.axis.get_scale() == "log" and high > 4 * low > 0:
            powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high) + 1)
            for steps in ([1, 2, 5], [1, 3]):
                yield np.outer(powers, steps).ravel()
            for stride in range(1, len(powers)):
                yield powers[::stride]
        if self.axis.get_scale() == "function" and high > 1:
            powers = 10.0 ** (math.floor(math.log10(high - 1)) + np.array([-1, 0]))
            for steps in ([1, 2, 5], [1, 3], [1]):
                yield [1, *(1 + np.outer(powers, steps).ravel())]
        for bins in (6, 4, 3, 2):
            yield MaxNLocator(bins, steps=_STEPS).tick_values(low, high)

    def _drop_overlapping(self, ticks: list[float]) -> list[float]:
        """Keep each tick whose label does not overlap that of the last tick kept."""
        positions = self._positions_in_ems(ticks)
        labels = self.axis.get_major_formatter().format_ticks(ticks)
        is_horizontal = isinstance(self.axis, XAxis)
        sizes = [
            0.64 * len(_strip_mathtext(label)) + 0.6 if is_horizontal else 1.9 for label in labels
        ]
        kept = [0]
        for index in range(1, len(ticks)):
            if positions[index] - positions[kept[-1]] >= (sizes[index] + sizes[kept[-1]]) / 2:
                kept.append(index)
        return [ticks[index] for index in kept]

    def _positions_in_ems(self, ticks: list[float]) -> np.ndarray:
        box = self.axis.axes.bbox
        pixels = box.width if isinstance(self.axis, XAxis) else box.height
        em = self.axis.get_major_ticks(1)[0].label1.get_fontsize() * self.axis.figure.dpi / 72
        to_scale = self.axis.get_transform().transform
        span = np.ptp(to_scale(np.array(self.axis.get_view_interval())))
        return np.ravel(to_scale(np.array(ticks, float))) / span * pixels / em


def _strip_mathtext(label: str) -> str:
    """Return a tick label without its mathtext wrapper."""
    return label.removeprefix(r"$\mathdefault{").removesuffix("}$")


def _format_compactly(value: float, position: int | None = None) -> str:
    for factor, letter in ((1e6, "M"), (1e3, "k")):
        if 1e4 <= value < 1e9 and value >= factor and value % (factor / 10) == 0:
            return f"{value / factor:g}{letter}"
    return f"{value:.7g}"
