"""Formats numbers, ranges and percentages consistently for tables and text."""

import math

from harness.value_text import MISSING

INFINITE = "∞"


def format_number(value: float | None, form: str = ".4f") -> str:
    """Format a number, with symbols for missing and infinite values."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return INFINITE if value > 0 else f"-{INFINITE}"
    return format(value, form)


def format_range(low: float, high: float, form: str = ".4f") -> str:
    """Format a range, or return a dash if either end is missing."""
    return (
        MISSING
        if math.isnan(low + high)
        else f"{format_number(low, form)}–{format_number(high, form)}"
    )


def format_percent(value: float, decimals: int = 0) -> str:
    """Format a fraction as a percentage. A value between 0 and 1 never appears as 0% or 100%."""
    step = 10.0 ** -(decimals + 2)
    form = f".{decimals}%"
    # Adding 0 turns -0.0 into 0.0.
    value = round(value, max(9, decimals + 2)) + 0.0
    if 0 < value <= step / 2:
        return f"<{step:{form}}"
    return f">{1 - step:{form}}" if 1 - step / 2 <= value < 1 else format_number(value, form)
