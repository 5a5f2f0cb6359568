"""Lays cells out as a figure: a panel for each value and each part of the runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.analysis.cells import Cell, Where, is_number, listed_names
from harness.analysis.formatting import text_of
from harness.analysis.request import TableRequest, cells_for
from harness.analysis.values import TIMES
from harness.figures import canvas, style
from harness.figures.palette import Palette
from harness.figures.panels import KINDS, Panel
from stochmatroid.errors import InputError, unknown

_MOST_PANELS = 60
_SCALES = ("linear", "log")


@dataclass(frozen=True)
class PlotRequest:
    """What a figure is to show. The fields are the arguments of `harness.plot`."""

    x: str | None = None
    y: str | Sequence[str] = "ratio"
    kind: str = "sweep"
    algorithms: Sequence[str] | None = None
    panels: str | None = None
    where: Where | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    colors: Mapping[str, Any] = field(default_factory=dict)
    xscale: str | None = None
    yscale: str | None = None
    size: float | Sequence[float] | None = None
    repeats: str = "mean"
    reference: str = "optimum"

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise unknown("kind", self.kind, KINDS)
        for scale in filter(None, (self.xscale, self.yscale)):
            if scale not in _SCALES:
                raise unknown("scale", scale, _SCALES)
        inches = listed_names(self.size)
        if len(inches) > 2 or not all(is_number(side) and 1 <= side <= 60 for side in inches):
            raise InputError(
                f"the size is {self.size}; give a width, or it and a height, in inches"
            )
        if self.kind == "sweep" and self.x is None:
            raise InputError("say what to draw against, such as x = rank")
        if self.kind in ("scatter", "solved") and self.x is not None:
            raise InputError(f"the kind {self.kind} takes no x; it has one of its own")


def figure_for(
    runs: pd.DataFrame, methods: Mapping[str, str], request: PlotRequest, ax: Axes | None = None
) -> tuple[Figure, list[str]]:
    """Draw a request inside `style.drawing`. Return the figure, and what it leaves out."""
    width, *height = listed_names(request.size) or [canvas.width()]
    with matplotlib.rc_context({"figure.figsize": [width, width]}):
        figure, notes = _drawn(runs, methods, request, ax)
    if height and ax is None:
        figure.set_figheight(height[0])
    return figure, notes


def _drawn(
    runs: pd.DataFrame, methods: Mapping[str, str], request: PlotRequest, ax: Axes | None
) -> tuple[Figure, list[str]]:
    x = request.x or "algorithm"
    names = ["seconds"] if request.kind == "solved" else listed_names(request.y)
    same = {
        name: getattr(request, name) for name in ("algorithms", "where", "repeats", "reference")
    }
    grouping, values = cells_for(
        runs, TableRequest([*listed_names(request.panels), x], names, **same)
    )
    if not any(cell.quality.unproven for cell in grouping.cells) and request.reference == "optimum":
        # An axis that the user has named by its general title keeps that name.
        values = {
            name: value
            if value.title in request.labels
            else replace(value, title=value.proven_title)
            for name, value in values.items()
        }
    parts: dict[tuple[Any, ...], list[Cell]] = {}
    for cell in grouping.cells:
        parts.setdefault(cell.key[:-1], []).append(cell)
    count = len(parts) * len(values)
    if count > (_MOST_PANELS if ax is None else 1):
        room = f"a figure holds {_MOST_PANELS}" if ax is None else "one Axes holds one"
        raise InputError(f"that makes {count} panels, and {room}; choose some with `where`")

    # Several values go in a row each if all parts fit side by side, and else in a column each.
    fitting = 1 if request.kind == "dots" and len(values) == 1 else canvas.columns_that_fit()
    is_by_value = len(parts) <= fitting or len(values) == 1
    columns = min(len(parts) if is_by_value and len(parts) > 1 else len(values), fitting)
    pairs = product(values, parts) if is_by_value else ((v, p) for p in parts for v in values)
    if ax is None:
        figure, all_axes = canvas.grid(count, columns, _height(request, list(parts.values())))
    else:
        figure, all_axes = ax.get_figure(), [ax]  # type: ignore[assignment]
    palette = Palette(methods, request.colors)
    letters = canvas.letters_in(canvas.width() / columns)
    lines = [] if x == "algorithm" and request.kind in ("dots", "box") else grouping.algorithms
    lines = lines[1:] if request.kind == "scatter" else lines
    keys = [
        style.key(request.labels.get(label, label), linestyle="-", **palette.look(label))
        for label in lines
    ]
    for place, (axes, (name, part)) in enumerate(zip(all_axes, pairs, strict=True)):
        cells = parts[part]
        looks = palette, request.labels, request.xscale, request.yscale, letters
        panel = Panel(axes, cells, grouping.algorithms, x, name, values[name], *looks)
        KINDS[request.kind](panel)
        keys += panel.keys + _caveats(name, cells)
        if part and (place < columns or not is_by_value or len(values) == 1 or columns == 1):
            title = f"{request.panels} = {text_of(part[0])}" if is_number(part[0]) else part[0]
            axes.set_title(style.wrapped(panel.name(title), letters - 7))
        if request.kind == "dots" and place % columns and len(parts) == 1:
            axes.tick_params(axis="y", labelleft=False)
    distinct = list({key.get_label(): key for key in keys}.values())
    if ax is None:
        canvas.legend(figure, distinct)
    elif distinct:
        ax.legend(distinct, [str(key.get_label()) for key in distinct])
    return figure, grouping.notes


def _height(request: PlotRequest, parts: list[list[Cell]]) -> float | None:
    """Return a panel's height in ems, where its names need more than the usual room."""
    cells = max(parts, key=len)
    names = {text_of(cell.key[-1]) for cell in cells if not is_number(cell.key[-1])}
    longest = max(map(len, names), default=0)
    if request.kind == "dots":
        lines = max(style.wrapped(name, 20).count("\n") + 1 for name in {"", *names})
        lanes = len({cell.key[-1] for cell in cells})
        return 5 + max(lanes * (0.5 + 1.1 * lines), 0.75 * len(cells) + 0.5 * lanes)
    if request.kind == "scatter":
        return 18 if len(parts) > 1 else 26
    return 16 + 0.55 * longest if names and request.kind != "solved" else None


def _caveats(value: str, cells: list[Cell]) -> list[Any]:
    remarks = []
    if value in TIMES and any(cell.timing.borrowed_seconds is not None for cell in cells):
        remarks.append("borrowed times are not drawn")
    if not all(cell.is_matched for cell in cells):
        remarks.append("not all on the same instances")
    return [style.key(remark) for remark in remarks]
