"""The incumbent and the best lower bound."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from baselines.search.settings import PRESOLVE
from stochmatroid.arrays import Floats, Indices
from stochmatroid.clock import Deadline
from stochmatroid.evaluation import evaluate, feasible_solution, independent_part, wait_and_see
from stochmatroid.instance import Instance
from stochmatroid.progress import History
from stochmatroid.pruning import prune_elements
from stochmatroid.ratio_rule import cheapest_prefix
from stochmatroid.recourse import Recourse, cost_of
from stochmatroid.solution import OPTIMALITY_TOLERANCE, Solution

# Much larger than the rounding errors of a bound, and much smaller than the optimality tolerance.
_ROUNDING = 1e-10


class Bounds:
    """The incumbent and bounds, with `lower <= optimum <= upper` whenever the search stops."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.instance = instance
        self.deadline = deadline
        self._history = History()
        self.lower = wait_and_see(instance)
        self.recourse = Recourse(instance)
        self.incumbent = np.empty(0, np.int64)
        self.upper = float(self.recourse.weights.sum())
        # No result may be worse than that of pruned `ratio-rule`, so its solution is computed even
        # after the deadline, and before any cost is capped.
        initial = self.incumbent if self.is_optimal else _pruned_ratio_rule(instance, self.recourse)
        if (
            max(self.upper, self.recourse.first_stage_costs.max(initial=0))
            > PRESOLVE.wide_range * self.lower
        ):
            # No optimal solution pays a cost above that of a known solution. Capping costs at twice
            # that value preserves the optimum, and prevents loss of precision in sums.
            feasible = feasible_solution(instance)
            self.recourse.cap(2 * feasible.cost)
            self.incumbent = np.array(feasible.first_stage, np.int64)
            self.upper = feasible.cost
            self.offer([])
        base = instance.matroid.minimum_base(instance.first_stage)
        self.offer(base, float(self.recourse.first_stage_costs[base].sum()))
        self.offer(initial)
        self._unit = _common_unit(
            self.recourse.first_stage_costs, self.recourse.weights, self.upper
        )
        self.raise_lower(self.lower)
        self._history.record(self.upper, self.lower, self.incumbent)

    @property
    def exact_margin(self) -> float:
        """A lower limit on any improvement, positive if all costs are multiples of one unit."""
        return max(0.0, self._unit - 4 * _ROUNDING * self.upper)

    @property
    def is_optimal(self) -> bool:
        """Whether the lower bound proves the incumbent optimal."""
        # Use half the tolerance, so that re-evaluating the solution cannot invalidate the proof.
        return self.upper - self.lower <= OPTIMALITY_TOLERANCE / 2 * self.upper

    def finished(self) -> bool:
        return self.is_optimal or self.deadline.passed()

    def offer(self, elements: Iterable[int], cost: float | None = None) -> None:
        """Make these elements the incumbent if they are cheaper. They need not be independent."""
        elements = np.fromiter(elements, np.int64)
        if cost is None:
            paid = float(self.recourse.first_stage_costs[elements].sum())
            cost = paid + cost_of(self.recourse.after(elements))
        if cost < self.upper:
            self.incumbent = elements
            self.upper = cost
            self._history.record(self.upper, min(self.lower, cost), elements)

    def raise_lower(self, bound: float) -> None:
        """Keep a lower bound if it is the highest so far.

        The bound need only be valid for solutions that are cheaper than the incumbent.
        """
        if self._unit > 0 and math.isfinite(bound):
            bound = self._unit * math.ceil((bound - _ROUNDING * self.upper) / self._unit)
        if (bound := min(bound, self.upper)) > self.lower:
            self.lower = bound
            self._history.record(self.upper, bound)

    def solution(self, **details: Any) -> Solution:
        """Evaluate the incumbent, and return it with the lower bound, history and details."""
        details["time_limit_reached"] = self.deadline.limit_reached
        first_stage = independent_part(self.instance, self.incumbent)
        found = evaluate(self.instance, first_stage, lower_bound=self.lower, details=details)
        return self._history.attached_to(found)


def _pruned_ratio_rule(instance: Instance, recourse: Recourse) -> Indices:
    return prune_elements(recourse, instance.first_stage, cheapest_prefix(recourse))


def _common_unit(first_stage_costs: Floats, weights: Floats, scale: float) -> float:
    """Return a number of which every solution's cost is a multiple.

    Return 0 if no such number is large enough to be useful.
    """
    costs = np.append(first_stage_costs, weights)
    costs = costs[costs > 0]
    unit = float(costs.min(initial=math.inf))
    while OPTIMALITY_TOLERANCE / 5 * scale < unit < math.inf:
        multiples = costs / unit
        fractional = multiples[np.abs(multiples - multiples.round()) > 1e-14 * multiples]
        if len(fractional) == 0:
            return unit
        denominator = Fraction(fractional.min()).limit_denominator(10**4).denominator
        unit = unit / denominator if denominator > 1 else 0.0
    return 0.0
