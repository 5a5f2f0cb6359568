"""The reading of a table while the rules work on it: which roles are given, and what is left."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.choices import Choices
from stochmatroid.formats.tables.columns import Column
from stochmatroid.formats.tables.table import EdgeRows, Row, Table


@dataclass
class Reading:
    table: Table
    choices: Choices
    # Those with a heading. The `free` ones have no role yet, and have not been set aside.
    columns: list[Column]
    free: list[Column]
    probability_row: Row | None

    nodes: list[Column] = field(default_factory=list)
    first_stage: Column | None = None
    scenarios: list[Column] = field(default_factory=list)
    # They tell parallel edges apart in a long table, and one of them labels the edges.
    identifiers: list[Column] = field(default_factory=list)
    words: list[Column] = field(default_factory=list)
    # The `ignored` ones play no role for certain, and the `remarks` as far as their names tell.
    ignored: list[Column] = field(default_factory=list)
    remarks: list[Column] = field(default_factory=list)
    are_nodes_named: bool = False
    are_scenarios_chosen: bool = False

    # These are for long tables.
    scenario_column: Column | None = None
    probability: Column | None = None
    is_first_stage_listed: bool = False
    # All rows, which are read once the columns of costs are known.
    rows: EdgeRows | None = None

    @classmethod
    def of(cls, table: Table, choices: Choices) -> "Reading":
        """Return the reading in which no column has a role."""
        places = [place for place, name in enumerate(table.names) if name]
        edges = []
        probability_row = None
        for row in table.sample:
            if names.states_probabilities([row.cell(place) for place in places], len(places)):
                probability_row = row
            elif not _is_titled_as_a_total(row):
                edges.append(row)
        columns = [Column(place, table.names[place], edges) for place in places]
        return cls(table, choices, columns, columns.copy(), probability_row)

    def take(self, columns: Iterable[Column]) -> list[Column]:
        """Remove these columns from the free ones, and return them."""
        taken = list(columns)
        gone = set(taken)
        self.free = [column for column in self.free if column not in gone]
        return taken

    def take_first(self, columns: list[Column]) -> Column | None:
        return self.take(columns[:1])[0] if columns else None

    def called(self, pattern: re.Pattern[str]) -> list[Column]:
        """Return the free columns with such a name."""
        return [column for column in self.free if column.is_called(pattern)]

    def before_the_first_stage(self) -> list[Column]:
        """Return the free columns to its left, or all of them while it is unknown."""
        now = self.first_stage
        return [column for column in self.free if now is None or column < now]

    def has_first_stage(self) -> bool:
        return self.first_stage is not None or self.is_first_stage_listed

    def probabilities_are_aligned(self) -> bool:
        """Return whether a row has each probability under its scenario, and not by its title."""
        last = self.free[-1].place if self.free else 0
        return self.probability_row is not None and len(self.probability_row.cells) > last

    def has_probability(self, column: Column) -> bool:
        if self.probability_row is None or not self.probabilities_are_aligned():
            return False
        return any(map(str.isdigit, self.probability_row.cell(column.place)))

    def is_plainly_a_scenario(self, column: Column) -> bool:
        return column.is_named_as_a_scenario or self.has_probability(column)


# A rule gives roles to columns, sets them aside, or refuses the table. The first line of its
# docstring is its sentence in docs/formats.md.
Rule = Callable[[Reading], None]


def _is_titled_as_a_total(row: Row) -> bool:
    return any(names.is_called(names.TOTAL, cell) for cell in row.cells if cell[:1].isalpha())
