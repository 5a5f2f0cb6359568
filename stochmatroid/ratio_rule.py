"""Buy the element with the least price per unit of gain, again and again.

Gains only shrink (Lemma 3), so a ratio from the past is a lower bound and only the top of the heap
is ever evaluated again.
"""

import math

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic, helper, kernel
from stochmatroid.kernels.protocol import Completions
from stochmatroid.kernels.sorting import cheapest_first
from stochmatroid.recourse import Recourse, cost_of, gains

# Keeps 36 bits (Veltkamp's split), so ratios that are equal on paper are equal here too,
# whatever the order of summation or the unit of cost.
_SPLITTER = 2.0**17 + 1
_LARGEST_RATIO = 1e300
_SAFETY = 1e-9


class RatioRule:
    """One trajectory, which can be paused. `most_gain` bounds each candidate's gain from above."""

    def __init__(
        self, state: Completions, prices: Floats, candidates: Indices, most_gain: Floats
    ) -> None:
        useful = most_gain > 0
        ratios = _ratios(prices, candidates[useful], most_gain[useful])
        # A sorted array is a heap.
        order = cheapest_first(ratios)
        self._ratios, self._heap = ratios[order], candidates[useful][order]
        self._state, self._prices = state, prices
        self._waiting = len(order)
        self.bought = np.empty(0, np.int64)
        self.spent = 0.0
        self.remaining = cost_of(state)
        self.evaluations = 0

    def run(
        self, until: float, give_up_above: float, worth: float = 1.0, dearest: float = math.inf
    ) -> bool:
        """Buy until at most `until` remains, or no element has a ratio below `dearest`.

        Returns False instead once it is certain that spending plus `worth` for each remaining
        unit will end above `give_up_above`.
        """
        if self.remaining <= until:
            return True
        new = np.empty(self._waiting, np.int64)
        self._waiting, count, evaluations, finished = _buy_by_ratio(
            self._state,
            self._prices,
            self._ratios[: self._waiting],
            self._heap[: self._waiting],
            new,
            self.remaining,
            until,
            give_up_above * (1 + _SAFETY) - self.spent,
            worth,
            dearest,
        )
        self.bought = np.concatenate([self.bought, new[:count]])
        self.spent += float(self._prices[new[:count]].sum())
        self.remaining = cost_of(self._state)
        self.evaluations += evaluations
        return finished


def cheapest_prefix(recourse: Recourse) -> Indices:
    """Return the rule's purchases while they pay.

    Ratios only rise, so no other prefix is cheaper.
    """
    prices, state = recourse.prices, recourse.after(np.empty(0, np.int64))
    candidates = np.arange(len(prices))
    first_gains = gains(state, candidates)
    # Gains only fall, so an element that does not pay now never will.
    paying_gains = np.where(first_gains > prices, first_gains, 0.0)
    rule = RatioRule(state, prices, candidates, paying_gains)
    rule.run(until=-math.inf, give_up_above=math.inf, dearest=1.0)
    return rule.bought


@generic
def _buy_by_ratio(
    state: Completions,
    prices: Floats,
    ratios: Floats,
    heap: Indices,
    bought: Indices,
    remaining: float,
    until: float,
    budget: float,
    worth: float,
    dearest: float,
) -> tuple[int, int, int, bool]:
    waiting, count, evaluations = len(heap), 0, 0
    drift = _SAFETY * remaining
    while waiting > 0 and remaining > until and ratios[0] < dearest:
        # Ratios only rise, so each remaining unit costs at least the best ratio or its worth.
        if min(ratios[0], worth) * max(remaining - drift, 0.0) > budget:
            return waiting, count, evaluations, False
        element = heap[0]
        for runner_up in heap[1:3]:
            calls.expect(state, runner_up)
        gain = calls.gain(state, element)
        evaluations += 1
        if gain > 0:
            _replace_top(ratios, heap, waiting, _ratio(prices[element], gain), element)
            if heap[0] != element or ratios[0] >= dearest:
                continue
            calls.buy(state, element)
            bought[count] = element
            count += 1
            remaining -= gain
            budget -= prices[element]
        waiting -= 1
        _replace_top(ratios, heap, waiting, ratios[waiting], heap[waiting])
    return waiting, count, evaluations, True


@helper
def _ratio(price: float, gain: float) -> float:
    ratio = min(price / gain, _LARGEST_RATIO)
    shifted = ratio * _SPLITTER
    return shifted - (shifted - ratio)


@kernel
def _ratios(prices: Floats, elements: Indices, gains: Floats) -> Floats:
    ratios = np.full(len(elements), math.inf)
    for index in range(len(elements)):
        ratios[index] = _ratio(prices[elements[index]], gains[index])
    return ratios


@helper
def _replace_top(ratios: Floats, heap: Indices, size: int, ratio: float, element: int) -> None:
    """Replace the top of the heap.

    Heap order is by ratio, then by element: equal ratios go to the lowest index.
    """
    place, child = 0, 1
    while child < size:
        if child + 1 < size:
            # Either child is as likely to win, so a branch here would often be mispredicted.
            is_tie = ratios[child + 1] == ratios[child]
            child += (ratios[child + 1] < ratios[child]) | is_tie & (heap[child + 1] < heap[child])
        if (ratio, element) <= (ratios[child], heap[child]):
            break
        ratios[place], heap[place] = ratios[child], heap[child]
        place, child = child, 2 * child + 1
    ratios[place], heap[place] = ratio, element
