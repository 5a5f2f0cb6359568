"""Large neighbourhood search: free a window of candidates, fix the others, and solve.

Reducing the whole problem for each window would take much longer than solving the window. The
problem is therefore reduced once for a large group of windows, and then recursively for smaller
groups, down to a single window.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.dual import initial_multipliers
from baselines.search.heuristics.flips import offer_choice
from baselines.search.heuristics.neighbours import Neighbours
from baselines.search.heuristics.tabu import tabu_search
from baselines.search.reduction.problem import ReducedProblem, scan_effort
from baselines.search.reduction.shrinking import restrict_to_window
from baselines.search.settings import WINDOW_TREE, WINDOWS, WORK_BETWEEN_CLOCK_CHECKS
from baselines.search.tree import Tree
from stochmatroid.arrays import Indices


class WindowSearch:
    """Sweeps of window subproblems, whose size and work limit grow with each sweep."""

    def __init__(self, bounds: Bounds, problem: ReducedProblem, rng: np.random.Generator) -> None:
        self._bounds = bounds
        self._problem = problem
        self._rng = rng
        self._chosen = np.zeros(bounds.instance.elements, bool)
        self.sweeps = 0
        self._size = float(WINDOWS.initial_size)
        self._unfinished = 0
        # Whether the last sweep solved most of its windows to optimality, and whether it solved the
        # whole problem.
        self.easy = False
        self.solved_all = False
        # Whether one window contained the whole problem.
        self.single_window = False
        self._steps = float(WINDOWS.initial_steps)
        self.work = 0.0

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours.of(self._problem, self._rng)

    def sweep(self) -> bool:
        """Solve windows that cover all candidates, and return whether the incumbent improved."""
        problem = self._problem
        before = self._bounds.upper
        self._unfinished = 0
        self._chosen[:] = False
        self._chosen[self._bounds.incumbent] = True
        seeds = self._rng.permutation(len(problem.candidates))
        self.single_window = len(seeds) <= 1.5 * self._size
        windows = (
            [seeds] if self.single_window else self._neighbours.windows(seeds, int(self._size))
        )
        # The reduction counts as work, even if it leaves no window to solve.
        self.work += 100 * problem.kernels.size
        self._solve(problem, [problem.candidates[members] for members in windows])
        self.easy = self._unfinished <= len(windows) // 5
        self.solved_all = self.easy and self.single_window
        next_size = max(self._size, min(self._size * WINDOWS.size_growth, WINDOWS.max_size))
        self.sweeps += 1
        self._steps = min(self._steps * WINDOWS.steps_growth, WINDOWS.max_steps)
        self._size = WINDOWS.easy_growth * self._size if self.easy else next_size
        return self._bounds.upper < before * (1 - 1e-12)

    def _solve(self, problem: ReducedProblem, windows: Sequence[Indices]) -> None:
        """Reduce the problem to each group of windows in turn, and solve the group recursively."""
        bounds = self._bounds
        chosen = self._chosen
        length = math.ceil(len(windows) / WINDOWS.subgroups)
        for group in (windows[start : start + length] for start in range(0, len(windows), length)):
            wanted = np.concatenate(group)
            free = np.flatnonzero(np.isin(problem.candidates, wanted))
            before = chosen[problem.candidates]
            if bounds.finished():
                return
            subproblem = restrict_to_window(problem, before, free)
            # The reduction dropped the candidates that are unprofitable given the fixed ones.
            chosen[np.setdiff1d(problem.candidates[free], subproblem.candidates)] = False
            if len(subproblem.candidates) and len(group) > 1:
                self._solve(subproblem, group)
            elif len(subproblem.candidates):
                self._solve_one(subproblem)
            if problem is self._problem and (chosen[problem.candidates] != before).any():
                offer_choice(bounds, problem, chosen[problem.candidates])

    def _solve_one(self, problem: ReducedProblem) -> None:
        """Improve the choice within one window by tabu search and a truncated tree search."""
        blocks = problem.blocks
        start = self._chosen[problem.candidates]
        margin = self._bounds.exact_margin or 1e-7 * blocks.first_stage_costs.sum()
        per_step = len(blocks.members) * scan_effort(problem.kernels, blocks)
        work = min(self._steps * per_step, WINDOWS.max_work)
        self.work += work
        # In the first sweep of a large problem, the tree finds the many improvements faster.
        if self.sweeps or self.single_window:
            flips = int(work / per_step) + 1
            start = tabu_search(problem.kernels, blocks, start, flips, margin, self._rng)
            work /= 2
        tree = Tree(
            problem.kernels, blocks, initial_multipliers(problem), start, margin, WINDOW_TREE
        )
        while work > 0 and not (tree.exhausted or self._bounds.deadline.passed()):
            tree.explore(min(work, WORK_BETWEEN_CLOCK_CHECKS))
            work -= WORK_BETWEEN_CLOCK_CHECKS
        self._chosen[problem.candidates] = tree.best
        self._unfinished += not tree.exhausted
