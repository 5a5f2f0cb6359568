"""Panel grids and legends, sized in ems so that nothing overlaps in a larger font."""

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
from harness.figures.text import format_text, wrap_text

# Minimum width in ems of a panel with its axis labels, and of a panel that shares its y axis.
_PANEL_EMS = 16.5
_SHARED_PANEL_EMS = 12.5
_CHARACTER_EMS = 0.6
_FONT_SIZE_SETTINGS = ("font.size", "axes.titlesize", "axes.labelsize", "xtick.labelsize")
# Width in characters of a legend handle, including the gap after its text.
_HANDLE_CHARACTERS = 8
# Legend handles by their text.
LegendEntries = Mapping[str, Line2D]


def em_in_inches() -> float:
    """Return the size of the largest text in a panel, in inches."""
    return max(map(style.font_points, _FONT_SIZE_SETTINGS)) / 72


def figure_width() -> float:
    """Return the default figure width in inches."""
    return float(matplotlib.rcParams["figure.figsize"][0])


def columns_that_fit(inches: float, shared_scale: bool = False) -> int:
    """Return the number of panels that fit side by side in the given width."""
    ems = inches / em_in_inches()
    if shared_scale:
        return max(1, 1 + int((ems - _PANEL_EMS) / _SHARED_PANEL_EMS))
    return max(1, int(ems / _PANEL_EMS))


def characters_that_fit(inches: float) -> int:
    """Return the approximate number of characters that fit in the given width."""
    return int(inches / (_CHARACTER_EMS * em_in_inches()))


def create_grid(
    inches: float, count: int, columns: int, height: float | None = None
) -> tuple[Figure, list[Axes]]:
    """Return a figure of the given width and its `count` panels, each `height` ems tall."""
    rows = math.ceil(count / columns)
    default_height = min(0.6 * inches / em_in_inches(), 24) if count == 1 else 15.5
    size = inches, (1 + rows * max(height or default_height, 13)) * em_in_inches()
    figure = PaperFigure(size, layout="constrained")
    panels = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for axis in (axis for axes in panels for axis in (axes.xaxis, axes.yaxis)):
        # Ticks are created at draw time by copying the first, so create that one under our style.
        axis.get_major_ticks(1)
        axis.get_minor_ticks(1)
    return figure, panels


def legend_handle(**properties: Any) -> Line2D:
    """Return a legend handle. Without a marker or line style, the entry shows only its text."""
    return Line2D(
        [], [], **{"color": matplotlib.rcParams["text.color"], "linestyle": "", **properties}
    )


def tint(colour: Any, axes: Axes, strength: float) -> tuple[float, ...]:
    """Blend a colour with a panel's background. Unlike transparency, this works in EPS."""
    mixed = zip(to_rgb(colour), background_colour(axes), strict=True)
    return tuple(strength * own + (1 - strength) * behind for own, behind in mixed)


def background_colour(axes: Axes) -> tuple[float, ...]:
    """Return a panel's background colour, or white if it is transparent."""
    *colour, opacity = to_rgba(axes.get_facecolor())
    return tuple(colour) if opacity else (1.0, 1.0, 1.0)


def add_legend_above(figure: Figure, entries: LegendEntries) -> None:
    """Add a legend above the panels, where it covers no data, and enlarge the figure for it."""
    if not entries:
        return
    size = style.font_points("legend.fontsize") / 72
    max_length = int(figure.get_figwidth() / (_CHARACTER_EMS * size))
    texts = [
        text if isinstance(text, Markup) else wrap_text(text, max_length - _HANDLE_CHARACTERS)
        for text in entries
    ]
    columns = _legend_columns([min(printed_length(text), max_length) for text in texts], max_length)
    rows = math.ceil(len(entries) / columns) + "".join(texts).count("\n")
    legend = figure.legend(
        list(entries.values()),
        [format_text(text, max_length - _HANDLE_CHARACTERS) for text in entries],
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        columnspacing=1.0,
        handlelength=2.6,
        handletextpad=0.5,
    )
    _unescape_legend(legend, entries)
    figure.set_figheight(figure.get_figheight() + (1.6 * rows + 1) * size)


def add_legend_inside(axes: Axes, entries: LegendEntries) -> None:
    if entries:
        _unescape_legend(
            axes.legend(list(entries.values()), list(map(format_text, entries))), entries
        )


def _legend_columns(lengths: list[int], max_length: int) -> int:
    """Return the fewest columns that give the fewest rows. A legend is filled column by column."""
    for rows in range(1, len(lengths)):
        count = math.ceil(len(lengths) / rows)
        short, longer = divmod(len(lengths), count)
        starts = [column * short + min(column, longer) for column in range(count + 1)]
        widest = [max(lengths[starts[column] : starts[column + 1]]) for column in range(count)]
        if sum(widest) + _HANDLE_CHARACTERS * count <= max_length:
            return count
    return 1


def _unescape_legend(legend: Legend, entries: LegendEntries) -> None:
    """Make a legend's texts equal the labels of its lines, by unescaping dollar signs."""
    has_dollars = any("$" in text and not isinstance(text, Markup) for text in entries)
    for entry, text in zip(legend.get_texts(), entries, strict=True):
        if has_dollars and not (isinstance(text, Markup) or entry.get_usetex()):
            entry.set(text=entry.get_text().replace(r"\$", "$"), parse_math=False)
