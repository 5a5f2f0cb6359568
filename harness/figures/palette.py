"""Line styles, which are consistent across figures and distinct within each figure."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
from matplotlib import cbook
from matplotlib.colors import is_color_like, same_color, to_rgb
from matplotlib.lines import Line2D

from harness.jobs.methods import BUILT_IN
from stochmatroid.errors import InputError

# Keyword arguments of a Line2D.
LineStyle = dict[str, Any]
# These variants appear together in the published figures, so their styles are fixed.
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


def assign_line_styles(
    shown: Sequence[str],
    methods: Mapping[str, str],
    colors: Mapping[str, Any],
    lines: Mapping[str, Mapping[str, Any]],
) -> dict[str, LineStyle]:
    """Return the line style of each label in `shown`. `methods` maps all labels to methods.

    The user's settings in `colors` and `lines` take precedence. Every other line gets a distinct
    marker, so that it is recognisable in black and white, and a distinct colour while any are left.
    """
    overrides = {label: _user_overrides(label, colors, lines) for label in shown}
    defaults = _apply_property_cycle(
        _default_styles({**methods, **{x: "" for x in shown if x not in methods}})
    )
    colours = _colour_cycle() or _COLOURS
    is_grey = all(len(set(to_rgb(colour))) == 1 for colour in colours)
    styles: dict[str, LineStyle] = {}
    for label in shown:
        others = [
            *styles.values(),
            *(overrides[x] for x in shown if x != label and x not in styles),
        ]
        style = dict(defaults[label])
        style["color"] = _least_used("color", style, colours, others)
        style["marker"] = _least_used("marker", style, _MARKERS, others)
        style |= overrides[label]
        similar = _with_same("marker", style, others)
        similar = similar or (others if is_grey else _with_same("color", style, others))
        style["linestyle"] = _least_used("linestyle", style, _DASHES, similar)
        styles[label] = style | overrides[label]
    return styles


def _least_used(name: str, style: LineStyle, pool: Sequence[Any], others: list[LineStyle]) -> Any:
    """Return the style's own property, or a value from `pool` that fewer other styles use."""
    taken = [other[name] for other in others if name in other]
    return min([style[name], *pool], key=lambda option: sum(_equal(option, x) for x in taken))


def _with_same(name: str, style: LineStyle, others: list[LineStyle]) -> list[LineStyle]:
    return [other for other in others if _equal(style[name], other.get(name))]


def _equal(one: Any, other: Any) -> bool:
    """Compare two properties. A colour may be an array, and has several notations."""
    if is_color_like(one) and is_color_like(other) and len(str(one)) > 1:
        return same_color(one, other)
    return str(one) == str(other)


def _user_overrides(label: str, colors: Mapping[str, Any], lines: Mapping[str, Any]) -> LineStyle:
    """Validate and return the properties that the user has set for a label."""
    if label in colors and not is_color_like(colors[label]):
        raise InputError(
            f'invalid colour {colors[label]!r} for {label}; use one such as "#1f77b4" or "red"'
        )
    try:
        given = cbook.normalize_kwargs(dict(lines.get(label, {})), Line2D)
        Line2D([], [], **given)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            f"invalid properties {lines[label]!r} for the line of {label}: {error}"
        ) from None
    return ({"color": colors[label]} if label in colors else {}) | given


def _default_styles(methods: Mapping[str, str]) -> dict[str, LineStyle]:
    """Return the default style of every label, independently of which ones a figure shows."""
    pairs = {label: _RESERVED[label] for label in methods if label in _RESERVED}
    for label, method in methods.items():
        # A built-in method keeps its style under another label, unless it has several labels.
        is_alone = list(methods.values()).count(method) == 1
        if label not in pairs and method in BUILT_IN and (label == method or is_alone):
            pairs[label] = BUILT_IN[method].colour, BUILT_IN[method].marker
    styles = {
        label: {"color": colour, "marker": marker} for label, (colour, marker) in pairs.items()
    }
    for label in methods:
        if label not in styles:
            styles[label] = _fallback_style(label, list(styles.values()))
    return {label: styles[label] | {"linestyle": "-"} for label in methods}


def _fallback_style(label: str, taken: list[LineStyle]) -> LineStyle:
    """Derive a style from a hash of the label, so that it is usually the same across suites."""
    number = zlib.crc32(label.encode(errors="replace"))
    style = {
        "color": _COLOURS[number % len(_COLOURS)],
        "marker": _FILLED_MARKERS[number % len(_FILLED_MARKERS)],
    }
    return {
        "color": _least_used("color", style, _COLOURS, taken),
        "marker": _least_used("marker", style, _FILLED_MARKERS, taken),
    }


def _apply_property_cycle(styles: dict[str, LineStyle]) -> dict[str, LineStyle]:
    """Override the defaults with the property cycle of the matplotlib style, if it has one."""
    cycle = matplotlib.rcParams["axes.prop_cycle"]
    if cycle == matplotlib.rcParamsDefault["axes.prop_cycle"]:
        return styles
    steps = list(cycle)
    return {label: styles[label] | steps[index % len(steps)] for index, label in enumerate(styles)}


def _colour_cycle() -> list[Any]:
    cycle = matplotlib.rcParams["axes.prop_cycle"]
    if cycle == matplotlib.rcParamsDefault["axes.prop_cycle"]:
        return []
    return list(cycle.by_key().get("color", []))
