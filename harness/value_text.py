"""Formats values, counts and lists as text, and matches user input against stored values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

MISSING = "–"
# Whether a value is a string, and its canonical text. The string "1.0" is not the number 1.
CanonicalForm = tuple[bool, str]


def is_number(value: Any) -> bool:
    """Return whether a value is a real number and not a bool."""
    return isinstance(value, Real) and not isinstance(value, bool)


def as_list(values: Any) -> list[Any]:
    """Convert a single value, an iterable or None to a list."""
    if values is None:
        return []
    if isinstance(values, Iterable) and not isinstance(values, str | Mapping):
        return list(values)
    return [values]


def format_value(value: Any) -> str:
    """Format a value as it is written in a suite file, such as true, 8 or 1.0."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return MISSING
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(f"{value:.10g}"))
    return str(value)


def format_short(value: Any) -> str:
    """Format a value for use in a longer name, such as `grid/inflated mean=1`."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def canonical_form(value: Any) -> CanonicalForm:
    """Return the canonical form by which a stored value is looked up."""
    if isinstance(value, Integral) and is_number(value):
        return False, str(value)
    if is_number(value) and math.isfinite(value):
        return False, str(int(value)) if value == int(value) else f"{value:.10g}"
    return isinstance(value, str), format_value(value)


def candidate_forms(typed: Any) -> set[CanonicalForm]:
    """Return the canonical forms of all values that a user's input may represent.

    Command-line arguments are strings, so "1.0" may be a name or the number 1.
    """
    text = str(typed)
    forms = {(True, text), (False, text), canonical_form(typed)}
    if text.lower() in ("true", "false"):
        forms.add((False, text.lower()))
    try:
        forms.add(canonical_form(int(text) if text.isdecimal() else float(text)))
    except ValueError:
        return forms  # The text is not a number.
    return forms


def counted(count: int, noun: str, verb: str = "") -> str:
    """Format a count with its noun, as in "1 run" or "2 runs". Give a verb as "is/are"."""
    singular, _, plural = verb.partition("/")
    words = [noun, singular] if count == 1 else [noun and f"{noun}s", plural]
    return " ".join(filter(None, [f"{count:,}", *words]))


def listed(names: Sequence[str]) -> str:
    """Join names as in a sentence: a, b and c."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
