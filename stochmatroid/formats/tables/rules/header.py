"""What each of a file's first rows is. The first rule that knows gives the verdict."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from stochmatroid.formats.numbers import is_figure
from stochmatroid.formats.tables.names import node_pairs, states_probabilities
from stochmatroid.formats.tables.table import Row


class Verdict(Enum):
    HEADER = auto()
    # It is the header, unless a later row is.
    PERHAPS_THE_HEADER = auto()
    TITLE = auto()
    DATA = auto()


@dataclass(frozen=True)
class Line:
    """A row, with what the rules need to know of the others."""

    cells: list[str]
    below: list[str]
    sample: list[Row]
    # Whether a row above it may be the header.
    has_rival: bool

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def width_of_data(self) -> int:
        with_costs = [row for row in self.sample if any(map(is_figure, row.cells[2:]))]
        widths = Counter(len(row.cells) for row in with_costs)
        return widths.most_common(1)[0][0] if widths else 4

    @property
    def is_wordy(self) -> bool:
        return len(self.filled) > 1 and not any(map(is_figure, self.filled))

    @property
    def is_like_the_row_below(self) -> bool:
        """Whether both have numbers in the same places, as two rows of data do."""
        pattern = list(map(is_figure, self.cells))
        is_named = {"from", "to"} <= {cell.casefold() for cell in self.cells}
        return sum(pattern) >= 2 and not is_named and pattern == list(map(is_figure, self.below))


HeaderRule = Callable[[Line], Verdict | None]


def names_the_ends(line: Line) -> Verdict | None:
    """A row that names the nodes, as `from` and `to` do, is the header."""
    is_header = len(line.filled) >= 3 and node_pairs(line.cells) and not line.is_like_the_row_below
    return Verdict.HEADER if is_header else None


def probabilities_above(line: Line) -> Verdict | None:
    """A row of probabilities may stand above the header."""
    return Verdict.TITLE if states_probabilities(line.cells, line.width_of_data) else None


def row_of_costs(line: Line) -> Verdict | None:
    """A row of numbers, or one with numbers where the next has them, is data."""
    filled = line.filled
    is_data = len(filled) >= 3 and (all(map(is_figure, filled[2:])) or line.is_like_the_row_below)
    return Verdict.DATA if is_data else None


def narrow_title(line: Line) -> Verdict | None:
    """A row with too few cells for a header is a title."""
    least_cells = 3 if line.width_of_data <= 4 else 4
    return Verdict.TITLE if len(line.filled) < least_cells else None


def last_row_of_words(line: Line) -> Verdict | None:
    """Of several rows of words, the last is the header. One with a cost or a gap is data."""
    has_cost_or_gap = any(is_figure(cell) or not cell for cell in line.cells[2:])
    has_repeats = len(set(line.filled)) < len(line.filled)
    if line.has_rival and (has_cost_or_gap or has_repeats):
        return Verdict.DATA
    return Verdict.PERHAPS_THE_HEADER


def words_above_edges(line: Line) -> Verdict | None:
    """Words that occur nowhere else are the header if they name the nodes or top some numbers."""
    words = set(line.filled)
    is_new = all(words.isdisjoint(row.cells) or row.cells == line.cells for row in line.sample)
    is_above_numbers = len(line.cells) == len(line.below) and any(map(is_figure, line.below))
    is_header = line.is_wordy and is_new and (is_above_numbers or node_pairs(line.cells))
    return Verdict.HEADER if is_header else None


def first_edge(line: Line) -> Verdict | None:
    """A row with a number that is as wide as the last row is an edge, so there is no header."""
    is_as_wide = len(line.cells) == len(line.sample[-1].cells)
    is_edge = len(line.filled) > 1 and not line.is_wordy and is_as_wide
    # Above a header, it counts the nodes and edges.
    return Verdict.DATA if is_edge and not node_pairs(line.below) else None


FOR_TABLES: list[HeaderRule] = [
    names_the_ends,
    probabilities_above,
    row_of_costs,
    narrow_title,
    last_row_of_words,
]
FOR_NETWORKS: list[HeaderRule] = [words_above_edges, first_edge]
