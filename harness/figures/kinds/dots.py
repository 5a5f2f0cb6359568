"""A horizontal lane for each value of x, which leaves room for long names."""

from typing import Any

import numpy as np

from harness.figures.kinds.categories import places_of, set_up_axes
from harness.figures.panel import Panel


def draw(panel: Panel, upright: bool = False) -> None:
    set_up_axes(panel, upright)
    for label, cells in panel.by_algorithm():
        places = places_of(panel, cells)
        middle, low, high = panel.bands(cells)
        bars(panel, places, low, high, panel.looks[label]["color"], upright)
        x, y = (places, middle) if upright else (middle, places)
        panel.draw(label, x, y, is_joined=False)
        panel.mark_cells(label, x, y, cells)


def bars(
    panel: Panel, places: np.ndarray, low: np.ndarray, high: np.ndarray, colour: Any, upright: bool
) -> None:
    """Draw the intervals of those dots that have one."""
    is_known = np.isfinite(low) & np.isfinite(high)
    if is_known.any():
        draw_lines = panel.axes.vlines if upright else panel.axes.hlines
        draw_lines(places[is_known], low[is_known], high[is_known], color=colour)
