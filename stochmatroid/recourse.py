"""The recourse cost as a function of the first stage."""

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.evaluation import weighted
from stochmatroid.instance import Instance
from stochmatroid.kernels.compiled import generic
from stochmatroid.kernels.protocol import Completions
from stochmatroid.limits import UNAVAILABLE
from stochmatroid.threads import per_scenario


class Recourse:
    """The minimum base of each scenario, which contains an optimal completion (Lemma 2).

    Infinite costs are replaced by the finite value `UNAVAILABLE`.
    """

    def __init__(self, instance: Instance) -> None:
        self.matroid = matroid = instance.matroid
        self.first_stage_costs = np.minimum(instance.first_stage, UNAVAILABLE)
        self.bases = np.empty((instance.scenarios, matroid.rank), np.int32)
        # Probability-weighted costs of each base, in ascending order.
        self.weights = np.empty(self.bases.shape)

        def find_base(scenario: int) -> None:
            costs = instance.second_stage[scenario]
            self.bases[scenario] = matroid.minimum_base(costs)
            weights_of_base = weighted(
                instance.probabilities[scenario], costs[self.bases[scenario]]
            )
            self.weights[scenario] = np.minimum(weights_of_base, UNAVAILABLE)

        per_scenario(find_base, instance.scenarios, matroid.kernels.compiled)
        self._initial = matroid.kernels.completions(self.bases, self.weights)

    def cap(self, ceiling: float) -> None:
        """Clip all costs and weights at `ceiling`. The minimum bases remain minimum."""
        self.first_stage_costs, self.weights = (
            np.minimum(costs, ceiling) for costs in (self.first_stage_costs, self.weights)
        )
        self._initial = self._initial.restart(np.minimum(self._initial.weights, ceiling))

    def after(self, bought: Indices) -> Completions:
        """Return the completions, with probability-weighted costs, after buying these elements."""
        state = self._initial.restart(self._initial.weights.copy())
        # Any order gives the same completions, and ascending order has better cache locality.
        buy_all(state, np.sort(bought))
        return state

    def missing_rank(self, budget: float) -> Completions:
        """Return completions in which an element weighs 1 if it exceeds the budget, and else 0."""
        return self._initial.restart((self._initial.weights > budget).astype(np.float64))


def cost_of(state: Completions) -> float:
    """Return the total weight of the completions."""
    return float(state.weights.sum())


@generic
def buy_all(state: Completions, elements: Indices) -> None:
    for element in elements:
        calls.buy(state, element)


@generic
def gains(state: Completions, elements: Indices) -> Floats:
    result = np.empty(len(elements))
    for index in range(len(elements)):
        result[index] = calls.gain(state, elements[index])
    return result


@generic
def gain_of(state: Completions, element: int) -> float:
    return calls.gain(state, element)


@generic
def buy_one(state: Completions, element: int) -> None:
    calls.buy(state, element)
