"""Describes a column once, by its name and its first rows. It decides nothing."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from stochmatroid.arrays import Floats
from stochmatroid.formats.numbers import NumberStyle, is_cell_error, is_number
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.nodes import canonical
from stochmatroid.formats.tables.table import Row

_ROWS_COMPARED = 20
# A number with a fault, such as "12 km" or "EUR 12".
_STARTS_AS_A_NUMBER = re.compile(r"\W*\d|[A-Z]{3} \d")
_SHARE = re.compile(r"0?[.,]\d+|[01]|.*%|\d+/\d+|")


@dataclass(frozen=True, order=True)
class Column:
    """Columns compare by their places, from left to right."""

    place: int
    name: str = field(compare=False)
    rows: Sequence[Row] = field(compare=False, repr=False)

    @cached_property
    def key(self) -> str:
        return names.key(self.name)

    def is_called(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(self.key) for pattern in patterns)

    @cached_property
    def is_named_as_a_scenario(self) -> bool:
        return self.is_called(names.LIKE_SCENARIO)

    @cached_property
    def is_named_as_an_identifier(self) -> bool:
        return names.is_identifier(self.name)

    @cached_property
    def values(self) -> list[str]:
        """Its cells, with one spelling for each label."""
        return [canonical(row.cell(self.place)) for row in self.rows]

    @cached_property
    def numbers(self) -> Floats:
        """Its first values. Text becomes NaN."""
        cells = [row.cell(self.place).rstrip("% ") for row in self.rows[:_ROWS_COMPARED]]
        style = NumberStyle([], decimal=NumberStyle(cells).mark() or ".")
        return np.array([style.number(cell, "") if is_number(cell) else math.nan for cell in cells])

    @cached_property
    def is_text(self) -> bool:
        """Whether it holds words. One of faulty numbers does not, since its error must be seen."""
        has_words = False
        for row in self.rows:
            cell = row.cell(self.place)
            if is_number(cell) or _STARTS_AS_A_NUMBER.match(cell):
                return False
            has_words = has_words or not (names.is_blank(cell) or is_cell_error(cell))
        return has_words and not self.is_named_as_a_scenario

    @cached_property
    def is_whole(self) -> bool:
        return all(value.isdecimal() for value in self.values)

    @cached_property
    def is_distinct(self) -> bool:
        return len(set(self.values)) == len(self.values)

    @property
    def has_numbers(self) -> bool:
        return bool(np.isfinite(self.numbers).any())

    @property
    def is_constant(self) -> bool:
        return len(set(self.values)) == 1

    @property
    def holds_shares(self) -> bool:
        return all(map(_SHARE.fullmatch, self.values))

    def counts_up(self, least_rows: int) -> bool:
        """Return whether each number is 1 above the one before, on enough rows to tell."""
        return len(self.numbers) >= least_rows and bool((np.diff(self.numbers) == 1).all())

    def numbers_the_edges(self, least_edges: int) -> bool:
        """Return whether it counts from 0 or 1, with each number as often as any other.

        In a long table, an edge's number comes once for each scenario.
        """
        times = Counter(self.values)
        counts = [str(number) for number in range(len(times) + 1)]
        is_even = len(set(times.values())) == 1
        return len(times) >= least_edges and is_even and list(times) in (counts[:-1], counts[1:])

    def dwarfs(self, others: Iterable["Column"]) -> bool:
        """Return whether its numbers are of another order of magnitude than all of theirs."""
        own = self.numbers[~np.isnan(self.numbers)]
        theirs = np.ravel([other.numbers for other in others])
        largest = theirs.max(initial=0, where=np.isfinite(theirs))
        return bool(own.size and theirs.size and own.min() > 20 * largest)


def overlap(one: Column, other: Column) -> float:
    """Return the share of their values that occur in both columns."""
    return share_in_common(one.values, other.values)


def share_in_common(one: Iterable[str], other: Iterable[str]) -> float:
    first = set(one)
    second = set(other)
    return len(first & second) / max(1, len(first | second))


def are_alike(one: Column, other: Column) -> bool:
    """Return whether both hold whole numbers, or both hold words."""
    return (one.is_whole and other.is_whole) or (one.is_text and other.is_text)


def may_be_ends(one: Column, other: Column) -> bool:
    return are_alike(one, other) or overlap(one, other) > 0


def edges_of(tail: Column, head: Column) -> list[tuple[str, str]]:
    return list(zip(tail.values, head.values, strict=True))


def has_repeats(tail: Column, head: Column) -> bool:
    edges = edges_of(tail, head)
    return len(set(edges)) < len(edges)


def shape_of(tail: Column, head: Column) -> tuple[int, ...]:
    """Return the graph of two columns, in a form that does not depend on the nodes' names."""
    numbers: dict[str, int] = {}
    return tuple(numbers.setdefault(end, len(numbers)) for end in tail.values + head.values)


def pieces_of(tail: Column, head: Column) -> int:
    """Return how many connected components the graph of two columns has."""
    pieces: list[set[str]] = []
    for edge in edges_of(tail, head):
        apart = [piece for piece in pieces if piece.isdisjoint(edge)]
        joined = set(edge).union(*(piece for piece in pieces if not piece.isdisjoint(edge)))
        pieces = [*apart, joined]
    return len(pieces)


def look_like_ends(tail: Column, head: Column) -> bool:
    """Return whether two columns are alike and share a value, but never within one row."""
    has_loops = any(one == other for one, other in edges_of(tail, head))
    return are_alike(tail, head) and overlap(tail, head) > 0 and not has_loops


def is_a_network(tail: Column, head: Column) -> bool:
    """Return whether two columns are the ends of a connected graph without loops."""
    return look_like_ends(tail, head) and pieces_of(tail, head) == 1


def is_sum(total: Column, parts: Sequence[Column]) -> bool:
    """Return whether a column adds up these others, of which at least two are not all 0."""
    if len(parts) < 2:
        return False
    # The first row settles it nearly always, which matters in a table of many scenarios.
    if not _is_near(sum(part.numbers[0] for part in parts), total.numbers[0]):
        return False
    numbers = np.array([part.numbers for part in parts])
    return _is_near(numbers.sum(axis=0), total.numbers) and numbers.any(axis=1).sum() > 1


def _is_near(sums: Floats | float, totals: Floats | float) -> bool:
    # A spreadsheet sums exact values and shows rounded ones. Infinite ones are near nothing.
    with np.errstate(invalid="ignore"):
        return bool(np.all(np.abs(sums - totals) <= np.minimum(2e-3 * totals, 0.02)))
