"""Brings the bounds together: reduce, climb, round, fix by reduced costs, and again."""

from collections.abc import Callable

import numpy as np

from baselines.bounding.bounds import Bounds
from baselines.bounding.cost_sharing import CostSharing
from baselines.improving.flips import polished
from baselines.reduction.fixing import fix_elements
from baselines.reduction.problem import ReducedProblem, scan_effort
from baselines.reduction.shrinking import shrink
from stochmatroid.arrays import Flags, Floats, Indices, ascending
from stochmatroid.kernels import calls
from stochmatroid.kernels.compiled import generic
from stochmatroid.kernels.protocol import Completions
from stochmatroid.ratio_rule import cheapest_prefix

_STEPS_PER_ROUND = 40
_MOST_ROUNDS = 75
_SLOWEST_PACE = 2e-3
_WORK_BETWEEN_CLOCK_CHECKS = 1e6
# The last digits are worth their steps only while steps are cheap.
_NEAR_ENOUGH, _PATIENT_WORK = 1e-4, 2e6
_WORTH_SHRINKING, _STALL = 0.05, 2e-3

Improver = Callable[[Bounds, CostSharing], None]


def reduce(bounds: Bounds) -> ReducedProblem | None:
    """What is left to decide, or None if the search is over."""
    if not bounds.finished():
        # Cheap, and hard to beat where time allows little else.
        bounds.offer(cheapest_prefix(bounds.recourse))
    return _reduce_to(bounds, np.empty(0, np.int64), np.arange(bounds.instance.elements))


def climb(bounds: Bounds, sharing: CostSharing, stall: float = 0.0, thorough: bool = False) -> None:
    """Raise the Lagrangian bound until it stalls, rounding on the way.

    Where steps are dear, it also ends once a round closes less than `stall` of the gap and, unless
    it is `thorough`, once the gap is tiny.
    """
    problem = sharing.problem
    work = problem.kernels.size * scan_effort(problem.kernels, problem.blocks)
    stride = _STEPS_PER_ROUND // 4 if 10 * work < _WORK_BETWEEN_CLOCK_CHECKS else 1
    sharing.climb(1, bounds.upper)
    bounds.raise_lower(sharing.bound)
    for _ in range(0 if bounds.finished() else _MOST_ROUNDS):
        offer_polished(bounds, problem, _rounded(bounds, sharing))
        before = sharing.bound
        for _ in range(_STEPS_PER_ROUND // stride):
            if not bounds.finished():
                sharing.climb(stride, bounds.upper)
                bounds.raise_lower(sharing.bound)
        gap, gained = bounds.upper - sharing.bound, sharing.bound - before
        if gained < 0.02 * sharing.pace * (gap + gained):
            sharing.pace *= 0.6
        near = not thorough and gap <= _NEAR_ENOUGH * bounds.upper
        enough = sharing.steps * problem.kernels.size > _PATIENT_WORK and (
            near or (sharing.pace < 0.01 and 0 < gained < stall * gap)
        )
        if bounds.finished() or sharing.pace < _SLOWEST_PACE or enough:
            break


def narrow(
    bounds: Bounds, problem: ReducedProblem, improve: Improver | None = None
) -> CostSharing | None:
    """Climb and fix by reduced costs, while that helps. None if the search is over.

    When fixing stalls, `improve` may find a better plan, which fixes more.
    """
    sharing = CostSharing(problem)
    climb(bounds, sharing, _STALL)
    retried = False
    while not bounds.finished():
        problem = sharing.problem
        if_bought, if_not = sharing.forced_bounds()
        # Only choices of the best plan are fixed, so that a plan as good stays in the problem.
        chosen = np.isin(problem.candidates, bounds.best)
        cutoff = bounds.upper - (bounds.exact_margin or -1e-9 * bounds.upper)
        settled = np.where(chosen, if_not, if_bought) > cutoff
        if settled.mean() >= _WORTH_SHRINKING:
            fixed = problem.first_stage(settled & chosen)
            if (smaller := _reduce_to(bounds, fixed, problem.candidates[~settled])) is None:
                break
            sharing, retried = CostSharing(smaller, sharing), False
            climb(bounds, sharing, _STALL)
        elif retried or improve is None:
            return sharing
        else:
            before = bounds.upper
            improve(bounds, sharing)
            if sharing.pace >= _SLOWEST_PACE and not bounds.finished():
                climb(bounds, sharing, _STALL / 10, thorough=True)
            retried = bounds.upper == before
    return None


def offer_polished(bounds: Bounds, problem: ReducedProblem, chosen: Flags) -> None:
    """Offer a choice of candidates, after adding and dropping single ones."""
    chosen, cost = polished(problem, chosen, bounds.deadline)
    bounds.offer(problem.first_stage(chosen), cost)


def _reduce_to(bounds: Bounds, fixed: Indices, candidates: Indices) -> ReducedProblem | None:
    if bounds.finished():
        return None
    fixed, candidates = fix_elements(bounds.recourse, fixed, candidates, bounds.deadline)
    bounds.offer(fixed)
    if len(candidates) and not bounds.finished():
        problem = shrink(bounds.recourse, fixed, candidates, bounds.deadline)
        if problem is None or len(problem.candidates):
            return problem
    elif len(candidates):
        return None
    bounds.raise_lower(bounds.upper)
    return None


def _rounded(bounds: Bounds, sharing: CostSharing) -> Flags:
    problem, order = sharing.problem, ascending(-sharing.popularity())
    state, chosen = bounds.recourse.after(problem.fixed), np.empty(len(order), bool)
    chosen[order] = _buy_while_worthwhile(state, bounds.recourse.prices, problem.candidates[order])
    return chosen


@generic
def _buy_while_worthwhile(state: Completions, prices: Floats, order: Indices) -> Flags:
    chosen = np.zeros(len(order), np.bool_)
    for index, element in enumerate(order):
        if calls.gain(state, element) > prices[element]:
            calls.buy(state, element)
            chosen[index] = True
    return chosen
