"""Text for matplotlib, which reads whatever stands between two dollar signs as mathematics.

Ours is escaped, and no setting is changed, so that a user's own text works as on any figure.
"""

import textwrap

import matplotlib
from matplotlib import cbook, font_manager
from matplotlib.figure import FigureBase
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

from harness.escaping import Markup, escaped, latex, one_line
from stochmatroid.errors import InputError
from stochmatroid.notes import note

_MOST_LINES = 4


def shown(text: str, width: int | None = None) -> str:
    """Return what to give matplotlib for a text. It is wrapped to `width`, unless it is markup."""
    if isinstance(text, Markup):
        return _checked(escaped(text, _literal))
    lines = [one_line(text)] if width is None else wrapped(text, width).split("\n")
    return "\n".join(map(_literal, lines))


def wrapped(text: str, width: int) -> str:
    """Break a text into a few lines, after a slash where that helps."""
    lines = textwrap.wrap(
        one_line(text).replace("/", "/\t"),
        max(width, 6),
        max_lines=_MOST_LINES,
        placeholder="…",
        break_on_hyphens=False,
        expand_tabs=False,
        replace_whitespace=False,
    )
    return "\n".join(lines).replace("\t", "")


def missing_glyphs(figure: FigureBase) -> str:
    """Return the characters of a figure that none of their fonts has."""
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


def note_missing(glyphs: str) -> None:
    if glyphs:
        note(f"the font has no glyph for {glyphs}, so a box stands there; choose another font")


def _literal(text: str) -> str:
    if matplotlib.rcParams["text.usetex"]:
        return latex(text)
    return text.replace("$", r"\$") if matplotlib.rcParams["text.parse_math"] else text


def _checked(markup: str) -> str:
    """Refuse wrong mathtext now. matplotlib would do so only when the figure is saved."""
    if matplotlib.rcParams["text.usetex"]:
        return markup
    for line in filter(cbook.is_math_text, markup.split("\n")):
        try:
            MathTextParser("path").parse(line)
        except ValueError as error:
            cause = str(error).strip().splitlines()[-1]
            raise InputError(f"the label {markup} is not valid mathtext: {cause}") from None
    return markup
