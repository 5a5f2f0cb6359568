"""The greedy's selection rule, without its guesses of the optimal costs."""

from stochmatroid.evaluation import evaluate
from stochmatroid.instance import Instance
from stochmatroid.pruning import prune_elements
from stochmatroid.ratio_rule import cheapest_prefix
from stochmatroid.recourse import Recourse
from stochmatroid.solution import Solution


def ratio_rule(instance: Instance, *, prune: bool = False) -> Solution:
    """Buy by least first-stage cost per gain, until no element gains more than it costs.

    This is the selection rule of the paper's greedy, without its guesses. Its approximation ratio
    is the number of scenarios k, and this bound is tight.

    Parameters
    ----------
    instance
        The instance to solve.
    prune
        Whether to apply `Plan.prune` to the solution.

    Returns
    -------
    Solution
        The solution, without a lower bound.
    """
    recourse = Recourse(instance)
    bought = cheapest_prefix(recourse)
    return evaluate(
        instance, prune_elements(recourse, instance.first_stage, bought) if prune else bought
    )
