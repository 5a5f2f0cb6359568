"""Scatter plots with one point per instance: the first algorithm on x and the others on y."""

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from harness.analysis.cells import Cell
from harness.escaping import join_text
from harness.figures.panel import Panel, has_failures
from harness.figures.ticks import set_up_numeric_axis
from stochmatroid.errors import InputError

_DIAGONAL_POINTS = 200
# A panel with more points than this has small markers.
_MAX_LARGE_MARKERS = 50
_SMALL_MARKER = 2.2


def draw(panel: Panel) -> None:
    first, *baselines = panel.cells
    set_up_numeric_axis(panel.axes.xaxis, panel.request.xscale or panel.value_scale)
    set_up_numeric_axis(panel.axes.yaxis, panel.value_scale)
    if not sum(_draw_points(panel, first, baseline) for baseline in baselines):
        raise InputError("a scatter plot needs two algorithms that ran on the same instances")
    if panel.request.sharey:
        _equalise_axes(panel)
    _draw_diagonal(panel)
    x_name = panel.naming.of(first.algorithm)
    y_name = (
        panel.naming.of(baselines[0].algorithm) if len(baselines) == 1 else panel.text("baseline")
    )
    titles = [join_text(name, ": ", panel.value_title) for name in (x_name, y_name)]
    # `labels` may also rename each of these titles as a whole.
    panel.set_axis_labels(*(panel.naming.of(title, default=title) for title in titles))


def _draw_points(panel: Panel, first: Cell, baseline: Cell) -> int:
    """Plot the instances that both algorithms ran on, and return their number."""
    matches = pd.Index(first.runs["instance_id"]).get_indexer(baseline.runs["instance_id"])
    is_pending = (first.runs["pending"].to_numpy()[matches] + baseline.runs["pending"]) > 0
    finished = np.flatnonzero((matches >= 0) & ~is_pending)
    shared = int((matches >= 0).sum())
    matches = matches[finished]
    x = panel.instance_values(first).to_numpy()[matches]
    y = panel.instance_values(baseline).to_numpy()[finished]
    size = {"markersize": _SMALL_MARKER} if len(x) > _MAX_LARGE_MARKERS else {}
    panel.draw(baseline.algorithm, x, y, is_joined=False, alpha=0.7, **size)
    is_hollow = panel.is_inexact(first.runs)[matches] | panel.is_inexact(baseline.runs)[finished]
    is_crossed = has_failures(first.runs)[matches] | has_failures(baseline.runs)[finished]
    panel.mark(baseline.algorithm, x, y, is_hollow, is_crossed)
    return shared


def _equalise_axes(panel: Panel) -> None:
    """Extend both axes to the range of the values in all panels."""
    values = pd.concat(map(panel.instance_values, panel.analysis.cells))
    values = values[np.isfinite(values) & ((values > 0) | (panel.value_scale != "log"))]
    if len(values):
        panel.axes.update_datalim([(end, end) for end in (values.min(), values.max())])
        panel.axes.autoscale_view()


def _draw_diagonal(panel: Panel) -> None:
    """Draw the line y = x, which may look steep or flat if the axes have different ranges."""
    axes = panel.axes
    ends = [*axes.get_xlim(), *axes.get_ylim()]
    low = min(ends)
    high = max(ends)
    points = np.linspace(low, high, _DIAGONAL_POINTS)
    if low > 0:
        points = np.union1d(points, np.geomspace(low, high, _DIAGONAL_POINTS))
    properties = {"color": "#888888", "linewidth": 0.6, "linestyle": "-"}
    axes.add_artist(Line2D(points, points, label="_diagonal", zorder=1, **properties))  # type: ignore[arg-type]
    panel.add_remark("equal", **properties)
