"""A Lagrangian lower bound for instances of any size, and a solution rounded from it."""

from baselines.search.bounds import Bounds
from baselines.search.dual import Dual
from baselines.search.presolve import reduce
from baselines.search.root_ascent import ascend
from stochmatroid.clock import Deadline
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution


def lagrangian(instance: Instance, *, time_limit: float | None = None) -> Solution:
    """Compute a Lagrangian lower bound, and round it to a solution.

    Dividing each first-stage cost among the scenarios decouples them, and subgradient steps improve
    the division. The bound approaches that of the base-polytope LP, and certifies the quality of
    the solution.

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
    """
    bounds = Bounds(instance, Deadline(time_limit))
    if (problem := reduce(bounds)) is None:
        return bounds.solution(steps=0)
    ascend(bounds, dual := Dual(problem))
    return bounds.solution(steps=dual.steps)
