"""Panels and legends. All room is measured in ems, so that nothing overlaps in a larger font."""

import math
from collections.abc import Mapping
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from harness.escaping import Markup, printed_length
from harness.figures import style
from harness.figures.saving import PaperFigure
from harness.figures.text import shown, wrapped

# In ems: the least width of a panel with its labels, or beside one with the same scale.
_PANEL = 16.5
_SHARING_PANEL = 12.5
_LETTER = 0.6
_TEXTS = ("font.size", "axes.titlesize", "axes.labelsize", "xtick.labelsize")
# In letters: the room for a legend's line or marker, and the gap after its text.
_HANDLE = 8
# What a legend shows, by its text.
Keys = Mapping[str, Line2D]


def em() -> float:
    """Return the size of the largest text in a panel, in inches."""
    return max(map(style.points, _TEXTS)) / 72


def width() -> float:
    return float(matplotlib.rcParams["figure.figsize"][0])


def columns_that_fit(inches: float, share_a_scale: bool = False) -> int:
    ems = inches / em()
    if share_a_scale:
        return max(1, 1 + int((ems - _PANEL) / _SHARING_PANEL))
    return max(1, int(ems / _PANEL))


def letters_in(inches: float) -> int:
    return int(inches / (_LETTER * em()))


def grid(
    inches: float, count: int, columns: int, height: float | None = None
) -> tuple[Figure, list[Axes]]:
    """Return a figure of this width with so many panels, each `height` ems tall."""
    rows = math.ceil(count / columns)
    usual = min(0.6 * inches / em(), 24) if count == 1 else 15.5
    size = inches, (1 + rows * max(height or usual, 13)) * em()
    figure = PaperFigure(size, layout="constrained")
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axis in (axis for axes in panels for axis in (axes.xaxis, axes.yaxis)):
        # Ticks are made when a figure is drawn, as copies of the first, which so keeps our style.
        axis.get_major_ticks(1)
        axis.get_minor_ticks(1)
    return figure, panels


def key(**look: Any) -> Line2D:
    """Return a legend's picture of a mark. Without a marker, the entry is a plain remark."""
    return Line2D([], [], **{"color": matplotlib.rcParams["text.color"], "linestyle": "", **look})


def pale(colour: Any, axes: Axes, strength: float) -> tuple[float, ...]:
    """Mix a colour with a panel's background. Unlike transparency, that survives in EPS."""
    mixed = zip(to_rgb(colour), background(axes), strict=True)
    return tuple(strength * own + (1 - strength) * behind for own, behind in mixed)


def background(axes: Axes) -> tuple[float, ...]:
    *colour, opacity = to_rgba(axes.get_facecolor())
    return tuple(colour) if opacity else (1.0, 1.0, 1.0)


def legend_above(figure: Figure, keys: Keys) -> None:
    """Put a legend above the panels, where it covers no data, and make room for it."""
    if not keys:
        return
    size = style.points("legend.fontsize") / 72
    room = int(figure.get_figwidth() / (_LETTER * size))
    texts = [text if isinstance(text, Markup) else wrapped(text, room - _HANDLE) for text in keys]
    columns = _legend_columns([min(printed_length(text), room) for text in texts], room)
    rows = math.ceil(len(keys) / columns) + "".join(texts).count("\n")
    legend = figure.legend(
        list(keys.values()),
        [shown(text, room - _HANDLE) for text in keys],
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        columnspacing=1.0,
        handlelength=2.6,
        handletextpad=0.5,
    )
    _spell_out(legend, keys)
    figure.set_figheight(figure.get_figheight() + (1.6 * rows + 1) * size)


def legend_inside(axes: Axes, keys: Keys) -> None:
    if keys:
        _spell_out(axes.legend(list(keys.values()), list(map(shown, keys))), keys)


def _legend_columns(lengths: list[int], room: int) -> int:
    """Return the fewest columns that give the fewest rows. A legend is filled column by column."""
    for rows in range(1, len(lengths)):
        count = math.ceil(len(lengths) / rows)
        short, longer = divmod(len(lengths), count)
        starts = [column * short + min(column, longer) for column in range(count + 1)]
        widest = [max(lengths[starts[column] : starts[column + 1]]) for column in range(count)]
        if sum(widest) + _HANDLE * count <= room:
            return count
    return 1


def _spell_out(legend: Legend, keys: Keys) -> None:
    """Let a legend's texts equal the labels of its lines, with no escapes before dollar signs."""
    has_dollars = any("$" in text and not isinstance(text, Markup) for text in keys)
    for entry, text in zip(legend.get_texts(), keys, strict=True):
        if has_dollars and not (isinstance(text, Markup) or entry.get_usetex()):
            entry.set(text=entry.get_text().replace(r"\$", "$"), parse_math=False)
