"""One panel, and what all kinds of panel draw alike: lines, titles, and marks of trouble."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from harness.analysis.naming import Naming
from harness.analysis.pipeline import Analysis
from harness.analysis.summarising import Cell
from harness.analysis.values import Value
from harness.figures import canvas
from harness.figures.palette import Properties
from harness.figures.request import PlotRequest
from harness.figures.text import shown
from stochmatroid.errors import InputError

_CROSS: Properties = {"marker": "x", "color": "#B00020", "markersize": 7, "linestyle": ""}
_TROUBLE = "timeouts or failures"
_UNPROVEN = {"optimum": "some against a bound", "best-found": "some optima not proven"}
_TITLES = {"column.scenarios": "scenarios k", "column.rank": "rank r"}
_LETTERS_IN_A_TITLE = 24
# The arrow at each edge, by the axis and whether it is the upper end.
_ARROWS = {(0, False): "<", (0, True): ">", (1, False): "v", (1, True): "^"}


@dataclass(kw_only=True)
class Panel:
    """What one Axes is to show. The last part of each cell's key is its x."""

    axes: Axes
    cells: list[Cell]
    value: Value
    analysis: Analysis
    request: PlotRequest
    naming: Naming
    looks: dict[str, Properties]
    # How many letters fit across it.
    letters: int
    # Drawing fills these for the legend: each algorithm's line, and each mark by its meaning.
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
        usual = _TITLES.get(key.full_name, key.name)
        return self.naming.of_key(key, default=self.naming.of(usual))

    def name_axes(self, x: str | None = None, y: str | None = None) -> None:
        if x is not None:
            self.axes.set_xlabel(shown(x, max(_LETTERS_IN_A_TITLE, self.letters - 10)))
        if y is not None:
            self.axes.set_ylabel(shown(y, _LETTERS_IN_A_TITLE))

    def by_algorithm(self) -> Iterator[tuple[str, list[Cell]]]:
        for label in self.analysis.algorithms:
            if cells := [cell for cell in self.cells if cell.algorithm == label]:
                yield label, cells

    def bands(self, cells: Sequence[Cell]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the middles of these cells, and the lower and upper ends of their bands."""
        middle, _, low, high = np.array([self.value.band(cell) for cell in cells], float).T
        return middle, low, high

    def single_values(self, cell: Cell) -> pd.Series:
        """Return the value on each instance of a cell."""
        if self.value.of_runs is None:
            raise InputError(f"{self.value.name} has no value on one instance; draw it as a sweep")
        values = self.value.of_runs(cell.runs)
        if self.value.is_time:
            return values.where(cell.runs["status"] != "error")
        return values.where(cell.runs["ratio"].notna())

    def draw(self, label: str, x: Any, y: Any, is_joined: bool = True, **usual: Any) -> None:
        """Draw an algorithm's line, or its points alone. Its own look comes before `usual`."""
        # Where lines coincide, the first algorithm's is on top.
        depth = 3 - self.analysis.algorithms.index(label) / len(self.analysis.algorithms)
        look: Properties = {"zorder": depth, "label": str(self.naming.of(label))}
        look |= usual | self.looks[label]
        [line] = self.axes.plot(x, y, **look)
        if not is_joined:
            line.set_linestyle("")
        self.lines.setdefault(label, line)

    def draw_steps(self, label: str, x: Any, y: Any) -> None:
        """Draw a step function, with a few markers along it. Each line has them at other places."""
        start = 0.04 + 0.03 * self.analysis.algorithms.index(label) % 0.18
        self.draw(label, x, y, drawstyle="steps-post")
        if "markevery" not in self.looks[label]:
            self.lines[label].set_markevery(self._spread_out(np.asarray(x, float), start))

    def remark(self, meaning: str, **look: Any) -> None:
        self.remarks[self.naming.of(meaning)] = canvas.key(**look)

    def mark_cells(self, label: str, x: Any, y: Any, cells: Sequence[Cell]) -> None:
        """Mark the point of each cell by the worst of its runs."""
        is_doubtful = [self.is_doubtful(cell.runs).any() for cell in cells]
        self.mark(label, x, y, is_doubtful, [is_troubled(cell.runs).any() for cell in cells])

    def mark(self, label: str, x: Any, y: Any, is_hollow: Any, is_crossed: Any) -> None:
        """Draw points hollow or crossed. One that has no place on the axes goes to their edge."""
        points = np.column_stack([x, y]).astype(float)
        is_hollow = np.asarray(is_hollow, bool)
        is_crossed = np.asarray(is_crossed, bool)
        if is_hollow.any():
            self._hollow(label, points[is_hollow])
        if is_crossed.any():
            self.remark(_TROUBLE, **_CROSS)
            self.axes.plot(*points[is_crossed].T, zorder=1.9, **_CROSS)
        for point, has_cross in zip(points, is_crossed, strict=True):
            self.mark_at_the_edge(label, point, has_cross)

    def mark_at_the_edge(self, label: str, point: Any, has_cross: bool = False) -> None:
        """Mark a point that is infinite, or 0 on a logarithmic axis, or missing after failures."""
        scales = self.axes.get_xscale(), self.axes.get_yscale()
        is_off = [not _has_place(end, scale) for end, scale in zip(point, scales, strict=True)]
        is_missing = bool(np.isnan(point).any())
        if not any(is_off) or (is_missing and not has_cross):
            return
        side = is_off.index(True)
        if is_missing:
            self._at_the_edge(label, point, is_off, _CROSS)
            return
        marker = _ARROWS[side, bool(point[side] > 0)]
        arrow: Properties = {"marker": marker, "markersize": 5, "linestyle": ""}
        self.remark("infinite" if math.isinf(point[side]) else "0 or less, off the scale", **arrow)
        self._at_the_edge(label, point, is_off, arrow | {"color": self.looks[label]["color"]})

    def is_doubtful(self, runs: pd.DataFrame) -> np.ndarray:
        """Tell which values are no exact measure, and so are drawn hollow."""
        if self.value.is_time:
            return runs["interpreted"].to_numpy()
        is_relative = self.value.is_relative and self.analysis.query.reference != "best-known"
        return (runs["reference_kind"] == "bound").to_numpy() & is_relative

    def _hollow(self, label: str, points: np.ndarray) -> None:
        line = self.lines[label]
        inside: Properties = {"markerfacecolor": canvas.background(self.axes)}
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
        meaning = "in the interpreter" if self.value.is_time else _UNPROVEN[reference]
        self.remark(meaning, marker="o", **inside)

    def _at_the_edge(self, label: str, point: Any, is_off: list[bool], look: Properties) -> None:
        axes = self.axes
        # A missing value goes to the far end, as an infinite one does.
        place = [
            float(not end <= 0) if off else end for end, off in zip(point, is_off, strict=True)
        ]
        units = blended_transform_factory(
            *(axes.transAxes if off else axes.transData for off in is_off)
        )
        # The marks of several algorithms stand side by side along the edge.
        algorithms = self.analysis.algorithms
        inches = (algorithms.index(label) - (len(algorithms) - 1) / 2) * 2.5 / 72
        across, up = (inches, 0.0) if is_off[1] else (0.0, inches)
        mark = Line2D(place[:1], place[1:], label="_edge", clip_on=False, zorder=4, **look)
        mark.set_transform(units + ScaledTranslation(across, up, axes.figure.dpi_scale_trans))
        axes.add_artist(mark)
        axes.update_datalim([place], updatex=not is_off[0], updatey=not is_off[1])

    def _spread_out(self, x: np.ndarray, start: float) -> list[int]:
        """Return the indices of a few points that lie evenly along x, and of the last."""
        places = self.axes.xaxis.get_transform().transform(x).ravel()
        wanted = places[0] + np.arange(start, 1, 0.2) * (places[-1] - places[0])
        nearest = np.abs(places[:, None] - wanted).argmin(axis=0)
        return sorted({*nearest.tolist(), len(x) - 1})


def is_troubled(runs: pd.DataFrame) -> np.ndarray:
    return (runs["timeouts"] + runs["errors"] + runs["infeasible"] > 0).to_numpy()


def _has_place(number: float, scale: str) -> bool:
    return math.isfinite(number) and (number > 0 or scale != "log")
