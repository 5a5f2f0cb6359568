"""An axis of names, on which each cell has a place beside its rivals."""

from typing import Any

import numpy as np

from harness.analysis.summarising import Cell
from harness.escaping import printed_length
from harness.figures import canvas, style
from harness.figures.panel import Panel
from harness.figures.text import shown
from harness.figures.ticks import number_axis

LETTERS_IN_A_LANE = 20


def categories_of(panel: Panel) -> list[Any]:
    return list(dict.fromkeys(cell.key[-1] for cell in panel.cells))


def places_of(panel: Panel, cells: list[Cell]) -> np.ndarray:
    rivals: dict[Any, list[str]] = {}
    for cell in panel.cells:
        rivals.setdefault(cell.key[-1], []).append(cell.algorithm)
    categories = list(rivals)
    places = []
    for cell in cells:
        beside = rivals[cell.key[-1]]
        shift = (beside.index(cell.algorithm) + 0.5) / len(beside) - 0.5
        places.append(categories.index(cell.key[-1]) + 0.8 * shift)
    return np.array(places)


def set_up_axes(panel: Panel, upright: bool) -> None:
    """Put the names along x, or else down the side, and the value on the other axis."""
    names = [panel.naming.of(category) for category in categories_of(panel)]
    if upright:
        _names_across(panel, names)
    else:
        _names_down(panel, names)
    panel.axes.grid(False, axis="x" if upright else "y")
    number_axis(panel.axes.yaxis if upright else panel.axes.xaxis, panel.value_scale)


def _names_across(panel: Panel, names: list[str]) -> None:
    # Ticks may have a smaller font than the one that `letters` is counted in.
    letters = (panel.letters - 7) * canvas.em() * 72 / style.points("xtick.labelsize")
    is_crowded = max(map(printed_length, names)) + 0.5 > letters / len(names)
    has_room_to_wrap = 5 * len(names) < panel.letters
    texts = [shown(name, 24 if has_room_to_wrap else None) for name in names]
    panel.axes.set_xticks(range(len(names)), texts, rotation=90 if is_crowded else 0)
    panel.axes.set_xlim(-0.5, len(names) - 0.5)
    panel.name_axes(panel.x_title, panel.value_title)


def _names_down(panel: Panel, names: list[str]) -> None:
    axes = panel.axes
    axes.set_yticks(range(len(names)), [shown(name, LETTERS_IN_A_LANE) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    stripe = canvas.pale("#808080", axes, strength=0.08)
    for lane in range(0, len(names), 2):
        axes.axhspan(lane - 0.5, lane + 0.5, color=stripe, linewidth=0, zorder=0)
    panel.name_axes(x=panel.value_title)
    # Names speak for themselves, unless the user has named their axis. Numbers do not.
    key = panel.analysis.keys[-1]
    are_names = all(isinstance(category, str) for category in categories_of(panel))
    if not are_names or panel.naming.of_key(key) != key.name:
        panel.name_axes(y=panel.x_title)
