"""A categorical axis, on which the algorithms of each category are placed side by side."""

from typing import Any

import numpy as np

from harness.analysis.cells import Cell
from harness.escaping import printed_length
from harness.figures import canvas, style
from harness.figures.panel import Panel
from harness.figures.text import format_text
from harness.figures.ticks import set_up_numeric_axis

CATEGORY_CHARACTERS = 20


def categories_of(panel: Panel) -> list[Any]:
    return list(dict.fromkeys(cell.key[-1] for cell in panel.cells))


def positions_of(panel: Panel, cells: list[Cell]) -> np.ndarray:
    """Return each cell's position along the categorical axis."""
    by_category: dict[Any, list[str]] = {}
    for cell in panel.cells:
        by_category.setdefault(cell.key[-1], []).append(cell.algorithm)
    categories = list(by_category)
    positions = []
    for cell in cells:
        algorithms = by_category[cell.key[-1]]
        shift = (algorithms.index(cell.algorithm) + 0.5) / len(algorithms) - 0.5
        positions.append(categories.index(cell.key[-1]) + 0.8 * shift)
    return np.array(positions)


def set_up_axes(panel: Panel, vertical: bool) -> None:
    """Put the categories on the x axis if `vertical`, else on y, and the value on the other."""
    names = [panel.naming.of(category) for category in categories_of(panel)]
    if vertical:
        _label_x_axis(panel, names)
    else:
        _label_y_axis(panel, names)
    panel.axes.grid(False, axis="x" if vertical else "y")
    set_up_numeric_axis(panel.axes.yaxis if vertical else panel.axes.xaxis, panel.value_scale)


def _label_x_axis(panel: Panel, names: list[str]) -> None:
    # Tick labels may have a smaller font than the one that `panel.characters` assumes.
    characters = (
        (panel.characters - 7) * canvas.em_in_inches() * 72 / style.font_points("xtick.labelsize")
    )
    is_crowded = max(map(printed_length, names)) + 0.5 > characters / len(names)
    has_room_to_wrap = 5 * len(names) < panel.characters
    texts = [format_text(name, 24 if has_room_to_wrap else None) for name in names]
    panel.axes.set_xticks(range(len(names)), texts, rotation=90 if is_crowded else 0)
    panel.axes.set_xlim(-0.5, len(names) - 0.5)
    panel.set_axis_labels(panel.x_title, panel.value_title)


def _label_y_axis(panel: Panel, names: list[str]) -> None:
    axes = panel.axes
    axes.set_yticks(range(len(names)), [format_text(name, CATEGORY_CHARACTERS) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    stripe = canvas.tint("#808080", axes, strength=0.08)
    for row in range(0, len(names), 2):
        axes.axhspan(row - 0.5, row + 0.5, color=stripe, linewidth=0, zorder=0)
    panel.set_axis_labels(x=panel.value_title)
    # Numeric categories need an axis label. Named ones get one only if the user has set it.
    key = panel.analysis.keys[-1]
    are_names = all(isinstance(category, str) for category in categories_of(panel))
    if not are_names or panel.naming.of_key(key) != key.name:
        panel.set_axis_labels(y=panel.x_title)
