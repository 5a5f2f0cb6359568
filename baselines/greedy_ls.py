"""The project's own best heuristic."""

from dataclasses import replace

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.dual import Dual
from baselines.search.heuristics.covers import CoverSearch
from baselines.search.heuristics.windows import WindowSearch
from baselines.search.presolve import fix_by_reduced_costs, reduce
from baselines.search.reduction.problem import ReducedProblem
from baselines.search.root_ascent import ascend, is_expensive
from baselines.search.settings import FIRST_BOUND, WINDOWS
from baselines.wolsey import wolsey_plan
from stochmatroid.arrays import as_count
from stochmatroid.clock import Deadline
from stochmatroid.evaluation import evaluate
from stochmatroid.greedy import greedy
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution

_SWEEPS_PER_RESTART = 3
_ROUNDS_PER_RESTART = 2


def greedy_ls(
    instance: Instance, *, time_limit: float | None = None, seed: int = 0, restarts: int = 3
) -> Solution:
    """Improve the greedy plans by local search.

    This method is ours. It starts from the best plan of `greedy`, `wolsey`, `ratio_rule` and
    `lagrangian`, and so keeps their guarantees. It then makes swaps, and solves small parts of the
    problem, until it has a proof or stops gaining.

    Parameters
    ----------
    instance
        The problem, with m elements and k scenarios.
    time_limit
        Seconds, or None for no limit. `greedy` and `wolsey` always run to their ends.
    seed
        It fixes every random draw.
    restarts
        It ends after so many sweeps in a row that gain nothing.

    Returns
    -------
    Solution
        The best plan, with a lower bound and its history. It is returned at the time limit too.
    """
    deadline = Deadline(time_limit)
    rng = np.random.default_rng(as_count(seed, "seed"))
    restarts = as_count(restarts, "restarts")
    bounds = Bounds(instance, deadline)
    start = greedy(instance)
    bounds.offer(start.first_stage, start.cost)
    bounds.offer(wolsey_plan(bounds.recourse))
    if (problem := reduce(bounds)) is not None:
        _search(bounds, problem, rng, restarts)
    found = bounds.solution(greedy_cost=start.cost)
    # Equal costs may differ in the last bit.
    if found.cost <= start.cost:
        return found
    kept = evaluate(instance, start.first_stage, lower_bound=bounds.lower, details=found.details)
    return replace(kept, history=found.history)


def _search(
    bounds: Bounds, problem: ReducedProblem, rng: np.random.Generator, restarts: int
) -> None:
    # The bound comes first, since it may shrink or settle the problem, unless it is far slower.
    covers = CoverSearch(bounds, problem, rng)
    covers_first = covers.is_mostly_light and is_expensive(problem)
    if covers_first:
        ascend(bounds, Dual(problem), FIRST_BOUND)
        covers.until_fruitless(_ROUNDS_PER_RESTART * restarts)
    dual = None if bounds.finished() else fix_by_reduced_costs(bounds, problem)
    if dual is None:
        return
    if not covers_first:
        CoverSearch(bounds, dual.problem, rng).until_fruitless(_ROUNDS_PER_RESTART * restarts)
    _sweep_windows(bounds, WindowSearch(bounds, dual.problem, rng), restarts)


def _sweep_windows(bounds: Bounds, windows: WindowSearch, restarts: int) -> None:
    """Sweep in rounds of equal work, until `restarts` rounds in a row have found nothing."""
    fruitless = 0
    for _ in range(_SWEEPS_PER_RESTART * restarts):
        before = bounds.upper
        enough = windows.work + WINDOWS.least_sweep_work
        while windows.work < enough:
            if windows.complete or bounds.finished():
                return
            windows.sweep()
            # Another sweep would only solve the same window again.
            if windows.single:
                break
        fruitless = 0 if bounds.upper < before * (1 - 1e-12) else fruitless + 1
        if fruitless == restarts:
            return
