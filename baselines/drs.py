"""The randomised LP rounding of Dhamdhere, Ravi and Singh."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from baselines.formulations.base_lp import solve_base_lp
from baselines.formulations.cut_lp import solve_cut_lp
from baselines.formulations.fractional import Fractional
from stochmatroid.arrays import as_count
from stochmatroid.clock import Deadline
from stochmatroid.errors import InputError, SolverError, unknown_name_error
from stochmatroid.evaluation import evaluate, independent_part
from stochmatroid.instance import Instance
from stochmatroid.plan import Plan
from stochmatroid.solution import Solution

# Each phase covers a constant fraction of the missing rank in expectation, so reaching this limit
# indicates a faulty LP solution.
_MAX_PHASES = 10_000


def drs(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    roundings: int = 1,
    keep: Literal["first", "best"] = "first",
    lp: Literal["cut", "base"] = "cut",
    prune: bool = False,
) -> Solution:
    """Apply the randomised LP rounding of Dhamdhere, Ravi and Singh (2005).

    The algorithm solves the cut LP of a graph. Each phase then samples every edge with probability
    equal to its LP value, until every scenario is connected. Their rounding has the approximation
    ratio O(log n + log k) for n nodes and k scenarios. This implementation has not been checked
    against the full text of their paper.

    Parameters
    ----------
    instance
        The instance to solve.
    time_limit
        Time limit in seconds, or None for no limit.
    seed
        Seed of the random number generator.
    roundings
        Number of independent roundings of the LP solution.
    keep
        Which rounding to return, the "first" or the "best".
    lp
        "cut" for their LP, or "base" for the base-polytope LP. The latter is tighter and applies to
        any matroid, but is not part of their algorithm.
    prune
        Whether to apply `Plan.prune` to each rounded solution.

    Returns
    -------
    Solution
        The rounded solution, with the LP value as its lower bound.

    Raises
    ------
    TimeoutError
        If the LP is not solved within the time limit.
    InputError
        If `lp` is "cut" and the matroid is not graphic.

    Examples
    --------
    >>> from stochmatroid import GraphicMatroid, Instance
    >>> triangle = GraphicMatroid([(0, 1), (1, 2), (0, 2)])
    >>> instance = Instance(triangle, [4, 5, 6], [[1, 9, 9], [9, 2, 9]])
    >>> drs(instance, lp="base").cost
    7.5
    """
    for name, value, known in (("keep", keep, ("first", "best")), ("lp", lp, ("cut", "base"))):
        if value not in known:
            raise unknown_name_error(f"value of {name}", value, known)
    if as_count(roundings, "roundings") < 1:
        raise InputError("roundings must be at least 1")
    deadline = Deadline(time_limit)
    rng = np.random.default_rng(as_count(seed, "seed"))
    fractional = (solve_cut_lp if lp == "cut" else solve_base_lp)(instance, deadline)
    results = [_round_lp(instance, fractional, rng, prune)]
    while len(results) < roundings and not deadline.passed():
        results.append(_round_lp(instance, fractional, rng, prune))
    kept = min(results, key=lambda result: result.solution.cost) if keep == "best" else results[0]
    details: dict[str, Any] = {
        "lp_value": fractional.value,
        "lp_rounds": fractional.rounds,
        "phases": kept.phases,
        "sampled_cost": kept.cost,
    }
    if roundings > 1:
        details["sampled_costs"] = [result.cost for result in results]
        details["returned_costs"] = [result.solution.cost for result in results]
        details["time_limit_reached"] = len(results) < roundings
    bound = max(0.0, fractional.value - fractional.error_margin)
    return evaluate(instance, kept.solution.first_stage, lower_bound=bound, details=details)


@dataclass(frozen=True)
class _Rounding:
    solution: Solution
    cost: float  # of all sampled elements, in both stages
    phases: int


def _round_lp(
    instance: Instance, fractional: Fractional, rng: np.random.Generator, prune: bool
) -> _Rounding:
    """Sample the LP solution in phases until every scenario has a base."""
    first_stage = np.zeros(fractional.first_stage.shape, bool)
    second_stage = np.zeros(fractional.second_stage.shape, bool)
    phases = 0
    while not fractional.is_feasible(first_stage, second_stage):
        if (phases := phases + 1) > _MAX_PHASES:
            raise SolverError("the LP solution does not cover every scenario")
        first_stage |= rng.random(first_stage.shape) < fractional.first_stage
        second_stage |= rng.random(second_stage.shape) < fractional.second_stage
    sampled = fractional.elements[first_stage]
    sampled_cost = (
        instance.first_stage[sampled].sum() + fractional.second_stage_costs[second_stage].sum()
    )
    bought = independent_part(instance, np.sort(np.append(fractional.fixed, sampled)))
    solution = evaluate(instance, Plan(instance, bought).prune() if prune else bought)
    return _Rounding(solution, float(fractional.fixed_cost + sampled_cost), phases)
