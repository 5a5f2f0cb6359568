"""One panel of a figure, with the lines, titles and markers that all kinds of plot share."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from harness.analysis.cells import Cell
from harness.analysis.display_names import DisplayNames
from harness.analysis.pipeline import Analysis
from harness.analysis.values import Value
from harness.figures import canvas
from harness.figures.palette import LineStyle
from harness.figures.request import PlotRequest
from harness.figures.text import format_text
from stochmatroid.errors import InputError

_CROSS: LineStyle = {"marker": "x", "color": "#B00020", "markersize": 7, "linestyle": ""}
_FAILURE_TEXT = "timeouts or failures"
_UNPROVEN_TEXTS = {
    "optimum": "some ratios to a lower bound",
    "best-found": "some optima not proven",
}
_AXIS_TITLES = {"column.scenarios": "scenarios k", "column.rank": "rank r"}
_TITLE_CHARACTERS = 24
# The arrow marker for each edge, keyed by the axis and by whether it is the upper end.
_ARROWS = {(0, False): "<", (0, True): ">", (1, False): "v", (1, True): "^"}


@dataclass(kw_only=True)
class Panel:
    """One Axes and the data that it shows. The last part of each cell's key is its x value."""

    axes: Axes
    cells: list[Cell]
    value: Value
    analysis: Analysis
    request: PlotRequest
    naming: DisplayNames
    line_styles: dict[str, LineStyle]
    # The number of characters that fit in its width.
    characters: int
    # Legend entries, collected while plotting: lines by algorithm, and remarks by their text.
    lines: dict[str, Line2D] = field(default_factory=dict)
    remarks: dict[str, Line2D] = field(default_factory=dict)

    @property
    def value_scale(self) -> str:
        return self.request.yscale or ("log" if self.value.is_time else "linear")

    @property
    def value_title(self) -> str:
        has_bounds = any(cell.quality.unproven for cell in self.analysis.cells)
        has_optima = self.analysis.query.reference == "optimum" and not has_bounds
        title = (has_optima and self.value.title_with_optima) or self.value.title
        return self.naming.of_value(self.value, default=title)

    @property
    def x_title(self) -> str:
        key = self.analysis.keys[-1]
        title = _AXIS_TITLES.get(key.full_name, key.name)
        return self.naming.of_key(key, default=self.naming.of(title))

    def text(self, default: str) -> str:
        """Return a built-in text, or its replacement in `labels`."""
        return self.naming.of(default)

    def set_axis_labels(self, x: str | None = None, y: str | None = None) -> None:
        if x is not None:
            self.axes.set_xlabel(format_text(x, max(_TITLE_CHARACTERS, self.characters - 10)))
        if y is not None:
            self.axes.set_ylabel(format_text(y, _TITLE_CHARACTERS))

    def by_algorithm(self) -> Iterator[tuple[str, list[Cell]]]:
        """Yield each algorithm's label and cells, in legend order."""
        for label in self.analysis.algorithms:
            if cells := [cell for cell in self.cells if cell.algorithm == label]:
                yield label, cells

    def bands(self, cells: Sequence[Cell]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the central values of the cells, and the lower and upper ends of their bands."""
        middle, _, low, high = np.array([self.value.band(cell) for cell in cells], float).T
        return middle, low, high

    def instance_values(self, cell: Cell) -> pd.Series:
        """Return the value on each instance of a cell."""
        if self.value.of_runs is None:
            raise InputError(
                f'{self.value.name} is not defined for a single instance; use the kind "sweep"'
            )
        values = self.value.of_runs(cell.runs)
        if self.value.is_time:
            return values.where(cell.runs["status"] != "error")
        return values.where(cell.runs["ratio"].notna())

    def draw(self, label: str, x: Any, y: Any, is_joined: bool = True, **defaults: Any) -> None:
        """Draw an algorithm's line, or only its points. Its style overrides `defaults`."""
        # Where lines coincide, the first algorithm's is on top.
        depth = 3 - self.analysis.algorithms.index(label) / len(self.analysis.algorithms)
        properties: LineStyle = {"zorder": depth, "label": str(self.naming.of(label))}
        properties |= defaults | self.line_styles[label]
        [line] = self.axes.plot(x, y, **properties)
        if not is_joined:
            line.set_linestyle("")
        self.lines.setdefault(label, line)

    def draw_steps(self, label: str, x: Any, y: Any) -> None:
        """Draw a step function with a few markers, which are staggered between algorithms."""
        start = 0.04 + 0.03 * self.analysis.algorithms.index(label) % 0.18
        self.draw(label, x, y, drawstyle="steps-post")
        if "markevery" not in self.line_styles[label]:
            self.lines[label].set_markevery(self._marker_indices(np.asarray(x, float), start))

    def add_remark(self, meaning: str, **properties: Any) -> None:
        """Add a legend entry that explains a marker or states a caveat."""
        self.remarks[self.text(meaning)] = canvas.legend_handle(**properties)

    def mark_cells(self, label: str, x: Any, y: Any, cells: Sequence[Cell]) -> None:
        """Mark each cell's point if any of its runs is inexact, timed out or failed."""
        is_inexact = [self.is_inexact(cell.runs).any() for cell in cells]
        self.mark(label, x, y, is_inexact, [has_failures(cell.runs).any() for cell in cells])

    def mark(self, label: str, x: Any, y: Any, is_hollow: Any, is_crossed: Any) -> None:
        """Draw points hollow or crossed, and put those that cannot be plotted at the edge."""
        points = np.column_stack([x, y]).astype(float)
        is_hollow = np.asarray(is_hollow, bool)
        is_crossed = np.asarray(is_crossed, bool)
        if is_hollow.any():
            self._draw_hollow(label, points[is_hollow])
        if is_crossed.any():
            self.add_remark(_FAILURE_TEXT, **_CROSS)
            self.axes.plot(*points[is_crossed].T, zorder=1.9, **_CROSS)
        for point, has_cross in zip(points, is_crossed, strict=True):
            self.mark_at_edge(label, point, has_cross)

    def mark_at_edge(self, label: str, point: Any, has_cross: bool = False) -> None:
        """Mark a point that is infinite, or 0 on a logarithmic axis, or missing after failures."""
        scales = self.axes.get_xscale(), self.axes.get_yscale()
        is_off = [not _is_plottable(end, scale) for end, scale in zip(point, scales, strict=True)]
        is_missing = bool(np.isnan(point).any())
        if not any(is_off) or (is_missing and not has_cross):
            return
        side = is_off.index(True)
        if is_missing:
            self._draw_at_edge(label, point, is_off, _CROSS)
            return
        marker = _ARROWS[side, bool(point[side] > 0)]
        arrow: LineStyle = {"marker": marker, "markersize": 5, "linestyle": ""}
        self.add_remark(
            "infinite" if math.isinf(point[side]) else "0 or less, off the scale", **arrow
        )
        self._draw_at_edge(
            label, point, is_off, arrow | {"color": self.line_styles[label]["color"]}
        )

    def is_inexact(self, runs: pd.DataFrame) -> np.ndarray:
        """Return a mask of the runs whose values are inexact, which get hollow markers."""
        if self.value.is_time:
            return runs["interpreted"].to_numpy()
        is_relative = self.value.is_relative and self.analysis.query.reference != "best-known"
        return (runs["reference_kind"] == "bound").to_numpy() & is_relative

    def _draw_hollow(self, label: str, points: np.ndarray) -> None:
        line = self.lines[label]
        inside: LineStyle = {"markerfacecolor": canvas.background_colour(self.axes)}
        self.axes.plot(
            *points.T,
            linestyle="",
            zorder=3.1,
            color=line.get_color(),
            marker=line.get_marker(),
            markersize=line.get_markersize(),
            **inside,
        )
        reference = self.analysis.query.reference
        meaning = "in the interpreter" if self.value.is_time else _UNPROVEN_TEXTS[reference]
        self.add_remark(meaning, marker="o", **inside)

    def _draw_at_edge(
        self, label: str, point: Any, is_off: list[bool], properties: LineStyle
    ) -> None:
        axes = self.axes
        # A missing value is placed at the upper end, like an infinite one.
        position = [
            float(not end <= 0) if off else end for end, off in zip(point, is_off, strict=True)
        ]
        transform = blended_transform_factory(
            *(axes.transAxes if off else axes.transData for off in is_off)
        )
        # Offset the markers of different algorithms along the edge.
        algorithms = self.analysis.algorithms
        inches = (algorithms.index(label) - (len(algorithms) - 1) / 2) * 2.5 / 72
        dx, dy = (inches, 0.0) if is_off[1] else (0.0, inches)
        mark = Line2D(
            position[:1], position[1:], label="_edge", clip_on=False, zorder=4, **properties
        )
        mark.set_transform(transform + ScaledTranslation(dx, dy, axes.figure.dpi_scale_trans))
        axes.add_artist(mark)
        axes.update_datalim([position], updatex=not is_off[0], updatey=not is_off[1])

    def _marker_indices(self, x: np.ndarray, start: float) -> list[int]:
        """Return the indices of a few points evenly spaced along x, including the last point."""
        positions = self.axes.xaxis.get_transform().transform(x).ravel()
        wanted = positions[0] + np.arange(start, 1, 0.2) * (positions[-1] - positions[0])
        nearest = np.abs(positions[:, None] - wanted).argmin(axis=0)
        return sorted({*nearest.tolist(), len(x) - 1})


def has_failures(runs: pd.DataFrame) -> np.ndarray:
    """Return a mask of the runs that timed out, failed or are infeasible."""
    return (runs["timeouts"] + runs["errors"] + runs["infeasible"] > 0).to_numpy()


def _is_plottable(number: float, scale: str) -> bool:
    return math.isfinite(number) and (number > 0 or scale != "log")
