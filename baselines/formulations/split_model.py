"""Benders decomposition: the heavy part is modelled explicitly, and the light part by cuts.

The master problem is::

    minimise  c0 . x + heavy(x) + theta        theta >= L - mu . x  for each cut

Any non-negative multipliers on the copies give a valid cut. L is the light cost when every copy is
available at its multiplier, and mu is the sum of the multipliers of each candidate.
"""

from dataclasses import replace

import numpy as np

from baselines.formulations.reduced_model import Model
from baselines.search.heuristics.moves import walk_at
from baselines.search.reduction.problem import ReducedProblem
from baselines.search.reduction.split import Split
from baselines.solvers.linear_program import Row
from stochmatroid.arrays import Flags, Floats
from stochmatroid.clock import Deadline


class SplitModel(Model):
    """The master problem. Its last column is theta, as a fraction of the total light weight."""

    def __init__(self, split: Split, upper: float, deadline: Deadline) -> None:
        super().__init__(_heavy_with_every_candidate(split), upper, deadline)
        self._split = split
        self._choices_with_cut: set[bytes] = set()
        self.costs = np.append(self.costs, self.scaled(split.light.weights.sum()))

    def add_rows_for_choice(self, chosen: Flags) -> list[Row]:
        """Add the rows that make the cost of this choice exact in both parts."""
        rows = super().add_rows_for_choice(chosen)
        if chosen.tobytes() in self._choices_with_cut or self._deadline.passed():
            return rows
        self._choices_with_cut.add(chosen.tobytes())
        intercept, slopes = benders_cut(self._split, chosen)
        columns = np.append(np.arange(self.binaries), len(self.costs) - 1)
        coefficients = np.append(self.scaled(slopes), self.costs[-1])
        cut = Row(columns, coefficients, self.scaled(intercept), np.inf)
        self.rows.append(cut)
        return [*rows, cut]


def benders_cut(split: Split, chosen: Flags) -> tuple[float, Floats]:
    """Return L and mu for a cut that equals the light cost at this choice.

    The multiplier of a chosen copy is its loss. That of any other copy is the largest weight on its
    circuit, after the chosen copies are given their multipliers as weights. The bases of this
    choice therefore remain minimum bases.
    """
    kernels = split.problem.kernels
    light = split.light
    losses = walk_at(kernels, light, chosen)
    chosen_copies = light.copies[chosen[light.candidate_of[light.copies]]]
    weights = light.weights.copy()
    weights[chosen_copies] = losses.node.exchange_cost[chosen_copies]
    circuits = walk_at(kernels, light._replace(weights=weights), chosen)
    intercept = float(weights[circuits.node.in_base].sum())
    return intercept, np.where(chosen, losses.gains, circuits.gains)


def _heavy_with_every_candidate(split: Split) -> ReducedProblem:
    """Return the heavy part with all candidates, at their true first-stage costs.

    A candidate that is unprofitable in the heavy part alone may be profitable with its light gain.
    """
    problem = split.problem
    heavy = split.heavy_problem(np.zeros(len(problem.candidates)))
    # Items other than copies have the candidate -1, which indexes the appended entry.
    numbers = np.append(np.searchsorted(problem.candidates, heavy.candidates), -1)
    copy_counts = np.zeros(len(problem.candidates), np.int64)
    copy_counts[numbers[:-1]] = np.diff(heavy.blocks.copy_starts)
    blocks = heavy.blocks._replace(
        first_stage_costs=problem.blocks.first_stage_costs,
        candidate_of=numbers[heavy.blocks.candidate_of],
        copy_starts=np.append(0, np.cumsum(copy_counts)),
    )
    return replace(heavy, candidates=problem.candidates, blocks=blocks)
