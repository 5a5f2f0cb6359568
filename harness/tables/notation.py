"""One notation for all the numbers of a column, and the marks that a reader needs to quote them."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from harness.analysis import formatting
from harness.analysis.summarising import Cell
from harness.analysis.values import Value
from harness.spelling import MISSING

Notation = Callable[[float], str]
# Beyond these, all numbers of a column are written with an exponent.
_LARGEST_PLAIN = 1e12
_MOST_DECIMALS = 10
# The significant digits of a column's largest number, and of its smallest.
_SIGNIFICANT = {"time": (3, 2), "cost": (8, 3), "number": (5, 2)}
_DECIMALS_OF_PERCENTAGES = {"excess": 2, "optimal": 0, "saved": 1}


def notation_of(value: Value, cells: Iterable[Cell], digits: int | None) -> Notation:
    """Return how to write a value in all these cells, with `digits` decimals if that is given."""
    numbers = [_shown_number(value, cell) for cell in cells]
    if value.name not in _DECIMALS_OF_PERCENTAGES or _largest(numbers) >= _LARGEST_PLAIN:
        return notation_for(numbers, value.unit, digits)
    decimals = _DECIMALS_OF_PERCENTAGES[value.name] if digits is None else digits
    scale = 100 if value.unit == "percent" else 1
    return lambda number: formatting.percent(number / scale, decimals)


def notation_for(numbers: list[float], unit: str, digits: int | None) -> Notation:
    decimals = _decimals(numbers, unit) if digits is None else digits
    needs_exponent = digits is None and decimals > _MOST_DECIMALS
    if needs_exponent or _largest(numbers) >= _LARGEST_PLAIN:
        return partial(formatting.number, form=f".{3 if digits is None else digits}e")
    if unit == "time":
        return partial(_time, decimals)
    return partial(formatting.number, form=f"z.{decimals}f")


def written(value: Value, cell: Cell, notation: Notation) -> str:
    """Write a cell's value with its marks, which the table's legend explains."""
    number = _shown_number(value, cell)
    text = notation(number)
    if text == MISSING:
        return text
    quality = cell.quality
    if value.is_time:
        text = _with_marks_of_time(text, value, cell)
    elif quality.infeasible and number == math.inf:
        return f"{quality.infeasible:,} infeasible"
    is_partial = value.band(cell).instances <= quality.compared < quality.runs
    return f"{text}†" if is_partial else text


def _with_marks_of_time(text: str, value: Value, cell: Cell) -> str:
    timing = cell.timing
    if timing.borrowed_seconds is not None:
        return f"[{text}]"
    is_cut_short = timing.median_censored if value.name == "seconds" else cell.quality.timeouts > 0
    text = f"≥{text.removeprefix('<')}" if is_cut_short else text
    return f"{text}*" if timing.interpreted else text


def _shown_number(value: Value, cell: Cell) -> float:
    """Return a cell's value. A borrowed time is shown too, though nothing is ranked by it."""
    if value.name == "seconds" and cell.timing.borrowed_seconds is not None:
        return cell.timing.borrowed_seconds
    return value.band(cell).middle


def _time(decimals: int, seconds: float) -> str:
    """Write a time, which is never rounded to none."""
    step = 10.0**-decimals
    if 0 < seconds <= step / 2:
        return f"<{step:.{decimals}f}"
    return formatting.number(seconds, f".{decimals}f")


def _largest(numbers: list[float]) -> float:
    return max((abs(number) for number in numbers if math.isfinite(number)), default=0.0)


def _decimals(numbers: list[float], unit: str) -> int:
    """Return enough decimals for both ends of a column, without those that are 0 throughout."""
    if unit not in _SIGNIFICANT:
        return 2 if _largest(numbers) >= 10 else 4
    sizes = [abs(number) for number in numbers if math.isfinite(number) and number != 0]
    if not sizes:
        return 0
    of_largest, of_smallest = _SIGNIFICANT[unit]
    decimals = max(0, _decimals_for(max(sizes), of_largest), _decimals_for(min(sizes), of_smallest))
    while decimals > 0 and all(f"{size:.{decimals}f}".endswith("0") for size in sizes):
        decimals -= 1
    return decimals


def _decimals_for(size: float, significant: int) -> int:
    return significant - 1 - math.floor(math.log10(size))
