"""A linear program to which rows are added, and which HiGHS re-solves from its last basis."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from baselines.solvers.highs import quiet_highs, run_interruptibly
from stochmatroid.arrays import Floats, Indices, offsets
from stochmatroid.clock import Deadline

# Allowance for solver tolerances. The models are scaled to objective values near 10^4.
_SLACK = 1e-4


class Row(NamedTuple):
    """The constraint `lower <= coefficients . x[columns] <= upper`."""

    columns: Indices
    coefficients: Floats
    lower: float
    upper: float

    @classmethod
    def summing(cls, columns: Indices, lower: float = -np.inf, upper: float = np.inf) -> "Row":
        """Return a constraint on the sum of these columns."""
        return cls(columns, np.ones(len(columns)), lower, upper)


class LinearProgram:
    """A minimisation over variables in [0, 1]. Variables of infinite cost are fixed to 0."""

    def __init__(self, costs: Floats, rows: Sequence[Row]) -> None:
        usable = costs < np.inf
        self._highs = quiet_highs()
        self._highs.addVars(len(costs), np.zeros(len(costs)), usable.astype(float))
        self._highs.changeColsCost(
            len(costs), np.arange(len(costs), dtype=np.int32), np.where(usable, costs, 0.0)
        )
        self.add(rows)
        # The last optimal value, and the amount by which HiGHS's tolerances may have raised it.
        self.value = self.error_margin = 0.0
        self._fixed: list[int] = []

    def add(self, rows: Sequence[Row]) -> None:
        if rows:
            starts = offsets([len(row.columns) for row in rows]).astype(np.int32)
            self._highs.addRows(
                len(rows),
                np.array([row.lower for row in rows], np.float64),
                np.array([row.upper for row in rows], np.float64),
                starts[-1],
                starts[:-1],
                np.concatenate([row.columns for row in rows]).astype(np.int32),
                np.concatenate([row.coefficients for row in rows]),
            )

    def fix(self, column: int, value: float) -> None:
        self._fixed.append(column)
        self._highs.changeColBounds(column, value, value)

    def release(self) -> None:
        """Restore the bounds of all columns that were fixed by `fix`."""
        while self._fixed:
            self._highs.changeColBounds(self._fixed.pop(), 0.0, 1.0)

    def solve(self, deadline: Deadline) -> Floats | None:
        """Return an optimal point, or None if time ran out or HiGHS failed."""
        run_interruptibly(self._highs, deadline)
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        info = self._highs.getInfo()
        self.value = info.objective_function_value
        # Variables are in [0, 1], so the dual infeasibilities bound the error in the value.
        self.error_margin = _SLACK + max(info.sum_dual_infeasibilities, 0.0)
        return np.array(self._highs.getSolution().col_value)
