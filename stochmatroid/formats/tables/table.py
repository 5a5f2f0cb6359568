"""What a CSV file, a worksheet, a DataFrame and a graph's attributes have in common."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.formats.numbers import NumberStyle

SAMPLE_ROWS = 100


class Row(NamedTuple):
    position: int
    cells: list[str]
    # The cells as they were, where they were not text: node labels keep their type.
    values: Sequence[Any] | None = None

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Words:
    """A column of labels as indices into a list, so that work on a label is done once."""

    codes: Indices
    values: list[Any]

    @classmethod
    def of(cls, labels: list[Any]) -> "Words":
        return cls(np.arange(len(labels)), labels)

    def __getitem__(self, row: Any) -> Any:
        return self.values[self.codes[row]]

    def __add__(self, other: "Words") -> "Words":
        if other.values is self.values:
            return Words(np.append(self.codes, other.codes), self.values)
        return Words(
            np.append(self.codes, other.codes + len(self.values)), self.values + other.values
        )

    def select(self, rows: Indices) -> "Words":
        return Words(self.codes[rows], self.values)

    def tolist(self) -> list[Any]:
        return [self.values[code] for code in self.codes.tolist()]


@dataclass(frozen=True)
class Cells:
    """Rows by column: costs as numbers, and every other column as it was written."""

    positions: Indices
    costs: dict[int, Floats]
    texts: dict[int, Words]

    def select(self, rows: Indices) -> "Cells":
        return Cells(
            self.positions[rows],
            {column: values[rows] for column, values in self.costs.items()},
            {column: words.select(rows) for column, words in self.texts.items()},
        )

    def words(self, column: int) -> Words:
        """Return any column as labels, also one that was read as costs."""
        if column in self.texts:
            return self.texts[column]
        distinct, codes = np.unique(self.costs[column], return_inverse=True)
        return Words(codes, distinct.tolist())

    def first_among(self, column: int, texts: Collection[Any]) -> tuple[int, Any] | None:
        """Return the position and the text of the first row that has one of these."""
        words = self.texts[column]
        codes = [code for code, value in enumerate(words.values) if value in texts] if texts else []
        rows = np.flatnonzero(np.isin(words.codes, codes))
        return (int(self.positions[rows[0]]), words[rows[0]]) if len(rows) else None

    def merged(self, few: "Cells") -> "Cells":
        """Merge with a few more rows, by position.

        Columns that share their list of words still do.
        """
        positions = np.append(self.positions, few.positions)
        order = np.argsort(positions, kind="stable")
        costs = {
            c: np.append(column_costs, few.costs[c])[order]
            for c, column_costs in self.costs.items()
        }
        lists = {id(words.values): list(words.values) for words in self.texts.values()}
        texts = {}
        for column, words in self.texts.items():
            values, added = lists[id(words.values)], few.texts[column]
            codes = np.append(words.codes, added.codes + len(values))
            values += added.values
            texts[column] = Words(codes[order], values)
        return Cells(positions[order], costs, texts)


@dataclass(frozen=True)
class EdgeRows:
    """A table's rows without those of probabilities and totals, and with numbered nodes."""

    cells: Cells
    ends: Indices
    node_labels: list[Any]
    # Those of a wide table's row of probabilities, if it has one.
    probabilities: list[float] | None


@dataclass(frozen=True)
class Roles:
    """The place of the column for each role."""

    names: list[str]
    nodes: tuple[int, int]
    # None in a long table that lists the first stage among its scenarios.
    first_stage: int | None
    scenarios: list[int]
    label: int | None
    # They tell parallel edges apart in a long table.
    identifiers: list[int]
    scenario_column: int | None
    probability: int | None

    @property
    def costs(self) -> list[int]:
        return [column for column in (self.first_stage, *self.scenarios) if column is not None]


@dataclass(frozen=True)
class Body:
    """`plain` rows held nothing but valid costs and were read in bulk; `rows` are the rest."""

    rows: list[Row]
    style: NumberStyle = field(default_factory=lambda: NumberStyle([], decimal="."))
    plain: Cells | None = None


@dataclass(frozen=True)
class Table:
    names: list[str]
    header_place: str
    sample: list[Row]
    # Takes the columns that hold costs.
    read: Callable[[list[int]], Body]
    # From a row's position to its name in a message.
    place: Callable[[int], str]
    # A graph's attributes have no order, so none of them is the first stage by position.
    ordered: bool = True
    # Only a bare network may do without one.
    has_header: bool = True
