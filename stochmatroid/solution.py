"""The result of an algorithm: a first stage, its cost and an optional lower bound."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from stochmatroid.errors import InvalidSolution

OPTIMALITY_TOLERANCE = 1e-6
_MAX_SHOWN = 8
# Elapsed seconds, the incumbent's cost, and the best lower bound if there is one.
HistoryEntry = tuple[float, float, float | None]


def proves_optimal(bound: float, cost: float) -> bool:
    """Return whether a lower bound proves a cost optimal, within the tolerance."""
    return cost < math.inf and cost - bound <= OPTIMALITY_TOLERANCE * cost


def refutes_bound(cost: float, bound: float) -> bool:
    """Return whether a solution's cost is below a claimed lower bound, beyond the tolerance."""
    return bound - cost > OPTIMALITY_TOLERANCE * cost


@dataclass(frozen=True)
class Solution:
    """A first-stage solution and its expected cost. Use `evaluate` to create one.

    Parameters
    ----------
    first_stage
        The elements bought in the first stage, in ascending order.
    cost
        The expected total cost. It is `inf` if the solution needs an unavailable element.
    lower_bound
        A lower bound on the optimum, or None.
    details
        Additional output of the algorithm.
    history
        For an anytime algorithm, a tuple (seconds, cost, lower bound) per recorded improvement.

    Raises
    ------
    InvalidSolution
        If the cost is negative or below the lower bound, or if the bound is not finite.
    """

    first_stage: tuple[int, ...]
    cost: float
    lower_bound: float | None = None
    details: dict[str, Any] = field(default_factory=dict)
    history: tuple[HistoryEntry, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        if not self.cost >= 0:
            raise InvalidSolution(f"the cost is {self.cost}; it must be non-negative")
        bound = self.lower_bound
        if bound is not None and not math.isfinite(bound):
            raise InvalidSolution(f"the lower bound is {bound}; it must be finite, or None")
        if bound is not None and refutes_bound(self.cost, bound):
            raise InvalidSolution(
                f"the cost {self.cost:.10g} is below the claimed lower bound {bound:.10g}"
            )

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible"]:
        """The status: `optimal`, `feasible` or `infeasible`.

        A solution is optimal if its lower bound is within a relative 1e-6 of its cost, and
        infeasible if its cost is `inf`.
        """
        if self.cost == math.inf:
            return "infeasible"
        proven = self.lower_bound is not None and proves_optimal(self.lower_bound, self.cost)
        return "optimal" if proven else "feasible"

    def __repr__(self) -> str:
        bound = "" if self.lower_bound is None else f", lower_bound={self.lower_bound:.10g}"
        elements = abbreviate(self.first_stage)
        return f"Solution({self.status}, cost={self.cost:.10g}{bound}, first_stage={elements})"


def validate_history(
    history: Iterable[Sequence[Any]], final_cost: float
) -> tuple[HistoryEntry, ...]:
    """Return a history sorted by time, with the incumbent's cost in each entry.

    Only the final solution is evaluated, so earlier costs are raised to at least `final_cost`.
    """
    given = []
    for entry in history:
        try:
            seconds, cost, bound = entry if len(entry) == 3 else (*entry, math.nan)
            claimed = math.nan if bound is None else float(bound)
            given.append((float(seconds), float(cost), claimed if math.isfinite(claimed) else None))
        except (TypeError, ValueError):
            raise InvalidSolution(
                f"the history contains {entry!r}; give (seconds, cost) or (seconds, cost, bound)"
            ) from None
        if not (0 <= given[-1][0] < math.inf and given[-1][1] >= 0):
            raise InvalidSolution(
                f"the history contains {entry!r}; times must be finite and non-negative, "
                "and costs non-negative"
            )
    entries = []
    best = math.inf
    for seconds, cost, bound in sorted(given, key=lambda entry: entry[0]):
        best = max(min(best, cost), final_cost)
        entries.append((seconds, best, bound))
    return tuple(entries)


def abbreviate(elements: tuple[int, ...]) -> str:
    """Format a tuple of elements, abbreviating it if it is long."""
    if len(elements) <= _MAX_SHOWN:
        return str(elements)
    return f"({', '.join(map(str, elements[: _MAX_SHOWN - 2]))}, ... {len(elements):,} in all)"
