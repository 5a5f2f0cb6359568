"""One look for every figure: column width, embedded fonts, and text that stays text."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib import font_manager
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.escaping import one_line
from stochmatroid.errors import InputError, unknown

COLUMN_WIDTH = 3.4
# No style may read labels as mathematics.
_PLAIN_TEXT: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
}
# Publishers refuse Type 3 fonts, which matplotlib writes by default.
_EMBEDDED_FONTS: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
_SETTINGS: Any = {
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
    "lines.linewidth": 1.0,
    "lines.markersize": 3.2,
    "lines.markeredgewidth": 0.7,
}


@dataclass(frozen=True)
class Look:
    """What a user may set: inches, a font family, points, and a matplotlib style."""

    width: float | None = None
    font: str | None = None
    font_size: float | None = None
    style: str | None = None

    def __post_init__(self) -> None:
        if self.width is not None and not 2 <= self.width <= 30:
            raise InputError(f"the width is {self.width}; it must be from 2 to 30 inches")
        if self.font_size is not None and not 3 <= self.font_size <= 40:
            raise InputError(f"the font size is {self.font_size}; it must be from 3 to 40 points")
        if (
            self.style
            and self.style not in matplotlib.style.available
            and not Path(self.style).is_file()
        ):
            raise unknown(
                "style", self.style, (s for s in matplotlib.style.available if s[0] != "_")
            )
        if self.font:
            try:
                font_manager.findfont(
                    font_manager.FontProperties(family=[self.font]), fallback_to_default=False
                )
            except ValueError:
                raise unknown(
                    "font", self.font, {"serif", "sans-serif", *font_manager.get_font_names()}
                ) from None


@contextmanager
def drawing(look: Look | None = None, keep_current: bool = False) -> Iterator[None]:
    """Draw with our settings and then the look's, and put matplotlib's back afterwards.

    With `keep_current`, whatever the user has changed in matplotlib's settings stays.
    """
    look = look or Look()
    settings: Any = matplotlib.rcParams
    with matplotlib.rc_context(), warnings.catch_warnings():
        if not keep_current:
            matplotlib.rcdefaults()
        for name, value in _SETTINGS.items():
            if settings[name] == matplotlib.rcParamsDefault[name]:
                settings[name] = value
        if look.style:
            matplotlib.style.use(look.style)
        size = look.width and [look.width, settings["figure.figsize"][1]]
        chosen = {"font.family": look.font, "font.size": look.font_size, "figure.figsize": size}
        settings.update(_PLAIN_TEXT | {name: value for name, value in chosen.items() if value})
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class PaperFigure(Figure):
    """A figure that is saved as it was styled, and with embedded fonts, wherever it is saved."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # Ticks are made, and font families resolved, only when a figure is drawn.
        late = ("font.", "text.", "xtick.", "ytick.", "grid.", "axes.")
        settings: Any = matplotlib.rcParams
        self._settings = {name: settings[name] for name in settings if name.startswith(late)}

    def draw(self, renderer: Any) -> None:
        with matplotlib.rc_context(self._settings):
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        # PdfPages writes its fonts when it is closed, and by the settings of that moment.
        fonts = {} if isinstance(fname, PdfPages) else _EMBEDDED_FONTS
        with matplotlib.rc_context(self._settings | fonts), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", 150)


def points(setting: Any) -> float:
    """Return the size of the font that a setting such as "legend.fontsize" names."""
    return font_manager.FontProperties(size=matplotlib.rcParams[setting]).get_size_in_points()


def key(label: str, **look: Any) -> Line2D:
    """Return an entry for a legend."""
    line: dict[str, Any] = {"color": matplotlib.rcParams["text.color"], "linestyle": ""} | look
    return Line2D([], [], label=label, **line)


def wrapped(label: str, width: int) -> str:
    """Break a label into at most four lines, after a slash where that helps."""
    lines = textwrap.wrap(
        one_line(label).replace("/", "/\t"),
        max(width, 6),
        max_lines=4,
        placeholder="…",
        break_on_hyphens=False,
        expand_tabs=False,
        replace_whitespace=False,
    )
    return "\n".join(lines).replace("\t", "")


def rendered(figure: Figure, form: str, dpi: int = 300) -> bytes:
    content = io.BytesIO()
    # Without a date, the same data gives the same file.
    metadata = {"CreationDate": None} if form == "pdf" else None
    figure.savefig(content, format=form, dpi=dpi, metadata=metadata)
    return content.getvalue()
