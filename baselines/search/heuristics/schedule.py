"""The scheduling of heuristics in the exact methods, whose trees shrink with a good incumbent."""

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.heuristics.covers import CoverSearch
from baselines.search.heuristics.windows import WindowSearch
from baselines.search.reduction.problem import ReducedProblem
from baselines.search.settings import COVER, WINDOWS


def improve_briefly(bounds: Bounds, problem: ReducedProblem) -> None:
    """Search briefly for a better incumbent. This runs before the tree, whenever fixing stalls."""
    # A different problem or incumbent gives different random numbers.
    rng = np.random.default_rng([len(problem.candidates), *bounds.incumbent.tolist()])
    covers = CoverSearch(bounds, problem, rng)
    before = bounds.upper
    covers.run_until_stalled(1, COVER.short_round)
    if bounds.upper < before:
        return
    windows = WindowSearch(bounds, problem, rng)
    windows.sweep()
    while windows.easy and windows.sweeps < WINDOWS.max_easy_sweeps:
        if windows.solved_all or bounds.finished():
            return
        windows.sweep()


class TreeHeuristics:
    """The cover and window searches, run alternately during the tree search."""

    def __init__(self, bounds: Bounds, problem: ReducedProblem) -> None:
        rng = np.random.default_rng(0)
        self._covers = CoverSearch(bounds, problem, rng)
        self._windows = WindowSearch(bounds, problem, rng)

    @property
    def work(self) -> float:
        return self._covers.work + self._windows.work

    def improve(self) -> bool:
        """Run the search that has done less work, and return whether the incumbent improved."""
        if self._covers.applies and self._covers.work <= self._windows.work:
            return self._covers.run_round(4 * COVER.short_round)
        return self._windows.sweep()
