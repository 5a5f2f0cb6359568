"""The best plan and the best bound so far."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from baselines.search.settings import PRESOLVE
from stochmatroid.arrays import Floats, Indices
from stochmatroid.clock import Deadline
from stochmatroid.evaluation import evaluate, independent_part, safe_plan, wait_and_see
from stochmatroid.instance import Instance
from stochmatroid.progress import History
from stochmatroid.pruning import pruned
from stochmatroid.ratio_rule import cheapest_prefix
from stochmatroid.recourse import Recourse, cost_of
from stochmatroid.solution import OPTIMALITY_TOLERANCE, Solution

# Far above the rounding errors of a bound, and far below the tolerance of a proof.
_ROUNDING = 1e-10


class Bounds:
    """Holds `lower <= optimum <= upper` at all times, so work may stop anywhere."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.instance = instance
        self.deadline = deadline
        self._history = History()
        self.lower = wait_and_see(instance)
        self.recourse = Recourse(instance)
        self.best = np.empty(0, np.int64)
        self.upper = float(self.recourse.weights.sum())
        # No result may be worse than that of pruned `ratio-rule`. So it is computed even if time is
        # up, and before any cost is capped.
        first = self.best if self.closed else _pruned_ratio_rule(instance, self.recourse)
        if max(self.upper, self.recourse.prices.max(initial=0)) > PRESOLVE.wide_range * self.lower:
            # No good plan pays more than a known plan costs. Lowering dearer costs to twice that
            # keeps the optimum, and keeps them from swallowing the others in sums.
            safe = safe_plan(instance)
            self.recourse.cap(2 * safe.cost)
            self.best = np.array(safe.first_stage, np.int64)
            self.upper = safe.cost
            self.offer([])
        everything = instance.matroid.minimum_base(instance.first_stage)
        self.offer(everything, float(self.recourse.prices[everything].sum()))
        self.offer(first)
        self._unit = _common_unit(self.recourse.prices, self.recourse.weights, self.upper)
        self.raise_lower(self.lower)
        self._history.record(self.upper, self.lower, self.best)

    @property
    def exact_margin(self) -> float:
        """A cheaper plan is cheaper by more than this: all costs may be multiples of one unit."""
        return max(0.0, self._unit - 4 * _ROUNDING * self.upper)

    @property
    def closed(self) -> bool:
        # Half the tolerance, so that pricing the answer again cannot undo the proof.
        return self.upper - self.lower <= OPTIMALITY_TOLERANCE / 2 * self.upper

    def finished(self) -> bool:
        return self.closed or self.deadline.passed()

    def offer(self, elements: Iterable[int], cost: float | None = None) -> None:
        """Keep a first stage if it is the best so far. It need not be independent."""
        elements = np.fromiter(elements, np.int64)
        if cost is None:
            paid = float(self.recourse.prices[elements].sum())
            cost = paid + cost_of(self.recourse.after(elements))
        if cost < self.upper:
            self.best = elements
            self.upper = cost
            self._history.record(self.upper, min(self.lower, cost), elements)

    def raise_lower(self, bound: float) -> None:
        """Keep a lower bound if it is the highest so far.

        The bound need only hold for plans that are cheaper than the best.
        """
        if self._unit > 0 and math.isfinite(bound):
            bound = self._unit * math.ceil((bound - _ROUNDING * self.upper) / self._unit)
        if (bound := min(bound, self.upper)) > self.lower:
            self.lower = bound
            self._history.record(self.upper, bound)

    def solution(self, **details: Any) -> Solution:
        details["time_limit_reached"] = self.deadline.limit_reached
        first_stage = independent_part(self.instance, self.best)
        found = evaluate(self.instance, first_stage, lower_bound=self.lower, details=details)
        return self._history.attached_to(found)


def _pruned_ratio_rule(instance: Instance, recourse: Recourse) -> Indices:
    return pruned(recourse, instance.first_stage, cheapest_prefix(recourse))


def _common_unit(prices: Floats, weights: Floats, scale: float) -> float:
    """Return a number of which every plan's cost is a multiple.

    It is 0 if no such number is large enough to help.
    """
    costs = np.append(prices, weights)
    costs = costs[costs > 0]
    unit = float(costs.min(initial=math.inf))
    while OPTIMALITY_TOLERANCE / 5 * scale < unit < math.inf:
        multiples = costs / unit
        misfits = multiples[np.abs(multiples - multiples.round()) > 1e-14 * multiples]
        if len(misfits) == 0:
            return unit
        parts = Fraction(misfits.min()).limit_denominator(10**4).denominator
        unit = unit / parts if parts > 1 else 0.0
    return 0.0
