"""Sample average approximation, with Mak, Morton and Wood's bound on the optimality gap."""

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
from stochmatroid.notes import warn_input
from stochmatroid.signatures import parameters_of
from stochmatroid.solution import Solution

# Significance level of the test in `_contradicts`.
_SIGNIFICANCE_LEVEL = 1e-3


@dataclass(frozen=True)
class SaaResult:
    """The result of `saa`.

    The confidence level applies to each interval and bound separately, not jointly.

    Parameters
    ----------
    first_stage
        The indices of the elements bought in the first stage.
    cost
        The estimate of the solution's true expected cost.
    standard_error
        The standard error of `cost`.
    cost_interval
        A two-sided confidence interval for the true expected cost.
    gap_bound
        An upper confidence bound on the solution's absolute optimality gap.
    optimum_bound
        A lower confidence bound on the true optimum, from the same samples.
    gaps
        The solution's optimality gap in each replication.
    unproven
        The number of replications that used a lower bound because the optimum was not proven.
    confidence
        The confidence level of the interval and the bounds.
    exact
        Whether all scenarios were known. If so, the cost is exact and both bounds hold with
        certainty.
    contradicted
        Whether the cost on the test scenarios is far above that on the samples. If so, the samples
        miss rare, expensive scenarios, and neither bound is reliable.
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
    """Solve by sample average approximation, and estimate the true cost and optimality gap.

    One candidate solution is computed for each of several samples, and the best is kept. Its cost
    is estimated on independent scenarios. Its gap is bounded by the method of Mak, Morton and Wood
    (1999), which compares it with `branch_bound` on independent samples.

    Parameters
    ----------
    problem
        The distribution of the scenarios. An instance represents the distribution of its own
        scenarios.
    algorithm
        The function that solves each sample. It is called directly, so it is not stopped if it
        ignores the time limit. The command ``stochmatroid saa`` does stop it.
    scenarios
        Number of scenarios per sample.
    candidates
        Number of samples from which candidate solutions are computed.
    replications
        Number of samples used to bound the gap.
    test_scenarios
        Number of scenarios used to select a candidate. As many again are used to estimate its cost.
    confidence
        Confidence level of the interval and the bounds, at least 0.5 and less than 1.
    time_limit
        Time limit in seconds for each solve, or None for no limit.
    seed
        Seed for all sampling, which is also passed to `algorithm`.
    jobs
        Number of solves to run in parallel.

    Returns
    -------
    SaaResult
        The selected solution, with its estimates and bounds.

    Raises
    ------
    InputError
        If an argument is invalid.
    """
    from joblib import Parallel, delayed  # Slow to import.

    if as_count(replications, "replications") < 2 or as_count(candidates, "candidates") < 1:
        raise InputError("saa needs at least 2 replications and 1 candidate")
    if not 0.5 <= confidence < 1:
        raise InputError(f"the confidence is {confidence}; it must be at least 0.5 and less than 1")
    source = Distribution.of(problem) if isinstance(problem, Instance) else problem
    # The offset gives each seed and each purpose its own range of random streams.
    seed_offset = (as_count(seed, "seed") + 1) << 32
    samples = (source.sample(scenarios, seed_offset + n) for n in range(candidates + replications))
    with Parallel(jobs, max_nbytes=None) as parallel:
        first_stages = parallel(
            delayed(_solve_sample)(algorithm, next(samples), time_limit, seed)
            for _ in range(candidates)
        )
        first_stage, *others = dict.fromkeys(first_stages)
        if others:
            first_stage = min(
                first_stage,
                *others,
                key=lambda p: source.estimate(p, test_scenarios, seed_offset).cost,
            )
        compared = parallel(
            delayed(_compare_with_optimum)(first_stage, sample, time_limit) for sample in samples
        )
    estimate = source.estimate(first_stage, test_scenarios, seed_offset + 1)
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
    full_instance = source._instance
    contradicted = False
    if full_instance is not None:
        # Every sample may have missed a rare scenario, so only the full instance gives a certain
        # bound.
        optimum_bound = branch_bound(full_instance, time_limit=time_limit).lower_bound or 0.0
        gap_bound = max(0.0, cost - optimum_bound)
    elif feasible and (contradicted := _contradicts(estimate, costs, scenarios)):
        warn_input(
            f"the solution costs {cost:.6g} on the test scenarios but {costs.mean():.6g} on the "
            "samples, which probably miss rare, expensive scenarios; use larger samples"
        )
    return SaaResult(
        first_stage=first_stage,
        cost=cost,
        standard_error=estimate.standard_error,
        cost_interval=(cost - half_width, cost + half_width),
        gap_bound=gap_bound,
        optimum_bound=optimum_bound,
        gaps=tuple(gaps.tolist()),
        unproven=int(replications - proven.sum()),
        confidence=confidence,
        exact=full_instance is not None,
        contradicted=contradicted,
    )


def _one_sided_error(sample: Floats, confidence: float) -> float:
    """Return the margin of a one-sided Student's t confidence bound on the mean."""
    factor = _student_quantile(confidence, len(sample)) / math.sqrt(len(sample))
    return float(factor * sample.std(ddof=1))


def _half_width(estimate: Estimate, confidence: float) -> float:
    return _student_quantile((1 + confidence) / 2, estimate.scenarios) * estimate.standard_error


def _student_quantile(level: float, sample_size: int) -> float:
    from scipy.stats import t as student  # Slow to import.

    return float(student.ppf(level, max(sample_size - 1, 1)))


def _contradicts(test: Estimate, sample_costs: Floats, scenarios: int) -> bool:
    """Return whether the cost on the test scenarios is far above that on the samples.

    The test uses the variance of the samples, because a rare scenario would inflate the variance of
    the test set and so mask itself.
    """
    from scipy.stats import t as student

    variance_factor = 1 / len(sample_costs) + scenarios / test.scenarios
    standard_error = sample_costs.std(ddof=1) * math.sqrt(variance_factor)
    threshold = student.isf(_SIGNIFICANCE_LEVEL, len(sample_costs) - 1) * standard_error
    return bool(test.cost - sample_costs.mean() > threshold + 1e-9 * test.cost)


def _solve_sample(
    algorithm: Callable[..., Any], sample: Instance, time_limit: float | None, seed: int
) -> tuple[int, ...]:
    """Run the algorithm with the optional arguments that it accepts, and return its first stage."""
    optional = {"time_limit": time_limit, "seed": seed, "rng": np.random.default_rng(seed)}
    accepted = parameters_of(algorithm)
    answer = algorithm(
        sample, **{k: v for k, v in optional.items() if k in accepted and v is not None}
    )
    return evaluate(
        sample, answer.first_stage if isinstance(answer, Solution) else answer
    ).first_stage


def _compare_with_optimum(
    first_stage: tuple[int, ...], sample: Instance, time_limit: float | None
) -> tuple[float, float, bool]:
    """Return a solution's cost on a sample, a lower bound, and whether that bound is the optimum.

    Using a lower bound in place of the optimum only overstates the gap, so the result remains
    valid.
    """
    best = branch_bound(sample, time_limit=time_limit)
    return evaluate(sample, first_stage).cost, best.lower_bound or 0.0, best.status == "optimal"
