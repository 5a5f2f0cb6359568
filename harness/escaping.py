"""Users' text stays text in LaTeX and Markdown, unless they say that it is markup.

Jinja does the same for HTML.
"""

import re
import unicodedata
from collections.abc import Callable

from stochmatroid.notes import note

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
# These work both inside and outside of mathematics, so markup gets them too.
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
    # After a line break these would be taken for its arguments.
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
    """A text in which some parts are the caller's own mathtext or LaTeX."""

    # Each part, and whether it is markup.
    parts: list[tuple[str, bool]]


def as_markup(text: str) -> Markup:
    marked = Markup(text)
    marked.parts = [(text, True)]
    return marked


def joined(*texts: str, between: str = "") -> str:
    """Join texts, and remember which parts of the result are markup."""
    whole = between.join(texts)
    if not any(isinstance(text, Markup) for text in texts):
        return whole
    marked = Markup(whole)
    marked.parts = [part for text in texts for part in [(between, False), *_parts(text)]][1:]
    return marked


def escaped(text: str, escape: Callable[[str], str], keep: Callable[[str], str] = str) -> str:
    """Return a text with `escape` applied to its plain parts, and `keep` to its markup."""
    return "".join(keep(part) if is_markup else escape(part) for part, is_markup in _parts(text))


def one_line(text: str) -> str:
    if text.isprintable():
        return str(text)
    return "".join(character if character.isprintable() else " " for character in text)


def latex(text: str) -> str:
    return escaped(text, _plain_latex, _own_latex)


def printed_length(text: str) -> int:
    """Return about how many letters pdfLaTeX prints for a text."""
    return len(escaped(text, _with_codes, _without_commands))


def markdown(text: str) -> str:
    # Even inside mathematics, a bare bar would end a table's cell.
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


def _own_latex(markup: str) -> str:
    """Pass the caller's LaTeX on. A bare percent sign gets a note, since it can hide numbers."""
    if "%" in re.sub(r"\\.", "", markup):
        note(
            f'in LaTeX, the % in "{markup}" hides the rest of its line; write $\\%$, which '
            "works in figures too"
        )
    return markup.translate(str.maketrans(_SYMBOLS))


def _with_codes(text: str) -> str:
    return "".join(character if _has_glyph(character) else "[U+0000]" for character in text)


def _without_commands(markup: str) -> str:
    """Leave of some markup about what is printed. A command without an argument is one letter."""
    symbols = re.sub(r"\\[A-Za-z]+", "x", re.sub(r"\\[A-Za-z]+\{", "", markup))
    return re.sub(r"[${}^_\\]", "", symbols)


def _has_glyph(character: str) -> bool:
    return character.isascii() or character in _LATEX or character in _SAFE_LETTERS


def _latex_character(character: str) -> str:
    if _has_glyph(character):
        return _LATEX.get(character, character)
    # pdfLaTeX stops at a character that it has no glyph for; XeLaTeX and LuaLaTeX do not.
    return rf"\ifdefined\Umathchar {character}\else{{[U+{ord(character):04X}]}}\fi{{}}"
