"""Parsing of numbers with decimal commas, digit grouping, currency signs or percent signs."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from stochmatroid.errors import InputError
from stochmatroid.instance import PROBABILITY_ROUNDING, invalid_cost_reason
from stochmatroid.labelled import align_probabilities
from stochmatroid.notes import warn_input

_DECORATION = re.compile(r"^[$€£¥]\s*|\s*[$€£¥]$|(?<=\d)[\s'’](?=\d{3}(?!\d))")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = r"[+-]?([1-9]\d{{0,2}}(\{0}\d{{3}})+(\{1}\d*)?|(\d+(\{1}\d*)?|\{1}\d+)([eE][+-]?\d+)?)"
_NUMBER_BY_MARK = {
    ".": re.compile(_NUMBER.format(",", ".")),
    ",": re.compile(_NUMBER.format(".", ",")),
}
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|∞)", re.IGNORECASE)
_SIMPLE_NUMBER = re.compile(r"\d+|(\d{4,}|0)\.\d+|\d+\.(\d\d?|\d{4,})", re.ASCII)
# Placeholder for a formula whose value is not stored in the workbook.
UNCALCULATED = "#FORMULA!"
# Spreadsheet error values in any language: #REF!, #DIV/0!, #NAME?, #N/A, #NV, Err:502.
_CELL_ERROR = re.compile(r"#[¡¿]?[^\W\da-z]{3,}(/0)?[!?]|#(N/[AD]|NV|N/B|GETTING_DATA)|Err:\d{3}")
_EMPTY_ADVICE = "enter a number (0 if the element is free, inf if it is unavailable)"


def is_number(text: str) -> bool:
    """Return whether text is a number in any supported notation. Infinity is, but NaN is not."""
    if _SIMPLE_NUMBER.fullmatch(text):
        return True
    stripped = _strip_decoration(text.rstrip("% "))
    if _NOT_FINITE.fullmatch(stripped):
        return "nan" not in stripped.lower()
    return any(pattern.fullmatch(stripped) for pattern in _NUMBER_BY_MARK.values())


def is_cell_error(text: str) -> bool:
    return _CELL_ERROR.fullmatch(text) is not None


def find_cell_errors(values: list[Any]) -> list[str]:
    """Return the distinct spreadsheet error values, such as #REF!, in a column."""
    texts = list(map(str, values))
    # Most columns contain neither marker, which is much faster to check.
    suspect = "#" in (joined := "".join(texts)) or "Err:" in joined
    return list(set(filter(is_cell_error, texts))) if suspect else []


def is_numeric_cell(text: str) -> bool:
    """Return whether text is a number, or a spreadsheet error value in place of one."""
    return is_number(text) or is_cell_error(text)


def reject_cell_error(text: str, what: str) -> None:
    """Raise an error if text is a spreadsheet error value. `what` names the cell."""
    if text == UNCALCULATED:
        raise InputError(
            f"{what} is a formula that was never calculated; recalculate the workbook in a "
            "spreadsheet program and save it"
        )
    if is_cell_error(text):
        raise InputError(f"{what} is the spreadsheet error {text}; correct the cell's formula")


class NumberStyle:
    """A parser for the numbers of one file, which infers the file's decimal mark.

    Only numbers such as `1,234` and `1.234` are ambiguous without the rest of the file.
    """

    def __init__(
        self, cells: Iterable[str], default_mark: str = ".", decimal: str | None = None
    ) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is {decimal!r}; it must be '.' or ','")
        self._default_mark = default_mark
        self._marks = {decimal} if decimal else _marks_in_use(cells)

    def mark(self) -> str | None:
        """Return the decimal mark, unless the file uses both."""
        return None if len(self._marks) > 1 else next(iter(self._marks), self._default_mark)

    def number(self, text: str, what: str) -> float:
        """Parse a number. `what` names the cell in error messages."""
        if _SIMPLE_NUMBER.fullmatch(text):
            return float(text)
        if not text:
            raise InputError(f"{what} is empty; {_EMPTY_ADVICE}")
        stripped = _strip_decoration(text)
        marks = [mark for mark, pattern in _NUMBER_BY_MARK.items() if pattern.fullmatch(stripped)]
        if not marks:
            if _NOT_FINITE.fullmatch(stripped):
                return float(stripped.replace("∞", "inf"))
            reject_cell_error(text, what)
            raise InputError(f"{what} is {text!r}, which is not a number; {_EMPTY_ADVICE}")
        if _AMBIGUOUS.fullmatch(stripped):
            marks = list(self._marks or {self._default_mark} & set(stripped))
            if len(marks) != 1:
                raise InputError(
                    f"{what} is {text}, in which the separator could mark decimals or thousands; "
                    "set the decimal mark with --decimal"
                )
        grouping = "," if marks[0] == "." else "."
        return float(stripped.replace(grouping, "").replace(",", "."))

    def cost(self, text: str, what: str) -> float:
        """Parse a number, and check that it is a valid cost."""
        value = self.number(text, what)
        if problem := invalid_cost_reason(value):
            raise InputError(f"{what} is {text}; {problem}")
        return value

    def probability(self, text: str, what: str) -> float:
        """Read a probability, which may be written as `0.25`, `25%` or `1/4`."""
        text = text.strip()
        if not text:
            raise InputError(f"{what} is empty; enter a number or a percentage")
        reject_cell_error(text, what)
        # A probability has no thousands separator, so either mark is a decimal mark.
        numerator, slash, denominator = text.removesuffix("%").replace(",", ".").partition("/")
        try:
            value = float(numerator) / (float(denominator) if slash else 1)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"{what} is {text!r}, which is not a number") from None
        return value / 100 if text.endswith("%") else value


def parse_probabilities(values: Any, scenario_names: Sequence[Any] | None) -> list[float]:
    """Parse probabilities from numbers, strings, or a single string such as `70%; 30%`.

    Labelled values, such as a dict or a Series, are matched by scenario name.
    """
    values = align_probabilities(scenario_names, values)
    if isinstance(values, str):
        separator = ";" if ";" in values else r",\s+|\s+(?!%)" if " " in values.strip() else ","
        parts = re.split(separator, values.strip())
        values = parts if len(parts) > 1 else values.split(",")
    style = NumberStyle([])
    return rescale_probabilities(
        [style.probability(str(v), f"probabilities[{i}]") for i, v in enumerate(values)]
    )


def rescale_probabilities(values: list[float]) -> list[float]:
    """Rescale probabilities to sum to 1 if the difference can be explained by rounding."""
    total = sum(values)
    if not (0 < total < 2 and min(values) >= 0) or abs(total - 1) <= PROBABILITY_ROUNDING + 1e-12:
        return values
    digits = next((d for d in range(12) if all(math.isclose(v, round(v, d)) for v in values)), 12)
    # Values such as 0.5, 0.3 and 0.1 are more likely a mistake than the result of rounding.
    may_be_rounded = digits > 1 or len(set(values)) == 1
    if not may_be_rounded or abs(total - 1) > len(values) * 10.0**-digits / 2 * (1 - 1e-9):
        return values
    warn_input(
        f"the probabilities sum to {total:g}, probably due to rounding, and were scaled to 1"
    )
    return [value / total for value in values]


def _strip_decoration(text: str) -> str:
    return _DECORATION.sub("", text).replace("\u2212", "-")


def _marks_in_use(cells: Iterable[str]) -> set[str]:
    marks = set()
    for cell in cells:
        # A cell that contains only known marks, at most once each, adds no information.
        if any(cell.count(mark) > (mark in marks) for mark in ".,"):
            fits = [
                mark
                for mark, form in _NUMBER_BY_MARK.items()
                if form.fullmatch(_strip_decoration(cell))
            ]
            if len(fits) == 1:
                marks.add(fits[0])
    return marks
