"""Gives each algorithm one colour and marker, whichever others a figure shows."""

import zlib
from collections.abc import Mapping
from typing import Any

import matplotlib
from matplotlib.colors import is_color_like

from harness.jobs.methods import BUILT_IN
from stochmatroid.errors import InputError

# Rounding stands beside the greedy in the first figures, under this label on matrices.
_RESERVED = {"base LP": ("#00897B", "v")}
_SPARE_COLOURS = (
    *("#332288", "#CC6677", "#661100", "#A0522D", "#B8A000", "#7B3294"),
    *("#5F6B00", "#E7298A", "#66A61E", "#1B4F5C", "#C49C94"),
)
_SPARE_MARKERS = ("s", "P", "h", "X", "p", "d", "<")


class Palette:
    """The looks of all the labels of a table of runs. `methods` has each label's method."""

    def __init__(self, methods: Mapping[str, str], colors: Mapping[str, Any] = {}) -> None:
        for label, colour in colors.items():
            if not is_color_like(colour):
                raise InputError(f'{colour!r}, for {label}, is no colour; try "#1f77b4" or "red"')
        self._colors = colors
        self._looks: dict[str, tuple[str, str]] = {}
        self._taken: set[int] = set()
        for label, method in methods.items():
            # A built-in method keeps its look under another label, unless it has several.
            is_alone = list(methods.values()).count(method) == 1
            if label in _RESERVED:
                self._looks[label] = _RESERVED[label]
            elif method in BUILT_IN and (label == method or is_alone):
                self._looks[label] = BUILT_IN[method].colour, BUILT_IN[method].marker
            else:
                self._looks[label] = self._spare(label)

    def look(self, label: str) -> dict[str, Any]:
        """Return the colour and marker. A style's colour cycle takes the place of our colours."""
        if label not in self._looks:
            self._looks[label] = self._spare(label)
        colour, marker = self._looks[label]
        cycle = matplotlib.rcParams["axes.prop_cycle"]
        if cycle != matplotlib.rcParamsDefault["axes.prop_cycle"] and "color" in cycle.keys:
            colours = cycle.by_key()["color"]
            colour = colours[list(self._looks).index(label) % len(colours)]
        return {"color": self._colors.get(label, colour), "marker": marker}

    def _spare(self, label: str) -> tuple[str, str]:
        """Choose by the label's text, so that it mostly has the same look in other suites too."""
        number = zlib.crc32(label.encode(errors="replace"))
        if len(self._taken) == len(_SPARE_COLOURS):
            self._taken.clear()
        while number % len(_SPARE_COLOURS) in self._taken:
            number += 1
        self._taken.add(number % len(_SPARE_COLOURS))
        marker = _SPARE_MARKERS[number % len(_SPARE_MARKERS)]
        return _SPARE_COLOURS[number % len(_SPARE_COLOURS)], marker
