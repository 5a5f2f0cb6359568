"""Row weighting: a local search for problems that are a weighted set cover, or close to one.

A row is an item that would be bought in the second stage. A candidate is a column, which covers the
items that its copies displace. Buying an item in the second stage is another column, which covers
only that row. The search swaps columns while keeping their cost just below that of the best cover.
A row's weight increases in each iteration in which it is uncovered, which guides the search when
many swaps tie.
"""

from typing import Any, NamedTuple

import numpy as np

from baselines.search.reduction.problem import Blocks
from baselines.search.settings import COVER
from stochmatroid.arrays import Flags, Floats, Indices, offsets, record, stable_argsort
from stochmatroid.kernels.compiled import helper, kernel


class _Matrix(NamedTuple):
    costs: Floats  # [column]
    row_starts: Indices
    columns: Any  # row by row
    column_starts: Indices
    rows: Any  # column by column


class _State(NamedTuple):
    # By column. The score is the weight that the column would newly cover, or that it alone covers.
    scores: Floats
    flipped_at: Indices
    # By row.
    weights: Floats
    covering: Indices  # the number of chosen columns that cover the row
    covering_sum: Indices  # the sum of their indices, which identifies a single one
    # Two unordered lists, each with the positions of its entries.
    chosen: Indices
    chosen_positions: Indices
    uncovered: Indices
    uncovered_positions: Indices
    # A record: the lengths of `chosen` and `uncovered`, the `cost` of the chosen columns, the
    # `budget` that this cost must stay below, and the `iteration`.
    totals: Any


class RowWeighting:
    """A resumable row-weighting search, which keeps its weights between calls of `run`."""

    def __init__(self, blocks: Blocks, start: Flags, margin: float) -> None:
        self._matrix = _cover_matrix(blocks)
        self._margin = margin
        self._candidates = len(start)
        columns = len(self._matrix.costs)
        rows = columns - len(start)
        self._best = np.append(start, np.ones(rows, bool))
        self._state = _State(
            scores=np.diff(self._matrix.column_starts).astype(float),
            flipped_at=np.full(columns, -COVER.max_tenure),
            weights=np.ones(rows),
            covering=np.zeros(rows, np.int64),
            covering_sum=np.zeros(rows, np.int64),
            chosen=np.zeros(columns, np.int64),
            chosen_positions=np.zeros(columns, np.int64),
            uncovered=np.arange(rows),
            uncovered_positions=np.arange(rows),
            totals=record(chosen=0, uncovered=rows, cost=0.0, budget=np.inf, iteration=0),
        )

    def run(self, swaps: int, rng: np.random.Generator) -> Flags:
        """Make this many swaps, and return the candidates of the cheapest cover so far."""
        tenures = rng.integers(1, COVER.max_tenure + 1, swaps)
        _search(self._matrix, self._state, self._best, rng.random(swaps), tenures, self._margin)
        return self._best[: self._candidates].copy()


def _cover_matrix(blocks: Blocks) -> _Matrix:
    """Return the set cover matrix of the blocks.

    It is exact for blocks of rank 1. In other blocks, a copy covers only the heaviest item that it
    can displace.
    """
    copies = blocks.copies
    displaced = np.column_stack([blocks.block_of[copies], blocks.initial_gains[copies]])
    items, rows = np.unique(displaced, axis=0, return_inverse=True)
    item_indices = np.arange(len(items))
    rows = np.append(rows, item_indices)
    columns = np.append(blocks.candidate_of[copies], len(blocks.first_stage_costs) + item_indices)
    return _Matrix(
        costs=np.append(blocks.first_stage_costs, items[:, 1]),
        row_starts=offsets(np.bincount(rows)),
        columns=columns[stable_argsort(rows)].astype(np.uint32),
        column_starts=offsets(np.bincount(columns)),
        rows=rows.astype(np.uint32),
    )


@kernel
def _search(
    matrix: _Matrix, state: _State, best: Flags, uniforms: Floats, tenures: Indices, margin: float
) -> None:
    """Make one move for each random number, and keep the cheapest cover found in `best`.

    A move covers a random uncovered row with its most useful column, and removes the least useful
    columns until the cost is below that of the best cover. The weights of the uncovered rows then
    increase.
    """
    totals = state.totals
    if totals.iteration == 0:
        for column in range(len(best)):
            if best[column]:
                _add(matrix, state, column)
    for index, uniform in enumerate(uniforms):
        totals.iteration += 1
        while totals.uncovered == 0:
            if totals.cost < totals.budget:
                totals.budget = totals.cost - margin
                for column in range(len(best)):
                    best[column] = False
                for column in state.chosen[: totals.chosen]:
                    best[column] = True
            _remove(matrix, state, _least_useful(matrix, state))
        row = state.uncovered[int(uniform * totals.uncovered)]
        _add(matrix, state, _most_useful(matrix, state, row, tenures[index]))
        while totals.cost >= totals.budget and totals.chosen > 0:
            _remove(matrix, state, _least_useful(matrix, state))
        for row in state.uncovered[: totals.uncovered]:
            state.weights[row] += 1
            for column in matrix.columns[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
                state.scores[column] += 1


@helper
def _least_useful(matrix: _Matrix, state: _State) -> int:
    """Return the chosen column with the least score per cost, other than the one just added."""
    found = state.chosen[0]
    least = (np.inf, 0)
    for column in state.chosen[: state.totals.chosen]:
        ratio = state.scores[column] / matrix.costs[column]
        # Ties go to the column that was flipped least recently.
        priority = (ratio, state.flipped_at[column])
        if priority < least and state.flipped_at[column] < state.totals.iteration:
            found = column
            least = priority
    return found


@helper
def _most_useful(matrix: _Matrix, state: _State, row: int, tenure: int) -> int:
    """Return the row's column with the highest score per cost, among those that are not tabu."""
    found = matrix.columns[matrix.row_starts[row]]
    most = (-1.0, 0)
    for column in matrix.columns[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
        ratio = state.scores[column] / matrix.costs[column]
        priority = (ratio, -state.flipped_at[column])
        if priority > most and state.flipped_at[column] < state.totals.iteration - tenure:
            found = column
            most = priority
    return found


@helper
def _add(matrix: _Matrix, state: _State, added: int) -> None:
    totals = state.totals
    score = state.scores[added]
    for row in matrix.rows[matrix.column_starts[added] : matrix.column_starts[added + 1]]:
        if state.covering[row] == 0:
            totals.uncovered = _list_remove(
                state.uncovered, state.uncovered_positions, totals.uncovered, row
            )
            for column in matrix.columns[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
                state.scores[column] -= state.weights[row]
        elif state.covering[row] == 1:
            state.scores[state.covering_sum[row]] -= state.weights[row]
        state.covering[row] += 1
        state.covering_sum[row] += added
    # The rows that the column would newly cover are now those that it alone covers.
    state.scores[added] = score
    state.flipped_at[added] = totals.iteration
    totals.chosen = _list_append(state.chosen, state.chosen_positions, totals.chosen, added)
    totals.cost += matrix.costs[added]


@helper
def _remove(matrix: _Matrix, state: _State, removed: int) -> None:
    totals = state.totals
    score = state.scores[removed]
    for row in matrix.rows[matrix.column_starts[removed] : matrix.column_starts[removed + 1]]:
        state.covering[row] -= 1
        state.covering_sum[row] -= removed
        if state.covering[row] == 0:
            totals.uncovered = _list_append(
                state.uncovered, state.uncovered_positions, totals.uncovered, row
            )
            for column in matrix.columns[matrix.row_starts[row] : matrix.row_starts[row + 1]]:
                state.scores[column] += state.weights[row]
        elif state.covering[row] == 1:
            state.scores[state.covering_sum[row]] += state.weights[row]
    state.scores[removed] = score
    state.flipped_at[removed] = totals.iteration
    totals.chosen = _list_remove(state.chosen, state.chosen_positions, totals.chosen, removed)
    totals.cost -= matrix.costs[removed]


@helper
def _list_append(entries: Indices, positions: Indices, length: int, entry: int) -> int:
    """Append an entry to a list with recorded positions, and return the new length."""
    entries[length] = entry
    positions[entry] = length
    return length + 1


@helper
def _list_remove(entries: Indices, positions: Indices, length: int, entry: int) -> int:
    """Remove an entry from a list with recorded positions, and return the new length."""
    last = entries[length - 1]
    entries[positions[entry]] = last
    positions[last] = positions[entry]
    return length - 1
