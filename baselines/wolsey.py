"""Wolsey's greedy for submodular set cover, applied to both stages at once.

The items are the first-stage elements, and the (scenario, element) pairs at their expected costs.
The greedy buys by least cost per unit of rank, summed over the scenarios, until every scenario has
a base. The pairs are handled implicitly: when the ratio has risen to t, every pair cheaper than t
has been bought. An element then adds rank in exactly the scenarios in which it would save at least
t.
"""

import math
from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.evaluation import evaluate
from stochmatroid.instance import Instance
from stochmatroid.kernels.protocol import Completions
from stochmatroid.ratio_rule import RatioRule
from stochmatroid.recourse import Recourse, gains
from stochmatroid.solution import Solution

# An element wins a tie with a pair, regardless of rounding errors.
_TIE = 1 - 1e-12


def wolsey(instance: Instance) -> Solution:
    """Run Wolsey's greedy for submodular set cover (1982) on both stages at once.

    The algorithm buys by least cost per unit of rank, summed over the k scenarios. Its
    approximation ratio is H(k) = 1 + 1/2 + ... + 1/k at any rank, so it is exact for one scenario.

    Parameters
    ----------
    instance
        The instance to solve.

    Returns
    -------
    Solution
        The solution, without a lower bound.
    """
    return evaluate(instance, wolsey_first_stage(Recourse(instance)))


def wolsey_first_stage(recourse: Recourse) -> Indices:
    """Return the elements that Wolsey's greedy buys in the first stage."""
    first_stage_costs = recourse.first_stage_costs
    elements = np.arange(len(recourse.first_stage_costs))
    missing_rank = np.array([float(recourse.bases.size)])
    cover = _Cover(
        recourse.after(elements[:0]), first_stage_costs, missing_rank, np.empty(len(recourse.bases))
    )
    rule = RatioRule(cover, first_stage_costs, elements, gains(cover, elements))  # type: ignore[arg-type]
    rule.run(until=0.0, give_up_above=math.inf)
    return rule.bought


class _Cover(NamedTuple):
    """An adapter with which `RatioRule` measures gains in rank instead of cost."""

    inner: Completions
    first_stage_costs: Floats
    weights: Floats
    savings: Floats

    def gain(self, element: int) -> float:
        """Return the largest n such that n scenarios each save at least the element's cost / n."""
        calls.save(self.inner, element, self.savings)
        sharing = len(self.savings)
        while sharing > 0:
            share = _TIE * self.first_stage_costs[element] / sharing
            qualifying = 0
            for saving in self.savings:
                qualifying += (saving >= share) & (saving > 0)
            if qualifying == sharing:
                break
            sharing = qualifying
        return float(sharing)

    def buy(self, element: int) -> None:
        calls.buy(self.inner, element)

    def expect(self, element: int) -> None:
        calls.expect(self.inner, element)
