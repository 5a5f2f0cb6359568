"""Box plots of the instances that the corresponding mean would include."""

import math
from typing import Any

import numpy as np
from matplotlib import cbook

from harness.analysis.cells import Cell
from harness.figures.kinds.categories import categories_of, positions_of, set_up_axes
from harness.figures.panel import Panel

# Infinite values are clipped to this, because quartiles cannot be interpolated towards infinity.
_CLIPPED_INFINITY = 1e300
_MAX_PLOTTABLE = 1e200


def draw(panel: Panel) -> None:
    set_up_axes(panel, vertical=True)
    for label, cells in panel.by_algorithm():
        positions = positions_of(panel, cells)
        samples = [_sample(panel, cell) for cell in cells]
        medians = [_draw_box(panel, label, *pair) for pair in zip(positions, samples, strict=True)]
        panel.draw(label, positions, medians, is_joined=False)
        panel.mark_cells(label, positions, medians, cells)


def _sample(panel: Panel, cell: Cell) -> np.ndarray:
    is_counted = cell.runs["timed" if panel.value.is_time else "compared"]
    return panel.instance_values(cell)[is_counted].dropna().to_numpy()  # type: ignore[no-any-return]


def _draw_box(panel: Panel, label: str, position: float, sample: np.ndarray) -> float:
    """Draw one box, and return its median. Values beyond the axis are marked at its edge."""
    if len(sample) == 0:
        return math.nan
    for extreme in (sample.min(), sample.max()):
        panel.mark_at_edge(label, (position, extreme))
    [box] = cbook.boxplot_stats(sample.clip(-_CLIPPED_INFINITY, _CLIPPED_INFINITY))
    if max(abs(box["q1"]), abs(box["q3"])) < _MAX_PLOTTABLE:
        box["fliers"] = box["fliers"][np.abs(box["fliers"]) < _MAX_PLOTTABLE]
        colour = panel.line_styles[label]["color"]
        lines: dict[str, Any] = {
            f"{part}props": {"color": colour} for part in ("box", "whisker", "cap", "median")
        }
        panel.axes.bxp(
            [box],
            positions=[position],
            widths=0.6 * len(categories_of(panel)) / len(panel.cells),
            manage_ticks=False,
            flierprops={"marker": ".", "markersize": 2, "markeredgecolor": colour},
            **lines,
        )
    median = float(box["med"])
    return median if abs(median) < _MAX_PLOTTABLE else math.copysign(math.inf, median)
