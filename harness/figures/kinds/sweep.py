"""Sweeps: a line with a band for each algorithm, or dots with error bars if x is not numeric."""

import math

import numpy as np

from harness.analysis.cells import Cell
from harness.figures import canvas
from harness.figures.kinds import dots
from harness.figures.kinds.categories import categories_of
from harness.figures.panel import Panel
from harness.figures.ticks import set_up_numeric_axis
from harness.value_text import is_number


def draw(panel: Panel) -> None:
    values = [value for value in categories_of(panel) if value is not None]
    if not all(map(is_number, values)):
        dots.draw(panel, vertical=True)
        return
    finite = [value for value in values if math.isfinite(value)]
    is_wide = bool(finite) and 0 < 5 * min(finite) <= max(finite)
    scale = panel.request.xscale or ("log" if is_wide else "linear")
    # A mean size, such as 1,565 edges, would be an arbitrary place for a tick.
    set_up_numeric_axis(
        panel.axes.xaxis, scale, [] if panel.analysis.keys[-1].is_nominal else finite
    )
    set_up_numeric_axis(panel.axes.yaxis, panel.value_scale)
    for label, cells in panel.by_algorithm():
        swept = sorted((cell for cell in cells if cell.key[-1] is not None), key=_x_of)
        if swept:
            _draw_line(panel, label, list(map(_x_of, swept)), swept)
        if cells[-1].key[-1] is None:
            # This algorithm lacks the swept option, so its line is horizontal.
            ends = [min(finite, default=0), max(finite, default=0)]
            _draw_line(panel, label, ends, [cells[-1], cells[-1]])
    panel.set_axis_labels(panel.x_title, panel.value_title)


def _x_of(cell: Cell) -> float:
    return cell.key[-1]  # type: ignore[no-any-return]


def _draw_line(panel: Panel, label: str, positions: list[float], cells: list[Cell]) -> None:
    x = np.array(positions, float)
    middle, low, high = panel.bands(cells)
    colour = panel.line_styles[label]["color"]
    if len(x) == 1:
        dots.draw_error_bars(panel, x, low, high, colour, vertical=True)
    else:
        # An opaque band, as in EPS, must be pale enough not to hide a line.
        pale = canvas.tint(colour, panel.axes, strength=0.3)
        panel.axes.fill_between(x, low, high, color=pale, alpha=0.55, linewidth=0)
    panel.draw(label, x, middle)
    panel.mark_cells(label, x, middle, cells)
