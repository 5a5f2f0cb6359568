"""The root phase, which alternates reduction, ascent, rounding and reduced-cost fixing."""

from collections.abc import Callable

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.dual import Dual, minimum_gains
from baselines.search.heuristics.covers import CoverSearch
from baselines.search.reduction.fixing import fix_elements
from baselines.search.reduction.problem import ReducedProblem
from baselines.search.reduction.shrinking import restrict_to_window, shrink
from baselines.search.root_ascent import ascend_briefly, ascend_further
from baselines.search.settings import COVER, PRESOLVE
from stochmatroid.arrays import Indices

Improver = Callable[[Bounds, ReducedProblem], None]


def reduce(bounds: Bounds) -> ReducedProblem | None:
    """Apply variable fixing, and return the reduced problem, or None if the search has finished."""
    if bounds.finished():
        return None
    fixed, candidates = fix_elements(bounds.recourse, _affordable_elements(bounds), bounds.deadline)
    if len(candidates) == 0:
        bounds.offer(fixed)
        bounds.raise_lower(bounds.upper)
        return None
    problem = shrink(bounds.recourse, fixed, candidates, bounds.deadline)
    return None if problem is None else _problem_if_unsolved(bounds, problem)


def fix_by_reduced_costs(
    bounds: Bounds, problem: ReducedProblem, improve: Improver | None = None
) -> Dual | None:
    """Alternate subgradient ascent and reduced-cost fixing while they reduce the problem.

    When fixing stalls, `improve` is called to find a better incumbent, which allows more fixing.
    Return the dual of the remaining problem, or None if the search has finished.
    """
    # The ascent targets the incumbent's cost, and the cover search finds a good one much faster.
    covers = CoverSearch(bounds, problem, np.random.default_rng(0))
    if covers.is_mostly_light:
        covers.run_until_stalled(1, COVER.short_round)
    dual = Dual(problem)
    ascend_briefly(bounds, dual)
    retried = False
    while not bounds.finished():
        problem = dual.problem
        bound_if_in, bound_if_out = dual.forced_bounds()
        # Candidates are fixed only to their values in the incumbent, so a solution of equal cost
        # remains feasible.
        chosen = np.isin(problem.candidates, bounds.incumbent)
        # Without a common unit of cost, the cutoff allows for rounding errors in the bounds.
        cutoff = bounds.upper - (bounds.exact_margin or -1e-9 * bounds.upper)
        fixable = np.where(chosen, bound_if_out, bound_if_in) > cutoff
        if fixable.mean() >= PRESOLVE.min_fixed_fraction:
            smaller = _fix_profitable(
                bounds, restrict_to_window(problem, chosen, np.flatnonzero(~fixable))
            )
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


def _affordable_elements(bounds: Bounds) -> Indices:
    """Return the elements that cost at most the incumbent. No better solution contains others."""
    return np.flatnonzero(bounds.recourse.first_stage_costs <= bounds.upper)


def _fix_profitable(bounds: Bounds, problem: ReducedProblem) -> ReducedProblem | None:
    """Fix the candidates that are profitable even when all others are bought.

    Return the remaining problem, or None if the search has finished.
    """
    while _problem_if_unsolved(bounds, problem) is not None:
        profitable = minimum_gains(problem) >= problem.blocks.first_stage_costs
        if not profitable.any():
            return problem
        problem = restrict_to_window(problem, profitable, np.flatnonzero(~profitable))
    return None


def _problem_if_unsolved(bounds: Bounds, problem: ReducedProblem) -> ReducedProblem | None:
    """Try buying only the fixed elements, and return the problem unless the search has finished."""
    bounds.offer(problem.fixed, problem.constant + problem.blocks.weights.sum())
    if len(problem.candidates) == 0:
        bounds.raise_lower(bounds.upper)
    return None if bounds.finished() else problem
