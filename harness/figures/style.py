"""The matplotlib settings: defaults for one column of a paper, and the user's overrides."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import matplotlib
import matplotlib.style
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.rcsetup import cycler

from harness.value_text import as_list
from stochmatroid.errors import InputError, unknown_name_error

COLUMN_WIDTH = 3.4
# A name, a file or a dict of settings, as `matplotlib.style.use` takes them.
Style: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
_GENERIC_FAMILIES = ("serif", "sans-serif", "monospace", "cursive", "fantasy")
# The fonts that have their own mathtext font set. Other serif fonts use STIX, which matches Times.
_MATH_FONTS = {"DejaVu Serif": "dejavuserif", "cmr10": "cm", "STIXGeneral": "stix"}
_SERIF_WORDS = {"serif", "roman", "times", "termes", "garamond", "georgia", "cambria", "libertine"}
_LINE_DEFAULTS: dict[str, Any] = {
    "lines.linewidth": 1.0,
    "lines.markersize": 3.4,
    "lines.markeredgewidth": 0.7,
}
_FIGURE_DEFAULTS: dict[str, Any] = {
    "figure.figsize": [COLUMN_WIDTH, 2.4],
    "font.size": 7,
    "axes.titlesize": "medium",
    "figure.labelsize": "medium",
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
    "legend.fontsize": "small",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.5,
}
# matplotlib's "grayscale" style makes the grid black, and its palest line is too faint in print.
_GREYSCALE: dict[str, Any] = {
    "grid.color": _FIGURE_DEFAULTS["grid.color"],
    "axes.prop_cycle": cycler(color=["0.0", "0.35", "0.55"]),
}


@dataclass(frozen=True)
class FigureStyle:
    """The user's settings: width in inches, font family, font size in points, and styles."""

    width: float | None = None
    font: str | None = None
    font_size: float | None = None
    style: Style | Sequence[Style] | None = None

    def __post_init__(self) -> None:
        if self.width is not None and not 2 <= self.width <= 30:
            raise InputError(f"the width is {self.width}; it must be from 2 to 30 inches")
        if self.font_size is not None and not 3 <= self.font_size <= 40:
            raise InputError(f"the font size is {self.font_size}; it must be from 3 to 40 points")
        for style in self.styles:
            _check_style(style)
        if self.font:
            _check_font(self.font)

    @property
    def styles(self) -> list[Style]:
        return [style for style in as_list(self.style) if style]


def _check_style(style: Style) -> None:
    names = ["default", *matplotlib.style.library]
    if not (isinstance(style, Mapping) or style in names or Path(style).is_file()):
        raise unknown_name_error(
            "style", style, (name for name in names if not name.startswith("_"))
        )


def _check_font(font: str) -> None:
    try:
        font_manager.findfont(font_manager.FontProperties(family=[font]), fallback_to_default=False)
    except ValueError:
        known = {"serif", "sans-serif", *font_manager.get_font_names()}
        raise unknown_name_error("font", font, known) from None


@contextmanager
def style_context(
    look: FigureStyle | None = None, keep_current: bool = False, ax: Axes | None = None
) -> Iterator[None]:
    """Apply the default settings and then those of `look`, and restore matplotlib's on exit.

    With `keep_current`, the user's changes to matplotlib's settings are kept. With `ax`, the fonts
    are those of that Axes.
    """
    look = look or FigureStyle()
    settings: Any = matplotlib.rcParams
    fonts = {} if ax is None else _fonts_of(ax)
    with matplotlib.rc_context(), warnings.catch_warnings():
        if not keep_current:
            matplotlib.rcdefaults()
        _apply_defaults(_LINE_DEFAULTS | _FIGURE_DEFAULTS)
        for style in look.styles:
            matplotlib.style.use(["grayscale", _GREYSCALE] if style == "grayscale" else style)  # type: ignore[arg-type]
        # The style "default" restores matplotlib's figure size, which is too wide for a column.
        _apply_defaults({"figure.figsize": _FIGURE_DEFAULTS["figure.figsize"]})
        settings.update(_settings_of(look))
        _apply_defaults({"mathtext.fontset": _matching_math_font()})
        settings["font.family"] = _resolved_families()
        settings.update(fonts)
        # A single warning lists all the missing glyphs instead.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def font_points(setting: Any) -> float:
    """Return the font size in points of a setting such as "legend.fontsize"."""
    return font_manager.FontProperties(size=matplotlib.rcParams[setting]).get_size_in_points()


def _apply_defaults(values: dict[str, Any]) -> None:
    """Apply each of these settings that still has matplotlib's default value."""
    settings: Any = matplotlib.rcParams
    defaults: Any = matplotlib.rcParamsDefault
    settings.update({name: values[name] for name in values if settings[name] == defaults[name]})


def _settings_of(look: FigureStyle) -> dict[str, Any]:
    overrides: dict[str, Any] = {"font.family": look.font, "font.size": look.font_size}
    if look.width:
        overrides["figure.figsize"] = [look.width, matplotlib.rcParams["figure.figsize"][1]]
    # A style may have a grey background on screen and a white one in saved files.
    if matplotlib.rcParams["savefig.facecolor"] != "auto":
        overrides["figure.facecolor"] = matplotlib.rcParams["savefig.facecolor"]
    return {name: value for name, value in overrides.items() if value}


def _matching_math_font() -> str:
    """Return the mathtext font set that is closest to the text font."""
    settings: Any = matplotlib.rcParams
    family = settings["font.family"][0]
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    name = font_manager.get_font(path).family_name
    if name in _MATH_FONTS:
        return _MATH_FONTS[name]
    words = set(name.lower().split())
    is_serif = family == "serif" or name in settings["font.serif"] or bool(words & _SERIF_WORDS)
    return "stix" if is_serif and "sans" not in words else "dejavusans"


def _resolved_families() -> list[str]:
    """Return the font families, with a real font wherever a style has redefined a generic one.

    matplotlib resolves "serif" only at draw time, when the style is no longer in force.
    """
    settings: Any = matplotlib.rcParams
    defaults: Any = matplotlib.rcParamsDefault
    families = []
    for family in settings["font.family"]:
        name = f"font.{family}"
        if family in _GENERIC_FAMILIES and settings[name] != defaults[name]:
            path = font_manager.findfont(font_manager.FontProperties(family=[family]))
            families.append(font_manager.get_font(path).family_name)
        else:
            families.append(family)
    return families


def _fonts_of(ax: Axes) -> dict[str, Any]:
    """Return the font settings of an Axes, which may have been created under other settings."""
    label = ax.xaxis.label
    scale = float(label.get_fontsize()) / font_points("axes.labelsize")
    return {
        "font.family": label.get_fontfamily(),
        "font.size": scale * font_points("font.size"),
        "axes.titlesize": ax.title.get_fontsize(),
        "legend.fontsize": scale * font_points("legend.fontsize"),
        "mathtext.fontset": label.get_math_fontfamily(),
        "text.usetex": label.get_usetex(),
    }
