"""The policy that buys a base in the first stage."""

from stochmatroid.evaluation import available_base, evaluate
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution


def buy_now(instance: Instance) -> Solution:
    """Buy a minimum base in the first stage, or as much of one as is available.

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
    return evaluate(instance, available_base(instance))
