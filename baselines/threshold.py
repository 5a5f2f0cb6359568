"""The policy of buying now whatever is cheap enough."""

import math

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.errors import InputError
from stochmatroid.evaluation import evaluate, open_base
from stochmatroid.instance import Instance
from stochmatroid.kernels.compiled import generic
from stochmatroid.kernels.protocol import Completions
from stochmatroid.recourse import Recourse, cost_of
from stochmatroid.solution import Solution


def threshold(instance: Instance, *, alpha: float | None = None) -> Solution:
    """Buy the elements of the cheapest first-stage base that cost at most a threshold.

    Flaxman, Frieze and Krivelevich, and Dhamdhere, Ravi and Singh, study this rule under random
    costs. It has no guarantee in general.

    Parameters
    ----------
    instance
        The problem, with m elements and k scenarios.
    alpha
        The threshold, in the unit of the costs. By default it is the best for this instance.

    Returns
    -------
    Solution
        The plan. Its details hold `alpha`, which is None if the best is to wait.

    Raises
    ------
    InputError
        If `alpha` is negative.
    """
    if alpha is not None and not alpha >= 0:
        raise InputError(f"alpha is {alpha}; it must be 0 or more")
    base = open_base(instance)
    prices = instance.first_stage[base]
    if alpha is None:
        state = Recourse(instance).after(base[:0])
        saved = _gains_in_turn(state, base)
        # Summed from the end: subtracting huge gains would lose the small costs.
        later = cost_of(state) + np.append(np.cumsum(saved[::-1])[::-1], 0)
        costs = np.append(0, np.cumsum(prices)) + later
        # No threshold parts elements of equal price.
        costs[1:-1][prices[:-1] == prices[1:]] = math.inf
        count = int(costs.argmin())
        alpha = float(prices[count - 1]) if count else None
    bought = base[:0] if alpha is None else base[prices <= alpha]
    return evaluate(instance, bought, details={"alpha": alpha})


@generic
def _gains_in_turn(state: Completions, elements: Indices) -> Floats:
    saved = np.empty(len(elements))
    for index, element in enumerate(elements):
        saved[index] = calls.gain(state, element)
        calls.buy(state, element)
    return saved
