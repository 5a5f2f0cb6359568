"""The split of a problem's weights into a light and a heavy part, whose costs sum to its cost.

Light items connect a whole scenario into one large block. Each weight w is therefore split at t,
the largest light weight in its block: w = min(w, t) + max(w - t, 0). Both parts preserve the order
of the items, so they have the same minimum bases. In the heavy part, the light items cost nothing,
and the others form very small blocks. The result is a set cover, or close to one.
"""

from dataclasses import replace

import numpy as np

from baselines.search.reduction.problem import ReducedProblem
from baselines.search.reduction.shrinking import restrict_to_window
from baselines.search.settings import COVER
from stochmatroid.arrays import Floats


class Split:
    """The light and heavy parts of a reduced problem, determined by its costs alone."""

    def __init__(self, problem: ReducedProblem) -> None:
        blocks = problem.blocks
        self.problem = problem
        self.light = blocks._replace(weights=_light_weights(problem))
        self.heavy_items = int(np.count_nonzero(blocks.weights > self.light.weights))
        self.is_mostly_light = 0 < 2 * self.heavy_items < blocks.ranks.sum()

    def heavy_problem(self, first_stage_costs: Floats) -> ReducedProblem:
        """Return the heavy part under these costs, without the candidates unprofitable in it."""
        blocks = self.problem.blocks
        heavy = blocks._replace(
            weights=blocks.weights - self.light.weights, first_stage_costs=first_stage_costs
        )
        none_chosen = np.zeros(len(first_stage_costs), bool)
        return restrict_to_window(
            replace(self.problem, blocks=heavy), none_chosen, np.arange(len(first_stage_costs))
        )


def _light_weights(problem: ReducedProblem) -> Floats:
    blocks = problem.blocks
    mean_copies = len(blocks.copies) / len(blocks.first_stage_costs)
    is_light = blocks.weights * mean_copies <= COVER.light * np.median(blocks.first_stage_costs)
    levels = np.zeros(len(blocks.ranks))
    np.maximum.at(levels, blocks.block_of[is_light], blocks.weights[is_light])
    return np.minimum(blocks.weights, levels[blocks.block_of])
