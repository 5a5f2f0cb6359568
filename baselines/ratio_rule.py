"""The greedy's rule without its guesses."""

from stochmatroid.evaluation import evaluate
from stochmatroid.instance import Instance
from stochmatroid.pruning import pruned
from stochmatroid.ratio_rule import cheapest_prefix
from stochmatroid.recourse import Recourse
from stochmatroid.solution import Solution


def ratio_rule(instance: Instance, *, prune: bool = False) -> Solution:
    """Buy by least price per gain, until no element gains more than it costs.

    This is the rule inside the paper's greedy, without its guesses. It is within k times the
    optimum, and no better.

    Parameters
    ----------
    instance
        The problem, with m elements and k scenarios.
    prune
        Whether to end with `Plan.prune`.

    Returns
    -------
    Solution
        The plan, without a lower bound.
    """
    recourse = Recourse(instance)
    bought = cheapest_prefix(recourse)
    return evaluate(instance, pruned(recourse, instance.first_stage, bought) if prune else bought)
