"""The state on which the column rules operate."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.options import ColumnOptions
from stochmatroid.formats.tables.table import EdgeRows, Row, Table


@dataclass
class Interpretation:
    """A partial interpretation of a table: the roles assigned so far, and the columns left."""

    table: Table
    options: ColumnOptions
    # All columns with a heading, and those of them that have no role yet and are not skipped.
    columns: list[Column]
    unassigned: list[Column]
    probability_row: Row | None

    nodes: list[Column] = field(default_factory=list)
    first_stage: Column | None = None
    scenarios: list[Column] = field(default_factory=list)
    # Identifiers distinguish parallel edges in a long table, and one of them labels the edges.
    identifiers: list[Column] = field(default_factory=list)
    text_columns: list[Column] = field(default_factory=list)
    # `ignored` columns are skipped for certain. Those skipped by name may still be rejected as
    # ambiguous by a later rule.
    ignored: list[Column] = field(default_factory=list)
    skipped_by_name: list[Column] = field(default_factory=list)
    are_nodes_named: bool = False
    are_scenarios_given: bool = False

    # The following fields apply to long tables.
    scenario_column: Column | None = None
    probability: Column | None = None
    is_first_stage_listed: bool = False
    # All rows. They are read once the cost columns are known.
    rows: EdgeRows | None = None

    @classmethod
    def initial(cls, table: Table, options: ColumnOptions) -> "Interpretation":
        """Return the initial interpretation, in which no column has a role."""
        indices = [index for index, name in enumerate(table.names) if name]
        edges = []
        probability_row = None
        for row in table.sample:
            if names.is_probability_row([row.cell(index) for index in indices], len(indices)):
                probability_row = row
            elif not _has_total_label(row):
                edges.append(row)
        columns = [Column(index, table.names[index], edges) for index in indices]
        return cls(table, options, columns, columns.copy(), probability_row)

    def take(self, columns: Iterable[Column]) -> list[Column]:
        """Remove these columns from the unassigned ones, and return them."""
        taken = list(columns)
        removed = set(taken)
        self.unassigned = [column for column in self.unassigned if column not in removed]
        return taken

    def take_first(self, columns: list[Column]) -> Column | None:
        return self.take(columns[:1])[0] if columns else None

    def matching(self, pattern: re.Pattern[str]) -> list[Column]:
        """Return the unassigned columns whose names match a pattern."""
        return [column for column in self.unassigned if column.name_matches(pattern)]

    def before_the_first_stage(self) -> list[Column]:
        """Return the unassigned columns left of the first stage, or all if it is unknown."""
        first = self.first_stage
        return [column for column in self.unassigned if first is None or column < first]

    def has_first_stage(self) -> bool:
        return self.first_stage is not None or self.is_first_stage_listed

    def probabilities_are_aligned(self) -> bool:
        """Return whether a probability row has each value in its scenario's column.

        The alternative is that the values directly follow the row's label.
        """
        last = self.unassigned[-1].index if self.unassigned else 0
        return self.probability_row is not None and len(self.probability_row.cells) > last

    def has_probability(self, column: Column) -> bool:
        if self.probability_row is None or not self.probabilities_are_aligned():
            return False
        return any(map(str.isdigit, self.probability_row.cell(column.index)))

    def is_clearly_a_scenario(self, column: Column) -> bool:
        return column.is_named_as_a_scenario or self.has_probability(column)


# A rule assigns roles to columns, skips columns, or rejects the table. The first line of its
# docstring also appears in docs/formats.md.
Rule = Callable[[Interpretation], None]


def _has_total_label(row: Row) -> bool:
    return any(names.name_matches(names.TOTAL, cell) for cell in row.cells if cell[:1].isalpha())
