"""The policy of not waiting for the scenario."""

from stochmatroid.evaluation import evaluate, open_base
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution


def buy_now(instance: Instance) -> Solution:
    """Buy a cheapest base at once, or as much of one as is open. It has no guarantee.

    Parameters
    ----------
    instance
        The problem, with m elements and k scenarios.

    Returns
    -------
    Solution
        The plan, without a lower bound.
    """
    return evaluate(instance, open_base(instance))
