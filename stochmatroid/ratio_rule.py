"""The ratio rule: repeatedly buy the element with the least first-stage cost per unit of gain.

Gains never increase (Lemma 3), so an earlier ratio is a lower bound on the current one, and only
the top of the heap needs to be re-evaluated.
"""

import math

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic, helper, kernel
from stochmatroid.kernels.protocol import Completions
from stochmatroid.kernels.sorting import cheapest_first
from stochmatroid.recourse import Recourse, cost_of, gains

# Rounds ratios to 36 bits (Veltkamp's splitting), so that ratios that are equal in exact arithmetic
# compare equal, regardless of the order of summation and the unit of cost.
_SPLITTER = 2.0**17 + 1
_LARGEST_RATIO = 1e300
_BOUND_MARGIN = 1e-9


class RatioRule:
    """A resumable run of the ratio rule. `gain_bounds` bounds the candidates' gains from above."""

    def __init__(
        self, state: Completions, costs: Floats, candidates: Indices, gain_bounds: Floats
    ) -> None:
        useful = gain_bounds > 0
        ratios = _ratios(costs, candidates[useful], gain_bounds[useful])
        # A sorted array is a heap.
        order = cheapest_first(ratios)
        self._ratios, self._heap = ratios[order], candidates[useful][order]
        self._state, self._costs = state, costs
        self._heap_size = len(order)
        self.bought = np.empty(0, np.int64)
        self.spent = 0.0
        self.remaining = cost_of(state)
        self.evaluations = 0

    def run(
        self,
        until: float,
        give_up_above: float,
        unit_penalty: float = 1.0,
        max_ratio: float = math.inf,
    ) -> bool:
        """Buy until the recourse cost is at most `until`, or no ratio is below `max_ratio`.

        Return True in those cases. Stop early and return False once the final amount spent, plus
        `unit_penalty` times the remaining recourse cost, is certain to exceed `give_up_above`.
        """
        if self.remaining <= until:
            return True
        new = np.empty(self._heap_size, np.int64)
        self._heap_size, count, evaluations, finished = _buy_by_ratio(
            self._state,
            self._costs,
            self._ratios[: self._heap_size],
            self._heap[: self._heap_size],
            new,
            self.remaining,
            until,
            give_up_above * (1 + _BOUND_MARGIN) - self.spent,
            unit_penalty,
            max_ratio,
        )
        self.bought = np.concatenate([self.bought, new[:count]])
        self.spent += float(self._costs[new[:count]].sum())
        self.remaining = cost_of(self._state)
        self.evaluations += evaluations
        return finished


def cheapest_prefix(recourse: Recourse) -> Indices:
    """Return the rule's purchases for as long as their gains exceed their costs.

    Ratios never decrease, so no other prefix of the purchases is cheaper.
    """
    costs, state = recourse.first_stage_costs, recourse.after(np.empty(0, np.int64))
    candidates = np.arange(len(costs))
    initial_gains = gains(state, candidates)
    # Gains never increase, so an element that is unprofitable at first remains so.
    profitable_gains = np.where(initial_gains > costs, initial_gains, 0.0)
    rule = RatioRule(state, costs, candidates, profitable_gains)
    rule.run(until=-math.inf, give_up_above=math.inf, max_ratio=1.0)
    return rule.bought


@generic
def _buy_by_ratio(
    state: Completions,
    costs: Floats,
    ratios: Floats,
    heap: Indices,
    bought: Indices,
    remaining: float,
    until: float,
    budget: float,
    unit_penalty: float,
    max_ratio: float,
) -> tuple[int, int, int, bool]:
    heap_size, count, evaluations = len(heap), 0, 0
    rounding_margin = _BOUND_MARGIN * remaining
    while heap_size > 0 and remaining > until and ratios[0] < max_ratio:
        # Ratios never decrease, so each remaining unit costs at least the best ratio or the
        # penalty, whichever is smaller.
        if min(ratios[0], unit_penalty) * max(remaining - rounding_margin, 0.0) > budget:
            return heap_size, count, evaluations, False
        element = heap[0]
        for runner_up in heap[1:3]:
            calls.expect(state, runner_up)
        gain = calls.gain(state, element)
        evaluations += 1
        if gain > 0:
            _replace_top(ratios, heap, heap_size, _ratio(costs[element], gain), element)
            if heap[0] != element or ratios[0] >= max_ratio:
                continue
            calls.buy(state, element)
            bought[count] = element
            count += 1
            remaining -= gain
            budget -= costs[element]
        heap_size -= 1
        _replace_top(ratios, heap, heap_size, ratios[heap_size], heap[heap_size])
    return heap_size, count, evaluations, True


@helper
def _ratio(cost: float, gain: float) -> float:
    ratio = min(cost / gain, _LARGEST_RATIO)
    shifted = ratio * _SPLITTER
    return shifted - (shifted - ratio)


@kernel
def _ratios(costs: Floats, elements: Indices, gains: Floats) -> Floats:
    ratios = np.full(len(elements), math.inf)
    for index in range(len(elements)):
        ratios[index] = _ratio(costs[elements[index]], gains[index])
    return ratios


@helper
def _replace_top(ratios: Floats, heap: Indices, size: int, ratio: float, element: int) -> None:
    """Replace the top of the heap, which is ordered by ratio and then by element index."""
    position, child = 0, 1
    while child < size:
        if child + 1 < size:
            # Both children are equally likely to be smaller, so a branch would be mispredicted.
            is_tie = ratios[child + 1] == ratios[child]
            child += (ratios[child + 1] < ratios[child]) | is_tie & (heap[child + 1] < heap[child])
        if (ratio, element) <= (ratios[child], heap[child]):
            break
        ratios[position], heap[position] = ratios[child], heap[child]
        position, child = child, 2 * child + 1
    ratios[position], heap[position] = ratio, element
