"""What can be told about a table's columns from their names and their first rows."""

import re
from collections.abc import Iterable

from stochmatroid.formats.numbers import is_cell_error, is_number
from stochmatroid.formats.tables import names
from stochmatroid.formats.tables.names import is_blank, is_called, key
from stochmatroid.formats.tables.nodes import canonical
from stochmatroid.formats.tables.table import Table


class Columns:
    """Tests only: `roles.py` decides. The `free` columns are those that have no role yet."""

    def __init__(self, table: Table) -> None:
        self.names = table.names
        named = [column for column, name in enumerate(table.names) if name]
        self.free = named.copy()
        self.rows, self.odds = [], None
        for row in table.sample:
            if names.states_probabilities([row.cell(c) for c in named], len(named)):
                self.odds = row
            elif not any(is_called(names.TOTAL, cell) for cell in row.cells if cell[:1].isalpha()):
                self.rows.append(row)

    def take(self, columns: Iterable[int]) -> list[int]:
        taken = list(columns)
        self.free = [column for column in self.free if column not in taken]
        return taken

    def take_first(self, columns: list[int]) -> int | None:
        return next(iter(self.take(columns[:1])), None)

    def called(self, pattern: re.Pattern[str]) -> list[int]:
        return [column for column in self.free if is_called(pattern, self.names[column])]

    def of(self, column: int) -> list[str]:
        return [canonical(row.cell(column)) for row in self.rows]

    def is_text(self, column: int) -> bool:
        """Words throughout. A column of faulty numbers is not: its error must be seen."""
        cells = (row.cell(column) for row in self.rows)
        filled = False
        for cell in cells:
            if is_number(cell) or re.match(r"\W*\d|[A-Z]{3} \d", cell):
                return False
            filled = filled or not (is_blank(cell) or is_cell_error(cell))
        return filled and not self.stated(column) and not self.like_scenario(column)

    def identifies(self, column: int, last_node: int, now: int | None) -> bool:
        name, early = self.names[column], column < (last_node + 2 if now is None else now)
        # These two could also name a scenario.
        surely = key(name) not in ("ref", "no") or early or self.is_text(column)
        return names.is_identifier(name) and surely and not self.stated(column)

    def counts_rows(self, column: int) -> bool:
        counts = ([str(n + first) for n in range(len(self.rows))] for first in (0, 1))
        named = names.is_identifier(self.names[column]) or self.like_scenario(column)
        return len(self.rows) > 3 and not named and self.of(column) in counts

    def is_share(self, column: int) -> bool:
        return all(re.fullmatch(r"0?[.,]\d+|[01]|.*%|\d+/\d+|", cell) for cell in self.of(column))

    def distinct(self, *columns: int) -> bool:
        return len(set(zip(*map(self.of, columns), strict=True))) == len(self.rows)

    def overlap(self, one: int, other: int) -> float:
        first, second = set(self.of(one)), set(self.of(other))
        return len(first & second) / max(1, len(first | second))

    def shape_of(self, tail: int, head: int) -> tuple[int, ...]:
        numbers: dict[str, int] = {}
        return tuple(numbers.setdefault(end, len(numbers)) for end in self.of(tail) + self.of(head))

    def may_be_ends(self, one: int, other: int) -> bool:
        whole = all(cell.isdecimal() for cell in self.of(one) + self.of(other))
        return whole or all(map(self.is_text, (one, other))) or bool(self.overlap(one, other))

    def may_be_shifted(self, first: int, second: int, third: int) -> bool:
        """Whether the first column could number the rows, and the next two be the nodes."""
        if not self.distinct(first) or len(self.rows) < 3 or self.stated(third):
            return False
        if not all(cell.isdecimal() for cell in self.of(second) + self.of(third)):
            return False
        if self.like_scenario(third) or is_called(names.COST, self.names[third]):
            return False
        later, earlier = self.overlap(second, third), self.overlap(first, second)
        return later > 0 and (later > earlier or not self.distinct(second))

    def is_odd_one_out(self, column: int) -> bool:
        """Beside scenarios that are numbered alike; or a coordinate beside named ones."""
        keys = [key(self.names[c]) for c in self.free]
        stems = [re.sub(r"\d+$", "", name) for name in keys if name[-1:].isdigit()]
        own = key(self.names[column])
        numbered = len(stems) >= 2 and len(set(stems)) == 1 and not own[-1:].isdigit()
        placed = (
            own in ("x", "y")
            and {"x", "y"} <= set(keys)
            and any(map(self.like_scenario, self.free))
        )
        return numbered or placed

    def may_be_first_stage(self, column: int) -> bool:
        """A lone "cost" among scenarios is suspect; "cost1" beside "cost2" is not."""
        alone = len(self.called(names.COST)) == 1 and column != self.free[-1]
        return alone and not self.like_scenario(column) and not self.stated(column)

    def lists_first_stage(self, column: int) -> bool:
        values = set(self.of(column))
        patterns = (names.FIRST_STAGE, names.LIKE_FIRST_STAGE)
        return any(is_called(pattern, value) for pattern in patterns for value in values) and (
            len([c for c in self.free if not is_called(names.MEASURE, self.names[c])]) <= 1
        )

    def like_scenario(self, column: int) -> bool:
        return is_called(names.LIKE_SCENARIO, self.names[column])

    def stated(self, column: int) -> bool:
        """Whether the row of probabilities has one under this column."""
        cell = self.odds.cell(column) if self.odds and self.odds_in_place() else ""
        return any(map(str.isdigit, cell))

    def odds_in_place(self) -> bool:
        """Not where they follow their title at once, as in `probability,0.7,0.3`."""
        odds = self.odds
        return odds is not None and len(odds.cells) >= max(self.free, default=0) + 1
