"""Local search that adds or drops one candidate, and re-evaluates only the affected blocks."""

from typing import Any, NamedTuple

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.reduction.problem import Blocks, ReducedProblem, scan_effort
from baselines.search.settings import PRESOLVE
from stochmatroid.arrays import Flags, Floats, record
from stochmatroid.clock import Deadline
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic, helper
from stochmatroid.kernels.protocol import Scanner

# The minimum saving of a flip, relative to the costs that it affects. A smaller one could be a
# rounding error, and the search could then cycle.
_MIN_SAVING = 1e-12


class Choice(NamedTuple):
    """A set of chosen candidates, with the resulting cost of each block."""

    chosen: Flags
    block_costs: Floats
    totals: Any  # a record: the `work` done so far
    # Scratch space.
    trial_costs: Floats
    order: np.ndarray
    kept: np.ndarray

    @classmethod
    def of(cls, blocks: Blocks, chosen: Flags) -> "Choice":
        count = len(blocks.ranks)
        items = len(blocks.members)
        scratch = np.empty(count), np.empty(items + 1, np.uint32), np.empty(items, np.uint32)
        return cls(chosen.copy(), np.zeros(count), record(work=0), *scratch)


def polish_choice(
    problem: ReducedProblem, chosen: Flags, deadline: Deadline
) -> tuple[Flags, float]:
    """Improve a choice by single flips, and return the result and its cost.

    The work limit is small, so the deadline is checked only at the start.
    """
    blocks = problem.blocks
    choice = Choice.of(blocks, chosen)
    effort = PRESOLVE.polishing_work / scan_effort(problem.kernels, blocks)
    one_pass = np.diff(blocks.starts)[blocks.block_of[blocks.copies]].sum()
    # Trying only a small fraction of the candidates would gain very little.
    if deadline.passed() or one_pass > 4 * effort:
        effort = 0
    cost = _polish(problem.kernels.scanner(), blocks, choice, int(effort))
    return choice.chosen, problem.constant + cost


def offer_polished(bounds: Bounds, problem: ReducedProblem, chosen: Flags) -> None:
    """Improve a choice by single flips, and make it the incumbent if it is cheaper."""
    chosen, cost = polish_choice(problem, chosen, bounds.deadline)
    bounds.offer(problem.first_stage(chosen), cost)


def offer_choice(bounds: Bounds, problem: ReducedProblem, chosen: Flags) -> None:
    """Evaluate a choice, and make it the incumbent if it is cheaper."""
    cost = cost_of_choice(problem.kernels.scanner(), problem.blocks, chosen)
    bounds.offer(problem.first_stage(chosen), problem.constant + cost)


def cost_of_choice(scanner: Scanner, blocks: Blocks, chosen: Flags) -> float:
    """Return the cost of a choice, excluding the problem's constant."""
    return _polish(scanner, blocks, Choice.of(blocks, chosen), 0)


@generic
def _polish(scanner: Scanner, blocks: Blocks, choice: Choice, effort: int) -> float:
    evaluate_blocks(scanner, blocks, choice)
    descend(scanner, blocks, choice, effort)
    return total_cost(blocks, choice)


@helper
def evaluate_blocks(scanner: Scanner, blocks: Blocks, choice: Choice) -> float:
    """Recompute the cost of every block, and return the total cost."""
    for block in range(len(blocks.ranks)):
        choice.block_costs[block] = _block_cost(scanner, blocks, choice, block)
    return total_cost(blocks, choice)


@helper
def total_cost(blocks: Blocks, choice: Choice) -> float:
    """Return a choice's cost, summed from scratch because a running total would lose precision."""
    cost = 0.0
    for candidate in range(len(blocks.first_stage_costs)):
        cost += blocks.first_stage_costs[candidate] * choice.chosen[candidate]
    for block_cost in choice.block_costs:
        cost += block_cost
    return cost


@helper
def descend(scanner: Scanner, blocks: Blocks, choice: Choice, effort: int) -> None:
    """Flip candidates in turn until no flip improves the cost, or the work reaches `effort`."""
    count = len(blocks.first_stage_costs)
    work_limit = choice.totals.work + effort
    candidate = unchanged = 0
    while unchanged < count and choice.totals.work < work_limit:
        unchanged = 1 if flip_if_improving(scanner, blocks, choice, candidate) else unchanged + 1
        candidate = (candidate + 1) % count


@helper
def flip_if_improving(scanner: Scanner, blocks: Blocks, choice: Choice, candidate: int) -> bool:
    """Flip a candidate if that reduces the cost, and return whether it was flipped."""
    copies = blocks.copies[blocks.copy_starts[candidate] : blocks.copy_starts[candidate + 1]]
    buying = not choice.chosen[candidate]
    choice.chosen[candidate] = buying
    before = 0.0 if buying else blocks.first_stage_costs[candidate]
    after = blocks.first_stage_costs[candidate] if buying else 0.0
    for copy in copies:
        block = blocks.block_of[copy]
        choice.trial_costs[block] = _block_cost(scanner, blocks, choice, block)
        before += choice.block_costs[block]
        after += choice.trial_costs[block]
    if not after < before * (1 - _MIN_SAVING):
        choice.chosen[candidate] = not buying
        return False
    for copy in copies:
        choice.block_costs[blocks.block_of[copy]] = choice.trial_costs[blocks.block_of[copy]]
    return True


@helper
def _block_cost(scanner: Scanner, blocks: Blocks, choice: Choice, block: int) -> float:
    members = blocks.members[blocks.starts[block] : blocks.starts[block + 1]]
    count = 0
    for item in members:
        choice.order[count] = item
        count += blocks.candidate_of[item] < 0 or choice.chosen[blocks.candidate_of[item]]
    choice.totals.work += len(members) + 10
    cost = 0.0
    rank = calls.scan(scanner, choice.order[:count], blocks.ranks[block], choice.kept)
    for item in choice.kept[:rank]:
        cost += blocks.weights[item]
    return cost
