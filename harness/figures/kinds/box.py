"""The quartiles and whiskers of the instances that a mean would be over."""

import math
from typing import Any

import numpy as np
from matplotlib import cbook

from harness.analysis.summarising import Cell
from harness.figures.kinds.categories import categories_of, places_of, set_up_axes
from harness.figures.panel import Panel

# An infinite value counts as this in the quartiles, since nothing can be interpolated towards it.
_HUGE = 1e300
_BEYOND_ANY_AXIS = 1e200


def draw(panel: Panel) -> None:
    set_up_axes(panel, upright=True)
    for label, cells in panel.by_algorithm():
        places = places_of(panel, cells)
        samples = [_sample(panel, cell) for cell in cells]
        medians = [_box(panel, label, *pair) for pair in zip(places, samples, strict=True)]
        panel.draw(label, places, medians, is_joined=False)
        panel.mark_cells(label, places, medians, cells)


def _sample(panel: Panel, cell: Cell) -> np.ndarray:
    is_counted = cell.runs["timed" if panel.value.is_time else "compared"]
    return panel.single_values(cell)[is_counted].dropna().to_numpy()  # type: ignore[no-any-return]


def _box(panel: Panel, label: str, place: float, sample: np.ndarray) -> float:
    """Draw one box, and return its median. Values beyond the axis are marked at its edge."""
    if len(sample) == 0:
        return math.nan
    for extreme in (sample.min(), sample.max()):
        panel.mark_at_the_edge(label, (place, extreme))
    [box] = cbook.boxplot_stats(sample.clip(-_HUGE, _HUGE))
    if max(abs(box["q1"]), abs(box["q3"])) < _BEYOND_ANY_AXIS:
        box["fliers"] = box["fliers"][np.abs(box["fliers"]) < _BEYOND_ANY_AXIS]
        colour = panel.looks[label]["color"]
        lines: dict[str, Any] = {
            f"{part}props": {"color": colour} for part in ("box", "whisker", "cap", "median")
        }
        panel.axes.bxp(
            [box],
            positions=[place],
            widths=0.6 * len(categories_of(panel)) / len(panel.cells),
            manage_ticks=False,
            flierprops={"marker": ".", "markersize": 2, "markeredgecolor": colour},
            **lines,
        )
    median = float(box["med"])
    return median if abs(median) < _BEYOND_ANY_AXIS else math.copysign(math.inf, median)
