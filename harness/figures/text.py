"""Escaping and wrapping of text for matplotlib, which parses text between dollar signs as maths.

Text is escaped and no setting is changed, so text that a user adds works as in any other figure.
"""

import textwrap

import matplotlib
from matplotlib import cbook, font_manager
from matplotlib.figure import FigureBase
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

from harness.escaping import Markup, escaped, latex, one_line
from stochmatroid.errors import InputError
from stochmatroid.notes import warn_input

_MAX_LINES = 4


def format_text(text: str, width: int | None = None) -> str:
    """Return text escaped for matplotlib. Unless it is markup, it is wrapped to `width`."""
    if isinstance(text, Markup):
        return _validate_mathtext(escaped(text, _escape))
    lines = [one_line(text)] if width is None else wrap_text(text, width).split("\n")
    return "\n".join(map(_escape, lines))


def wrap_text(text: str, width: int) -> str:
    """Wrap text into a few lines, breaking after slashes as well as at spaces."""
    lines = textwrap.wrap(
        one_line(text).replace("/", "/\t"),
        max(width, 6),
        max_lines=_MAX_LINES,
        placeholder="…",
        break_on_hyphens=False,
        expand_tabs=False,
        replace_whitespace=False,
    )
    return "\n".join(lines).replace("\t", "")


def missing_glyphs(figure: FigureBase) -> str:
    """Return the characters in a figure for which their fonts have no glyph."""
    missing: dict[str, None] = {}
    for text in figure.findobj(Text):
        if text.get_text().isascii() or text.get_usetex():
            continue
        properties = text.get_fontproperties().copy()
        fonts = []
        for family in text.get_fontfamily():
            properties.set_family(family)
            fonts.append(font_manager.get_font(font_manager.findfont(properties)))
        for character in text.get_text().replace("\n", ""):
            if not any(font.get_char_index(ord(character)) for font in fonts):
                missing[character] = None
    return "".join(missing)


def warn_of_missing_glyphs(glyphs: str) -> None:
    if glyphs:
        warn_input(
            f"the font has no glyph for {glyphs}, so boxes are shown instead; choose another font"
        )


def _escape(text: str) -> str:
    if matplotlib.rcParams["text.usetex"]:
        return latex(text)
    return text.replace("$", r"\$") if matplotlib.rcParams["text.parse_math"] else text


def _validate_mathtext(markup: str) -> str:
    """Validate mathtext now, because matplotlib would do so only when the figure is saved."""
    if matplotlib.rcParams["text.usetex"]:
        return markup
    for line in filter(cbook.is_math_text, markup.split("\n")):
        try:
            MathTextParser("path").parse(line)
        except ValueError as error:
            cause = str(error).strip().splitlines()[-1]
            raise InputError(f"the label {markup} is not valid mathtext: {cause}") from None
    return markup
