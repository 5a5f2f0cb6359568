"""Formats the numbers of a column consistently, and adds the marks that qualify them."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from harness.analysis import number_format
from harness.analysis.cells import Cell
from harness.analysis.statistics import SIGNIFICANT
from harness.analysis.values import Value
from harness.tables.table import Entry, Mark
from harness.value_text import MISSING, counted

Notation = Callable[[float], str]
# Beyond these limits, the whole column uses scientific notation.
_MAX_FIXED_POINT = 1e12
_MAX_DECIMALS = 10
# By unit: the significant digits of a column's largest number, and of its smallest.
_SIGNIFICANT_DIGITS = {"time": (3, 2), "cost": (8, 3), "number": (5, 2)}
_DECIMALS_OF_PERCENTAGES = {"excess": 2, "optimal": 0, "saved": 1}


def notation_of(value: Value, cells: Iterable[Cell], digits: int | None) -> Notation:
    """Return a formatter for a value in these cells, with `digits` decimals if that is given."""
    numbers = [_shown_number(value, cell) for cell in cells]
    if value.name not in _DECIMALS_OF_PERCENTAGES or _largest(numbers) >= _MAX_FIXED_POINT:
        return notation_for(numbers, value.unit, digits)
    decimals = _DECIMALS_OF_PERCENTAGES[value.name] if digits is None else digits
    scale = 100 if value.unit == "percent" else 1
    return lambda number: number_format.format_percent(number / scale, decimals)


def notation_for(numbers: list[float], unit: str, digits: int | None) -> Notation:
    """Return a formatter for these numbers, with `digits` decimals if that is given."""
    decimals = _decimals(numbers, unit) if digits is None else digits
    needs_exponent = digits is None and decimals > _MAX_DECIMALS
    if needs_exponent or _largest(numbers) >= _MAX_FIXED_POINT:
        return partial(number_format.format_number, form=f".{3 if digits is None else digits}e")
    if unit == "time":
        return partial(_format_time, decimals)
    return partial(number_format.format_number, form=f"z.{decimals}f")


def format_entry(value: Value, cell: Cell, notation: Notation, reference: str = "optimum") -> Entry:
    """Format a cell's value with its marks. `reference` is the kind of reference of the ratios."""
    number = _shown_number(value, cell)
    quality = cell.quality
    if math.isnan(number):
        return Entry(MISSING)
    if quality.infeasible and number == math.inf:
        return Entry(f"{quality.infeasible:,} infeasible")
    entry = Entry(notation(number), marks=(Mark.INFINITE,) if math.isinf(number) else ())
    if value.is_time:
        entry = _with_time_marks(entry, value, cell)
    is_partial = value.band(cell).instances <= quality.compared < quality.runs
    entry = entry.marked(Mark.PARTIAL, is_partial)
    is_unproven = value.is_relative and quality.unproven > 0
    entry = entry.marked(Mark.BEST_FOUND, is_unproven and reference == "best-found")
    return entry.marked(Mark.BOUND, is_based_on_bound(value, cell, reference))


def is_based_on_bound(value: Value, cell: Cell, reference: str) -> bool:
    """Return whether a value is relative to references of which some are only lower bounds."""
    return value.is_relative and reference == "optimum" and cell.quality.unproven > 0


def with_failures(entry: Entry, cell: Cell) -> Entry:
    """Append the cell's numbers of timeouts and errors to an entry, if there are any."""
    if cell.quality.timeouts:
        entry = entry.followed_by(f" ({counted(cell.quality.timeouts, 'timeout')})", Mark.TIMEOUTS)
    if cell.quality.errors:
        entry = entry.followed_by(f" ({counted(cell.quality.errors, 'error')})", Mark.ERRORS)
    return entry


def significance_arrow(cell: Cell) -> str:
    """Return ↓ or ↑ if a cell is significantly lower or higher than the baseline, or else ""."""
    if cell.comparison and cell.comparison.holm_p < SIGNIFICANT:
        return "↓" if cell.comparison.ranks_favour_it else "↑"
    return ""


def _with_time_marks(entry: Entry, value: Value, cell: Cell) -> Entry:
    timing = cell.timing
    if timing.borrowed_seconds is not None:
        return Entry(f"[{entry.text}]", marks=(Mark.REUSED,))
    is_censored = timing.median_censored if value.name == "seconds" else cell.quality.timeouts > 0
    if is_censored:
        entry = Entry(f"≥{entry.text.removeprefix('<')}", marks=(Mark.CENSORED,))
    return entry.marked(Mark.INTERPRETED, timing.interpreted)


def _shown_number(value: Value, cell: Cell) -> float:
    """Return the number to display. A reused time is displayed, although it is never ranked."""
    if value.name == "seconds" and cell.timing.borrowed_seconds is not None:
        return cell.timing.borrowed_seconds
    return value.band(cell).middle


def significant_seconds(seconds: float) -> str:
    """Format a time with two significant digits, for a column that spans orders of magnitude."""
    decimals = max(0, _decimals_for(float(f"{seconds:.2g}"), 2)) if seconds > 0 else 0
    return number_format.format_number(seconds, f".{decimals}f")


def _format_time(decimals: int, seconds: float) -> str:
    """Format a time. A positive time is never shown as 0."""
    step = 10.0**-decimals
    if 0 < seconds <= step / 2:
        return f"<{step:.{decimals}f}"
    return number_format.format_number(seconds, f".{decimals}f")


def _largest(numbers: list[float]) -> float:
    return max((abs(number) for number in numbers if math.isfinite(number)), default=0.0)


def _decimals(numbers: list[float], unit: str) -> int:
    """Return enough decimals for a column's extremes, omitting those that are 0 in every row."""
    if unit not in _SIGNIFICANT_DIGITS:
        return 2 if _largest(numbers) >= 10 else 4
    sizes = [abs(number) for number in numbers if math.isfinite(number) and number != 0]
    if not sizes:
        return 0
    of_largest, of_smallest = _SIGNIFICANT_DIGITS[unit]
    decimals = max(0, _decimals_for(max(sizes), of_largest), _decimals_for(min(sizes), of_smallest))
    while decimals > 0 and all(f"{size:.{decimals}f}".endswith("0") for size in sizes):
        decimals -= 1
    return decimals


def _decimals_for(size: float, significant: int) -> int:
    return significant - 1 - math.floor(math.log10(size))
