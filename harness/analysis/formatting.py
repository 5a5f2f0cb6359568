"""How numbers are written, the same in every table and sentence."""

import math
from typing import Any


def number(value: float | None, form: str = ".4f") -> str:
    return "–" if value is None or math.isnan(value) else format(value, form)


def between(low: float, high: float, form: str = ".4f") -> str:
    return "–" if math.isnan(low) else f"{low:{form}}–{high:{form}}"


def percent(value: float, decimals: int = 0) -> str:
    """Write a share as a percentage. It is never rounded to all or none, which would claim more."""
    step = 10.0 ** -(decimals + 2)
    form = f".{decimals}%"
    # Adding 0 turns -0.0 into 0.0.
    value = round(value, 9) + 0.0
    if 0 < value < step:
        return f"<{step:{form}}"
    return f">{1 - step:{form}}" if 1 - step < value < 1 else number(value, form)


def ratio(value: float) -> str:
    return number(value, ".3g" if value >= 1000 else ".2f" if value >= 10 else ".4f")


def seconds(value: float, at_least: bool = False) -> str:
    shown = number(value, ".0f" if value >= 100 else ".3g" if value >= 1 else ".2g")
    return f"≥{shown}" if at_least and not math.isnan(value) else shown


def text_of(value: Any) -> str:
    """Write the value of a variable, such as a family's name or a size, as a label."""
    if value is None or value != value:
        return "–"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
