"""Gives each algorithm one look in all figures, and no two lines of a figure the same one."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
from matplotlib import cbook
from matplotlib.colors import is_color_like, same_color, to_rgb
from matplotlib.lines import Line2D

from harness.jobs.methods import BUILT_IN
from stochmatroid.errors import InputError

# Properties of a Line2D.
Properties = dict[str, Any]
# These forms of the leading methods stand side by side in the published figures.
_RESERVED = {
    "base LP": ("#00897B", "v"),
    "base LP, pruned": ("#66A61E", "<"),
    "drs, pruned": ("#56B4E9", ">"),
    "greedy, pruned": ("#E69F00", "P"),
    "8× finer grid": ("#7B3294", "s"),
}
_COLOURS = (
    *("#332288", "#CC6677", "#661100", "#A0522D", "#B8A000", "#7B3294"),
    *("#5F6B00", "#E7298A", "#66A61E", "#1B4F5C", "#C49C94"),
)
_FILLED_MARKERS = ("s", "P", "X", "v", "d", "<", ">", "*", "^", "D", "p", "o", "h")
_MARKERS = (*_FILLED_MARKERS, "1", "+", "2", "3")
_DASHES = ("-", "--", ":", "-.")


def looks_of(
    shown: Sequence[str],
    methods: Mapping[str, str],
    colors: Mapping[str, Any],
    lines: Mapping[str, Mapping[str, Any]],
) -> dict[str, Properties]:
    """Return the properties of the lines that are `shown`. `methods` has all labels' methods.

    What the user has set in `colors` and `lines` stays. Each other line gets a marker of its own,
    so that it can be told in black and white, and a colour of its own while there are any.
    """
    chosen = {label: _chosen(label, colors, lines) for label in shown}
    usual = _styled(_usual_looks({**methods, **{x: "" for x in shown if x not in methods}}))
    colours = _colour_cycle() or _COLOURS
    is_grey = all(len(set(to_rgb(colour))) == 1 for colour in colours)
    looks: dict[str, Properties] = {}
    for label in shown:
        others = [*looks.values(), *(chosen[x] for x in shown if x != label and x not in looks)]
        look = dict(usual[label])
        look["color"] = _free("color", look, colours, others)
        look["marker"] = _free("marker", look, _MARKERS, others)
        look |= chosen[label]
        twins = _sharing("marker", look, others)
        twins = twins or (others if is_grey else _sharing("color", look, others))
        look["linestyle"] = _free("linestyle", look, _DASHES, twins)
        looks[label] = look | chosen[label]
    return looks


def _free(name: str, look: Properties, pool: Sequence[Any], others: list[Properties]) -> Any:
    """Return a look's property, or one from the pool that fewer of the others have."""
    taken = [other[name] for other in others if name in other]
    return min([look[name], *pool], key=lambda option: sum(_equal(option, x) for x in taken))


def _sharing(name: str, look: Properties, others: list[Properties]) -> list[Properties]:
    return [other for other in others if _equal(look[name], other.get(name))]


def _equal(one: Any, other: Any) -> bool:
    """Compare two properties. A colour may be an array, and has several spellings."""
    if is_color_like(one) and is_color_like(other) and len(str(one)) > 1:
        return same_color(one, other)
    return str(one) == str(other)


def _chosen(label: str, colors: Mapping[str, Any], lines: Mapping[str, Any]) -> Properties:
    """Return what the user has set for a label, after matplotlib has accepted it."""
    if label in colors and not is_color_like(colors[label]):
        raise InputError(f'{colors[label]!r}, for {label}, is no colour; try "#1f77b4" or "red"')
    try:
        given = cbook.normalize_kwargs(dict(lines.get(label, {})), Line2D)
        Line2D([], [], **given)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"the line of {label} cannot have {lines[label]!r}: {error}") from None
    return ({"color": colors[label]} if label in colors else {}) | given


def _usual_looks(methods: Mapping[str, str]) -> dict[str, Properties]:
    """Return a look for every label, whichever of them a figure shows."""
    pairs = {label: _RESERVED[label] for label in methods if label in _RESERVED}
    for label, method in methods.items():
        # A built-in method keeps its look under another label, unless it has several.
        is_alone = list(methods.values()).count(method) == 1
        if label not in pairs and method in BUILT_IN and (label == method or is_alone):
            pairs[label] = BUILT_IN[method].colour, BUILT_IN[method].marker
    looks = {
        label: {"color": colour, "marker": marker} for label, (colour, marker) in pairs.items()
    }
    for label in methods:
        if label not in looks:
            looks[label] = _spare(label, list(looks.values()))
    return {label: looks[label] | {"linestyle": "-"} for label in methods}


def _spare(label: str, taken: list[Properties]) -> Properties:
    """Choose by the label's text, so that it mostly has the same look in other suites too."""
    number = zlib.crc32(label.encode(errors="replace"))
    look = {
        "color": _COLOURS[number % len(_COLOURS)],
        "marker": _FILLED_MARKERS[number % len(_FILLED_MARKERS)],
    }
    return {
        "color": _free("color", look, _COLOURS, taken),
        "marker": _free("marker", look, _FILLED_MARKERS, taken),
    }


def _styled(looks: dict[str, Properties]) -> dict[str, Properties]:
    """Let a style's cycle of colours, and perhaps of dashes and markers, take the place of ours."""
    cycle = matplotlib.rcParams["axes.prop_cycle"]
    if cycle == matplotlib.rcParamsDefault["axes.prop_cycle"]:
        return looks
    steps = list(cycle)
    return {label: looks[label] | steps[place % len(steps)] for place, label in enumerate(looks)}


def _colour_cycle() -> list[Any]:
    cycle = matplotlib.rcParams["axes.prop_cycle"]
    if cycle == matplotlib.rcParamsDefault["axes.prop_cycle"]:
        return []
    return list(cycle.by_key().get("color", []))
