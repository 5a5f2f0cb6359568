"""Escapes text for LaTeX and Markdown, except for parts that the user marks as markup.

Jinja does the same for HTML.
"""

import re
import unicodedata
from collections.abc import Callable

from stochmatroid.notes import warn_input

# The Greek letters that LaTeX has no command for, because they look like these Latin ones.
_LOOKALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_GREEK_COMMANDS = {
    **{letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδζηθικμνξπρστυχψω"},
    **{letter: unicodedata.name(letter).split()[-1].capitalize() for letter in "ΓΔΘΞΠΣΥΦΨΩ"},
    **{"λ": "lambda", "Λ": "Lambda", "ε": "varepsilon", "ϵ": "epsilon", "φ": "varphi", "ϕ": "phi"},
    **{"ς": "varsigma", "ϑ": "vartheta", "\N{MICRO SIGN}": "mu", "\N{OHM SIGN}": "Omega"},
}
_SIGN_COMMANDS = {
    **{"×": "times", "≥": "geq", "≤": "leq", "±": "pm", "≈": "approx", "≠": "neq"},
    **{"∞": "infty", "↑": "uparrow", "↓": "downarrow", "→": "rightarrow", "·": "cdot"},
}
# These work in both text mode and math mode, so they are also substituted in markup.
_SYMBOLS = _LOOKALIKES | {
    character: rf"\ensuremath{{\{command}}}"
    for character, command in (_GREEK_COMMANDS | _SIGN_COMMANDS).items()
}
_LATEX = {
    **_SYMBOLS,
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    "`": r"\textasciigrave{}",
    # After a line break, LaTeX would parse these as its arguments.
    "[": "{[}",
    "*": "{*}",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "¶": r"\P{}",
    "–": "--",
    "…": r"\dots{}",
    "“": "``",
    "”": "''",
}
_SAFE_LETTERS = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿČčĆćŁłŃńŘřŚśŠšŽžŻżŹź"


class Markup(str):
    """A string in which some parts are the caller's mathtext or LaTeX, and are not escaped."""

    # Each part, and whether it is markup.
    parts: list[tuple[str, bool]]


def as_markup(text: str) -> Markup:
    """Mark a whole string as markup."""
    marked = Markup(text)
    marked.parts = [(text, True)]
    return marked


def join_text(*texts: str, between: str = "") -> str:
    """Join strings, keeping track of which parts of the result are markup."""
    combined = between.join(texts)
    if not any(isinstance(text, Markup) for text in texts):
        return combined
    marked = Markup(combined)
    marked.parts = [part for text in texts for part in [(between, False), *_parts(text)]][1:]
    return marked


def escaped(text: str, escape: Callable[[str], str], keep: Callable[[str], str] = str) -> str:
    """Apply `escape` to the plain parts of a string, and `keep` to its markup."""
    return "".join(keep(part) if is_markup else escape(part) for part, is_markup in _parts(text))


def one_line(text: str) -> str:
    """Replace line breaks and other unprintable characters with spaces."""
    if text.isprintable():
        return str(text)
    return "".join(character if character.isprintable() else " " for character in text)


def latex(text: str) -> str:
    """Escape a string for LaTeX."""
    return escaped(text, _plain_latex, _markup_latex)


def printed_length(text: str) -> int:
    """Return the approximate number of characters that pdfLaTeX prints for a string."""
    return len(escaped(text, _with_code_points, _without_commands))


def markdown(text: str) -> str:
    """Escape a string for Markdown."""
    # An unescaped vertical bar ends a table cell, even inside a formula.
    return escaped(text, _plain_markdown, lambda markup: markup.replace("|", r"\|"))


def _parts(text: str) -> list[tuple[str, bool]]:
    return text.parts if isinstance(text, Markup) else [(text, False)]


def _plain_markdown(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", one_line(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _plain_latex(text: str) -> str:
    # Two hyphens would become a dash.
    pieces = re.split(r"(?<=-)(?=-)", one_line(text))
    return "{}".join("".join(map(_latex_character, piece)) for piece in pieces)


def _markup_latex(markup: str) -> str:
    """Pass the caller's LaTeX through, and warn if an unescaped percent sign starts a comment."""
    if "%" in re.sub(r"\\.", "", markup):
        warn_input(
            f'in LaTeX, the % in "{markup}" starts a comment and hides the rest of the line; '
            "write $\\%$, which also works in figures"
        )
    return markup.translate(str.maketrans(_SYMBOLS))


def _with_code_points(text: str) -> str:
    return "".join(character if _has_glyph(character) else "[U+0000]" for character in text)


def _without_commands(markup: str) -> str:
    """Reduce markup to roughly its printed text. A command without an argument is one letter."""
    symbols = re.sub(r"\\[A-Za-z]+", "x", re.sub(r"\\[A-Za-z]+\{", "", markup))
    return re.sub(r"[${}^_\\]", "", symbols)


def _has_glyph(character: str) -> bool:
    return character.isascii() or character in _LATEX or character in _SAFE_LETTERS


def _latex_character(character: str) -> str:
    if _has_glyph(character):
        return _LATEX.get(character, character)
    # pdfLaTeX fails on a character for which it has no glyph; XeLaTeX and LuaLaTeX do not.
    return rf"\ifdefined\Umathchar {character}\else{{[U+{ord(character):04X}]}}\fi{{}}"
