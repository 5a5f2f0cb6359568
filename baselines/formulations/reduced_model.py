"""The integer program of a reduced problem, with rank inequalities added as needed.

The model has three kinds of columns:

1. A binary for each candidate.
2. For each parallel class of a block, its value in the block's base.
3. For each class with both copies and a second-stage element, the purchase of that element.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.formulations.flats import densest_first, find_flats
from baselines.search.reduction.problem import ReducedProblem
from baselines.solvers.linear_program import Row
from stochmatroid.arrays import Flags, Floats, Indices, stable_argsort
from stochmatroid.clock import Deadline

_VIOLATION = 1e-5
_OBJECTIVE_SIZE = 1e4
# No solver finishes a larger model, and building it could exhaust the memory.
_MAX_NONZEROS = 5_000_000


@dataclass(frozen=True)
class _Block:
    """A block that needs rank inequalities in addition to its total and the column bounds."""

    items: Indices  # one for each parallel class, sorted
    columns: Indices
    rank: int


class Model:
    """The columns, scaled costs and current rows of the integer program.

    Each method that adds rows also returns them, so that the caller can pass them to an LP.
    """

    def __init__(self, problem: ReducedProblem, upper: float, deadline: Deadline) -> None:
        self.problem = problem
        self._deadline = deadline
        self.rows: list[Row] = []
        self.binaries = len(problem.candidates)
        self._costs = problem.blocks.first_stage_costs.tolist()
        self._column_of = np.zeros(problem.kernels.size, np.int64)
        self._purchase_of = np.full(problem.kernels.size, -1)
        self._nonuniform_blocks: list[_Block] = []
        self._known: set[bytes] = set()
        self._nonzeros = 0
        for block in range(len(problem.blocks.ranks)):
            if not deadline.passed():
                self._add_block(block)
        # Solvers have absolute tolerances, so the non-constant cost is scaled to about 10^4. A
        # power of ten keeps integer costs integer. Costs that no optimal solution pays are capped.
        variable_cost = max(upper - problem.constant, 1e-6 * upper)
        self._magnitude = 10.0 ** math.floor(math.log10(variable_cost))
        self.costs: Floats = self.scaled(np.minimum(self._costs, 2 * variable_cost))

    @property
    def too_large(self) -> bool:
        return self._nonzeros > _MAX_NONZEROS

    def scaled(self, costs: Any) -> Any:
        """Convert costs to the objective's unit, in two steps because one factor could overflow."""
        return costs / self._magnitude * _OBJECTIVE_SIZE

    def cost(self, objective: float) -> float:
        """Convert an objective value to a total cost."""
        return self.problem.constant + objective / _OBJECTIVE_SIZE * self._magnitude

    def objective(self, cost: float) -> float:
        """Convert a total cost to an objective value."""
        return self.scaled(cost - self.problem.constant)

    def second_stage_values(self, point: Floats) -> Floats:
        """Return the second-stage value of each item at this point."""
        return np.append(point, 0.0)[self._purchase_of]

    def add_rows_for_weights(self, weights: Floats) -> list[Row]:
        """Add the rows that make the LP exact for each block's minimum base under these weights.

        If the chosen copies have weight 0 and the others infinite weight, the rows make the cost of
        that choice exact. The solver then never underestimates the same choice twice, so the search
        terminates.
        """
        lightest = np.full(len(self.costs), np.inf)
        np.minimum.at(lightest, self._column_of, weights)
        rows: list[Row] = []
        for block in self._nonuniform_blocks:
            if not self._deadline.passed():
                found = find_flats(
                    self.problem.kernels, block.items, stable_argsort(lightest[block.columns])
                )
                rows += self._add_flats(
                    block, found.flats(np.flatnonzero(found.ranks < block.rank))
                )
        return rows

    def add_rows_for_choice(self, chosen: Flags) -> list[Row]:
        """Add the rows that make the cost of this choice exact."""
        blocks = self.problem.blocks
        missing = (blocks.candidate_of >= 0) & ~chosen[blocks.candidate_of]
        return self.add_rows_for_weights(np.where(missing, np.inf, blocks.weights))

    def add_violated_rows(self, point: Floats) -> list[Row]:
        """Add rows that this point violates."""
        kernels = self.problem.kernels
        rows: list[Row] = []
        for block in self._nonuniform_blocks:
            values = point[block.columns]
            fractional = (np.abs(values - values.round()) > _VIOLATION).any()
            for rounds in (0, 20, 200) if fractional and kernels.compiled else (0,):
                if not self._deadline.passed():
                    order = densest_first(kernels, block.items, values, rounds)
                    found = find_flats(kernels, block.items, order)
                    violated = np.flatnonzero(found.excess(values) > _VIOLATION)
                    rows += self._add_flats(block, found.flats(violated))
        return rows

    def _add_flats(self, block: _Block, flats: Iterable[tuple[Indices, int]]) -> list[Row]:
        rows = []
        for positions, rank in flats:
            if self.too_large or self._deadline.passed():
                break
            inside = np.zeros(len(block.columns), bool)
            inside[positions] = True
            key = block.columns[:1].tobytes() + np.packbits(inside).tobytes()
            if key not in self._known:
                self._known.add(key)
                self._nonzeros += min(len(positions), len(inside) - len(positions))
                # The block's total is fixed, so the complement gives an equivalent row. Use the
                # shorter one.
                if 2 * len(positions) <= len(inside):
                    rows.append(Row.summing(block.columns[inside], upper=rank))
                else:
                    rows.append(Row.summing(block.columns[~inside], lower=block.rank - rank))
        self.rows += rows
        return rows

    def _add_block(self, block: int) -> None:
        rank = int(self.problem.blocks.ranks[block])
        classes = sorted(self._parallel_classes(block))
        columns = np.array([self._add_class(np.array(items)) for items in classes])
        self.rows.append(Row.summing(columns, rank, rank))
        # A connected block with at most one circuit is a uniform matroid, and needs no more rows.
        if len(classes) > rank + 1:
            self._nonuniform_blocks.append(
                _Block(np.array([items[0] for items in classes]), columns, rank)
            )

    def _add_class(self, items: Indices) -> int:
        blocks = self.problem.blocks
        owners = blocks.candidate_of[items]
        candidates = owners[owners >= 0]
        second_stage_costs = blocks.weights[items[owners < 0]]
        column = len(self._costs)
        self._column_of[items] = column
        if len(candidates) == 0:
            self._costs.append(second_stage_costs[0])
            self._purchase_of[items[0]] = column
            return column
        self._costs.append(0.0)
        sources = candidates
        # A second-stage element is never needed if a parallel candidate costs no more.
        if (
            len(second_stage_costs)
            and second_stage_costs[0] < blocks.first_stage_costs[candidates].min()
        ):
            self._costs.append(second_stage_costs[0])
            self._purchase_of[items[owners < 0]] = column + 1
            sources = np.append(candidates, column + 1)
        signs = np.append(np.ones(len(sources)), -1.0)
        self.rows.append(Row(np.append(sources, column), signs, 0.0, np.inf))
        return column

    def _parallel_classes(self, block: int) -> list[list[int]]:
        problem = self.problem
        members = self.problem.members(block)
        if problem.blocks.ranks[block] == 1:
            return [members.tolist()]
        base = members[problem.blocks.candidate_of[members] < 0]
        # Parallel items have the same fundamental circuit. The converse holds only over GF(2), so
        # it is tested.
        classes_by_circuit: dict[bytes, list[list[int]]] = defaultdict(list)
        for batch in problem.kernels.circuits(base, members):
            circuits = np.split(batch.positions, batch.starts[1:-1])
            for item, circuit in zip(batch.elements.tolist(), circuits, strict=True):
                classes = classes_by_circuit[np.sort(circuit).tobytes()]
                for known in classes:
                    if len(problem.kernels.scan(np.array([known[0], item]))) == 1:
                        known.append(item)
                        break
                else:
                    classes.append([item])
        return [items for classes in classes_by_circuit.values() for items in classes]
