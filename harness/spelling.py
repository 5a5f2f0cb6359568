"""How values, counts and lists are spelt, in what is printed and in what a user types."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

MISSING = "–"
# Whether it is a text, and its normal form. The text "1.0" is not the number 1.
Spelling = tuple[bool, str]


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def as_list(values: Any) -> list[Any]:
    """Return one value, or several, or None, as a list."""
    if values is None:
        return []
    if isinstance(values, Iterable) and not isinstance(values, str | Mapping):
        return list(values)
    return [values]


def spelt(value: Any) -> str:
    """Write a value as it would stand in a suite, such as true, 8 or 1.0."""
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return MISSING
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(f"{value:.10g}"))
    return str(value)


def briefly(value: Any) -> str:
    """Write a value as it stands inside a longer name, such as `grid/inflated mean=1`."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def spelling_of(value: Any) -> Spelling:
    """Return the one spelling by which a stored value is looked up."""
    if isinstance(value, Integral) and is_number(value):
        return False, str(value)
    if is_number(value) and math.isfinite(value):
        return False, str(int(value)) if value == int(value) else f"{value:.10g}"
    return isinstance(value, str), spelt(value)


def readings_of(typed: Any) -> set[Spelling]:
    """Return the spellings of all that a typed value may stand for.

    On a command line everything is text, so "1.0" may be a name or the number 1.
    """
    text = str(typed)
    readings = {(True, text), (False, text), spelling_of(typed)}
    if text.lower() in ("true", "false"):
        readings.add((False, text.lower()))
    try:
        readings.add(spelling_of(int(text) if text.isdecimal() else float(text)))
    except ValueError:
        return readings  # It is no number.
    return readings


def counted(count: int, noun: str, verb: str = "") -> str:
    """Write "1 run" or "2 runs". A verb is given as "is/are"."""
    singular, _, plural = verb.partition("/")
    words = [noun, singular] if count == 1 else [noun and f"{noun}s", plural]
    return " ".join(filter(None, [f"{count:,}", *words]))


def listed(names: Sequence[str]) -> str:
    """Write names as in a sentence: a, b and c."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
