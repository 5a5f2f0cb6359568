"""Row weighting: a local search for problems that are a weighted set cover, or nearly so.

A row is an item that would be bought later, and a candidate is a column that covers the items
which its copies displace. Paying for an item is one more column, which covers that row alone. The
search keeps its columns just cheaper than the best cover, and swaps them. A row weighs more for
each turn that it stays uncovered, which drives the search on where many swaps tie.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.search.reduction.problem import Blocks
from baselines.search.settings import COVER
from stochmatroid.arrays import Flags, Floats, Indices, ascending, offsets, record
from stochmatroid.kernels.compiled import helper, kernel


class _Matrix(NamedTuple):
    prices: Floats  # [column]
    row_starts: Indices
    columns: Any  # row by row
    column_starts: Indices
    rows: Any  # column by column


class _State(NamedTuple):
    # By column. A score is the weight that it would newly cover, or that it alone covers.
    scores: Floats
    flipped_at: Indices
    # By row.
    weights: Floats
    covering: Indices  # how many chosen columns it has
    covering_sum: Indices  # of their numbers, which names the column when there is just one
    # Two lists in any order, each with the places of its entries.
    chosen: Indices
    chosen_places: Indices
    uncovered: Indices
    uncovered_places: Indices
    # A record: the lengths of `chosen` and `uncovered`, the `price` of the chosen columns, the
    # `budget` that it stays below, and the `turn`.
    totals: Any


class RowWeighting:
    """It can pause and go on, and keeps its weights in between."""

    def __init__(self, blocks: Blocks, start: Flags, margin: float) -> None:
        self._matrix = _matrix_of(blocks)
        self._margin = margin
        self._candidates = len(start)
        columns = len(self._matrix.prices)
        rows = columns - len(start)
        self._best = np.append(start, np.ones(rows, bool))
        self._state = _State(
            scores=np.diff(self._matrix.column_starts).astype(float),
            flipped_at=np.full(columns, -COVER.longest_tenure),
            weights=np.ones(rows),
            covering=np.zeros(rows, np.int64),
            covering_sum=np.zeros(rows, np.int64),
            chosen=np.zeros(columns, np.int64),
            chosen_places=np.zeros(columns, np.int64),
            uncovered=np.arange(rows),
            uncovered_places=np.arange(rows),
            totals=record(chosen=0, uncovered=rows, price=0.0, budget=np.inf, turn=0),
        )

    def run(self, swaps: int, rng: np.random.Generator) -> Flags:
        """Return the candidates of the cheapest cover so far."""
        tenures = rng.integers(1, COVER.longest_tenure + 1, swaps)
        _search(self._matrix, self._state, self._best, rng.random(swaps), tenures, self._margin)
        return self._best[: self._candidates].copy()


def _matrix_of(blocks: Blocks) -> _Matrix:
    """Return the set cover of the blocks.

    Exact for blocks of rank 1. In others, a copy covers only the heaviest item that it can.
    """
    copies = blocks.copies
    displaced = np.column_stack([blocks.block_of[copies], blocks.first_gains[copies]])
    items, rows = np.unique(displaced, axis=0, return_inverse=True)
    paying = np.arange(len(items))
    rows = np.append(rows, paying)
    columns = np.append(blocks.candidate_of[copies], len(blocks.prices) + paying)
    return _Matrix(
        prices=np.append(blocks.prices, items[:, 1]),
        row_starts=offsets(np.bincount(rows)),
        columns=columns[ascending(rows)].astype(np.uint32),
        column_starts=offsets(np.bincount(columns)),
        rows=rows.astype(np.uint32),
    )


@kernel
def _search(
    matrix: _Matrix, state: _State, best: Flags, draws: Floats, tenures: Indices, margin: float
) -> None:
    """Make one move for each draw, and keep the cheapest cover found in `best`.

    A move covers a random uncovered row by its most useful column, and drops the least useful ones
    until the price is below the best cover's. Rows that stay uncovered then gain weight.
    """
    totals = state.totals
    if totals.turn == 0:
        for column in range(len(best)):
            if best[column]:
                _add(matrix, state, column)
    for index, draw in enumerate(draws):
        totals.turn += 1
        while totals.uncovered == 0:
            if totals.price < totals.budget:
                totals.budget = totals.price - margin
                for column in range(len(best)):
                    best[column] = False
                for column in state.chosen[: totals.chosen]:
                    best[column] = True
            _remove(matrix, state, _least_useful(matrix, state))
        row = state.uncovered[int(draw * totals.uncovered)]
        _add(matrix, state, _most_useful(matrix, state, row, tenures[index]))
        while totals.price >= totals.budget and totals.chosen > 0:
            _remove(matrix, state, _least_useful(matrix, state))
        for row in state.uncovered[: totals.uncovered]:
            state.weights[row] += 1
            for column in matrix.columns[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
                state.scores[column] += 1


@helper
def _least_useful(matrix: _Matrix, state: _State) -> int:
    """Return the chosen column of least score for its price, other than the one just added."""
    found = state.chosen[0]
    least = (np.inf, 0)
    for column in state.chosen[: state.totals.chosen]:
        worth = state.scores[column] / matrix.prices[column]
        # Among equals, the one that has been left alone for longest.
        priority = (worth, state.flipped_at[column])
        if priority < least and state.flipped_at[column] < state.totals.turn:
            found = column
            least = priority
    return found


@helper
def _most_useful(matrix: _Matrix, state: _State, row: int, tenure: int) -> int:
    """Return the row's column of most score for its price, of those not removed of late."""
    found = matrix.columns[matrix.row_starts[row]]
    most = (-1.0, 0)
    for column in matrix.columns[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
        worth = state.scores[column] / matrix.prices[column]
        priority = (worth, -state.flipped_at[column])
        if priority > most and state.flipped_at[column] < state.totals.turn - tenure:
            found = column
            most = priority
    return found


@helper
def _add(matrix: _Matrix, state: _State, added: int) -> None:
    totals = state.totals
    score = state.scores[added]
    for row in matrix.rows[matrix.column_starts[added] : matrix.column_starts[added + 1]]:
        if state.covering[row] == 0:
            totals.uncovered = _unlist(
                state.uncovered, state.uncovered_places, totals.uncovered, row
            )
            for column in matrix.columns[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
                state.scores[column] -= state.weights[row]
        elif state.covering[row] == 1:
            state.scores[state.covering_sum[row]] -= state.weights[row]
        state.covering[row] += 1
        state.covering_sum[row] += added
    # What it would have covered is what it now alone covers.
    state.scores[added] = score
    state.flipped_at[added] = totals.turn
    totals.chosen = _list(state.chosen, state.chosen_places, totals.chosen, added)
    totals.price += matrix.prices[added]


@helper
def _remove(matrix: _Matrix, state: _State, removed: int) -> None:
    totals = state.totals
    score = state.scores[removed]
    for row in matrix.rows[matrix.column_starts[removed] : matrix.column_starts[removed + 1]]:
        state.covering[row] -= 1
        state.covering_sum[row] -= removed
        if state.covering[row] == 0:
            totals.uncovered = _list(state.uncovered, state.uncovered_places, totals.uncovered, row)
            for column in matrix.columns[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
                state.scores[column] += state.weights[row]
        elif state.covering[row] == 1:
            state.scores[state.covering_sum[row]] += state.weights[row]
    state.scores[removed] = score
    state.flipped_at[removed] = totals.turn
    totals.chosen = _unlist(state.chosen, state.chosen_places, totals.chosen, removed)
    totals.price -= matrix.prices[removed]


@helper
def _list(entries: Indices, places: Indices, length: int, entry: int) -> int:
    """Add an entry to a list with known places, and return its new length."""
    entries[length] = entry
    places[entry] = length
    return length + 1


@helper
def _unlist(entries: Indices, places: Indices, length: int, entry: int) -> int:
    last = entries[length - 1]
    entries[places[entry]] = last
    places[last] = places[entry]
    return length - 1
