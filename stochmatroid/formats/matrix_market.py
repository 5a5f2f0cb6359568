"""A reader of Matrix Market files. It replaces SciPy's, which silently truncates some numbers."""

import re
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from stochmatroid.errors import InputError, PositionedError
from stochmatroid.formats.text import at_position
from stochmatroid.limits import check_size
from stochmatroid.notes import warn_input

Number = int | float | Fraction
Line = tuple[int, list[str]]
# For each symmetry, the entry (j, i) as a multiple of (i, j). 0 means that they are unrelated.
_MIRROR_FACTORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")
_DECIMAL = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eEdDqQ]([+-]?\d{1,4})|([+-]\d{3}))?", re.ASCII
)


def parse_matrix(text: str) -> np.ndarray:
    """Parse a Matrix Market file as a dense array, of exact numbers if floats would round."""
    layout, field, mirror = _parse_banner(text.lstrip().partition("\n")[0])
    split = ((n, line.partition("%")[0].split()) for n, line in enumerate(text.split("\n"), 1))
    lines = [line for line in split if line[1]]
    if not lines:
        raise InputError("the line with the matrix's size is missing")
    with at_position(f"line {lines[0][0]}"):
        rows, columns, *declared = _parse_size(lines[0][1], layout, mirror)
    if layout == "array":
        listed = _array_entries(lines[1:], rows, columns, mirror)
    else:
        listed = _coordinate_entries(lines[1:], rows, columns, declared[0], field == "pattern")
    entries = _collect_entries(listed, mirror)
    exact = any(isinstance(v, Fraction) or abs(v) >= 2**53 for v in entries.values())
    matrix = np.zeros((rows, columns), object if exact else float)
    for position, value in entries.items():
        matrix[position] = value
    return matrix


def _parse_banner(line: str) -> tuple[str, str, int]:
    words = line.lower().replace("%", " ").split()
    if "complex" in words:
        raise InputError("the matrix is complex; only real and integer entries are supported")
    layout, field, symmetry = [*words[2:], "general", "", ""][:3]
    known = layout in ("array", "coordinate") and field in _FIELDS and symmetry in _MIRROR_FACTORS
    if words[:2] != ["matrixmarket", "matrix"] or not known:
        raise InputError(
            "not a valid Matrix Market file; expected a first line such as %%MatrixMarket matrix "
            "coordinate real general"
        )
    return layout, field, _MIRROR_FACTORS[symmetry]


def _parse_size(words: list[str], layout: str, mirror: int) -> list[int]:
    wanted = ["rows", "columns", "entries"][: 2 if layout == "array" else 3]
    if len(words) != len(wanted) or not all(w.isdecimal() and len(w) < 100 for w in words):
        raise InputError(f"expected the numbers of {', '.join(wanted)}")
    size = list(map(int, words))
    check_size("matrix entries", size[0] * max(size[1], 1))
    check_size("elements", size[1])
    if mirror and size[0] != size[1]:
        raise InputError("a symmetric or skew-symmetric matrix must be square")
    return size


def _array_entries(
    lines: list[Line], rows: int, columns: int, mirror: int
) -> Iterator[tuple[int, int, Number]]:
    words = [(line, word) for line, line_words in lines for word in line_words]
    # A symmetric or skew-symmetric matrix lists only its lower triangle.
    _check_count(rows * (rows + mirror) // 2 if mirror else rows * columns, len(words))
    positions = (
        (row, column)
        for column in range(columns if rows else 0)
        for row in range(column + (mirror < 0) if mirror else 0, rows)
    )
    for (row, column), (line, word) in zip(positions, words, strict=True):
        yield row, column, _parse_number(word, line)


def _coordinate_entries(
    lines: list[Line], rows: int, columns: int, declared: int, pattern: bool
) -> Iterator[tuple[int, int, Number]]:
    _check_count(declared, len(lines))
    for line, words in lines:
        if len(words) != (2 if pattern else 3):
            value = "" if pattern else " and a value"
            raise PositionedError(f"line {line}: expected a row, a column{value}, and nothing else")
        for word, what, count in ((words[0], "row", rows), (words[1], "column", columns)):
            if not (word.isdecimal() and len(word) < 20 and 1 <= int(word) <= count):
                raise PositionedError(
                    f"line {line}: there is no {what} {word}; {what}s are numbered from 1 to "
                    f"{count}"
                )
        yield int(words[0]) - 1, int(words[1]) - 1, 1 if pattern else _parse_number(words[2], line)


def _check_count(declared: int, found: int) -> None:
    if declared != found:
        raise InputError(f"the header declares {declared:,} entries, but there are {found:,}")


def _collect_entries(
    listed: Iterator[tuple[int, int, Number]], mirror: int
) -> dict[tuple[int, int], Number]:
    entries: dict[tuple[int, int], Number] = {}
    repeated = []
    for row, column, value in listed:
        if mirror and row != column and (column, row) in entries:
            raise InputError(
                f"the entry ({row + 1}, {column + 1}) is listed on both sides of the diagonal; "
                "list one triangle, or declare the matrix as general"
            )
        if (row, column) in entries:
            repeated.append((row + 1, column + 1))
            value = Fraction(str(entries[row, column])) + Fraction(str(value))
        entries[row, column] = value
    if repeated:
        warn_input(f"duplicate entries, such as {repeated[0]}, were summed")
    mirrored = {(column, row): mirror * value for (row, column), value in entries.items() if mirror}
    return mirrored | entries


def _parse_number(word: str, line: int) -> Number:
    if re.fullmatch(r"[+-]?\d{1,1000}(/0*[1-9]\d{0,1000})?", word, re.ASCII):
        return Fraction(word) if "/" in word else int(word)
    if len(word) > 1000 or not (parts := _DECIMAL.fullmatch(word)):
        raise PositionedError(f"line {line}: {word[:40]} is not a number")
    text = f"{parts[1]}e{parts[2] or parts[3] or 0}"
    # Seventeen digits represent a printed float, which is often a short decimal.
    value = float(text)
    return value if 1e-300 < abs(value) < 2**53 else Fraction(text) or 0
