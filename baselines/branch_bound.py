"""An exact branch-and-bound algorithm that needs no LP solver."""

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.dual import Dual
from baselines.search.heuristics.flips import offer_choice
from baselines.search.heuristics.schedule import TreeHeuristics, improve_briefly
from baselines.search.presolve import fix_by_reduced_costs, reduce
from baselines.search.settings import EXACT_TREE, WORK_BETWEEN_CLOCK_CHECKS
from baselines.search.tree import Tree
from stochmatroid.clock import Deadline
from stochmatroid.instance import Instance
from stochmatroid.solution import OPTIMALITY_TOLERANCE, Solution


def branch_bound(instance: Instance, *, time_limit: float | None = None) -> Solution:
    """Find an optimal solution by branch and bound, without an LP solver.

    The algorithm is specific to this package. It applies variable fixing, and solves the remaining
    problem by a compiled tree search on the bound of `lagrangian`.

    Parameters
    ----------
    instance
        The instance to solve.
    time_limit
        Time limit in seconds, or None for no limit.

    Returns
    -------
    Solution
        The best solution found within the time limit, with a lower bound and the history of both.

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
    """Solve the independent parts of the problem in turn, and return the number of nodes.

    Each part's tree is explored in short steps. After each step, the incumbent is updated, the
    heuristics run if they have used less than their fraction of the work, and the lower bound is
    raised to the sum of the parts' bounds.
    """
    problem = dual.problem
    nodes = 0
    parts = list(problem.independent_parts())
    chosen = np.isin(problem.candidates, bounds.incumbent)
    margin = bounds.exact_margin or OPTIMALITY_TOLERANCE / 5 * bounds.lower / len(parts)
    heuristics = TreeHeuristics(bounds, problem)
    work = -EXACT_TREE.head_start
    unsolved = np.ones(len(chosen), bool)
    part_bounds = [dual.bound_of(blocks) for _, blocks in parts]
    offer_choice(bounds, problem, chosen)
    for index, (candidates, blocks) in enumerate(parts):
        if len(candidates) == 0:
            continue
        tree = Tree(
            problem.kernels, blocks, dual.multipliers, chosen[candidates], margin, EXACT_TREE
        )
        rest_bound = problem.constant + sum(part_bounds) - part_bounds[index]
        while not (tree.exhausted or bounds.finished()):
            previous_cost = tree.cost
            tree.explore(WORK_BETWEEN_CLOCK_CHECKS)
            work += WORK_BETWEEN_CLOCK_CHECKS
            if tree.cost < previous_cost:
                chosen[candidates] = tree.best
                offer_choice(bounds, problem, chosen)
            if (
                not tree.exhausted
                and heuristics.work < EXACT_TREE.heuristic_fraction * work
                and heuristics.improve()
            ):
                # The new incumbent may be better in this part but worse in one already solved.
                chosen[unsolved] = np.isin(problem.candidates[unsolved], bounds.incumbent)
                tree.offer(chosen[candidates])
                chosen[candidates] = tree.best
                offer_choice(bounds, problem, chosen)
            proven = tree.cost if bounds.exact_margin else tree.cost - margin
            part_bounds[index] = max(part_bounds[index], min(proven, tree.open_bound))
            bounds.raise_lower(rest_bound + part_bounds[index])
        nodes += tree.nodes
        unsolved[candidates] = False
        if bounds.finished():
            break
    return nodes
