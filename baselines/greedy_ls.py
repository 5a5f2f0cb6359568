"""Local search from the greedy solutions, which is the package's strongest heuristic."""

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
from baselines.wolsey import wolsey_first_stage
from stochmatroid.arrays import as_count
from stochmatroid.clock import Deadline
from stochmatroid.evaluation import evaluate
from stochmatroid.greedy import greedy
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution

_PASSES_PER_RESTART = 3
_ROUNDS_PER_RESTART = 2


def greedy_ls(
    instance: Instance, *, time_limit: float | None = None, seed: int = 0, restarts: int = 3
) -> Solution:
    """Improve the greedy solutions by local search.

    The algorithm is specific to this package. It starts from the best solution of `greedy`,
    `wolsey`, `ratio_rule` and `lagrangian`, and therefore keeps their guarantees. It then applies
    swaps and solves small subproblems, until it proves optimality or stops improving.

    Parameters
    ----------
    instance
        The instance to solve.
    time_limit
        Time limit in seconds, or None for no limit. `greedy` and `wolsey` always run to completion.
    seed
        Seed of the random number generator.
    restarts
        Number of consecutive passes without improvement after which the search stops. At most three
        times this many passes are made in total.

    Returns
    -------
    Solution
        The best solution found within the time limit, with a lower bound and the history of both.
    """
    deadline = Deadline(time_limit)
    rng = np.random.default_rng(as_count(seed, "seed"))
    restarts = as_count(restarts, "restarts")
    bounds = Bounds(instance, deadline)
    start = greedy(instance)
    bounds.offer(start.first_stage, start.cost)
    bounds.offer(wolsey_first_stage(bounds.recourse))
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
    # The bound may reduce or solve the problem, so it is computed first unless it is much slower
    # than the cover search.
    covers = CoverSearch(bounds, problem, rng)
    covers_first = covers.is_mostly_light and is_expensive(problem)
    if covers_first:
        ascend(bounds, Dual(problem), FIRST_BOUND)
        covers.run_until_stalled(_ROUNDS_PER_RESTART * restarts)
    dual = None if bounds.finished() else fix_by_reduced_costs(bounds, problem)
    if dual is None:
        return
    if not covers_first:
        CoverSearch(bounds, dual.problem, rng).run_until_stalled(_ROUNDS_PER_RESTART * restarts)
    _sweep_windows(bounds, WindowSearch(bounds, dual.problem, rng), restarts)


def _sweep_windows(bounds: Bounds, windows: WindowSearch, restarts: int) -> None:
    """Sweep in passes of equal work, until `restarts` consecutive passes bring no improvement."""
    stalled = 0
    for _ in range(_PASSES_PER_RESTART * restarts):
        before = bounds.upper
        work_limit = windows.work + WINDOWS.min_pass_work
        while windows.work < work_limit:
            if windows.solved_all or bounds.finished():
                return
            windows.sweep()
            # Another sweep would only solve the same window again.
            if windows.single_window:
                break
        stalled = 0 if bounds.upper < before * (1 - 1e-12) else stalled + 1
        if stalled == restarts:
            return
