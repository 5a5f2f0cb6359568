"""The kinds of panel. Each draws one value of some cells into one Axes."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from harness.analysis.cells import Cell, is_number
from harness.analysis.formatting import text_of
from harness.analysis.values import TIMES, Value
from harness.figures import canvas, style
from harness.figures.palette import Palette
from stochmatroid.errors import InputError
from stochmatroid.solution import OPTIMALITY_TOLERANCE

_CROSS: dict[str, Any] = {"marker": "x", "color": "#B00020", "markersize": 7, "linestyle": ""}
_TITLES = {"scenarios": "scenarios k", "rank": "rank r"}


@dataclass
class Panel:
    """What one Axes is to show. The last part of each cell's key is its x."""

    axes: Axes
    cells: list[Cell]
    algorithms: list[str]
    x: str
    value_name: str
    value: Value
    palette: Palette
    labels: Mapping[str, str]
    xscale: str | None
    yscale: str | None
    # How many letters fit across it.
    letters: int
    # The legend's entries for its marks, which drawing adds.
    keys: list[Line2D] = field(default_factory=list)

    @property
    def is_time(self) -> bool:
        return self.value_name in TIMES

    @property
    def value_scale(self) -> str:
        return self.yscale or ("log" if self.is_time else "linear")

    def name(self, text: Any) -> str:
        return self.labels.get(text_of(text), text_of(text))

    def title(self, text: str) -> str:
        return style.wrapped(self.labels.get(text, _TITLES.get(text, text)), 24)

    def by_algorithm(self) -> Iterator[tuple[str, list[Cell]]]:
        for label in self.algorithms:
            if cells := [cell for cell in self.cells if cell.algorithm == label]:
                yield label, cells

    def categories(self) -> list[Any]:
        return list(dict.fromkeys(cell.key[-1] for cell in self.cells))

    def place(self, cell: Cell) -> float:
        """Return a cell's place among the categories, beside its rivals in the same one."""
        rivals = [other.algorithm for other in self.cells if other.key[-1] == cell.key[-1]]
        shift = (rivals.index(cell.algorithm) + 0.5) / len(rivals) - 0.5
        return self.categories().index(cell.key[-1]) + 0.8 * shift

    def mark(self, x: Any, y: Any, runs: list[pd.DataFrame], look: dict[str, Any]) -> None:
        """Draw a point hollow if its runs rest on a bound, and cross it if any of them failed."""
        x = np.array(x, float)
        y = np.array(y, float)
        is_hollow = np.array([self._is_hollow(part) for part in runs])
        is_crossed = np.array([_is_troubled(part) for part in runs])
        if is_hollow.any():
            hollow: dict[str, Any] = {"linestyle": "", "markerfacecolor": "white"}
            self.axes.plot(x[is_hollow], y[is_hollow], zorder=3.1, **hollow, **look)
            meaning = "in the interpreter" if self.is_time else "some against a bound"
            self.keys.append(style.key(meaning, marker="o", **hollow))
        if is_crossed.any():
            self.keys.append(style.key("timeouts or failures", **_CROSS))
            self.axes.plot(x[is_crossed], y[is_crossed], zorder=1.9, **_CROSS)
        # Without any answer there is no point, and the cross goes to the far edge.
        for across, up in zip(x[is_crossed], y[is_crossed], strict=True):
            if not math.isfinite(across + up):
                place = [end if math.isfinite(end) else 1 for end in (across, up)]
                units = ["data" if math.isfinite(end) else "axes fraction" for end in (across, up)]
                edge: dict[str, Any] = {"ha": "center", "va": "center", "annotation_clip": False}
                self.axes.annotate("×", place, xycoords=tuple(units), color="#B00020", **edge)  # type: ignore[arg-type]

    def _is_hollow(self, runs: pd.DataFrame) -> bool:
        if self.is_time:
            return bool(runs["interpreted"].any())
        return bool((runs["reference_kind"] == "bound").any())

    def single_values(self, cell: Cell) -> pd.Series:
        if self.value.of_runs is None:
            raise InputError(f"{self.value_name} has no value in a single run; draw it as a sweep")
        return self.value.of_runs(cell.runs).where(cell.runs["status"] != "error")


def _is_troubled(runs: pd.DataFrame) -> bool:
    is_failure = runs["status"].isin(["error", "pending", "infeasible"])
    return bool((runs["time_limit_reached"] | is_failure).any())


def sweep(panel: Panel) -> None:
    """Draw a line with a band for each algorithm, or dots with bars if x is no number."""
    values = [value for value in panel.categories() if value is not None]
    if not all(map(is_number, values)):
        _dots(panel, upright=True)
        return
    axes = panel.axes
    for label, cells in panel.by_algorithm():
        look = panel.palette.look(label)
        middle, low, high = np.array([panel.value.band(cell) for cell in cells]).T
        x = [cell.key[-1] for cell in cells]
        if x == [None]:
            # It lacks the option that is swept, and so is the same all along.
            x = [min(values, default=0), max(values, default=0)]
            middle, low, high = (np.repeat(edge, 2) for edge in (middle, low, high))
            cells = cells * 2
        places = np.array(x, float)
        axes.fill_between(places, low, high, color=look["color"], alpha=0.15, linewidth=0)
        # Where lines coincide, the first algorithm's is on top.
        depth = 3 - panel.algorithms.index(label) / len(panel.algorithms)
        axes.plot(places, middle, label=panel.name(label), zorder=depth, **look)
        panel.mark(places, middle, [cell.runs for cell in cells], look)
    is_wide = bool(values) and 0 < 5 * min(values) <= max(values)
    canvas.number_axis(axes.xaxis, panel.xscale or ("log" if is_wide else "linear"), values)
    canvas.number_axis(axes.yaxis, panel.value_scale)
    axes.set(xlabel=panel.title(panel.x), ylabel=panel.title(panel.value.title))


def dots(panel: Panel) -> None:
    """Draw a horizontal lane for each value of x, which leaves room for long names."""
    _dots(panel, upright=False)


def _dots(panel: Panel, upright: bool) -> None:
    axes = panel.axes
    for label, cells in panel.by_algorithm():
        look = panel.palette.look(label)
        places = np.array([panel.place(cell) for cell in cells])
        middle, low, high = np.array([panel.value.band(cell) for cell in cells]).T
        known = np.isfinite(low + high)
        bars = axes.vlines if upright else axes.hlines
        bars(places[known], low[known], high[known], color=look["color"])
        x, y = (places, middle) if upright else (middle, places)
        axes.plot(x, y, linestyle="", label=panel.name(label), **look)
        panel.mark(x, y, [cell.runs for cell in cells], look)
    _category_axes(panel, upright)


def boxes(panel: Panel) -> None:
    """Draw the quartiles and whiskers of the runs that a mean would be over."""
    for label, cells in panel.by_algorithm():
        look = panel.palette.look(label)
        samples = [
            panel.single_values(cell)[cell.runs["timed" if panel.is_time else "compared"]]
            for cell in cells
        ]
        samples = [sample[np.isfinite(sample)] for sample in samples]
        places = [panel.place(cell) for cell in cells]
        line = {"color": look["color"]}
        panel.axes.boxplot(
            samples,
            positions=places,
            widths=0.6 * len(panel.categories()) / len(panel.cells),
            manage_ticks=False,
            flierprops={"marker": ".", "markersize": 2, "markeredgecolor": look["color"]},
            **{f"{part}props": line for part in ("box", "whisker", "cap", "median")},  # type: ignore[arg-type]
        )
        medians = [sample.median() for sample in samples]
        panel.axes.plot(places, medians, linestyle="", label=panel.name(label), **look)
        panel.mark(places, medians, [cell.runs for cell in cells], look)
    _category_axes(panel, upright=True)


def _category_axes(panel: Panel, upright: bool) -> None:
    axes = panel.axes
    names = [panel.name(category) for category in panel.categories()]
    ticks = range(len(names))
    if upright:
        is_crowded = max(map(len, names)) + 1 > (panel.letters - 9) / len(names)
        names = [
            style.wrapped(name, 24 if 5 * len(names) < panel.letters else 99) for name in names
        ]
        axes.set_xticks(ticks, names, rotation=90 if is_crowded else 0, parse_math=False)
        axes.set(xlim=(-0.5, len(names) - 0.5), ylabel=panel.title(panel.value.title))
        axes.set_xlabel(panel.title(panel.x))
    else:
        axes.set_yticks(ticks, [style.wrapped(name, 20) for name in names], parse_math=False)
        axes.set(ylim=(len(names) - 0.5, -0.5), xlabel=panel.title(panel.value.title))
        for lane in ticks[::2]:
            axes.axhspan(lane - 0.5, lane + 0.5, color="#808080", alpha=0.08, linewidth=0)
    axes.grid(False, axis="x" if upright else "y")
    canvas.number_axis(axes.yaxis if upright else axes.xaxis, panel.value_scale)


def scatter(panel: Panel) -> None:
    """Draw a point for each instance, with the first algorithm across and a rival up."""
    axes = panel.axes
    first, *rivals = panel.cells
    if not rivals:
        raise InputError("a scatter plot needs two algorithms that ran on the same instances")
    across = panel.single_values(first).set_axis(first.runs["instance"])
    for rival in rivals:
        look = panel.palette.look(rival.algorithm)
        met = rival.runs["instance"].isin(across.index)
        x = across[rival.runs["instance"][met]].to_numpy()
        y = panel.single_values(rival)[met].to_numpy()
        axes.plot(x, y, linestyle="", alpha=0.7, label=panel.name(rival.algorithm), **look)
        pairs = pd.concat([first.runs, rival.runs]).groupby("instance")
        panel.mark(x, y, [pairs.get_group(name) for name in rival.runs["instance"][met]], look)
    canvas.number_axis(axes.xaxis, panel.xscale or panel.value_scale)
    canvas.number_axis(axes.yaxis, panel.value_scale)
    ends = [*axes.get_xlim(), *axes.get_ylim()]
    limits = min(ends), max(ends)
    axes.plot(limits, limits, color="#888888", linewidth=0.6, zorder=1)
    up = panel.name(rivals[0].algorithm) if len(rivals) == 1 else "rival"
    axes.set(xlim=limits, ylim=limits, ylabel=panel.title(f"{up}: {panel.value.title}"))
    axes.set_xlabel(panel.title(f"{panel.name(first.algorithm)}: {panel.value.title}"))


def solved(panel: Panel) -> None:
    """Draw how many runs have ended by themselves with an optimal plan after a given time."""
    axes = panel.axes
    seconds = pd.concat([cell.runs["seconds"] for cell in panel.cells])
    for cell in panel.cells:
        runs = cell.runs
        is_solved = (runs["ratio"] <= 1 + OPTIMALITY_TOLERANCE) & ~runs["time_limit_reached"]
        times = np.sort(runs["seconds"][is_solved].dropna())
        look = panel.palette.look(cell.algorithm)
        x = [seconds.min(), *times, seconds.max()]
        y = [*range(len(times) + 1), len(times)]
        axes.step(x, y, where="post", markevery=[-1], label=panel.name(cell.algorithm), **look)
        panel.mark([seconds.max()], [len(times)], [runs], look)
    total = max(len(cell.runs) for cell in panel.cells)
    canvas.number_axis(axes.xaxis, panel.xscale or "log")
    canvas.number_axis(axes.yaxis, panel.yscale or "linear", range(total + 1))
    axes.set(xlabel=panel.title("seconds"), ylabel=panel.title(f"solved, of {total:,}"))


KINDS: dict[str, Callable[[Panel], None]] = {
    "sweep": sweep,
    "dots": dots,
    "box": boxes,
    "scatter": scatter,
    "solved": solved,
}
