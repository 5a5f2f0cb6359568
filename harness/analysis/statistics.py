"""Intervals, and paired tests of one algorithm against another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.special

from harness.jobs.methods import EXACT
from stochmatroid.solution import OPTIMALITY_TOLERANCE

_MOST_COUNTED_EXACTLY = 400
SIGNIFICANT = 0.05
# What a cost of 0, and the lack of a feasible plan, count as, so that all have a logarithm.
_LEAST_COST = 1e-300
_GREATEST_COST = 1e300


@dataclass(frozen=True)
class Duel:
    """One algorithm against a rival, instance by instance. The lower number wins."""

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
    # The number of independent samples, or 0 if no test applies.
    samples: int = 0


def reach_of_interval(standard_error: Any, count: Any) -> Any:
    """Return half the width of Student's 95% interval. A bootstrap covers less with few seeds."""
    return scipy.special.stdtrit(count - 1, 0.975) * standard_error


def interval(values: np.ndarray) -> tuple[float, float]:
    """Return the 95% interval of the mean, if there is one."""
    if len(values) < 2 or not np.isfinite(values).all():
        return math.nan, math.nan
    reach = reach_of_interval(values.std(ddof=1) / math.sqrt(len(values)), len(values))
    return float(values.mean() - reach), float(values.mean() + reach)


def duel(runs: pd.DataFrame, rival: pd.DataFrame, column: str = "cost") -> Duel:
    """Compare a column on the instances that both ran on. Each has one row for an instance.

    An instance with a pending run is not compared. In costs, a run without a feasible answer
    loses to any run with one. Instances of several families are not a sample of one population,
    and are not tested. Nor are the costs of an exact method, which are known to be the lowest.
    """
    matches = pd.Index(rival["instance_id"]).get_indexer(runs["instance_id"])
    met = np.flatnonzero(matches >= 0)
    differences = _differences(runs, rival, column, met, matches[met])
    is_known = ~np.isnan(differences)
    met = met[is_known]
    differences = differences[is_known]
    is_decided = np.abs(differences) > OPTIMALITY_TOLERANCE
    is_drawn = runs["is_random"].to_numpy()[met]
    samples = _by_sample(differences[is_drawn], runs["sample_id"].to_numpy()[met][is_drawn])
    tested = samples[np.abs(samples) > OPTIMALITY_TOLERANCE]
    is_exact = runs["method"].iloc[0] in EXACT or rival["method"].iloc[0] in EXACT
    is_one_family = len(set(runs["family"].to_numpy()[met])) == 1
    is_testable = is_one_family and not (is_exact and column == "cost")
    return Duel(
        met=len(met),
        wins=int((differences[is_decided] < 0).sum()),
        ties=int((~is_decided).sum()),
        losses=int((differences[is_decided] > 0).sum()),
        cost_ratio=_cost_ratio(_costs(runs)[met], _costs(rival)[matches[met]]),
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


def _by_sample(values: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Average the values of one draw at several prices, which are not independent."""
    _, groups, counts = np.unique(samples, return_inverse=True, return_counts=True)
    return np.bincount(groups, values) / counts if len(values) else values


def _scores(runs: pd.DataFrame, column: str) -> np.ndarray:
    """Return the numbers whose differences are tested. Costs and times count by their factors."""
    if column == "cost":
        return np.log(_costs(runs))
    if column == "seconds":
        return np.log(_seconds(runs).clip(lower=1e-9)).to_numpy()
    return runs[column].to_numpy()


def _seconds(runs: pd.DataFrame) -> pd.Series:
    """Return the local times. A stopped run needs at least its limit, and a crash has no time."""
    limits = runs["time_limit"].where(runs["timeouts"] == runs["draws"])
    seconds = runs["seconds"].mask(limits > runs["seconds"], limits)
    return seconds.where(runs["status"] != "error")


def _costs(runs: pd.DataFrame) -> np.ndarray:
    costs = np.where(runs["ratio"].isna(), np.inf, runs["cost"])
    return costs.clip(_LEAST_COST, _GREATEST_COST)


def _cost_ratio(costs: np.ndarray, rival_costs: np.ndarray) -> float:
    """Return the geometric mean of the quotients, where both costs are finite and positive."""
    pairs = np.stack([costs, rival_costs])
    is_usable = ((pairs > _LEAST_COST) & (pairs < _GREATEST_COST)).all(axis=0)
    if not is_usable.any():
        return math.nan
    return math.exp(np.log(costs[is_usable] / rival_costs[is_usable]).mean())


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


def count_underpowered(duels: Sequence[Duel]) -> tuple[int, int]:
    """Return how many tests have too few samples to be significant, and how many there are."""
    tests = [duel for duel in duels if duel.samples]
    return sum(test.least_p >= SIGNIFICANT for test in tests), len(tests)
