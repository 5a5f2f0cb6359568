"""The Lagrangian dual of a whole reduced problem."""

import numpy as np

from baselines.search.node import IN, OUT, Node
from baselines.search.reduction.problem import Blocks, ReducedProblem
from baselines.search.settings import FULL_ASCENT, WHOLE_PROBLEM, SubgradientSettings
from baselines.search.subgradient import (
    Ascent,
    ascend,
    find_reduced_costs,
    primal_estimate,
    project,
)
from stochmatroid.arrays import Floats, Indices
from stochmatroid.kernels.compiled import generic, kernel
from stochmatroid.kernels.protocol import Scanner, Tracer


class Dual:
    """The multipliers, step size and best bound of the subgradient method."""

    def __init__(self, problem: ReducedProblem, earlier: "Dual | None" = None) -> None:
        """Initialise the multipliers.

        For a warm start, `earlier` is the dual of a problem from which this one was reduced.
        """
        self.problem = problem
        self.steps = 0
        self.step_size = FULL_ASCENT.initial_step_size
        multipliers = initial_multipliers(problem)
        if earlier is not None:
            self.step_size = FULL_ASCENT.warm_step_size
            known = _copy_keys(earlier.problem)
            wanted = _copy_keys(problem)
            positions = np.searchsorted(known, wanted).clip(max=len(known) - 1)
            inherited = earlier.multipliers[earlier.problem.blocks.copies[positions]]
            multipliers[problem.blocks.copies] = np.where(
                known[positions] == wanted, inherited, 0.0
            )
            _project_all(problem.blocks, multipliers)
        self._node = Node.root(problem.blocks, multipliers)
        self._ascent = Ascent.start(multipliers, self.step_size)
        self._scanner = problem.kernels.scanner()
        self._best = 0.0

    @property
    def bound(self) -> float:
        return self.problem.constant + self._best

    @property
    def multipliers(self) -> Floats:
        """The item weights at the best bound, where a copy's weight is its multiplier."""
        return self._ascent.best_multipliers

    def ascend(self, steps: int, target: float) -> None:
        """Take subgradient steps towards the target value."""
        self._ascent.scale.step_size = self.step_size
        state = self._scanner, self.problem.blocks, self._node, self._ascent
        cutoff = target - self.problem.constant
        self._best = _ascend(*state, WHOLE_PROBLEM, self._best, cutoff, steps)
        self.steps += steps

    def bound_of(self, part: Blocks) -> float:
        """Return the contribution of an independent part of the problem to the bound."""
        node = Node.root(part, self.multipliers)
        ascent = Ascent.start(node.weights, step_size=0.0)
        return _ascend(self._scanner, part, node, ascent, WHOLE_PROBLEM, 0.0, 0.0, 1)

    def primal_estimates(self) -> Floats:
        """Return an estimate of each candidate's value in the LP."""
        return _primal_estimates(self._node._replace(weights=self.multipliers), self._ascent)

    def forced_bounds(self) -> tuple[Floats, Floats]:
        """Return each candidate's lower bound if it is fixed to IN, and if it is fixed to OUT."""
        problem = self.problem
        node = self._node._replace(weights=self.multipliers)
        reduced_costs = _reduced_costs(
            self._scanner, problem.kernels.tracer(), problem.blocks, node
        )
        return self.bound + reduced_costs[:, IN], self.bound + reduced_costs[:, OUT]


def initial_multipliers(problem: ReducedProblem) -> Floats:
    """Return multipliers that divide each first-stage cost in proportion to the copies' gains.

    This division is optimal for a candidate whose gain barely exceeds its cost.
    """
    blocks = problem.blocks
    owners = blocks.candidate_of[blocks.copies]
    gains = blocks.initial_gains[blocks.copies]
    multipliers = blocks.weights.copy()
    fractions = gains / np.bincount(owners, gains)[owners]
    multipliers[blocks.copies] = blocks.first_stage_costs[owners] * fractions
    return multipliers


def minimum_gains(problem: ReducedProblem) -> Floats:
    """Return each candidate's gain when all other candidates are bought.

    This equals its reduced cost for OUT when all multipliers are 0.
    """
    kernels = problem.kernels
    node = Node.root(problem.blocks, problem.blocks.weights)
    return _reduced_costs(kernels.scanner(), kernels.tracer(), problem.blocks, node)[:, OUT]


def _copy_keys(problem: ReducedProblem) -> Indices:
    """Return ascending keys that identify each copy by its element and scenario."""
    copies = problem.blocks.copies
    starts = problem.scenario_starts
    elements = problem.candidates[problem.blocks.candidate_of[copies]]
    return elements * len(starts) + np.searchsorted(starts, copies, side="right")


@generic
def _ascend(
    scanner: Scanner,
    blocks: Blocks,
    node: Node,
    ascent: Ascent,
    settings: SubgradientSettings,
    best: float,
    cutoff: float,
    steps: int,
) -> float:
    return ascend(scanner, blocks, node, ascent, settings, best, cutoff, steps)


@generic
def _reduced_costs(scanner: Scanner, tracer: Tracer, blocks: Blocks, node: Node) -> Floats:
    reduced_costs = np.empty((len(blocks.first_stage_costs), 2))
    find_reduced_costs(scanner, tracer, blocks, node, reduced_costs)
    return reduced_costs


@kernel
def _primal_estimates(node: Node, ascent: Ascent) -> Floats:
    estimates = np.empty(len(node.status))
    for candidate in range(len(estimates)):
        estimates[candidate] = primal_estimate(node, ascent, candidate)
    return estimates


@kernel
def _project_all(blocks: Blocks, multipliers: Floats) -> None:
    for candidate in range(len(blocks.first_stage_costs)):
        copies = blocks.copies[blocks.copy_starts[candidate] : blocks.copy_starts[candidate + 1]]
        project(copies, multipliers, blocks.scales, blocks.first_stage_costs[candidate], -np.inf)
