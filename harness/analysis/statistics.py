"""Summaries of groups of runs. A run that failed is counted, never left out in silence."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.special

from harness.jobs.methods import EXACT
from stochmatroid.solution import OPTIMALITY_TOLERANCE

_MOST_COUNTED_EXACTLY = 400
SIGNIFICANT = 0.05


class Band(NamedTuple):
    """A figure with its interval or quartiles, where it has any."""

    middle: float
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class Quality:
    """How good one algorithm's plans are on a group of instances."""

    runs: int
    timeouts: int
    infeasible: int
    errors: int
    answers: int
    # The answers that the mean is over.
    compared: int
    mean_ratio: float
    ci_low: float
    ci_high: float
    worst_ratio: float
    share_optimal: float
    share_saved: float
    # The instances whose reference is only a bound, and the widest gap among them.
    unproven: int
    widest_gap: float


@dataclass(frozen=True)
class Timing:
    """How long one algorithm takes on a group of instances."""

    seconds_q1: float
    seconds_median: float
    seconds_q3: float
    seconds_max: float
    # Stopped runs decide the median, so the true one is longer.
    median_censored: bool
    interpreted: bool
    borrowed_seconds: float | None


@dataclass(frozen=True)
class Duel:
    """One algorithm against a rival, instance by instance."""

    met: int
    wins: int
    ties: int
    losses: int
    cost_ratio: float
    wilcoxon_p: float
    ranks_favour_it: bool
    # The p that winning on every sample would give, or 1 if there can be no test.
    least_p: float
    holm_p: float = math.nan


def interval(values: np.ndarray) -> tuple[float, float]:
    """Return Student's 95% interval of the mean. A bootstrap covers far less with few seeds."""
    if len(values) < 2 or not np.isfinite(values).all():
        return math.nan, math.nan
    # Sorted, so that the last bits do not depend on the order of the runs.
    ordered, count = np.sort(values), len(values)
    reach = scipy.special.stdtrit(count - 1, 0.975) * ordered.std(ddof=1) / math.sqrt(count)
    return float(ordered.mean() - reach), float(ordered.mean() + reach)


def one_per_sample(values: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Average the values of the copies of one instance, which are one sample."""
    _, groups, counts = np.unique(samples, return_inverse=True, return_counts=True)
    return np.bincount(groups, values) / counts if len(values) else values


def mean_band(runs: pd.DataFrame, values: np.ndarray) -> Band:
    """Return the mean of a value over the compared runs that have one, with its 95% interval."""
    counted = runs["compared"].to_numpy() & ~np.isnan(values)
    samples = one_per_sample(values[counted], runs["sample_id"].to_numpy()[counted])
    if len(samples) == 0:
        return Band(math.nan)
    # A fixed instance is no sample of anything.
    return Band(
        float(samples.mean()), *interval(samples if runs["is_random"].all() else samples[:0])
    )


def quality(runs: pd.DataFrame) -> Quality:
    ratios = runs["ratio"].to_numpy()
    answered = ~np.isnan(ratios)
    compared = answered & runs["compared"].to_numpy()
    logarithm = mean_band(runs, np.log(ratios))
    statuses = Counter(runs["status"].tolist())
    return Quality(
        runs=len(runs),
        timeouts=int(runs["time_limit_reached"].to_numpy().sum()),
        infeasible=statuses["infeasible"],
        errors=statuses["error"] + statuses["pending"],
        answers=int(answered.sum()),
        compared=int(compared.sum()),
        mean_ratio=float(np.exp(logarithm.middle)),
        # No ratio is below 1, unless it is to a record that was beaten.
        ci_low=float(np.exp(np.maximum(logarithm.low, min(0, logarithm.middle)))),
        ci_high=float(np.exp(np.minimum(logarithm.high, 700))),
        worst_ratio=float(np.fmax.reduce(runs["worst_ratio"].to_numpy())),
        share_optimal=float(runs["share_optimal"].to_numpy().mean()),
        share_saved=_share_saved(runs, compared),
        unproven=int((runs["reference_kind"].to_numpy() != "optimum").sum()),
        widest_gap=float(np.fmax.reduce(runs["gap"].to_numpy())),
    )


def _share_saved(runs: pd.DataFrame, compared: np.ndarray) -> float:
    """Return the mean part of the way from the cheaper of `wait` and `buy-now` to the reference."""
    simple = runs["simple_cost"].to_numpy()
    possible = simple - runs["reference"].to_numpy()
    counted = compared & np.isfinite(simple) & (possible > OPTIMALITY_TOLERANCE * simple)
    shares = (simple[counted] - runs["cost"].to_numpy()[counted]) / possible[counted]
    return float(shares.mean()) if len(shares) else math.nan


def timing(runs: pd.DataFrame) -> Timing:
    """Summarise the times. A stopped run counts with the time that it was given.

    A borrowed time is from another machine. Runs that include one get no time of their own, so
    that nothing can compare them.
    """
    lent = runs["borrowed_seconds"].dropna()
    seconds = runs["seconds"].to_numpy()
    timed = ~np.isnan(seconds) & (runs["status"].to_numpy() != "error") & lent.empty
    timed &= runs["timed"].to_numpy()
    low = median = high = longest = math.nan
    is_censored = False
    if timed.any():
        low, median, high, longest = np.quantile(seconds[timed], [0.25, 0.5, 0.75, 1.0]).tolist()
        middle = np.quantile(seconds[timed], 0.5, method="higher")
        is_censored = bool((seconds[timed & runs["time_limit_reached"].to_numpy()] <= middle).any())
    # The runs that could not be lent are the slow ones, so they must count too.
    borrowed = (
        float(runs["borrowed_seconds"].fillna(runs["seconds"]).median()) if len(lent) else None
    )
    return Timing(
        low, median, high, longest, is_censored, bool(runs["interpreted"].any()), borrowed
    )


def duel(runs: pd.DataFrame, rival: pd.DataFrame) -> Duel:
    """Compare costs on the instances that both ran on. No feasible answer loses to any.

    Instances of several families are no sample of one population, and get no test. Nor does an
    exact method, of which it is known that it wins.
    """
    matches = pd.Index(rival["instance"]).get_indexer(runs["instance"])
    met = np.flatnonzero(matches >= 0)
    costs = _comparable_costs(runs)[met]
    rival_costs = _comparable_costs(rival)[matches[met]]
    differences = np.log(costs) - np.log(rival_costs)
    decided = np.abs(differences) > OPTIMALITY_TOLERANCE
    drawn = runs["is_random"].to_numpy()[met]
    samples = one_per_sample(differences[drawn], runs["sample_id"].to_numpy()[met][drawn])
    tested = samples[np.abs(samples) > OPTIMALITY_TOLERANCE]
    is_exact = runs["method"].iloc[0] in EXACT or rival["method"].iloc[0] in EXACT
    is_testable = len(set(runs["family"].to_numpy()[met])) == 1 and not is_exact
    finite = (np.maximum(costs, rival_costs) < 1e300) & (np.minimum(costs, rival_costs) > 1e-300)
    return Duel(
        met=len(met),
        wins=int((differences[decided] < 0).sum()),
        ties=int((~decided).sum()),
        losses=int((differences[decided] > 0).sum()),
        cost_ratio=math.exp(differences[finite].mean()) if finite.any() else math.nan,
        wilcoxon_p=wilcoxon(tested) if is_testable and len(tested) > 1 else math.nan,
        ranks_favour_it=bool((np.sign(tested) * _doubled_ranks(tested)).sum() < 0),
        least_p=min(1.0, 2 * 0.5 ** len(samples)) if is_testable else 1.0,
    )


def _comparable_costs(runs: pd.DataFrame) -> np.ndarray:
    """Return costs that all have a logarithm. No answer costs the most."""
    return np.where(runs["ratio"].isna(), np.inf, runs["cost"]).clip(1e-300, 1e300)


def wilcoxon(differences: np.ndarray) -> float:
    """Return the p of the two-sided signed-rank test.

    It counts all patterns of signs, and so is exact under ties too.
    """
    ranks = _doubled_ranks(differences)
    smaller = int(min(ranks[differences > 0].sum(), ranks[differences < 0].sum()))
    if len(ranks) > _MOST_COUNTED_EXACTLY:
        spread = math.sqrt(float((ranks.astype(float) ** 2).sum())) / 2
        return float(2 * scipy.special.ndtr((smaller - ranks.sum() / 2) / spread))
    chances = np.zeros(smaller + 1)
    chances[0] = 1.0
    for rank in ranks.tolist():
        chances[rank:] += chances[: max(len(chances) - rank, 0)].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def _doubled_ranks(differences: np.ndarray) -> np.ndarray:
    """Rank the differences by size, and double the ranks.

    Sizes that are equal but for rounding share their mean rank, which doubling keeps whole.
    """
    sizes = np.abs(differences).round(10)
    ordered = np.sort(sizes)
    return np.searchsorted(ordered, sizes) + np.searchsorted(ordered, sizes, side="right") + 1


def with_holm(duels: Sequence[Duel]) -> list[Duel]:
    """Return the duels with their `holm_p`, which is corrected for the number of tests."""
    corrected = list(duels)
    tests = [index for index, duel in enumerate(duels) if not math.isnan(duel.wilcoxon_p)]
    largest = 0.0
    for done, index in enumerate(sorted(tests, key=lambda index: duels[index].wilcoxon_p)):
        largest = min(1.0, max(largest, (len(tests) - done) * duels[index].wilcoxon_p))
        least = len(tests) * duels[index].least_p
        corrected[index] = replace(duels[index], holm_p=largest, least_p=min(least, largest))
    return corrected
