"""The policy that leaves every purchase to the second stage."""

from stochmatroid.evaluation import evaluate
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution


def wait(instance: Instance) -> Solution:
    """Buy nothing in the first stage.

    This policy has no approximation guarantee.

    Parameters
    ----------
    instance
        The instance to solve.

    Returns
    -------
    Solution
        The solution, without a lower bound.
    """
    return evaluate(instance, [])
