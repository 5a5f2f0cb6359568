"""How single numbers and lists are written, the same in every table and sentence."""

import math

from harness.spelling import MISSING

INFINITE = "∞"


def number(value: float | None, form: str = ".4f") -> str:
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return INFINITE if value > 0 else f"-{INFINITE}"
    return format(value, form)


def between(low: float, high: float, form: str = ".4f") -> str:
    return MISSING if math.isnan(low + high) else f"{number(low, form)}–{number(high, form)}"


def percent(value: float, decimals: int = 0) -> str:
    """Write a share as a percentage. It is never rounded to all or none, which would claim more."""
    step = 10.0 ** -(decimals + 2)
    form = f".{decimals}%"
    # Adding 0 turns -0.0 into 0.0.
    value = round(value, max(9, decimals + 2)) + 0.0
    if 0 < value <= step / 2:
        return f"<{step:{form}}"
    return f">{1 - step:{form}}" if 1 - step / 2 <= value < 1 else number(value, form)
