"""Local search on the set cover that a few heavy items form within a problem.

The light part of the split is linearised at the incumbent, which changes only the first-stage
costs. The heavy part consists of very small blocks, in which moves are fast.
"""

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.heuristics.flips import offer_polished
from baselines.search.heuristics.moves import walk_at
from baselines.search.heuristics.tabu import tabu_search
from baselines.search.heuristics.weighting import RowWeighting
from baselines.search.reduction.problem import ReducedProblem, scan_effort
from baselines.search.reduction.split import Split
from baselines.search.settings import COVER
from stochmatroid.arrays import Flags


class CoverSearch:
    """Row-weighting search on the heavy part. `applies` is False if the problem is unsuitable."""

    def __init__(self, bounds: Bounds, problem: ReducedProblem, rng: np.random.Generator) -> None:
        self._bounds = bounds
        self._problem = problem
        self._rng = rng
        self._split = Split(problem)
        blocks = problem.blocks
        heavy = self._split.heavy_items
        self.applies = 0 < heavy <= min(COVER.heavy_per_block * len(blocks.ranks), COVER.max_rows)
        # If so, a move is much cheaper than a subgradient step.
        self.is_mostly_light = self.applies and self._split.is_mostly_light
        self._swaps = min(
            COVER.swaps_per_entry * heavy * len(blocks.first_stage_costs), COVER.max_swaps
        )
        # A swap inspects every chosen column, of which there may be one for each row.
        self._swaps = min(self._swaps, COVER.max_inspections // max(heavy, 1))
        self.work = 0.0

    def run_until_stalled(self, rounds: int, length: float = 1.0) -> None:
        """Search until this many consecutive rounds bring no improvement."""
        stalled = 0
        while self.applies and stalled < rounds and not self._bounds.finished():
            stalled = 0 if self.run_round(length) else stalled + 1

    def run_round(self, length: float) -> bool:
        """Search from the incumbent with new row weights, and return whether it improved."""
        bounds = self._bounds
        before = bounds.upper
        cover = self._linearised_problem(np.isin(self._problem.candidates, bounds.incumbent))
        swaps = int(length * self._swaps) + 1
        self.work += COVER.work_per_swap * swaps + self._problem.kernels.size
        if len(cover.candidates) == 0:
            return False
        start = np.isin(cover.candidates, bounds.incumbent)
        margin = 1e-9 * bounds.upper
        search = RowWeighting(cover.blocks, start, margin)
        chosen = start
        for done in range(0, swaps, COVER.swaps_between_clock_checks):
            found = search.run(min(swaps - done, COVER.swaps_between_clock_checks), self._rng)
            if (found != chosen).any():
                chosen = found
                self._offer(cover, chosen)
            if bounds.finished():
                return bounds.upper < before
        if cover.blocks.ranks.max() > 1:
            # The cover underestimates the joint gain of several copies in such a block.
            pass_work = cover.kernels.size * scan_effort(cover.kernels, cover.blocks)
            flips = min(swaps, int(length * COVER.tabu_work / pass_work) + 1)
            chosen = tabu_search(cover.kernels, cover.blocks, chosen, flips, margin, self._rng)
            self._offer(cover, chosen)
        return bounds.upper < before - margin

    def _offer(self, cover: ReducedProblem, chosen: Flags) -> None:
        problem = self._problem
        offer_polished(self._bounds, problem, np.isin(problem.candidates, cover.candidates[chosen]))

    def _linearised_problem(self, chosen: Flags) -> ReducedProblem:
        """Return the heavy part, with each candidate's light gain subtracted from its cost."""
        problem = self._problem
        blocks = problem.blocks
        light = self._split.light
        if not light.weights.any():
            return problem
        light_gains = walk_at(problem.kernels, light, chosen).gains
        first_stage_costs = np.maximum(
            blocks.first_stage_costs - light_gains,
            COVER.min_cost_fraction * blocks.first_stage_costs,
        )
        return self._split.heavy_problem(first_stage_costs)
