"""Algorithms 1 and 2 of Fukunaga, Ravi, Rudenko and Tang (2022).

The paper's `a` is called `cost_cap` here, and its `b` is `recourse_budget`. The algorithms come
first. The speed-ups at the end of the module do not change the result, which docs/algorithms.md
defines.
"""

import math
from dataclasses import dataclass
from itertools import count, groupby, takewhile

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices, as_count
from stochmatroid.errors import InputError
from stochmatroid.evaluation import evaluate, feasible_solution, wait_and_see, weighted
from stochmatroid.instance import Instance
from stochmatroid.limits import UNAVAILABLE
from stochmatroid.pruning import prune_elements
from stochmatroid.ratio_rule import RatioRule
from stochmatroid.recourse import Recourse, gains
from stochmatroid.solution import Solution

# Relative tolerance for quantities that are equal in exact arithmetic.
_RTOL = 1e-12
# A lower bound must exceed the incumbent's cost by this relative margin to rule out a guess.
_BOUND_MARGIN = 1e-9
_EMPTY = np.empty(0, np.int64)


def greedy(
    instance: Instance, *, preprocess: bool = True, grid_steps: int = 1, prune: bool = False
) -> Solution:
    """Run the greedy algorithm of Fukunaga, Ravi, Rudenko and Tang (2022).

    The algorithm guesses the optimum's cost in each stage. For each guess, it buys elements until
    no scenario needs one that exceeds the guessed recourse cost, and then buys by least first-stage
    cost per gain. The best solution over all guesses is within a factor O(log r + log k) of the
    optimum. See `guarantee` for the constants.

    Parameters
    ----------
    instance
        The instance, with m elements and k scenarios.
    preprocess
        Whether to run the paper's Algorithm 1. Without it, the guarantee is lost.
    grid_steps
        The number of guesses per factor of 2. The paper uses 1.
    prune
        Whether to apply `Plan.prune` to the result. This step is not in the paper.

    Returns
    -------
    Solution
        The best solution, with the wait-and-see lower bound. Its `details` contain the guesses `a`
        and `b` that produced it.

    Examples
    --------
    >>> from stochmatroid import GraphicMatroid, Instance
    >>> triangle = GraphicMatroid([(0, 1), (1, 2), (0, 2)])
    >>> instance = Instance(triangle, [4, 5, 6], [[1, 9, 9], [9, 2, 9]])
    >>> greedy(instance).cost
    7.5
    """
    if not 1 <= as_count(grid_steps, "grid_steps") <= 64:
        raise InputError(f"grid_steps is {grid_steps}; it must be from 1 to 64")
    search = _Search(instance)
    best = _try_all_guesses(search, preprocess, grid_steps)
    details = {
        "a": best.cost_cap,
        "b": best.recourse_budget,
        "preprocessed": best.preprocessed,
        "gain_evaluations": search.evaluations,
    }
    bought = best.first_stage
    if prune:
        bought = prune_elements(search.recourse, instance.first_stage, bought)
    return evaluate(instance, bought, lower_bound=search.wait_and_see, details=details)


def _preprocess(search: "_Search", recourse_budget: float) -> Indices | None:
    """Run Algorithm 1: buy until no scenario needs an element that costs more than the budget.

    Return None if these purchases alone would cost more than the incumbent.
    """
    missing_rank = search.recourse.missing_rank(recourse_budget * (1 + _RTOL))
    candidates = np.flatnonzero(search.initial_gains > recourse_budget)
    rule = RatioRule(
        missing_rank, search.first_stage_costs, candidates, gains(missing_rank, candidates)
    )
    finished = rule.run(until=0.0, give_up_above=search.best.cost, unit_penalty=math.inf)
    search.evaluations += len(candidates) + rule.evaluations
    return rule.bought if finished else None


def _buy_by_ratio(
    search: "_Search", preprocessed: Indices, cost_cap: float, budgets: list[float]
) -> None:
    """Run Algorithm 2, lines 3 to 7: buy by cost per gain until the recourse is near the budget.

    A smaller budget only extends the sequence of purchases, so one run serves all `budgets`, which
    are in decreasing order.
    """
    affordable = np.flatnonzero(search.affordable(cost_cap))
    completions = search.recourse.after(preprocessed)
    rule = RatioRule(
        completions, search.first_stage_costs, affordable, search.initial_gains[affordable]
    )
    initial_recourse = rule.remaining
    paid = float(search.first_stage_costs[preprocessed].sum())
    rank_times_scenarios = search.instance.rank * search.instance.scenarios
    for budget in budgets:
        target = budget + (initial_recourse - budget) / rank_times_scenarios
        if not rule.run(target + _RTOL * initial_recourse, give_up_above=search.best.cost - paid):
            break
        cost = paid + rule.spent + rule.remaining
        if cost < search.best.cost * (1 - _RTOL):
            # Only elements with positive gain were bought, so the set is already independent.
            first_stage = np.concatenate([preprocessed, rule.bought])
            search.best = _Result(cost, first_stage, cost_cap, budget, len(preprocessed))
    search.evaluations += rule.evaluations


def _try_all_guesses(search: "_Search", preprocess: bool, grid_steps: int) -> "_Result":
    """Run Algorithm 2, lines 1 and 2: guess a and b, preprocess, and keep the best solution."""
    initial = _initial_solution(search)
    if initial.cost == 0:
        return initial
    instance = search.instance
    scenarios = zip(instance.probabilities, instance.second_stage, strict=True)
    least_weighted_cost = min(_least_positive(weighted(*scenario)) for scenario in scenarios)
    budgets = _guesses(initial.cost, least_weighted_cost, grid_steps)
    cost_caps = _guesses(initial.cost, _least_positive(search.first_stage_costs), grid_steps)
    cost_caps = _distinct_cost_caps(search, cost_caps)

    for group in _group_budgets(search, budgets) if preprocess else [budgets]:
        if _cost_lower_bound(search, group[0]) > search.best.cost * (1 + _BOUND_MARGIN):
            break
        bought = _preprocess(search, group[0]) if preprocess else _EMPTY
        if bought is not None:
            for cap in cost_caps:
                # The correct guesses sum to at least the optimum, and hence to any lower bound.
                plausible = [b for b in group if (cap + b) * (1 + _RTOL) >= search.wait_and_see]
                if plausible and (cap == cost_caps[0] or _depends_on_cap(search, plausible)):
                    _buy_by_ratio(search, bought, cap, plausible)
        elif _preprocessing_lower_bound(search, group[0]) > search.best.cost * (1 + _BOUND_MARGIN):
            break
    return search.best


def guarantee(rank: int, scenarios: int) -> float:
    """Return the approximation ratio that is proven for `greedy`.

    Parameters
    ----------
    rank
        The rank r of the matroid.
    scenarios
        The number of scenarios, k.

    Returns
    -------
    float
        max(4, H(k) + ln(rk) + 2), where H(k) is the k-th harmonic number.

    Examples
    --------
    >>> round(guarantee(100, 10), 2)
    11.84
    """
    return max(4.0, harmonic_number(scenarios) + math.log(max(rank, 1) * scenarios) + 2)


def harmonic_number(count: int) -> float:
    return math.fsum(1 / j for j in range(1, count + 1))


@dataclass(frozen=True)
class _Result:
    cost: float
    first_stage: Indices
    cost_cap: float = 0.0
    recourse_budget: float = 0.0
    preprocessed: int = 0


class _Search:
    """The data shared by all guesses, and the incumbent."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.wait_and_see = wait_and_see(instance)
        self.recourse = Recourse(instance)
        self.first_stage_costs = self.recourse.first_stage_costs
        self.cheapest_base = instance.matroid.minimum_base(self.first_stage_costs)
        self.cost_of_buying = float(self.first_stage_costs[self.cheapest_base].sum())
        self.cost_of_waiting = float(self.recourse.weights.sum())
        self.least_second_stage_costs = instance.second_stage.min(axis=0)
        self.initial_gains = gains(self.recourse.after(_EMPTY), np.arange(instance.elements))
        self.evaluations = instance.elements
        self.best = _Result(math.inf, _EMPTY)

    def affordable(self, cost_cap: float) -> Flags:
        return self.first_stage_costs <= cost_cap * (1 + _RTOL)


def _initial_solution(search: _Search) -> _Result:
    """Return the cheaper of waiting and buying a first-stage base. Its cost is U."""
    waiting = search.cost_of_waiting
    buying = search.cost_of_buying
    if min(waiting, buying) >= UNAVAILABLE:
        # Unavailable elements make both infeasible.
        feasible = feasible_solution(search.instance)
        return _Result(feasible.cost, np.array(feasible.first_stage, np.int64))
    if waiting <= buying:
        return _Result(waiting, _EMPTY)
    return _Result(buying, search.cheapest_base)


def _guesses(upper: float, least: float, steps: int) -> list[float]:
    """Return U, U/2, U/4, ... down to the least positive cost, and then 0."""
    decreasing = (upper * 2.0 ** (-step / steps) for step in count())
    return [*takewhile(lambda guess: guess * (1 + _RTOL) >= least, decreasing), 0.0]


def _least_positive(costs: Floats) -> float:
    return float(costs.min(initial=math.inf, where=costs > 0))


# Speed-ups. `RatioRule` has two more: it evaluates gains lazily, and abandons a run that can no
# longer improve on the incumbent.


def _depends_on_cap(search: _Search, budgets: list[float]) -> bool:
    """Return whether a affects the result for any of these b. Nothing is bought if b ≥ g(∅)."""
    return budgets[-1] < search.cost_of_waiting


def _distinct_cost_caps(search: _Search, cost_caps: list[float]) -> list[float]:
    """Return the largest a for each distinct set of affordable elements."""
    groups = groupby(cost_caps, lambda cap: search.affordable(cap).sum())
    return [next(group) for _, group in groups]


def _group_budgets(search: _Search, budgets: list[float]) -> list[list[float]]:
    """Group the values of b that the same elements exceed, and that thus share Algorithm 1."""

    max_weight = search.recourse.weights[:, -1].max()

    def count_over_budget(budget: float) -> int:
        if max_weight <= budget:
            return 0
        return int(np.count_nonzero(search.recourse.weights > budget * (1 + _RTOL)))

    return [list(group) for _, group in groupby(budgets, count_over_budget)]


def _cost_lower_bound(search: _Search, recourse_budget: float) -> float:
    """Return a lower bound on the cost of the solutions for this b and all smaller ones.

    If all elements are affordable for every plausible a, the loop ends with g(F) at most
    ε = b + (g(∅) - b) / (rk), which is increasing in b. Let c_min be each element's least
    second-stage cost. F and its cheapest completion under c_min form a base, so for any μ ≥ 1,

        c0(F) + g(F)  ≥  c0(F) + μ g(F) - (μ - 1) ε
                      ≥  (minimum base under min(c0, μ c_min)) - (μ - 1) ε.
    """
    instance = search.instance
    saving = search.cost_of_buying - search.best.cost
    if (
        search.wait_and_see / (1 + _RTOL) - recourse_budget < search.first_stage_costs.max()
        or saving <= 0
    ):
        return 0.0
    waiting = search.cost_of_waiting
    rank_times_scenarios = instance.rank * instance.scenarios
    target = recourse_budget + (waiting - recourse_budget) / rank_times_scenarios + _RTOL * waiting
    # With this μ, the last term of the bound is half the incumbent's saving over buying a base.
    weight = 1 + saving / (2 * target)
    costs = np.minimum(search.first_stage_costs, weight * search.least_second_stage_costs)
    return float(costs[instance.matroid.minimum_base(costs)].sum()) - (weight - 1) * target


def _preprocessing_lower_bound(search: _Search, recourse_budget: float) -> float:
    """Return a lower bound on the cost of Algorithm 1 for this b and all smaller ones.

    The bound is the maximum, over the scenarios, of the cost of preprocessing that scenario alone.
    """
    matroid = search.instance.matroid
    least = 0.0
    for base, weights in zip(search.recourse.bases, search.recourse.weights, strict=True):
        cheap = base[weights <= recourse_budget * (1 + _RTOL)]
        extended = matroid.kernels.scan(np.append(cheap, search.cheapest_base), matroid.rank)
        least = max(least, search.first_stage_costs[extended[len(cheap) :]].sum())
    return least
