"""Algorithms 1 and 2 of Fukunaga, Ravi, Rudenko and Tang (2022).

The paper's `a` is the price cap here, and its `b` the recourse budget. The algorithms come first.
The shortcuts at the end save time, and leave the result as docs/algorithms.md defines it.
"""

import math
from dataclasses import dataclass
from itertools import count, groupby, takewhile

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices, as_count
from stochmatroid.errors import InputError
from stochmatroid.evaluation import evaluate, safe_plan, wait_and_see, weighted
from stochmatroid.instance import Instance
from stochmatroid.limits import CLOSED
from stochmatroid.pruning import pruned
from stochmatroid.ratio_rule import RatioRule
from stochmatroid.recourse import Recourse, gains
from stochmatroid.solution import Solution

# Quantities this close are equal on paper and differ by rounding.
_TIE = 1e-12
# A bound must pass the best cost by this factor before it rules anything out.
_SAFETY = 1e-9
_NOTHING = np.empty(0, np.int64)


def greedy(
    instance: Instance, *, preprocess: bool = True, grid_steps: int = 1, prune: bool = False
) -> Solution:
    """Run the greedy algorithm of Fukunaga, Ravi, Rudenko and Tang (2022).

    It guesses what the optimum pays in each stage. For each guess it buys until no scenario needs
    an element that is too dear, and then buys by least price per gain. The cheapest result is
    within O(log r + log k) of the optimum, and `guarantee` has the constants.

    Parameters
    ----------
    instance
        The problem, with m elements and k scenarios.
    preprocess
        Whether to run the paper's Algorithm 1. Without it, the guarantee is lost.
    grid_steps
        The number of guesses for each halving. The paper has one.
    prune
        Whether to end with `Plan.prune`, which the paper does not have.

    Returns
    -------
    Solution
        The plan, with the wait-and-see bound. Its details hold the guesses that gave it.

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
        "a": best.price_cap,
        "b": best.recourse_budget,
        "preprocessed": best.preprocessed,
        "gain_evaluations": search.evaluations,
    }
    bought = best.first_stage
    if prune:
        bought = pruned(search.recourse, instance.first_stage, bought)
    return evaluate(instance, bought, lower_bound=search.wait_and_see, details=details)


def _preprocess(search: "_Search", recourse_budget: float) -> Indices | None:
    """Algorithm 1: buy until no scenario needs an element dearer than the budget.

    Returns None if that alone would cost more than the best result.
    """
    missing_rank = search.recourse.missing_rank(recourse_budget * (1 + _TIE))
    helpful = np.flatnonzero(search.first_gains > recourse_budget)
    rule = RatioRule(missing_rank, search.prices, helpful, gains(missing_rank, helpful))
    finished = rule.run(until=0.0, give_up_above=search.best.cost, worth=math.inf)
    search.evaluations += len(helpful) + rule.evaluations
    return rule.bought if finished else None


def _buy_by_ratio(
    search: "_Search", preprocessed: Indices, price_cap: float, budgets: list[float]
) -> None:
    """Algorithm 2, lines 3 to 7: buy by price over gain until the recourse is near the budget.

    A smaller budget only goes on for longer, so one run serves all of these falling budgets.
    """
    affordable = np.flatnonzero(search.affordable(price_cap))
    completions = search.recourse.after(preprocessed)
    rule = RatioRule(completions, search.prices, affordable, search.first_gains[affordable])
    first_recourse = rule.remaining
    paid = float(search.prices[preprocessed].sum())
    rank_times_scenarios = search.instance.rank * search.instance.scenarios
    for budget in budgets:
        enough = budget + (first_recourse - budget) / rank_times_scenarios
        if not rule.run(enough + _TIE * first_recourse, give_up_above=search.best.cost - paid):
            break
        cost = paid + rule.spent + rule.remaining
        if cost < search.best.cost * (1 - _TIE):
            # Only elements of positive gain were bought, so the set is independent already.
            first_stage = np.concatenate([preprocessed, rule.bought])
            search.best = _Result(cost, first_stage, price_cap, budget, len(preprocessed))
    search.evaluations += rule.evaluations


def _try_all_guesses(search: "_Search", preprocess: bool, grid_steps: int) -> "_Result":
    """Algorithm 2, lines 1 and 2: guess a and b, preprocess, and keep the cheapest result."""
    known = _simple_plan(search)
    if known.cost == 0:
        return known
    instance = search.instance
    scenarios = zip(instance.probabilities, instance.second_stage, strict=True)
    least_later = min(_least_positive(weighted(*scenario)) for scenario in scenarios)
    budgets = _guesses(known.cost, least_later, grid_steps)
    price_caps = _guesses(known.cost, _least_positive(search.prices), grid_steps)
    price_caps = _distinct_price_caps(search, price_caps)

    for alike in _preprocessed_alike(search, budgets) if preprocess else [budgets]:
        if _least_cost_from(search, alike[0]) > search.best.cost * (1 + _SAFETY):
            break
        bought = _preprocess(search, alike[0]) if preprocess else _NOTHING
        if bought is not None:
            for cap in price_caps:
                # The right guesses add up to the optimum at least, and so to any lower bound.
                plausible = [b for b in alike if (cap + b) * (1 + _TIE) >= search.wait_and_see]
                if plausible and (cap == price_caps[0] or _depends_on_cap(search, plausible)):
                    _buy_by_ratio(search, bought, cap, plausible)
        elif _least_preprocessing_cost(search, alike[0]) > search.best.cost * (1 + _SAFETY):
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
    price_cap: float = 0.0
    recourse_budget: float = 0.0
    preprocessed: int = 0


class _Search:
    """What all guesses share, and the best result among them so far."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.wait_and_see = wait_and_see(instance)
        self.recourse = Recourse(instance)
        self.prices = self.recourse.prices
        self.cheapest_base = instance.matroid.minimum_base(self.prices)
        self.cost_of_buying = float(self.prices[self.cheapest_base].sum())
        self.cost_of_waiting = float(self.recourse.weights.sum())
        self.least_later_costs = instance.second_stage.min(axis=0)
        self.first_gains = gains(self.recourse.after(_NOTHING), np.arange(instance.elements))
        self.evaluations = instance.elements
        self.best = _Result(math.inf, _NOTHING)

    def affordable(self, price_cap: float) -> Flags:
        return self.prices <= price_cap * (1 + _TIE)


def _simple_plan(search: _Search) -> _Result:
    """Return the cheaper of waiting and buying a base now. Its cost is U, the largest guess."""
    waiting = search.cost_of_waiting
    buying = search.cost_of_buying
    if min(waiting, buying) >= CLOSED:
        # Closed elements rule out both.
        safe = safe_plan(search.instance)
        return _Result(safe.cost, np.array(safe.first_stage, np.int64))
    if waiting <= buying:
        return _Result(waiting, _NOTHING)
    return _Result(buying, search.cheapest_base)


def _guesses(upper: float, least: float, steps: int) -> list[float]:
    """Return U, U/2, U/4, ... down to the least positive cost, and then 0."""
    falling = (upper * 2.0 ** (-step / steps) for step in count())
    return [*takewhile(lambda guess: guess * (1 + _TIE) >= least, falling), 0.0]


def _least_positive(costs: Floats) -> float:
    return float(costs.min(initial=math.inf, where=costs > 0))


# Shortcuts. Two more are in `RatioRule`: it evaluates gains lazily, and gives up a run that can no
# longer beat the best result.


def _depends_on_cap(search: _Search, budgets: list[float]) -> bool:
    """Return whether a matters for some of these b. The loop buys nothing if b ≥ g(∅)."""
    return budgets[-1] < search.cost_of_waiting


def _distinct_price_caps(search: _Search, price_caps: list[float]) -> list[float]:
    """Keep the largest a for each affordable set."""
    groups = groupby(price_caps, lambda cap: search.affordable(cap).sum())
    return [next(alike) for _, alike in groups]


def _preprocessed_alike(search: _Search, budgets: list[float]) -> list[list[float]]:
    """Group the values of b for which the same elements are too dear."""

    heaviest = search.recourse.weights[:, -1].max()

    def too_dear(budget: float) -> int:
        if heaviest <= budget:
            return 0
        return int(np.count_nonzero(search.recourse.weights > budget * (1 + _TIE)))

    return [list(alike) for _, alike in groupby(budgets, too_dear)]


def _least_cost_from(search: _Search, recourse_budget: float) -> float:
    """Return a lower bound on the results for this b and all smaller ones.

    If every plausible a affords all elements, the loop ends with a recourse g(F) of at most
    ε = b + (g(∅) - b) / (rk), which falls with b. Let c_min be each element's least second-stage
    cost. F and its cheapest completion under c_min form a base, so for any μ ≥ 1,

        c0(F) + g(F)  ≥  c0(F) + μ g(F) - (μ - 1) ε
                      ≥  (minimum base under min(c0, μ c_min)) - (μ - 1) ε.
    """
    instance = search.instance
    saving = search.cost_of_buying - search.best.cost
    if search.wait_and_see / (1 + _TIE) - recourse_budget < search.prices.max() or saving <= 0:
        return 0.0
    waiting = search.cost_of_waiting
    rank_times_scenarios = instance.rank * instance.scenarios
    enough = recourse_budget + (waiting - recourse_budget) / rank_times_scenarios + _TIE * waiting
    # The last term of the bound then takes half of what the best result saves over buying a base.
    weight = 1 + saving / (2 * enough)
    costs = np.minimum(search.prices, weight * search.least_later_costs)
    return float(costs[instance.matroid.minimum_base(costs)].sum()) - (weight - 1) * enough


def _least_preprocessing_cost(search: _Search, recourse_budget: float) -> float:
    """Return a bound for this b and all below it: the dearest scenario to complete alone."""
    matroid = search.instance.matroid
    least = 0.0
    for base, weights in zip(search.recourse.bases, search.recourse.weights, strict=True):
        cheap = base[weights <= recourse_budget * (1 + _TIE)]
        extended = matroid.kernels.scan(np.append(cheap, search.cheapest_base), matroid.rank)
        least = max(least, search.prices[extended[len(cheap) :]].sum())
    return least
