"""The exact optimum without an LP solver."""

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.dual import Dual
from baselines.search.heuristics.flips import offer_choice
from baselines.search.heuristics.schedule import BesideTheTree, improve_briefly
from baselines.search.presolve import fix_by_reduced_costs, reduce
from baselines.search.settings import TREE_FOR_PROOFS, WORK_BETWEEN_CLOCK_CHECKS
from baselines.search.tree import Tree
from stochmatroid.clock import Deadline
from stochmatroid.instance import Instance
from stochmatroid.solution import OPTIMALITY_TOLERANCE, Solution


def branch_bound(instance: Instance, *, time_limit: float | None = None) -> Solution:
    """Find the optimum by branch and bound, with no LP solver.

    This method is ours. It fixes the elements that are certain, and searches the rest in a compiled
    tree, with the bound of `lagrangian`.

    Parameters
    ----------
    instance
        The problem, with m elements and k scenarios.
    time_limit
        Seconds, or None for no limit.

    Returns
    -------
    Solution
        The best plan, with a lower bound and its history. It is returned at the time limit too.

    Examples
    --------
    >>> from stochmatroid import GraphicMatroid, Instance
    >>> triangle = GraphicMatroid([(0, 1), (1, 2), (0, 2)])
    >>> instance = Instance(triangle, [4, 5, 6], [[1, 9, 9], [9, 2, 9]])
    >>> branch_bound(instance, time_limit=10).status
    'optimal'
    """
    bounds = Bounds(instance, Deadline(time_limit))
    problem = reduce(bounds)
    dual = None if problem is None else fix_by_reduced_costs(bounds, problem, improve_briefly)
    if dual is None:
        return bounds.solution(phase="fixing" if problem is None else "lagrangian", nodes=0)
    nodes = _search(bounds, dual)
    return bounds.solution(phase="search", nodes=nodes)


def _search(bounds: Bounds, dual: Dual) -> int:
    """Solve the parts that share no block, one after the other. Return the number of nodes.

    A part's tree explores in short turns. After each, a better choice is offered as a plan, the
    heuristics get a turn if they are below their share of the work, and the lower bound is raised
    to the sum of what is proven for each part.
    """
    problem = dual.problem
    nodes = 0
    parts = list(problem.independent_parts())
    chosen = np.isin(problem.candidates, bounds.best)
    margin = bounds.exact_margin or OPTIMALITY_TOLERANCE / 5 * bounds.lower / len(parts)
    heuristics = BesideTheTree(bounds, problem)
    work = -TREE_FOR_PROOFS.head_start
    unsolved = np.ones(len(chosen), bool)
    # A lower bound on each part's cost.
    floors = [dual.bound_of(blocks) for _, blocks in parts]
    offer_choice(bounds, problem, chosen)
    for index, (candidates, blocks) in enumerate(parts):
        if len(candidates) == 0:
            continue
        tree = Tree(
            problem.kernels, blocks, dual.multipliers, chosen[candidates], margin, TREE_FOR_PROOFS
        )
        others = problem.constant + sum(floors) - floors[index]
        while not (tree.exhausted or bounds.finished()):
            before = tree.cost
            tree.explore(WORK_BETWEEN_CLOCK_CHECKS)
            work += WORK_BETWEEN_CLOCK_CHECKS
            if tree.cost < before:
                chosen[candidates] = tree.best
                offer_choice(bounds, problem, chosen)
            if (
                not tree.exhausted
                and heuristics.work < TREE_FOR_PROOFS.work_for_plans * work
                and heuristics.improve()
            ):
                # The new plan may be better in one part and worse in one that was solved before.
                chosen[unsolved] = np.isin(problem.candidates[unsolved], bounds.best)
                tree.offer(chosen[candidates])
                chosen[candidates] = tree.best
                offer_choice(bounds, problem, chosen)
            proven = tree.cost if bounds.exact_margin else tree.cost - margin
            floors[index] = max(floors[index], min(proven, tree.open_bound))
            bounds.raise_lower(others + floors[index])
        nodes += tree.nodes
        unsolved[candidates] = False
        if bounds.finished():
            break
    return nodes
