"""Brings the bounds together: reduce, ascend, round, fix by reduced costs, and again."""

from collections.abc import Callable

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.dual import Dual, last_gains
from baselines.search.heuristics.covers import CoverSearch
from baselines.search.reduction.fixing import fix_elements
from baselines.search.reduction.problem import ReducedProblem
from baselines.search.reduction.shrinking import shrink, window
from baselines.search.root_ascent import ascend_briefly, ascend_further
from baselines.search.settings import COVER, PRESOLVE
from stochmatroid.arrays import Indices

Improver = Callable[[Bounds, ReducedProblem], None]


def reduce(bounds: Bounds) -> ReducedProblem | None:
    """Return what is left to decide, or None if the search is over."""
    if bounds.finished():
        return None
    fixed, candidates = fix_elements(bounds.recourse, _affordable(bounds), bounds.deadline)
    if len(candidates) == 0:
        bounds.offer(fixed)
        bounds.raise_lower(bounds.upper)
        return None
    problem = shrink(bounds.recourse, fixed, candidates, bounds.deadline)
    return None if problem is None else _unless_decided(bounds, problem)


def fix_by_reduced_costs(
    bounds: Bounds, problem: ReducedProblem, improve: Improver | None = None
) -> Dual | None:
    """Raise the bound and shrink, while that helps. None if the search is over.

    When fixing stalls, `improve` may find a better plan, which fixes more.
    """
    # The cover search finds a good solution far sooner than the ascent, whose target that is.
    covers = CoverSearch(bounds, problem, np.random.default_rng(0))
    if covers.is_mostly_light:
        covers.until_fruitless(1, COVER.short_round)
    dual = Dual(problem)
    ascend_briefly(bounds, dual)
    retried = False
    while not bounds.finished():
        problem = dual.problem
        if_bought, if_not = dual.forced_bounds()
        # Only choices of the best plan are fixed, so that a plan as good stays in the problem.
        chosen = np.isin(problem.candidates, bounds.best)
        # Without a common unit of cost, the cutoff allows for rounding errors in the bounds.
        cutoff = bounds.upper - (bounds.exact_margin or -1e-9 * bounds.upper)
        settled = np.where(chosen, if_not, if_bought) > cutoff
        if settled.mean() >= PRESOLVE.worth_shrinking:
            smaller = _fixed_further(bounds, window(problem, chosen, np.flatnonzero(~settled)))
            if smaller is None:
                break
            dual = Dual(smaller, dual)
            retried = False
            ascend_briefly(bounds, dual)
        elif retried or improve is None:
            return dual
        else:
            before = bounds.upper
            improve(bounds, problem)
            ascend_further(bounds, dual)
            retried = bounds.upper == before
    return None


def _affordable(bounds: Bounds) -> Indices:
    """Return the elements that cost no more than the best plan. No plan as good holds another."""
    return np.flatnonzero(bounds.recourse.prices <= bounds.upper)


def _fixed_further(bounds: Bounds, problem: ReducedProblem) -> ReducedProblem | None:
    """Buy the candidates that pay even beside all others. Return None if the search is over."""
    while _unless_decided(bounds, problem) is not None:
        certain = last_gains(problem) >= problem.blocks.prices
        if not certain.any():
            return problem
        problem = window(problem, certain, np.flatnonzero(~certain))
    return None


def _unless_decided(bounds: Bounds, problem: ReducedProblem) -> ReducedProblem | None:
    bounds.offer(problem.fixed, problem.constant + problem.blocks.weights.sum())
    if len(problem.candidates) == 0:
        bounds.raise_lower(bounds.upper)
    return None if bounds.finished() else problem
