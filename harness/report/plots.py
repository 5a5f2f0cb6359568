"""The kinds of panel that studies are drawn from. They take the rows of the studies' tables."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.report import style
from harness.report.series import Series
from harness.report.style import Palette
from harness.report.table import Row

_CROSS: dict[str, Any] = {
    "marker": "x",
    "color": "#B00020",
    "markersize": 7,
    "linestyle": "",
    "clip_on": False,
}


def algorithms_in(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(row["algorithm"] for row in rows))


def column(rows: Sequence[Row], key: str) -> np.ndarray:
    return np.array([row.get(key, np.nan) for row in rows], float)


def caveats(rows: Sequence[Row]) -> list[tuple[str, Line2D]]:
    """Legend entries for the marks that `points` makes."""
    keys = []
    if any(row.get("unproven") for row in rows):
        keys.append(style.key("some against a bound", marker="o", markerfacecolor="white"))
    if any(map(_troubled, rows)):
        keys.append(style.key("timeouts or failures", **_CROSS))
    return keys


def time_caveats(rows: Sequence[Row]) -> list[tuple[str, Line2D]]:
    """In a figure of times, a hollow mark stands for the interpreter."""
    keys = caveats([row | {"unproven": 0} for row in rows])
    if any(row["interpreted"] for row in rows):
        keys.append(style.key("in the interpreter", marker="o", markerfacecolor="white"))
    return keys


def as_timed(rows: Sequence[Row]) -> list[Row]:
    return [row | {"unproven": row["interpreted"]} for row in rows]


def _troubled(row: Row) -> bool:
    return bool(row["timeouts"] or row["errors"] or row["infeasible"])


def points(
    axes: Axes, x: np.ndarray, y: np.ndarray, rows: Sequence[Row], look: dict[str, Any]
) -> None:
    """Hollow where a reference is only a bound; crossed where runs were stopped or failed."""
    unproven = np.array([bool(row.get("unproven")) for row in rows])
    troubled = np.array(list(map(_troubled, rows)))
    for chosen, filling in ((~unproven, look["color"]), (unproven, "white")):
        if chosen.any():
            axes.plot(x[chosen], y[chosen], linestyle="", markerfacecolor=filling, **look)
    if troubled.any():
        axes.plot(x[troubled], y[troubled], zorder=1.9, **_CROSS)
    # With no answer at all, the cross goes to the far edge.
    for edge, place, transform in (
        (y, x, axes.get_xaxis_transform),
        (x, y, axes.get_yaxis_transform),
    ):
        lost = place[troubled & ~np.isfinite(edge)]
        ends = (lost, np.ones(len(lost)))[:: 1 if edge is y else -1]
        if len(lost):
            axes.plot(*ends, transform=transform(), **_CROSS)


def curves(
    axes: Axes, rows: Sequence[Row], keys: Sequence[str], shift: float, palette: Palette
) -> None:
    """A line with a band for each algorithm; `keys` name the middle, low and high values."""
    for algorithm in algorithms_in(rows):
        own, look = [row for row in rows if row["algorithm"] == algorithm], palette.look(algorithm)
        x, (middle, low, high) = column(own, "x"), (column(own, key) + shift for key in keys)
        axes.fill_between(x, low, high, color=look["color"], alpha=0.18, linewidth=0)
        axes.plot(x, middle, color=look["color"])
        points(axes, x, middle, own, look)


def ratio_curves(axes: Axes, rows: Sequence[Row], palette: Palette) -> None:
    curves(axes, rows, ("mean_ratio", "ci_low", "ci_high"), -1, palette)


def time_curves(axes: Axes, rows: Sequence[Row], palette: Palette) -> None:
    curves(axes, as_timed(rows), ("seconds_median", "seconds_q1", "seconds_q3"), 0, palette)


def largest(rows: Sequence[Row], *keys: str) -> float:
    values = np.concatenate([column(rows, key) for key in keys])
    return float(values.max(initial=1.0, where=np.isfinite(values)))


def times_in(rows: Sequence[Row]) -> list[float]:
    return [row[key] for row in rows for key in ("seconds_q1", "seconds_q3")]


def rows_of(series: Series, rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if row["series"] == series.description]


def sweep_figure(
    page: Sequence[Series],
    rows: Sequence[Row],
    draw: Callable[[Axes, list[Row]], None],
    labels: tuple[str, str],
    share_y: bool = True,
) -> tuple[Figure, Axes]:
    """A panel for each series, over a logarithmic x; and the axes that sets their y scale."""
    figure, panels = style.panels(len(page), share_y)
    for axes, series in zip(panels, page, strict=True):
        draw(axes, rows_of(series, rows))
        style.log_scale(axes, series.runs["x"])
        axes.set_title(style.wrapped(series.title, 27 if len(page) > 1 else 56))
    figure.supxlabel(labels[0])
    figure.supylabel(labels[1])
    return figure, panels[0]


def lanes(
    axes: Axes, page: Sequence[Series], algorithms: Sequence[str], letters: int = 24
) -> dict[tuple[str, str], float]:
    """A horizontal lane for each series, and the height in it of each algorithm."""
    axes.set_yticks(range(len(page)), [style.wrapped(series.title, letters) for series in page])
    axes.set_ylim(len(page) - 0.5, -0.5)
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)
    for lane in range(0, len(page), 2):
        axes.axhspan(lane - 0.5, lane + 0.5, color="#F4F4F4", zorder=0, linewidth=0)
    return {
        (series.description, algorithm): lane + 0.8 * ((index + 0.5) / len(algorithms) - 0.5)
        for lane, series in enumerate(page)
        for index, algorithm in enumerate(algorithms)
    }


def dots(
    axes: Axes,
    heights: dict[tuple[str, str], float],
    rows: Sequence[Row],
    keys: Sequence[str],
    shift: float,
    palette: Palette,
) -> None:
    """A dot with a bar in each lane; `keys` name the middle, low and high values."""
    for algorithm in algorithms_in(rows):
        own, look = [row for row in rows if row["algorithm"] == algorithm], palette.look(algorithm)
        places = np.array([heights[row["series"], algorithm] for row in own])
        middle, low, high = (column(own, key) + shift for key in keys)
        known = np.isfinite(low + high)
        axes.hlines(places[known], low[known], high[known], color=look["color"])
        points(axes, middle, places, own, look)


def lane_height(page: Sequence[Series], algorithms: Sequence[str]) -> float:
    return 0.5 + len(page) * max(0.3, 0.062 * len(algorithms) + 0.08)
