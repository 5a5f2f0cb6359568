"""A graph with what is bought now, and each scenario's damage and purchases."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from harness.figures import canvas, saving, style, text
from harness.figures.layout import label_directions, layout
from stochmatroid import GraphicMatroid, InputError, Instance, Solution
from stochmatroid.evaluation import completion

_MOST_SCENARIOS, _MOST_LABELS, _MOST_NODES = 6, 30, 20_000
_LOOKS: dict[str, dict[str, Any]] = {
    "bought now": {"color": "#0072B2", "linewidth": 2.0, "linestyle": "-"},
    "bought in the scenario": {"color": "#D55E00", "linewidth": 1.4, "linestyle": (0, (2.5, 1))},
    "not bought": {"color": "#AAAAAA", "linewidth": 0.5, "linestyle": "-"},
    "closed": {"color": "#8C8C8C", "linewidth": 6.5, "linestyle": "-"},
    "dearer than now": {"color": "#F6E3A1", "linewidth": 6.5, "linestyle": "-"},
}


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
    """Call it inside `style.drawing`."""
    graph = drawable(instance, "png")
    places, now = layout(graph), np.array(solution.first_stage, np.int64)
    shown = np.sort(np.argsort(-instance.probabilities, kind="stable")[:_MOST_SCENARIOS])
    width, height = np.ptp(places, axis=0) + 1e-9 if len(places) else (1, 1)
    shape = float(np.clip(height / width, 0.5, 1.3))
    across = min(len(shown), 2 if len(shown) == 4 or shape < 0.6 else 3)
    down = math.ceil(len(shown) / across)
    size = (max(3.2 * across, 5.2), (3.1 * shape + 0.25) * down + 0.7)
    figure = saving.PaperFigure(size, layout="constrained")
    panels = figure.subplots(down, across, squeeze=False).ravel()
    used = set()
    for axes, scenario in zip(panels, shown, strict=False):
        costs, later = instance.second_stage[scenario], completion(instance, now, scenario)
        dearer = (costs > instance.first_stage) & (costs < np.inf)
        layers = (now, later[costs[later] < np.inf], costs >= 0, np.isinf(costs), dearer)
        for depth, (edges, (name, look)) in enumerate(zip(layers, _LOOKS.items(), strict=True)):
            lines = list(places[graph.edges[edges]])
            thin = look | {"linewidth": look["linewidth"] * min(1, 12 / math.sqrt(graph.nodes))}
            cap = "butt" if name == "bought in the scenario" else "round"
            axes.add_collection(LineCollection(lines, zorder=9 - depth, capstyle=cap, **thin))
            used |= {name} if lines else set()
        _nodes(axes, graph, places)
        name = (instance.scenario_names or {scenario: f"scenario {scenario}"})[scenario]
        total = instance.first_stage[now].sum() + costs[later].sum()
        title = f"{name} ({instance.probabilities[scenario]:.1%}): costs {total:.6g}"
        axes.set_title(text.shown(title, 50))
    for axes in panels:
        axes.set_axis_off()
    result = f"expected cost {solution.cost:.8g} ({solution.status})"
    figure.suptitle(
        text.shown(", ".join(filter(None, [instance.name, algorithm, result])), 45 * max(across, 2))
    )
    keys = [canvas.key(label=name, **look) for name, look in _LOOKS.items() if name in used]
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
