"""The policy that buys elements whose first-stage cost is at most a threshold."""

import math

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.errors import InputError
from stochmatroid.evaluation import available_base, evaluate
from stochmatroid.instance import Instance
from stochmatroid.kernels.compiled import generic
from stochmatroid.kernels.protocol import Completions
from stochmatroid.recourse import Recourse, cost_of
from stochmatroid.solution import Solution


def threshold(instance: Instance, *, alpha: float | None = None) -> Solution:
    """Buy the elements of a minimum first-stage base that cost at most a threshold.

    Flaxman, Frieze and Krivelevich, and Dhamdhere, Ravi and Singh, study this rule under random
    costs. It has no approximation guarantee in general.

    Parameters
    ----------
    instance
        The instance to solve.
    alpha
        The threshold, in the unit of the costs. By default, the best threshold for the instance is
        used.

    Returns
    -------
    Solution
        The solution. ``details["alpha"]`` is the threshold, or None if it is best to buy nothing.

    Raises
    ------
    InputError
        If `alpha` is negative.
    """
    if alpha is not None and not alpha >= 0:
        raise InputError(f"alpha is {alpha}; it must be non-negative")
    base = available_base(instance)
    first_stage_costs = instance.first_stage[base]
    if alpha is None:
        state = Recourse(instance).after(base[:0])
        gains = _successive_gains(state, base)
        # Sum from the end, because subtracting very large gains would lose the small costs.
        recourse_costs = cost_of(state) + np.append(np.cumsum(gains[::-1])[::-1], 0)
        total_costs = np.append(0, np.cumsum(first_stage_costs)) + recourse_costs
        # No threshold separates elements of equal cost.
        total_costs[1:-1][first_stage_costs[:-1] == first_stage_costs[1:]] = math.inf
        count = int(total_costs.argmin())
        alpha = float(first_stage_costs[count - 1]) if count else None
    bought = base[:0] if alpha is None else base[first_stage_costs <= alpha]
    return evaluate(instance, bought, details={"alpha": alpha})


@generic
def _successive_gains(state: Completions, elements: Indices) -> Floats:
    """Buy the elements in order, and return the gain of each."""
    gains = np.empty(len(elements))
    for index, element in enumerate(elements):
        gains[index] = calls.gain(state, element)
        calls.buy(state, element)
    return gains
