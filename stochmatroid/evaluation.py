"""The one evaluator: every algorithm's first stage is checked and priced here."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from stochmatroid.answers import elements_of
from stochmatroid.arrays import Floats, Indices, ascending
from stochmatroid.errors import InputError, InvalidSolution
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution, checked_history, refutes
from stochmatroid.threads import per_scenario


def evaluate(
    instance: Instance,
    first_stage: Iterable[int] | Solution,
    *,
    lower_bound: float | None = None,
    details: dict[str, Any] | None = None,
    history: Iterable[Sequence[float | None]] = (),
) -> Solution:
    """Check a first stage, and price it with the cheapest completion in every scenario.

    Parameters
    ----------
    instance
        The problem, with m elements.
    first_stage
        The elements to buy now: indices, a boolean mask of shape (m,), a `Plan` or a `Solution`.
    lower_bound
        A bound on the optimum that the algorithm has proven, if any.
    details
        Whatever else the algorithm wants to report, as JSON values.
    history
        When an anytime algorithm improved, as (seconds, cost) or (seconds, cost, lower bound).
        Seconds count from its start, and a bound may be None.

    Returns
    -------
    Solution
        The plan with its expected total cost.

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
    bought = checked_first_stage(instance, first_stage)
    later = recourse_costs(instance, bought)
    cost = math.fsum([instance.first_stage[bought].sum(), *weighted(instance.probabilities, later)])
    bound = None if lower_bound is None else float(lower_bound)
    # A bound may pass the cost by rounding. By more, it is wrong, and Solution will say so.
    if bound is not None and bound > cost and not refutes(cost, bound):
        bound = cost
    return Solution(
        tuple(bought.tolist()), cost, bound, details or {}, checked_history(history, cost)
    )


def recourse_costs(instance: Instance, bought: Indices) -> Floats:
    """Return what each scenario pays after an independent first stage."""

    def cost(scenario: int) -> float:
        return instance.second_stage[scenario, completion(instance, bought, scenario)].sum()

    return np.array(per_scenario(cost, instance.scenarios, instance.matroid.kernels.compiled))


def completion(instance: Instance, first_stage: Indices, scenario: int) -> Indices:
    """Return what a scenario buys after an independent first stage."""
    base = instance.matroid.minimum_base(instance.second_stage[scenario], first_stage)
    return base[len(first_stage) :]


def wait_and_see(instance: Instance) -> float:
    """Return the expected cost if the scenario were known in advance.

    Parameters
    ----------
    instance
        The problem, with m elements and k scenarios.

    Returns
    -------
    float
        A lower bound on the optimum.
    """

    def best_in_hindsight(scenario: int) -> float:
        costs = np.minimum(instance.first_stage, instance.second_stage[scenario])
        return costs[instance.matroid.minimum_base(costs)].sum()

    costs = per_scenario(best_in_hindsight, instance.scenarios, instance.matroid.kernels.compiled)
    return math.fsum(weighted(instance.probabilities, costs))


def weighted(probabilities: Any, costs: Any) -> Floats:
    """Multiply costs by probabilities.

    A scenario that never happens costs nothing, even if it is infeasible.
    """
    if np.all(probabilities):
        return np.multiply(probabilities, costs)
    return np.multiply(probabilities, np.where(np.equal(probabilities, 0), 0.0, costs))


def independent_part(instance: Instance, elements: Indices) -> Indices:
    """Return the cheapest of the largest independent subsets, which leaves the same recourse."""
    return instance.matroid.kernels.scan(elements[ascending(instance.first_stage[elements])])


def open_base(instance: Instance) -> Indices:
    """Return as much of a cheapest first-stage base as can be bought now."""
    base = instance.matroid.minimum_base(instance.first_stage)
    return base[instance.first_stage[base] < np.inf]


def safe_plan(instance: Instance) -> Solution:
    """Return a feasible plan within k times the optimum, which sets a scale for the costs.

    It buys what any scenario would buy now if it were the only one to pay for its recourse.
    """
    wanted = np.zeros(instance.elements, bool)
    for probability, costs in zip(instance.probabilities, instance.second_stage, strict=True):
        later = weighted(probability, costs)
        base = instance.matroid.minimum_base(np.minimum(instance.first_stage, later))
        wanted[base] |= instance.first_stage[base] < later[base]
    return evaluate(instance, independent_part(instance, np.flatnonzero(wanted)))


def listed_first_stage(instance: Instance, first_stage: Iterable[int]) -> Indices:
    try:
        return elements_of(instance, first_stage)
    except InputError as error:
        raise InvalidSolution(f"the first stage is not a list of elements: {error}") from None


def checked_first_stage(instance: Instance, first_stage: Iterable[int]) -> Indices:
    bought = np.sort(listed_first_stage(instance, first_stage))
    if len(repeated := bought[1:][bought[1:] == bought[:-1]]):
        raise InvalidSolution(f"the first stage lists element {repeated[0]} twice")
    if len(kept := instance.matroid.kernels.scan(bought)) < len(bought):
        element = np.setdiff1d(bought, kept)[0]
        raise InvalidSolution(
            f"the first stage is not independent: element {element} closes a circuit"
        )
    return bought
