"""A point for each instance, with the first algorithm across and a rival up."""

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from harness.analysis.summarising import Cell
from harness.escaping import joined
from harness.figures.panel import Panel, is_troubled
from harness.figures.ticks import number_axis
from stochmatroid.errors import InputError

_POINTS_OF_THE_DIAGONAL = 200
# A panel with more points than this has small markers.
_FEW_POINTS = 50
_SMALL_MARKER = 2.2


def draw(panel: Panel) -> None:
    first, *rivals = panel.cells
    number_axis(panel.axes.xaxis, panel.request.xscale or panel.value_scale)
    number_axis(panel.axes.yaxis, panel.value_scale)
    if not sum(_points(panel, first, rival) for rival in rivals):
        raise InputError("a scatter plot needs two algorithms that ran on the same instances")
    if panel.request.sharey:
        _equalise_axes(panel)
    _diagonal(panel)
    across = panel.naming.of(first.algorithm)
    up = panel.naming.of(rivals[0].algorithm if len(rivals) == 1 else "rival")
    titles = [joined(name, ": ", panel.value_title) for name in (across, up)]
    # Releases have let `labels` rename these titles as a whole.
    panel.name_axes(*(panel.naming.of(title, default=title) for title in titles))


def _points(panel: Panel, first: Cell, rival: Cell) -> int:
    """Draw the instances that both ran on, and return how many there are."""
    matches = pd.Index(first.runs["instance_id"]).get_indexer(rival.runs["instance_id"])
    is_pending = (first.runs["pending"].to_numpy()[matches] + rival.runs["pending"]) > 0
    met = np.flatnonzero((matches >= 0) & ~is_pending)
    shared = int((matches >= 0).sum())
    matches = matches[met]
    x = panel.single_values(first).to_numpy()[matches]
    y = panel.single_values(rival).to_numpy()[met]
    size = {"markersize": _SMALL_MARKER} if len(x) > _FEW_POINTS else {}
    panel.draw(rival.algorithm, x, y, is_joined=False, alpha=0.7, **size)
    is_hollow = panel.is_doubtful(first.runs)[matches] | panel.is_doubtful(rival.runs)[met]
    is_crossed = is_troubled(first.runs)[matches] | is_troubled(rival.runs)[met]
    panel.mark(rival.algorithm, x, y, is_hollow, is_crossed)
    return shared


def _equalise_axes(panel: Panel) -> None:
    """Extend both axes to the range of the values in all panels."""
    values = pd.concat(map(panel.single_values, panel.analysis.cells))
    values = values[np.isfinite(values) & ((values > 0) | (panel.value_scale != "log"))]
    if len(values):
        panel.axes.update_datalim([(end, end) for end in (values.min(), values.max())])
        panel.axes.autoscale_view()


def _diagonal(panel: Panel) -> None:
    """Draw where both are equal. Unless the axes are equal, this may be steep or flat."""
    axes = panel.axes
    ends = [*axes.get_xlim(), *axes.get_ylim()]
    low = min(ends)
    high = max(ends)
    places = np.linspace(low, high, _POINTS_OF_THE_DIAGONAL)
    if low > 0:
        places = np.union1d(places, np.geomspace(low, high, _POINTS_OF_THE_DIAGONAL))
    look = {"color": "#888888", "linewidth": 0.6, "linestyle": "-"}
    axes.add_artist(Line2D(places, places, label="_diagonal", zorder=1, **look))  # type: ignore[arg-type]
    panel.remark("equal", **look)
