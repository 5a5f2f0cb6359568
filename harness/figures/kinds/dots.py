"""Dot plots with one row for each value of x, which leaves room for long names."""

from typing import Any

import numpy as np

from harness.figures.kinds.categories import positions_of, set_up_axes
from harness.figures.panel import Panel


def draw(panel: Panel, vertical: bool = False) -> None:
    set_up_axes(panel, vertical)
    for label, cells in panel.by_algorithm():
        positions = positions_of(panel, cells)
        middle, low, high = panel.bands(cells)
        draw_error_bars(panel, positions, low, high, panel.line_styles[label]["color"], vertical)
        x, y = (positions, middle) if vertical else (middle, positions)
        panel.draw(label, x, y, is_joined=False)
        panel.mark_cells(label, x, y, cells)


def draw_error_bars(
    panel: Panel,
    positions: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    colour: Any,
    vertical: bool,
) -> None:
    """Draw an error bar for each point that has an interval."""
    is_known = np.isfinite(low) & np.isfinite(high)
    if is_known.any():
        draw_lines = panel.axes.vlines if vertical else panel.axes.hlines
        draw_lines(positions[is_known], low[is_known], high[is_known], color=colour)
