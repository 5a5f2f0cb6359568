"""A graph with what is bought now, and each scenario's damage and purchases."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.figures import canvas, saving, style, text
from harness.figures.layout import label_directions, layout
from stochmatroid import GraphicMatroid, InputError, Instance, Solution
from stochmatroid.evaluation import completion

_MOST_SCENARIOS = 6
_MOST_LABELS = 30
_MOST_NODES = 20_000


class _Layer(NamedTuple):
    """One class of edges, with its legend entry and its line style."""

    label: str
    color: str
    linewidth: float
    linestyle: Any = "-"
    capstyle: Any = "round"


_FIRST_STAGE = _Layer("bought now", "#0072B2", 2.0)
_RECOURSE = _Layer("bought in the scenario", "#D55E00", 1.4, (0, (2.5, 1)), "butt")
_UNUSED = _Layer("not bought", "#AAAAAA", 0.5)
_CLOSED = _Layer("closed", "#8C8C8C", 6.5)
_INFLATED = _Layer("more expensive than now", "#F6E3A1", 6.5)
_LAYERS = (_FIRST_STAGE, _RECOURSE, _UNUSED, _CLOSED, _INFLATED)


def drawable(instance: Instance, form: str) -> GraphicMatroid:
    if form not in ("png", "pdf", "svg"):
        raise InputError("the plot must be a .png, .pdf or .svg file")
    if not isinstance(instance.matroid, GraphicMatroid):
        raise InputError(
            f"plans are drawn on graphs only, and this matroid is {instance.matroid.kind}"
        )
    most = _MOST_NODES if instance.matroid.coordinates is not None else _MOST_NODES // 4
    if instance.matroid.nodes > most:
        raise InputError(f"a plan is drawn on at most {most:,} nodes of such a graph")
    return instance.matroid


def plan_image(instance: Instance, algorithm: str, solution: Solution, form: str) -> bytes:
    with style.drawing():
        return saving.rendered(plan_figure(instance, algorithm, solution), form)


def plan_figure(instance: Instance, algorithm: str, solution: Solution) -> Figure:
    """Draw a plan in its likeliest scenarios. Call it inside `style.drawing`."""
    graph = drawable(instance, "png")
    places = layout(graph)
    now = np.array(solution.first_stage, np.int64)
    shown = np.sort(np.argsort(-instance.probabilities, kind="stable")[:_MOST_SCENARIOS])
    figure, across = _empty_figure(places, len(shown))
    used = set()
    for axes, scenario in zip(figure.axes, shown, strict=False):
        later = completion(instance, now, scenario)
        layers = _layers(instance, now, later, scenario)
        used |= _edges(axes, graph, places, layers)
        _nodes(axes, graph, places)
        axes.set_title(text.shown(_title(instance, now, later, scenario), 50))
    result = f"expected cost {solution.cost:.8g} ({solution.status})"
    title = ", ".join(filter(None, [instance.name, algorithm, result]))
    figure.suptitle(text.shown(title, 45 * max(across, 2)))
    keys = [_legend_key(layer) for layer in _LAYERS if layer in used]
    rest = f"the {len(shown)} likeliest of {instance.scenarios} scenarios"
    figure.legend(
        handles=keys,
        title=rest if len(shown) < instance.scenarios else None,
        loc="outside lower center",
        ncols=5,
        frameon=False,
    )
    text.note_missing(text.missing_glyphs(figure))
    return figure


def _legend_key(layer: _Layer) -> Line2D:
    return canvas.key(
        label=layer.label, color=layer.color, linewidth=layer.linewidth, linestyle=layer.linestyle
    )


def _empty_figure(places: np.ndarray, panels: int) -> tuple[Figure, int]:
    """Return a figure whose panels have about the graph's shape, and how many are side by side."""
    width, height = np.ptp(places, axis=0) + 1e-9 if len(places) else (1, 1)
    shape = float(np.clip(height / width, 0.5, 1.3))
    across = min(panels, 2 if panels == 4 or shape < 0.6 else 3)
    down = math.ceil(panels / across)
    size = (max(3.2 * across, 5.2), (3.1 * shape + 0.25) * down + 0.7)
    figure = saving.PaperFigure(size, layout="constrained")
    for axes in figure.subplots(down, across, squeeze=False).ravel():
        axes.set_axis_off()
    return figure, across


def _layers(
    instance: Instance, now: np.ndarray, later: np.ndarray, scenario: int
) -> dict[_Layer, np.ndarray]:
    """Return the edges of each layer, as indices or as a mask, from the top layer down."""
    costs = instance.second_stage[scenario]
    return {
        _FIRST_STAGE: now,
        _RECOURSE: later[costs[later] < np.inf],
        _UNUSED: np.arange(instance.elements),
        _CLOSED: np.isinf(costs),
        _INFLATED: (costs > instance.first_stage) & (costs < np.inf),
    }


def _edges(
    axes: Axes, graph: GraphicMatroid, places: np.ndarray, layers: dict[_Layer, np.ndarray]
) -> set[_Layer]:
    """Draw the layers, and return those that have an edge."""
    used = set()
    thinning = min(1, 12 / math.sqrt(graph.nodes))
    for depth, (layer, edges) in enumerate(layers.items()):
        lines = list(places[graph.edges[edges]])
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


def _title(instance: Instance, now: np.ndarray, later: np.ndarray, scenario: int) -> str:
    names = instance.scenario_names
    name = names[scenario] if names else f"scenario {scenario}"
    total = instance.first_stage[now].sum() + instance.second_stage[scenario][later].sum()
    return f"{name} ({instance.probabilities[scenario]:.1%}): costs {total:.6g}"


def _nodes(axes: Axes, graph: GraphicMatroid, places: np.ndarray) -> None:
    dot = min(2.5, 25 / math.sqrt(max(graph.nodes, 1)))
    axes.plot(*places.T, "o", color="#222222", markersize=dot, zorder=10)
    labelled = graph.nodes <= _MOST_LABELS and (graph.node_labels or graph.coordinates is None)
    for node, (x, y) in enumerate(label_directions(graph, places) if labelled else []):
        axes.annotate(
            text.shown(str(graph.node_labels[node] if graph.node_labels else node), 18),
            places[node],
            (5 * x, 5 * y),
            textcoords="offset points",
            ha="left" if x > 0.4 else "right" if x < -0.4 else "center",
            va="bottom" if y > 0.4 else "top" if y < -0.4 else "center",
            fontsize=7 if graph.nodes <= 12 else 5,
            zorder=11,
        )
    axes.margins(0.16 if labelled else 0.04)
    axes.set_aspect("equal", adjustable="datalim")
