"""The policy that replaces every second-stage cost by its mean."""

from stochmatroid.evaluation import evaluate, weighted
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution


def mean_value(instance: Instance) -> Solution:
    """Optimise for the mean scenario, and return the resulting first stage.

    Ties are resolved in favour of the second stage. This is the standard baseline of stochastic
    programming, and has no approximation guarantee.

    Parameters
    ----------
    instance
        The instance to solve.

    Returns
    -------
    Solution
        The solution, without a lower bound.
    """
    mean = weighted(instance.probabilities[:, None], instance.second_stage).sum(axis=0)
    # The margin prevents rounding errors in the mean from breaking a tie.
    buy_first = instance.first_stage < mean * (1 - 1e-12)
    mean[buy_first] = instance.first_stage[buy_first]
    base = instance.matroid.minimum_base(mean)
    return evaluate(instance, base[buy_first[base]])
