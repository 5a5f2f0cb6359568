"""Properties of columns, computed from their names and first rows, for use by the rules."""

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

_NUMERIC_SAMPLE_ROWS = 20
# A malformed number, such as "12 km" or "EUR 12".
_STARTS_AS_A_NUMBER = re.compile(r"\W*\d|[A-Z]{3} \d")
_FRACTION = re.compile(r"0?[.,]\d+|[01]|.*%|\d+/\d+|")


@dataclass(frozen=True, order=True)
class Column:
    """A column's heading and its sampled rows. Columns are ordered from left to right."""

    index: int
    name: str = field(compare=False)
    rows: Sequence[Row] = field(compare=False, repr=False)

    @cached_property
    def key(self) -> str:
        return names.key(self.name)

    def name_matches(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(self.key) for pattern in patterns)

    @cached_property
    def is_named_as_a_scenario(self) -> bool:
        return self.name_matches(names.LIKE_SCENARIO)

    @cached_property
    def is_named_as_an_identifier(self) -> bool:
        return names.is_identifier(self.name)

    @cached_property
    def values(self) -> list[str]:
        """The sampled cells, each in its canonical spelling."""
        return [canonical(row.cell(self.index)) for row in self.rows]

    @cached_property
    def numbers(self) -> Floats:
        """The first `_NUMERIC_SAMPLE_ROWS` values as numbers, with NaN for text."""
        cells = [row.cell(self.index).rstrip("% ") for row in self.rows[:_NUMERIC_SAMPLE_ROWS]]
        style = NumberStyle([], decimal=NumberStyle(cells).mark() or ".")
        return np.array([style.number(cell, "") if is_number(cell) else math.nan for cell in cells])

    @cached_property
    def is_text(self) -> bool:
        """Whether the column contains only text.

        Malformed numbers do not count as text, so that they are reported instead of skipped.
        """
        has_text = False
        for row in self.rows:
            cell = row.cell(self.index)
            if is_number(cell) or _STARTS_AS_A_NUMBER.match(cell):
                return False
            has_text = has_text or not (names.is_blank(cell) or is_cell_error(cell))
        return has_text and not self.is_named_as_a_scenario

    @cached_property
    def is_integer(self) -> bool:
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
    def contains_fractions(self) -> bool:
        return all(map(_FRACTION.fullmatch, self.values))

    def is_consecutive(self, min_rows: int) -> bool:
        """Return whether there are at least `min_rows` numbers, each 1 more than the last."""
        return len(self.numbers) >= min_rows and bool((np.diff(self.numbers) == 1).all())

    def is_edge_counter(self, min_edges: int) -> bool:
        """Return whether the values count up from 0 or 1, and all occur equally often.

        In a long table, an edge's number occurs once per scenario.
        """
        frequencies = Counter(self.values)
        counts = [str(number) for number in range(len(frequencies) + 1)]
        is_uniform = len(set(frequencies.values())) == 1
        return (
            len(frequencies) >= min_edges
            and is_uniform
            and list(frequencies) in (counts[:-1], counts[1:])
        )

    def is_much_larger_than(self, others: Iterable["Column"]) -> bool:
        """Return whether every number is over 20 times the largest one in the other columns."""
        own_numbers = self.numbers[~np.isnan(self.numbers)]
        other_numbers = np.ravel([other.numbers for other in others])
        largest = other_numbers.max(initial=0, where=np.isfinite(other_numbers))
        return bool(own_numbers.size and other_numbers.size and own_numbers.min() > 20 * largest)


def overlap(one: Column, other: Column) -> float:
    """Return the fraction of the two columns' distinct values that occur in both."""
    return jaccard_index(one.values, other.values)


def jaccard_index(one: Iterable[str], other: Iterable[str]) -> float:
    first = set(one)
    second = set(other)
    return len(first & second) / max(1, len(first | second))


def have_same_type(one: Column, other: Column) -> bool:
    """Return whether both columns contain non-negative integers, or both contain text."""
    return (one.is_integer and other.is_integer) or (one.is_text and other.is_text)


def may_be_endpoints(one: Column, other: Column) -> bool:
    return have_same_type(one, other) or overlap(one, other) > 0


def edges_of(tail: Column, head: Column) -> list[tuple[str, str]]:
    return list(zip(tail.values, head.values, strict=True))


def has_repeated_edges(tail: Column, head: Column) -> bool:
    edges = edges_of(tail, head)
    return len(set(edges)) < len(edges)


def canonical_graph(tail: Column, head: Column) -> tuple[int, ...]:
    """Return the graph of two columns in a form that is independent of the node labels."""
    numbers: dict[str, int] = {}
    return tuple(numbers.setdefault(end, len(numbers)) for end in tail.values + head.values)


def count_components(tail: Column, head: Column) -> int:
    """Return the number of connected components in the graph of two columns."""
    components: list[set[str]] = []
    for edge in edges_of(tail, head):
        disjoint = [component for component in components if component.isdisjoint(edge)]
        joined = set(edge).union(
            *(component for component in components if not component.isdisjoint(edge))
        )
        components = [*disjoint, joined]
    return len(components)


def look_like_endpoints(tail: Column, head: Column) -> bool:
    """Return whether two columns have the same type and share a value, but never in one row."""
    has_loops = any(one == other for one, other in edges_of(tail, head))
    return have_same_type(tail, head) and overlap(tail, head) > 0 and not has_loops


def is_connected_graph(tail: Column, head: Column) -> bool:
    """Return whether two columns define a connected graph without loops."""
    return look_like_endpoints(tail, head) and count_components(tail, head) == 1


def is_sum(total: Column, parts: Sequence[Column]) -> bool:
    """Return whether `total` is the sum of `parts`, of which at least two are not all zero."""
    if len(parts) < 2:
        return False
    # The first row almost always decides, which saves time in a table with many scenarios.
    if not _is_close(sum(part.numbers[0] for part in parts), total.numbers[0]):
        return False
    numbers = np.array([part.numbers for part in parts])
    return _is_close(numbers.sum(axis=0), total.numbers) and numbers.any(axis=1).sum() > 1


def _is_close(sums: Floats | float, totals: Floats | float) -> bool:
    # A spreadsheet sums exact values but displays rounded ones. Infinite values never match.
    with np.errstate(invalid="ignore"):
        return bool(np.all(np.abs(sums - totals) <= np.minimum(2e-3 * totals, 0.02)))
