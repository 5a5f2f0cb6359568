"""Rules that classify the first rows of a file. The first rule to return a verdict applies."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from stochmatroid.formats.numbers import is_numeric_cell
from stochmatroid.formats.tables.names import is_probability_row, node_pairs
from stochmatroid.formats.tables.table import Row


class Verdict(Enum):
    HEADER = auto()
    # The row is the header, unless a later row is.
    POSSIBLE_HEADER = auto()
    TITLE = auto()
    DATA = auto()


@dataclass(frozen=True)
class Line:
    """A row to classify, with the context that the rules need."""

    cells: list[str]
    below: list[str]
    sample: list[Row]
    # Whether an earlier row may be the header.
    has_candidate_above: bool

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def width_of_data(self) -> int:
        with_costs = [row for row in self.sample if any(map(is_numeric_cell, row.cells[2:]))]
        widths = Counter(len(row.cells) for row in with_costs)
        return widths.most_common(1)[0][0] if widths else 4

    @property
    def is_all_text(self) -> bool:
        return len(self.filled) > 1 and not any(map(is_numeric_cell, self.filled))

    @property
    def is_like_the_row_below(self) -> bool:
        """Whether this row and the next have numbers in the same columns, as data rows do."""
        pattern = list(map(is_numeric_cell, self.cells))
        is_named = {"from", "to"} <= {cell.casefold() for cell in self.cells}
        return (
            sum(pattern) >= 2 and not is_named and pattern == list(map(is_numeric_cell, self.below))
        )


HeaderRule = Callable[[Line], Verdict | None]


def header_if_nodes_are_named(line: Line) -> Verdict | None:
    """A row that names the node columns, such as `from` and `to`, is the header."""
    is_header = len(line.filled) >= 3 and node_pairs(line.cells) and not line.is_like_the_row_below
    return Verdict.HEADER if is_header else None


def title_if_probabilities(line: Line) -> Verdict | None:
    """A row of probabilities may precede the header."""
    return Verdict.TITLE if is_probability_row(line.cells, line.width_of_data) else None


def data_if_numeric(line: Line) -> Verdict | None:
    """A row of numbers is data, as is a row with numbers in the same columns as the next row."""
    filled = line.filled
    is_data = len(filled) >= 3 and (
        all(map(is_numeric_cell, filled[2:])) or line.is_like_the_row_below
    )
    return Verdict.DATA if is_data else None


def title_if_narrow(line: Line) -> Verdict | None:
    """A row with too few cells to be a header is a title."""
    min_cells = 3 if line.width_of_data <= 4 else 4
    return Verdict.TITLE if len(line.filled) < min_cells else None


def header_if_last_text_row(line: Line) -> Verdict | None:
    """Of several text rows, the last is the header.

    A later row with a cost, an empty cell or a repeated value is data.
    """
    has_cost_or_gap = any(is_numeric_cell(cell) or not cell for cell in line.cells[2:])
    has_duplicates = len(set(line.filled)) < len(line.filled)
    if line.has_candidate_above and (has_cost_or_gap or has_duplicates):
        return Verdict.DATA
    return Verdict.POSSIBLE_HEADER


def header_if_above_edges(line: Line) -> Verdict | None:
    """A row of unique text is the header if it names the nodes or precedes a row with numbers."""
    texts = set(line.filled)
    is_new = all(texts.isdisjoint(row.cells) or row.cells == line.cells for row in line.sample)
    is_above_numbers = len(line.cells) == len(line.below) and any(map(is_numeric_cell, line.below))
    is_header = line.is_all_text and is_new and (is_above_numbers or node_pairs(line.cells))
    return Verdict.HEADER if is_header else None


def data_if_edge(line: Line) -> Verdict | None:
    """A row that contains a number and is as wide as the last sampled row is the first edge."""
    is_as_wide = len(line.cells) == len(line.sample[-1].cells)
    is_edge = len(line.filled) > 1 and not line.is_all_text and is_as_wide
    # If a header follows, this row contains the numbers of nodes and edges.
    return Verdict.DATA if is_edge and not node_pairs(line.below) else None


FOR_TABLES: list[HeaderRule] = [
    header_if_nodes_are_named,
    title_if_probabilities,
    data_if_numeric,
    title_if_narrow,
    header_if_last_text_row,
]
FOR_NETWORKS: list[HeaderRule] = [header_if_above_edges, data_if_edge]
