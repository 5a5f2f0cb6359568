"""Assembly of a figure, with one panel for each value and each group of runs."""

import math
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.analysis.cells import Cell
from harness.analysis.experiment import Experiment
from harness.analysis.pipeline import Analysis, analyse
from harness.analysis.pooled_curves import pooled_parameters
from harness.analysis.values import Value
from harness.escaping import join_text, printed_length
from harness.figures import canvas
from harness.figures.kinds import KINDS
from harness.figures.kinds.categories import CATEGORY_CHARACTERS
from harness.figures.palette import assign_line_styles
from harness.figures.panel import Panel
from harness.figures.request import PlotRequest
from harness.figures.text import format_text, wrap_text
from harness.value_text import as_list, is_number, listed
from stochmatroid.errors import InputError

_MAX_PANELS = 60
# Minimum distance in points from the data to a panel's edge, which is half the largest marker.
_MIN_CLEARANCE = 4.5


@dataclass(frozen=True)
class _Grid:
    """The panels in reading order, each with its value and its cells."""

    contents: list[tuple[Value, list[Cell]]]
    columns: int
    # Whether a row shows one value, so that its panels can be compared.
    is_by_value: bool


@dataclass(frozen=True)
class PlotResult:
    """A figure, with the analysis behind it."""

    figure: Figure
    panels: list[Panel]
    analysis: Analysis
    # Sentences on which runs are excluded and how the others are counted.
    notes: list[str]
    # The parameters that vary within a curve.
    pooled: list[str]


def build_figure(
    experiment: Experiment, request: PlotRequest, ax: Axes | None = None
) -> PlotResult:
    """Plot a request as a new figure or into `ax`. Call this inside `style.style_context`."""
    analysis = analyse(experiment, request.query())
    width, *height = as_list(request.size) or [canvas.figure_width()]
    grid = _arrange_panels(analysis, request, width)
    _check_panel_count(len(grid.contents), ax)
    if ax is None:
        ems = _height_in_ems(request, [cells for _, cells in grid.contents])
        figure, all_axes = canvas.create_grid(width, len(grid.contents), grid.columns, ems)
    else:
        figure, all_axes = _root_figure(ax), [ax]
        width = ax.bbox.width / figure.dpi

    shared: dict[str, Any] = {
        "analysis": analysis,
        "request": request,
        "naming": request.naming(),
        "line_styles": assign_line_styles(
            analysis.algorithms, experiment.methods, request.colors or {}, request.lines or {}
        ),
        "characters": canvas.characters_that_fit(width / grid.columns),
    }
    panels = [
        Panel(axes=axes, value=value, cells=cells, **shared)
        for axes, (value, cells) in zip(all_axes, grid.contents, strict=True)
    ]
    for panel in panels:
        KINDS[request.kind](panel)
        _add_remarks(panel)
    _add_titles(panels, grid)
    if request.sharey:
        _share_scales(panels)
    _drop_repeated_labels(panels, grid)

    if ax is None:
        canvas.add_legend_above(figure, _legend_entries(panels))
    else:
        canvas.add_legend_inside(ax, _legend_entries(panels))
    if height and ax is None:
        figure.set_figheight(height[0])
    for panel in panels:
        _keep_marks_inside(panel)
    notes = [*analysis.notes, *_missing_value_notes(analysis)]
    return PlotResult(figure, panels, analysis, notes, pooled_parameters(analysis))


def _arrange_panels(analysis: Analysis, request: PlotRequest, width: float) -> _Grid:
    """Give each value a row if all groups fit side by side, and otherwise a column."""
    values = analysis.values
    groups: dict[tuple[Any, ...], list[Cell]] = {}
    for cell in analysis.cells:
        groups.setdefault(cell.key[:-1], []).append(cell)
    fitting = canvas.columns_that_fit(width, request.sharey and len(groups) > 1)
    if request.kind == "dots" and len(values) == 1:
        fitting = 1
    if len(groups) > 1 and (len(groups) <= fitting or len(values) == 1):
        contents = [(value, cells) for value in values for cells in groups.values()]
        rows = math.ceil(len(groups) / fitting)
        return _Grid(contents, math.ceil(len(groups) / rows), is_by_value=True)
    contents = [(value, cells) for cells in groups.values() for value in values]
    return _Grid(contents, min(len(values), fitting, canvas.columns_that_fit(width)), False)


def _check_panel_count(count: int, ax: Axes | None) -> None:
    if count > (_MAX_PANELS if ax is None else 1):
        limit = f"a figure holds at most {_MAX_PANELS}" if ax is None else "`ax` holds only one"
        raise InputError(f"the plot needs {count} panels, but {limit}; select fewer with `where`")


def _root_figure(ax: Axes) -> Figure:
    """Return the top-level figure of an Axes, because a subfigure cannot be saved."""
    figure: Any = ax.figure
    return figure if isinstance(figure, Figure) else figure.figure  # type: ignore[no-any-return]


def _height_in_ems(request: PlotRequest, groups: list[list[Cell]]) -> float | None:
    """Return the panel height that the plot and its category names need, or None for default."""
    cells = max(groups, key=len)
    levels = {cell.key[-1] for cell in cells}
    names = [request.naming().of(level) for level in levels if not is_number(level)]
    if request.kind == "dots":
        lines = max((wrap_text(x, CATEGORY_CHARACTERS).count("\n") + 1 for x in names), default=1)
        return 5 + max(len(levels) * (0.5 + 1.1 * lines), 0.75 * len(cells) + 0.5 * len(levels))
    if request.kind == "scatter":
        return 18 if len(groups) > 1 else 26
    if names and request.kind in ("sweep", "box"):
        return 16 + 0.55 * max(map(printed_length, names))
    return None


def _add_remarks(panel: Panel) -> None:
    cells = panel.cells
    if panel.value.is_time and any(cell.timing.borrowed_seconds is not None for cell in cells):
        panel.add_remark("reused times are not shown")
    if not all(cell.is_matched for cell in cells):
        panel.add_remark("not all on the same instances")
    shows_instances = panel.request.kind not in ("sweep", "dots")
    if shows_instances and any(cell.quality.draws > cell.quality.runs for cell in cells):
        panel.add_remark(f"{panel.request.repeats} of the repetitions on each instance")


def _add_titles(panels: list[Panel], grid: _Grid) -> None:
    """Add each group's title. A group that fills a column is titled only at the top."""
    values = len(panels[0].analysis.values)
    titled = panels[: grid.columns] if grid.is_by_value and values > 1 else panels
    for panel in titled:
        pairs = zip(panel.analysis.keys, panel.cells[0].key[:-1], strict=False)
        names = [panel.naming.of_group(key, level) for key, level in pairs]
        if names:
            is_sharing = panel.request.sharey and grid.columns > 1
            width = panel.characters - (2 if is_sharing else 7)
            panel.axes.set_title(format_text(join_text(*names, between=", "), width))


def _share_scales(panels: list[Panel]) -> None:
    """Give the panels of each value one scale, on whichever axes show that value."""
    kind = panels[0].request.kind
    sides = {"dots": "x", "scatter": "xy", "profile": "xy"}.get(kind, "y")
    first_axes: dict[str, Axes] = {}
    for panel in panels:
        first = first_axes.setdefault(panel.value.name, panel.axes)
        if first is not panel.axes and "x" in sides:
            panel.axes.sharex(first)
        if first is not panel.axes and "y" in sides:
            panel.axes.sharey(first)


def _drop_repeated_labels(panels: list[Panel], grid: _Grid) -> None:
    """Hide the y-axis labels that repeat those of the first panel in their row."""
    request = panels[0].request
    if request.kind == "dots":
        is_same = not grid.is_by_value
    else:
        is_same = request.sharey and grid.is_by_value
    for index, panel in enumerate(panels):
        first = panels[index - index % grid.columns]
        if is_same and panel is not first and panel.axes.get_ylabel() == first.axes.get_ylabel():
            panel.axes.tick_params(axis="y", labelleft=False)
            panel.axes.yaxis.label.set_visible(False)


def _keep_marks_inside(panel: Panel) -> None:
    """Widen the margins of a small panel, and fit its limits to all that was drawn."""
    axes = panel.axes
    sizes = [line.get_markersize() / 2 + 1 for line in panel.lines.values()]
    clearance = max(_MIN_CLEARANCE, *sizes, 0) * axes.figure.dpi / 72
    # The axis labels will take some of the panel's current size.
    margins = [min(0.25, clearance / (0.8 * length)) for length in axes.bbox.size]
    axes.margins(*(max(*pair) for pair in zip(axes.margins(), margins, strict=True)))  # type: ignore[arg-type]
    axes.autoscale_view()


def _legend_entries(panels: list[Panel]) -> dict[str, Line2D]:
    """Return the legend entries: the lines in the order of the algorithms, then the remarks."""
    first = panels[0]
    lines = {label: line for panel in reversed(panels) for label, line in panel.lines.items()}
    x = first.analysis.keys[-1].full_name
    if x == "column.algorithm" and first.request.kind in ("sweep", "dots", "box"):
        lines = {}  # Their names are on the axis.
    entries = {}
    for label in filter(lines.__contains__, first.analysis.algorithms):
        name = first.line_styles[label].get("label") or first.naming.of(label)
        # Two algorithms with the same display name keep separate entries.
        while name in entries:
            name = join_text(name, " ")
        entries[name] = lines[label]
    return entries | {text: key for panel in panels for text, key in panel.remarks.items()}


def _missing_value_notes(analysis: Analysis) -> list[str]:
    """Return a sentence for each value that some algorithms lack although they have solutions."""
    notes = []
    for value in (value for value in analysis.values if not value.is_time):
        lacking = {
            cell.algorithm: None
            for cell in analysis.cells
            if cell.quality.compared and math.isnan(value.band(cell).middle)
        }
        if lacking:
            notes.append(f"Some runs of {listed(list(lacking))} have no value of {value.name}.")
    return notes
