"""Sample average approximation, with Mak, Morton and Wood's bound on the plan's gap."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from baselines.branch_bound import branch_bound
from stochmatroid.arrays import Floats, as_count
from stochmatroid.distribution import Distribution, Estimate
from stochmatroid.errors import InputError
from stochmatroid.evaluation import evaluate
from stochmatroid.instance import Instance
from stochmatroid.notes import note
from stochmatroid.signatures import parameters_of
from stochmatroid.solution import Solution

_FALSE_ALARMS = 1e-3


@dataclass(frozen=True)
class SaaResult:
    """What `saa` found. Each interval and bound holds by itself with the given confidence.

    Parameters
    ----------
    first_stage
        The plan.
    cost
        The estimate of its true cost.
    standard_error
        That of the estimate.
    cost_interval
        A two-sided interval for its true cost.
    gap_bound
        How far it is above the true optimum, at most.
    optimum_bound
        A lower bound on the true optimum, from the same samples.
    gaps
        Its gap on each of the independent samples.
    unproven
        How many of those had only a lower bound for their optimum.
    confidence
        The level of the interval and the bounds.
    exact
        Whether all scenarios were known, so that the cost is exact and both bounds are certain.
    contradicted
        Whether the test scenarios cost far more than the samples. The samples then miss something,
        and neither bound can be trusted.
    """

    first_stage: tuple[int, ...]
    cost: float
    standard_error: float
    cost_interval: tuple[float, float]
    gap_bound: float
    optimum_bound: float
    gaps: tuple[float, ...]
    unproven: int
    confidence: float
    exact: bool = False
    contradicted: bool = False


def saa(
    problem: Distribution | Instance,
    algorithm: Callable[..., Any] = branch_bound,
    *,
    scenarios: int = 20,
    candidates: int = 4,
    replications: int = 20,
    test_scenarios: int = 2000,
    confidence: float = 0.95,
    time_limit: float | None = 10.0,
    seed: int = 0,
    jobs: int = 1,
) -> SaaResult:
    """Plan on samples of the scenarios, and bound the plan's true cost and gap.

    This is sample average approximation, with the bound of Mak, Morton and Wood (1999). The best of
    several candidate plans is kept. It is priced on fresh scenarios, and compared with
    `branch_bound` on fresh samples.

    Parameters
    ----------
    problem
        A distribution. An instance stands for the distribution of its own scenarios.
    algorithm
        A function that makes a plan for a sample. It runs in plain Python, so only the command
        `saa` can stop one that ignores the limit.
    scenarios
        How many each sample has.
    candidates
        The number of samples to plan on.
    replications
        The number of samples for the bound on the gap.
    test_scenarios
        How many scenarios choose among the candidates, and how many more price the plan.
    confidence
        The level of the interval and the bounds, from 0.5 to below 1.
    time_limit
        Seconds for each solve, or None for no limit.
    seed
        It fixes every random draw.
    jobs
        How many solves run at once.

    Returns
    -------
    SaaResult
        The plan, with its estimates and bounds.

    Raises
    ------
    InputError
        If an argument is wrong. The message names it.
    """
    from joblib import Parallel, delayed  # Slow to import.

    if as_count(replications, "replications") < 2 or as_count(candidates, "candidates") < 1:
        raise InputError("saa needs at least 2 replications and 1 candidate")
    if not 0.5 <= confidence < 1:
        raise InputError(f"the confidence is {confidence}; it must be from 0.5 to below 1")
    source = Distribution.of(problem) if isinstance(problem, Instance) else problem
    # Samples and test sets of different seeds share nothing, nor do those of different purposes.
    first = (as_count(seed, "seed") + 1) << 32
    samples = (source.sample(scenarios, first + n) for n in range(candidates + replications))
    with Parallel(jobs, max_nbytes=None) as parallel:
        plans = parallel(
            delayed(_plan)(algorithm, next(samples), time_limit, seed) for _ in range(candidates)
        )
        plan, *others = dict.fromkeys(plans)
        if others:
            plan = min(plan, *others, key=lambda p: source.estimate(p, test_scenarios, first).cost)
        compared = parallel(delayed(_compared)(plan, sample, time_limit) for sample in samples)
    estimate = source.estimate(plan, test_scenarios, first + 1)
    costs, bounds, proven = np.array(compared).T
    gaps = (costs - bounds).clip(min=0)
    optimum_bound = float(bounds.mean() - _one_sided_error(bounds, confidence))
    feasible = max(estimate.cost, *costs) < math.inf
    cost = gap_bound = math.inf
    half_width = 0.0
    if feasible:
        cost = estimate.cost
        half_width = _half_width(estimate, confidence)
        gap_bound = float(gaps.mean() + _one_sided_error(gaps, confidence))
    whole = source._whole
    contradicted = False
    if whole is not None:
        # Every sample may have missed a rare scenario, so only the whole instance can say.
        optimum_bound = branch_bound(whole, time_limit=time_limit).lower_bound or 0.0
        gap_bound = max(0.0, cost - optimum_bound)
    elif feasible and (contradicted := _contradicts(estimate, costs, scenarios)):
        note(
            f"the plan costs {cost:.6g} on the test scenarios but {costs.mean():.6g} on the "
            "samples, so these miss something rare and costly; use larger samples"
        )
    return SaaResult(
        first_stage=plan,
        cost=cost,
        standard_error=estimate.standard_error,
        cost_interval=(cost - half_width, cost + half_width),
        gap_bound=gap_bound,
        optimum_bound=optimum_bound,
        gaps=tuple(gaps.tolist()),
        unproven=int(replications - proven.sum()),
        confidence=confidence,
        exact=whole is not None,
        contradicted=contradicted,
    )


def _one_sided_error(sample: Floats, confidence: float) -> float:
    """Return how far the true mean may lie to one side of a sample's, by Student's t."""
    reach = _student_quantile(confidence, len(sample)) / math.sqrt(len(sample))
    return float(reach * sample.std(ddof=1))


def _half_width(estimate: Estimate, confidence: float) -> float:
    return _student_quantile((1 + confidence) / 2, estimate.scenarios) * estimate.standard_error


def _student_quantile(level: float, sample_size: int) -> float:
    from scipy.stats import t as student  # Slow to import.

    return float(student.ppf(level, max(sample_size - 1, 1)))


def _contradicts(test: Estimate, sample_costs: Floats, scenarios: int) -> bool:
    """Return whether the test scenarios cost far more than the samples.

    It is judged by the samples' spread, since a rare scenario would excuse itself in the test's.
    """
    from scipy.stats import t as student

    share = 1 / len(sample_costs) + scenarios / test.scenarios
    spread = sample_costs.std(ddof=1) * math.sqrt(share)
    reach = student.isf(_FALSE_ALARMS, len(sample_costs) - 1) * spread
    return bool(test.cost - sample_costs.mean() > reach + 1e-9 * test.cost)


def _plan(
    algorithm: Callable[..., Any], sample: Instance, time_limit: float | None, seed: int
) -> tuple[int, ...]:
    offers = {"time_limit": time_limit, "seed": seed, "rng": np.random.default_rng(seed)}
    asked = parameters_of(algorithm)
    answer = algorithm(sample, **{k: v for k, v in offers.items() if k in asked and v is not None})
    return evaluate(
        sample, answer.first_stage if isinstance(answer, Solution) else answer
    ).first_stage


def _compared(
    plan: tuple[int, ...], sample: Instance, limit: float | None
) -> tuple[float, float, bool]:
    """Return a plan's cost on a sample, a bound on its optimum, and whether that is proven.

    A lower bound in place of the optimum only widens the gap, so the result stays valid.
    """
    best = branch_bound(sample, time_limit=limit)
    return evaluate(sample, plan).cost, best.lower_bound or 0.0, best.status == "optimal"
