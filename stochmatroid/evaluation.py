"""The shared evaluator, which checks every algorithm's first stage and computes its cost."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from stochmatroid.arrays import Floats, Indices, stable_argsort
from stochmatroid.errors import InputError, InvalidSolution
from stochmatroid.first_stage_input import parse_first_stage
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution, refutes_bound, validate_history
from stochmatroid.threads import per_scenario


def evaluate(
    instance: Instance,
    first_stage: Iterable[int] | Solution,
    *,
    lower_bound: float | None = None,
    details: dict[str, Any] | None = None,
    history: Iterable[Sequence[float | None]] = (),
) -> Solution:
    """Check a first-stage solution and compute its cost, with optimal recourse in each scenario.

    Parameters
    ----------
    instance
        The instance, with m elements.
    first_stage
        The elements bought in the first stage: indices, a boolean mask of shape (m,), a `Plan` or
        a `Solution`.
    lower_bound
        A lower bound on the optimum that the algorithm has proven, if any.
    details
        Additional output of the algorithm, as JSON-serialisable values.
    history
        The progress of an anytime algorithm, as tuples (seconds, cost) or (seconds, cost, lower
        bound). Times are measured from the start of the algorithm, and a bound may be None.

    Returns
    -------
    Solution
        The first-stage solution and its expected total cost.

    Raises
    ------
    InvalidSolution
        If the elements are not independent, or their cost is below the claimed bound.

    Examples
    --------
    >>> from stochmatroid import GraphicMatroid, Instance
    >>> triangle = GraphicMatroid([(0, 1), (1, 2), (0, 2)])
    >>> evaluate(Instance(triangle, [4, 5, 6], [[1, 9, 9], [9, 2, 9]]), [0]).cost
    9.5
    """
    if isinstance(first_stage, Solution):
        first_stage = first_stage.first_stage
    bought = validate_first_stage(instance, first_stage)
    recourse = recourse_costs(instance, bought)
    cost = math.fsum(
        [instance.first_stage[bought].sum(), *weighted(instance.probabilities, recourse)]
    )
    bound = None if lower_bound is None else float(lower_bound)
    # Clip a bound that exceeds the cost by a rounding error. Solution rejects a larger excess.
    if bound is not None and bound > cost and not refutes_bound(cost, bound):
        bound = cost
    return Solution(
        tuple(bought.tolist()), cost, bound, details or {}, validate_history(history, cost)
    )


def recourse_costs(instance: Instance, bought: Indices) -> Floats:
    """Return each scenario's recourse cost, given an independent first stage."""

    def cost(scenario: int) -> float:
        return instance.second_stage[scenario, completion(instance, bought, scenario)].sum()

    return np.array(per_scenario(cost, instance.scenarios, instance.matroid.kernels.compiled))


def completion(instance: Instance, first_stage: Indices, scenario: int) -> Indices:
    """Return the elements that a scenario buys, given an independent first stage."""
    base = instance.matroid.minimum_base(instance.second_stage[scenario], first_stage)
    return base[len(first_stage) :]


def wait_and_see(instance: Instance) -> float:
    """Return the expected cost if the scenario were known in advance.

    Parameters
    ----------
    instance
        The instance, with m elements and k scenarios.

    Returns
    -------
    float
        A lower bound on the optimum.
    """

    def scenario_optimum(scenario: int) -> float:
        costs = np.minimum(instance.first_stage, instance.second_stage[scenario])
        return costs[instance.matroid.minimum_base(costs)].sum()

    costs = per_scenario(scenario_optimum, instance.scenarios, instance.matroid.kernels.compiled)
    return math.fsum(weighted(instance.probabilities, costs))


def weighted(probabilities: Any, costs: Any) -> Floats:
    """Multiply costs by probabilities.

    A scenario with probability 0 contributes 0, even if its cost is infinite.
    """
    if np.all(probabilities):
        return np.multiply(probabilities, costs)
    return np.multiply(probabilities, np.where(np.equal(probabilities, 0), 0.0, costs))


def independent_part(instance: Instance, elements: Indices) -> Indices:
    """Return the cheapest maximal independent subset, which has the same recourse cost."""
    return instance.matroid.kernels.scan(elements[stable_argsort(instance.first_stage[elements])])


def available_base(instance: Instance) -> Indices:
    """Return the available elements of a minimum base under the first-stage costs."""
    base = instance.matroid.minimum_base(instance.first_stage)
    return base[instance.first_stage[base] < np.inf]


def feasible_solution(instance: Instance) -> Solution:
    """Return a feasible solution that costs at most k times the optimum, to set a cost scale.

    It buys the elements that some scenario i's minimum base under min(c0, pi ci) takes in the first
    stage.
    """
    selected = np.zeros(instance.elements, bool)
    for probability, costs in zip(instance.probabilities, instance.second_stage, strict=True):
        weighted_costs = weighted(probability, costs)
        base = instance.matroid.minimum_base(np.minimum(instance.first_stage, weighted_costs))
        selected[base] |= instance.first_stage[base] < weighted_costs[base]
    return evaluate(instance, independent_part(instance, np.flatnonzero(selected)))


def first_stage_indices(instance: Instance, first_stage: Iterable[int]) -> Indices:
    """Return a first stage as indices, without checking that it is independent."""
    try:
        return parse_first_stage(instance, first_stage)
    except InputError as error:
        raise InvalidSolution(f"the first stage is not a list of elements: {error}") from None


def validate_first_stage(instance: Instance, first_stage: Iterable[int]) -> Indices:
    """Return a first stage as sorted indices. Raise InvalidSolution if it is not independent."""
    bought = np.sort(first_stage_indices(instance, first_stage))
    if len(repeated := bought[1:][bought[1:] == bought[:-1]]):
        raise InvalidSolution(f"the first stage lists element {repeated[0]} twice")
    if len(kept := instance.matroid.kernels.scan(bought)) < len(bought):
        element = np.setdiff1d(bought, kept)[0]
        raise InvalidSolution(
            f"the first stage is not independent: element {element} closes a circuit"
        )
    return bought
