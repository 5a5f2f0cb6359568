"""The common representation of CSV files, worksheets, DataFrames and edge attributes."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.formats.numbers import NumberStyle

SAMPLE_ROWS = 100


class Row(NamedTuple):
    """A row's position in its source, and its cells as text."""

    position: int
    cells: list[str]
    # The original values, if the source is not text, so that node labels keep their type.
    values: Sequence[Any] | None = None

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class LabelColumn:
    """A column of labels, stored as indices into a list so that each label is processed once."""

    codes: Indices
    values: list[Any]

    @classmethod
    def of(cls, labels: list[Any]) -> "LabelColumn":
        return cls(np.arange(len(labels)), labels)

    def __getitem__(self, row: Any) -> Any:
        return self.values[self.codes[row]]

    def __add__(self, other: "LabelColumn") -> "LabelColumn":
        if other.values is self.values:
            return LabelColumn(np.append(self.codes, other.codes), self.values)
        return LabelColumn(
            np.append(self.codes, other.codes + len(self.values)), self.values + other.values
        )

    def select(self, rows: Indices) -> "LabelColumn":
        return LabelColumn(self.codes[rows], self.values)

    def tolist(self) -> list[Any]:
        return [self.values[code] for code in self.codes.tolist()]


@dataclass(frozen=True)
class Cells:
    """Rows stored by column: costs as numbers, and all other columns as labels."""

    positions: Indices
    costs: dict[int, Floats]
    texts: dict[int, LabelColumn]

    def select(self, rows: Indices) -> "Cells":
        return Cells(
            self.positions[rows],
            {column: values[rows] for column, values in self.costs.items()},
            {column: label_column.select(rows) for column, label_column in self.texts.items()},
        )

    def as_labels(self, column: int) -> LabelColumn:
        """Return any column as labels, even one that was parsed as costs."""
        if column in self.texts:
            return self.texts[column]
        distinct, codes = np.unique(self.costs[column], return_inverse=True)
        return LabelColumn(codes, distinct.tolist())

    def find_first(self, column: int, texts: Collection[Any]) -> tuple[int, Any] | None:
        """Return the position and value of the first row whose value is in `texts`, if any."""
        label_column = self.texts[column]
        codes = (
            [code for code, value in enumerate(label_column.values) if value in texts]
            if texts
            else []
        )
        rows = np.flatnonzero(np.isin(label_column.codes, codes))
        return (int(self.positions[rows[0]]), label_column[rows[0]]) if len(rows) else None

    def merge(self, other: "Cells") -> "Cells":
        """Return these rows merged with a few others, in order of position.

        Columns that share a list of labels still share one in the result.
        """
        positions = np.append(self.positions, other.positions)
        order = np.argsort(positions, kind="stable")
        costs = {
            c: np.append(column_costs, other.costs[c])[order]
            for c, column_costs in self.costs.items()
        }
        lists = {
            id(label_column.values): list(label_column.values)
            for label_column in self.texts.values()
        }
        texts = {}
        for column, label_column in self.texts.items():
            values, added = lists[id(label_column.values)], other.texts[column]
            codes = np.append(label_column.codes, added.codes + len(values))
            values += added.values
            texts[column] = LabelColumn(codes[order], values)
        return Cells(positions[order], costs, texts)


@dataclass(frozen=True)
class EdgeRows:
    """A table's edge rows, with numbered nodes. Rows of probabilities and totals are excluded."""

    cells: Cells
    ends: Indices
    node_labels: list[Any]
    # The values in a wide table's probability row, if it has one.
    probabilities: list[float] | None


@dataclass(frozen=True)
class Roles:
    """The column index for each role."""

    names: list[str]
    nodes: tuple[int, int]
    # None in a long table that lists the first stage among its scenarios.
    first_stage: int | None
    scenarios: list[int]
    label: int | None
    # Identifiers distinguish parallel edges in a long table.
    identifiers: list[int]
    scenario_column: int | None
    probability: int | None

    @property
    def costs(self) -> list[int]:
        return [column for column in (self.first_stage, *self.scenarios) if column is not None]


@dataclass(frozen=True)
class Body:
    """A table's data. `bulk` contains the rows that were parsed in bulk, and `rows` the others."""

    rows: list[Row]
    style: NumberStyle = field(default_factory=lambda: NumberStyle([], decimal="."))
    bulk: Cells | None = None


@dataclass(frozen=True)
class Table:
    """A table's headings and first rows, with a function that reads all its rows."""

    names: list[str]
    header_location: str
    sample: list[Row]
    # Reads all rows, given the indices of the cost columns.
    read: Callable[[list[int]], Body]
    # Converts a row's position to its description in a message, such as "line 7".
    location: Callable[[int], str]
    # A graph's attributes have no order, so none of them is the first stage by position.
    ordered: bool = True
    # Only a network without costs may lack a header.
    has_header: bool = True
