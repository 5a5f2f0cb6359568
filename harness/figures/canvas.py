"""Panels, ticks and legends. All room is measured in ems, so nothing overlaps in a larger font."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator

from harness.figures import style

# In ems: the least width of a panel with its labels, and the width of a letter.
_PANEL = 16.5
_LETTER = 0.6
_TEXTS = ("font.size", "axes.titlesize", "axes.labelsize", "xtick.labelsize")


def em() -> float:
    """Return the size of the largest text in a panel, in inches."""
    return max(map(style.points, _TEXTS)) / 72


def width() -> float:
    return float(matplotlib.rcParams["figure.figsize"][0])


def columns_that_fit() -> int:
    return max(1, int(width() / (_PANEL * em())))


def letters_in(inches: float) -> int:
    return int(inches / (_LETTER * em()))


def grid(count: int, columns: int, height: float | None = None) -> tuple[Figure, list[Axes]]:
    """Return a figure with so many panels, each `height` ems tall."""
    rows = math.ceil(count / columns)
    usual = min(0.6 * width() / em(), 24) if count == 1 else 15.5
    size = width(), (1 + rows * max(height or usual, 13)) * em()
    figure = style.PaperFigure(size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def legend(figure: Figure, keys: Iterable[Line2D]) -> None:
    """Put a legend above the panels, where it covers no data, and make room for it."""
    size = style.points("legend.fontsize") / 72
    room = int(figure.get_figwidth() / (_LETTER * size))
    entries = {style.wrapped(str(key.get_label()), room - 8): key for key in keys}
    if not entries:
        return
    columns = max(1, min(len(entries), room // (max(map(len, entries)) + 6)))
    rows = math.ceil(len(entries) / columns) + "".join(entries).count("\n")
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        columnspacing=1.0,
        handlelength=1.6,
    )
    figure.set_figheight(figure.get_figheight() + (1.6 * rows + 1) * size)


def number_axis(axis: Axis, scale: str, values: Sequence[float] = ()) -> None:
    """Give an axis plain numbers as ticks, at the `values` themselves if they are few."""
    axis.axes.set(**{"xscale" if isinstance(axis, XAxis) else "yscale": scale})
    axis.set_major_locator(_SpacedTicks(sorted(set(values)) if len(set(values)) <= 10 else []))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
    axis.set_minor_locator(NullLocator())


class _SpacedTicks(Locator):
    """Takes the densest ticks whose labels keep apart, at the size that the axis has by then."""

    axis: Any

    def __init__(self, values: Sequence[float]) -> None:
        self._values = values

    def __call__(self) -> Sequence[float]:
        low, high = sorted(self.axis.get_view_interval())
        if len(values := [value for value in self._values if low <= value <= high]) > 1:
            return self._thinned(values)
        ticks: list[float] = []
        for candidates in self._candidates(low, high):
            inside = [tick for tick in candidates if low <= tick <= high]
            if len(inside) > 1 and len(ticks := self._thinned(inside)) == len(inside):
                break
        return ticks

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if self.axis.get_scale() != "log":
            return super().nonsingular(v0, v1)
        high = max(v0, v1) if 0 < max(v0, v1) < math.inf else 1.0
        low = min(v0, v1) if min(v0, v1) > 0 else min(self.axis.get_minpos(), high)
        return (low, high) if low < high else (high / 2, high * 2)

    def _candidates(self, low: float, high: float) -> Iterator[Iterable[float]]:
        if self.axis.get_scale() == "log" and high > 4 * low > 0:
            powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high) + 1)
            yield from (np.outer(powers, steps).ravel() for steps in ([1, 2, 5], [1, 3]))
            yield from (powers[::stride] for stride in range(1, len(powers)))
        for bins in (6, 4, 3, 2):
            yield MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(low, high)

    def _thinned(self, ticks: list[float]) -> list[float]:
        is_across = isinstance(self.axis, XAxis)
        box = self.axis.axes.bbox
        scaled = self.axis.get_transform().transform([*self.axis.get_view_interval(), *ticks])
        font = self.axis.get_major_ticks(1)[0].label1.get_fontsize() * self.axis.figure.dpi / 72
        ems = (box.width if is_across else box.height) / font
        places = np.ravel(scaled[2:]) / abs(np.ptp(scaled[:2])) * ems
        sizes = [0.64 * len(_short(tick)) + 0.7 if is_across else 1.9 for tick in ticks]
        kept = [0]
        for index in range(1, len(ticks)):
            if places[index] - places[kept[-1]] >= (sizes[index] + sizes[kept[-1]]) / 2:
                kept.append(index)
        return [ticks[index] for index in kept]


def _short(value: float) -> str:
    for factor, letter in ((1e6, "M"), (1e3, "k")):
        if 1e4 <= value < 1e9 and value >= factor and value % (factor / 10) == 0:
            return f"{value / factor:g}{letter}"
    return f"{value:.7g}"
