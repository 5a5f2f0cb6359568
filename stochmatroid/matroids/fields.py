"""Exact matrix entries, and their residues in a prime field."""

import hashlib
import math
import re
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal

import numpy as np

from stochmatroid.errors import InputError
from stochmatroid.kernels.vectors import PRIME_LIMIT
from stochmatroid.notes import warn_input

# The Miller-Rabin test with these bases is exact below 2^64.
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def is_prime(number: int) -> bool:
    if number < 2 or any(number % witness == 0 for witness in _WITNESSES):
        return number in _WITNESSES
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    odd = (number - 1) >> twos
    return all(
        pow(witness, odd, number) == 1
        or any(pow(witness, odd << step, number) == number - 1 for step in range(twos))
        for witness in _WITNESSES
    )


def as_field(field: Any) -> int | Literal["Q"]:
    """Validate a field, and return it as a prime or "Q"."""
    if isinstance(field, str):
        if field.strip().upper() == "Q":
            return "Q"
        field = int(field) if field.strip().isdecimal() else field
    if isinstance(field, float) and field.is_integer():
        field = int(field)
    if isinstance(field, Integral) and int(field) >= PRIME_LIMIT:
        raise InputError(f'field {field} is too large; use a prime below 2^62, or "Q"')
    if not isinstance(field, Integral) or not is_prime(int(field)):
        raise InputError(f'field {field!r} is not prime; use a prime such as 2 or 5, or "Q"')
    return int(field)


def field_of(matrix: Any, given: Any) -> int | Literal["Q"]:
    """Return the given field. The default is the field of a `galois` array, or else "Q"."""
    kind = type(matrix[0] if isinstance(matrix, list | tuple) and matrix else matrix)
    if not hasattr(kind, "characteristic") or not hasattr(kind, "order"):
        return as_field("Q" if given is None else given)
    if kind.order != kind.characteristic:  # type: ignore[attr-defined]
        raise InputError(f"the matrix is over GF({kind.order}); only prime fields are supported")
    if given is not None and as_field(given) != kind.order:
        raise InputError(f"the matrix is over GF({kind.order}), but field is {given}; omit field")
    return as_field(kind.order)


def exact_entries(matrix: np.ndarray) -> np.ndarray:
    """Return the matrix as int64 where that is lossless, and else as Fractions."""
    if matrix.dtype.kind in "buif":
        values = matrix.astype(np.float64)
        if ((values == values.round()) & (np.abs(values) < 2**53)).all():
            return values.astype(np.int64)
    exact = np.empty(matrix.shape, object)
    for (row, column), value in np.ndenumerate(matrix):
        # Convert through text, so that 0.1 means 1/10 and not the nearest binary fraction. An
        # integral float is converted to int first, because its text may be rounded.
        is_integral = isinstance(value, float | np.floating) and value.is_integer()
        text = str(
            int(value) if is_integral or isinstance(value, bool | np.bool_) else value
        ).strip()
        try:
            if re.search(r"[eE][+-]?[\d_]{5}", text):
                raise ValueError
            exact[row, column] = Fraction(text)
        except (ValueError, ZeroDivisionError):
            raise InputError(
                f'matrix[{row}][{column}] is {text}; entries must be numbers or fractions ("2/3")'
            ) from None
    small = all(value.denominator == 1 and abs(value) < 2**53 for value in exact.flat)
    return exact.astype(np.int64) if small else exact


def warn_about_rounded_floats(matrix: np.ndarray) -> None:
    """Warn about a float that uses its full precision, since it probably has a rounding error."""
    for value in matrix.flat:
        if isinstance(value, float | np.floating) and not float(value).is_integer():
            digits = str(value).partition("e")[0].replace(".", "").strip("-0")
            if len(digits) >= np.finfo(type(value)).precision:
                warn_input(
                    f"the matrix entry {value} is treated as exact, so rounding errors may make "
                    'dependent columns independent; give integers or fractions ("1/3")'
                )
                return


def residues(entries: np.ndarray, field: int | Literal["Q"]) -> tuple[np.ndarray, int]:
    """Return a matrix over a prime field with the same independent columns, and that prime."""
    if entries.dtype == object:
        if field != "Q" and any(value.denominator != 1 for value in entries.flat):
            raise InputError(
                f'entries over GF({field}) must be integers; for fractions, use field "Q"'
            )
        scales = [math.lcm(*(value.denominator for value in column)) for column in entries.T]
        entries = np.frompyfunc(int, 1, 1)(entries * np.array(scales, object))
    prime = _prime_for(entries) if field == "Q" else field
    return (entries % prime).astype(np.int64), prime


def _prime_for(entries: np.ndarray) -> int:
    """Return a prime in [2^61, 2^62), chosen by hashing the matrix.

    A fixed prime would fail on every matrix constructed from it. This one fails only by chance, and
    is the same in every run.

    An independent set is reported as dependent only if the prime divides a non-zero minor. If the
    columns have norm at most 2^B, a minor has at most rB/61 such prime factors, among more than
    5e16 primes. If the choice is uniform, the probability that any of N rank decisions is wrong is
    below N r B / 3e18, and it is zero when rB < 61.
    """
    content = repr(entries.tolist()).encode() if entries.dtype == object else entries.tobytes()
    while True:
        content = hashlib.sha256(content).digest()
        candidate = 2**61 | int.from_bytes(content) % 2**61 | 1
        if is_prime(candidate):
            return candidate
