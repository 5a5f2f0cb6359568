"""Drawings of a solution on a graph, with each scenario's cost increases and recourse."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.figures import canvas, saving, style, text
from harness.figures.layout import label_directions, node_positions
from stochmatroid import GraphicMatroid, InputError, Instance, Solution
from stochmatroid.evaluation import completion

_MAX_SCENARIOS = 6
_MAX_LABELS = 30
_MAX_NODES = 20_000


class _Layer(NamedTuple):
    """One class of edges, with its legend entry and its line style."""

    label: str
    color: str
    linewidth: float
    linestyle: Any = "-"
    capstyle: Any = "round"


_FIRST_STAGE = _Layer("first stage", "#0072B2", 2.0)
_RECOURSE = _Layer("second stage", "#D55E00", 1.4, (0, (2.5, 1)), "butt")
_UNUSED = _Layer("not bought", "#AAAAAA", 0.5)
_UNAVAILABLE = _Layer("unavailable", "#8C8C8C", 6.5)
_INFLATED = _Layer("cost increased", "#F6E3A1", 6.5)
_LAYERS = (_FIRST_STAGE, _RECOURSE, _UNUSED, _UNAVAILABLE, _INFLATED)


def require_drawable_graph(instance: Instance, file_format: str) -> GraphicMatroid:
    """Return the instance's graph, or raise InputError if it cannot be drawn in this format."""
    if file_format not in ("png", "pdf", "svg"):
        raise InputError("the plot must be a .png, .pdf or .svg file")
    if not isinstance(instance.matroid, GraphicMatroid):
        raise InputError(
            "a solution can be drawn only for a graphic matroid, "
            f"but this matroid is {instance.matroid.kind}"
        )
    max_nodes = _MAX_NODES if instance.matroid.coordinates is not None else _MAX_NODES // 4
    if instance.matroid.nodes > max_nodes:
        raise InputError(
            f"the graph is too large to draw: it has {instance.matroid.nodes:,} nodes, "
            f"and the limit is {max_nodes:,}"
        )
    return instance.matroid


def plan_image(instance: Instance, algorithm: str, solution: Solution, file_format: str) -> bytes:
    """Return a drawing of a solution as the contents of an image file."""
    with style.style_context():
        return saving.render_figure(plan_figure(instance, algorithm, solution), file_format)


def plan_figure(instance: Instance, algorithm: str, solution: Solution) -> Figure:
    """Draw a solution in its most probable scenarios. Call this inside `style.style_context`."""
    graph = require_drawable_graph(instance, "png")
    positions = node_positions(graph)
    first_stage = np.array(solution.first_stage, np.int64)
    scenarios = np.sort(np.argsort(-instance.probabilities, kind="stable")[:_MAX_SCENARIOS])
    figure, columns = _empty_figure(positions, len(scenarios))
    used = set()
    for axes, scenario in zip(figure.axes, scenarios, strict=False):
        recourse = completion(instance, first_stage, scenario)
        layers = _layers(instance, first_stage, recourse, scenario)
        used |= _draw_edges(axes, graph, positions, layers)
        _draw_nodes(axes, graph, positions)
        axes.set_title(text.format_text(_title(instance, first_stage, recourse, scenario), 50))
    result = f"expected cost {solution.cost:.8g} ({solution.status})"
    title = ", ".join(filter(None, [instance.name, algorithm, result]))
    figure.suptitle(text.format_text(title, 45 * max(columns, 2)))
    handles = [_legend_handle(layer) for layer in _LAYERS if layer in used]
    legend_title = f"the {len(scenarios)} most probable of {instance.scenarios} scenarios"
    figure.legend(
        handles=handles,
        title=legend_title if len(scenarios) < instance.scenarios else None,
        loc="outside lower center",
        ncols=5,
        frameon=False,
    )
    text.warn_of_missing_glyphs(text.missing_glyphs(figure))
    return figure


def _legend_handle(layer: _Layer) -> Line2D:
    return canvas.legend_handle(
        label=layer.label, color=layer.color, linewidth=layer.linewidth, linestyle=layer.linestyle
    )


def _empty_figure(positions: np.ndarray, panels: int) -> tuple[Figure, int]:
    """Return a figure whose panels have about the graph's shape, and its number of columns."""
    width, height = np.ptp(positions, axis=0) + 1e-9 if len(positions) else (1, 1)
    aspect_ratio = float(np.clip(height / width, 0.5, 1.3))
    columns = min(panels, 2 if panels == 4 or aspect_ratio < 0.6 else 3)
    rows = math.ceil(panels / columns)
    size = (max(3.2 * columns, 5.2), (3.1 * aspect_ratio + 0.25) * rows + 0.7)
    figure = saving.PaperFigure(size, layout="constrained")
    for axes in figure.subplots(rows, columns, squeeze=False).ravel():
        axes.set_axis_off()
    return figure, columns


def _layers(
    instance: Instance, first_stage: np.ndarray, recourse: np.ndarray, scenario: int
) -> dict[_Layer, np.ndarray]:
    """Return the edges of each layer, as indices or as a mask, from the top layer down."""
    costs = instance.second_stage[scenario]
    return {
        _FIRST_STAGE: first_stage,
        _RECOURSE: recourse[costs[recourse] < np.inf],
        _UNUSED: np.arange(instance.elements),
        _UNAVAILABLE: np.isinf(costs),
        _INFLATED: (costs > instance.first_stage) & (costs < np.inf),
    }


def _draw_edges(
    axes: Axes, graph: GraphicMatroid, positions: np.ndarray, layers: dict[_Layer, np.ndarray]
) -> set[_Layer]:
    """Draw the layers, and return those that are not empty."""
    used = set()
    thinning = min(1, 12 / math.sqrt(graph.nodes))
    for depth, (layer, edges) in enumerate(layers.items()):
        lines = list(positions[graph.edges[edges]])
        collection = LineCollection(
            lines,
            zorder=9 - depth,
            color=layer.color,
            linewidth=layer.linewidth * thinning,
            linestyle=layer.linestyle,
            capstyle=layer.capstyle,
        )
        axes.add_collection(collection)
        if lines:
            used.add(layer)
    return used


def _title(instance: Instance, first_stage: np.ndarray, recourse: np.ndarray, scenario: int) -> str:
    names = instance.scenario_names
    name = names[scenario] if names else f"scenario {scenario}"
    total = (
        instance.first_stage[first_stage].sum() + instance.second_stage[scenario][recourse].sum()
    )
    return f"{name} ({instance.probabilities[scenario]:.1%}): cost {total:.6g}"


def _draw_nodes(axes: Axes, graph: GraphicMatroid, positions: np.ndarray) -> None:
    dot = min(2.5, 25 / math.sqrt(max(graph.nodes, 1)))
    axes.plot(*positions.T, "o", color="#222222", markersize=dot, zorder=10)
    labelled = graph.nodes <= _MAX_LABELS and (graph.node_labels or graph.coordinates is None)
    for node, (x, y) in enumerate(label_directions(graph, positions) if labelled else []):
        axes.annotate(
            text.format_text(str(graph.node_labels[node] if graph.node_labels else node), 18),
            positions[node],
            (5 * x, 5 * y),
            textcoords="offset points",
            ha="left" if x > 0.4 else "right" if x < -0.4 else "center",
            va="bottom" if y > 0.4 else "top" if y < -0.4 else "center",
            fontsize=7 if graph.nodes <= 12 else 5,
            zorder=11,
        )
    axes.margins(0.16 if labelled else 0.04)
    axes.set_aspect("equal", adjustable="datalim")
