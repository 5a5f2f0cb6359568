"""Confidence intervals, and paired tests between two algorithms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.special

from harness.jobs.methods import EXACT
from stochmatroid.solution import OPTIMALITY_TOLERANCE

_MAX_EXACT_PAIRS = 400
SIGNIFICANT = 0.05
# Substitutes for a cost of 0 and for no feasible solution, so that all logarithms are finite.
_MIN_COST = 1e-300
_MAX_COST = 1e300


@dataclass(frozen=True)
class PairedComparison:
    """A comparison of an algorithm with a baseline, paired by instance. The lower value wins.

    The field names are also column names in CSV files.
    """

    # The number of instances compared.
    met: int
    wins: int
    ties: int
    losses: int
    cost_ratio: float
    wilcoxon_p: float
    # Whether the signed ranks favour the algorithm over the baseline.
    ranks_favour_it: bool
    # The p-value that winning on every sample would give, or 1 if no test applies.
    least_p: float
    holm_p: float = math.nan
    # The number of independent samples, or 0 if no test applies.
    samples: int = 0


def ci_half_width(standard_error: Any, count: Any) -> Any:
    """Return the half-width of Student's 95% confidence interval.

    A bootstrap interval would have lower coverage with few seeds.
    """
    return scipy.special.stdtrit(count - 1, 0.975) * standard_error


def confidence_interval(values: np.ndarray) -> tuple[float, float]:
    """Return the 95% confidence interval of the mean, or NaNs if it is undefined."""
    if len(values) < 2 or not np.isfinite(values).all():
        return math.nan, math.nan
    half_width = ci_half_width(values.std(ddof=1) / math.sqrt(len(values)), len(values))
    return float(values.mean() - half_width), float(values.mean() + half_width)


def compare_paired(
    runs: pd.DataFrame, baseline: pd.DataFrame, column: str = "cost"
) -> PairedComparison:
    """Compare a column between two algorithms on their common instances.

    Both tables have one row per instance. Instances with a pending run are excluded. When costs are
    compared, a run without a feasible solution loses to any run with one.

    No test is made across several families, which are not a sample of one population. The costs of
    an exact method are not tested either, since they are known to be the lowest.
    """
    matches = pd.Index(baseline["instance_id"]).get_indexer(runs["instance_id"])
    paired = np.flatnonzero(matches >= 0)
    differences = _differences(runs, baseline, column, paired, matches[paired])
    is_known = ~np.isnan(differences)
    paired = paired[is_known]
    differences = differences[is_known]
    is_decided = np.abs(differences) > OPTIMALITY_TOLERANCE
    is_random = runs["is_random"].to_numpy()[paired]
    samples = _mean_by_sample(
        differences[is_random], runs["sample_id"].to_numpy()[paired][is_random]
    )
    tested = samples[np.abs(samples) > OPTIMALITY_TOLERANCE]
    is_exact = runs["method"].iloc[0] in EXACT or baseline["method"].iloc[0] in EXACT
    is_one_family = len(set(runs["family"].to_numpy()[paired])) == 1
    is_testable = is_one_family and not (is_exact and column == "cost")
    return PairedComparison(
        met=len(paired),
        wins=int((differences[is_decided] < 0).sum()),
        ties=int((~is_decided).sum()),
        losses=int((differences[is_decided] > 0).sum()),
        cost_ratio=_cost_ratio(_costs(runs)[paired], _costs(baseline)[matches[paired]]),
        wilcoxon_p=wilcoxon(tested) if is_testable and len(tested) > 1 else math.nan,
        ranks_favour_it=bool((np.sign(tested) * _doubled_ranks(tested)).sum() < 0),
        least_p=min(1.0, 2 * 0.5 ** len(samples)) if is_testable else 1.0,
        samples=len(samples) if is_testable else 0,
    )


def _differences(
    runs: pd.DataFrame, other: pd.DataFrame, column: str, rows: np.ndarray, other_rows: np.ndarray
) -> np.ndarray:
    """Return the paired differences of the scores, and NaN where one was not measured."""
    with np.errstate(invalid="ignore"):
        differences = _scores(runs, column)[rows] - _scores(other, column)[other_rows]
    if column == "seconds":
        # The time of a stopped run is a lower bound, so it can only show that the run is slower.
        is_stopped = runs["time_limit_reached"].to_numpy()[rows]
        is_other_stopped = other["time_limit_reached"].to_numpy()[other_rows]
        differences = np.where(is_stopped, differences.clip(min=0), differences)
        differences = np.where(is_other_stopped, differences.clip(max=0), differences)
    is_pending = runs["pending"].to_numpy()[rows] + other["pending"].to_numpy()[other_rows] > 0
    return np.where(is_pending, np.nan, differences)


def _mean_by_sample(values: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Average the values of each sample over its first-stage scales, as they are dependent."""
    _, groups, counts = np.unique(samples, return_inverse=True, return_counts=True)
    return np.bincount(groups, values) / counts if len(values) else values


def _scores(runs: pd.DataFrame, column: str) -> np.ndarray:
    """Return the values whose differences are tested. Costs and times are on a log scale."""
    if column == "cost":
        return np.log(_costs(runs))
    if column == "seconds":
        return np.log(_seconds(runs).clip(lower=1e-9)).to_numpy()
    return runs[column].to_numpy()


def _seconds(runs: pd.DataFrame) -> pd.Series:
    """Return the local times. A stopped run counts at least its limit, and a crash has no time."""
    limits = runs["time_limit"].where(runs["timeouts"] == runs["draws"])
    seconds = runs["seconds"].mask(limits > runs["seconds"], limits)
    return seconds.where(runs["status"] != "error")


def _costs(runs: pd.DataFrame) -> np.ndarray:
    costs = np.where(runs["ratio"].isna(), np.inf, runs["cost"])
    return costs.clip(_MIN_COST, _MAX_COST)


def _cost_ratio(costs: np.ndarray, baseline_costs: np.ndarray) -> float:
    """Return the geometric mean of the cost ratios, where both costs are finite and positive."""
    pairs = np.stack([costs, baseline_costs])
    is_usable = ((pairs > _MIN_COST) & (pairs < _MAX_COST)).all(axis=0)
    if not is_usable.any():
        return math.nan
    return math.exp(np.log(costs[is_usable] / baseline_costs[is_usable]).mean())


def wilcoxon(differences: np.ndarray) -> float:
    """Return the p-value of the two-sided Wilcoxon signed-rank test.

    For up to 400 pairs, all sign patterns are counted, so the test is exact even with ties. Larger
    samples use the normal approximation.
    """
    ranks = _doubled_ranks(differences)
    smaller = int(min(ranks[differences > 0].sum(), ranks[differences < 0].sum()))
    if len(ranks) > _MAX_EXACT_PAIRS:
        spread = math.sqrt(float((ranks.astype(float) ** 2).sum())) / 2
        return float(2 * scipy.special.ndtr((smaller - ranks.sum() / 2) / spread))
    probabilities = np.zeros(smaller + 1)
    probabilities[0] = 1.0
    for rank in ranks.tolist():
        probabilities[rank:] += probabilities[: max(len(probabilities) - rank, 0)].copy()
        probabilities /= 2
    return min(1.0, 2 * float(probabilities.sum()))


def _doubled_ranks(differences: np.ndarray) -> np.ndarray:
    """Return twice the ranks of the absolute differences.

    Values that are equal up to rounding get their mean rank, which doubling makes an integer.
    """
    sizes = np.abs(differences).round(10)
    ordered = np.sort(sizes)
    return np.searchsorted(ordered, sizes) + np.searchsorted(ordered, sizes, side="right") + 1


def apply_holm_correction(comparisons: Sequence[PairedComparison]) -> list[PairedComparison]:
    """Return the comparisons with `holm_p`, the p-value after Holm's correction."""
    corrected = list(comparisons)
    tests = [index for index, pair in enumerate(comparisons) if not math.isnan(pair.wilcoxon_p)]
    largest = 0.0
    for done, index in enumerate(sorted(tests, key=lambda index: comparisons[index].wilcoxon_p)):
        largest = min(1.0, max(largest, (len(tests) - done) * comparisons[index].wilcoxon_p))
        least = len(tests) * comparisons[index].least_p
        corrected[index] = replace(comparisons[index], holm_p=largest, least_p=min(least, largest))
    return corrected


def count_underpowered(comparisons: Sequence[PairedComparison]) -> tuple[int, int]:
    """Return the number of tests with too few samples to be significant, and the total number."""
    tests = [comparison for comparison in comparisons if comparison.samples]
    return sum(test.least_p >= SIGNIFICANT for test in tests), len(tests)
