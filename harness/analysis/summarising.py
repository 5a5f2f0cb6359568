"""Step 6: the numbers of each cell. A run that failed is counted, never left out in silence.

All cells are summarised at once, from runs that are numbered by their column `cell`.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from harness.analysis.statistics import Duel, reach_of_interval
from stochmatroid.solution import OPTIMALITY_TOLERANCE

# The logarithm of about the largest float.
_LARGEST_LOGARITHM = 700


class Band(NamedTuple):
    """A figure, the number of instances that it rests on, and its interval or quartiles."""

    middle: float
    instances: int
    low: float = math.nan
    high: float = math.nan


class Quality(NamedTuple):
    """How good one algorithm's plans are on a group of instances."""

    # The instances, each with one run or with its draws merged.
    runs: int
    # These three count single draws.
    timeouts: int
    infeasible: int
    errors: int
    # The instances with an answer, and those of them that the mean is over.
    answers: int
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
    draws: int
    # The instances on which anything can be saved.
    saving: int
    # The instances without a pending run, which all statistics are limited to.
    measured: int


class Timing(NamedTuple):
    """How long one algorithm takes on a group of instances."""

    seconds_q1: float
    seconds_median: float
    seconds_q3: float
    seconds_max: float
    # Stopped runs decide the median, so the true one is longer.
    median_censored: bool
    interpreted: bool
    borrowed_seconds: float | None
    timed: int


@dataclass
class Cell:
    """One algorithm's runs in one group: a point of a figure, or an entry of a table."""

    # The group's value of each variable that the runs were grouped by.
    key: tuple[Any, ...]
    algorithm: str
    quality: Quality
    timing: Timing
    # The arithmetic means of further columns, by their names.
    means: dict[str, Band]
    # False if the group's algorithms ran on different instances, and so cannot be ranked.
    is_matched: bool
    # The runs of all cells, and where its own lie among them.
    table: pd.DataFrame = field(repr=False)
    rows: slice
    duel: Duel | None = None

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each of its instances."""
        return self.table.iloc[self.rows]


def qualities(runs: pd.DataFrame) -> list[Quality]:
    with np.errstate(divide="ignore"):
        logarithms = _means(runs, np.log(runs["ratio"]))
    saved = _means(runs, _share_saved(runs))
    # No ratio is below 1, unless it is to a record that was beaten.
    least = np.minimum(0, logarithms["middle"])
    measured = runs["measured"]
    columns = {
        "runs": _sums(runs, np.ones(len(runs))).astype(int),
        "timeouts": _counts(runs, runs["timeouts"]),
        "infeasible": _counts(runs, runs["infeasible"]),
        "errors": _counts(runs, runs["errors"]),
        "answers": _counts(runs, runs["ratio"].notna() & measured),
        "compared": logarithms["instances"],
        "mean_ratio": np.exp(logarithms["middle"]),
        "ci_low": np.exp(np.maximum(logarithms["low"], least)),
        "ci_high": np.exp(np.minimum(logarithms["high"], _LARGEST_LOGARITHM)),
        "worst_ratio": runs["worst_ratio"].where(measured).groupby(runs["cell"]).max(),
        "share_optimal": runs["share_optimal"].where(measured).groupby(runs["cell"]).mean(),
        "share_saved": saved["middle"],
        "unproven": _counts(runs, runs["reference_kind"] == "bound"),
        "widest_gap": runs.groupby("cell")["gap"].max(),
        "draws": _counts(runs, runs["draws"]),
        "saving": saved["instances"],
        "measured": _counts(runs, measured),
    }
    return _records(Quality, columns)


def timings(runs: pd.DataFrame) -> list[Timing]:
    """Summarise the times. A stopped run counts with the time that it was given.

    A borrowed time is from another machine. A cell that includes one gets no time of its own, so
    that nothing can compare it.
    """
    cells = runs["cell"]
    has_borrowed = runs["borrowed_seconds"].notna().groupby(cells).transform("any")
    is_timed = runs["timed"] & ~has_borrowed
    seconds = runs["seconds"].where(is_timed)
    by_cell = seconds.groupby(cells)
    upper_middle = by_cell.quantile(0.5, interpolation="higher").to_numpy()[cells]
    # The runs that could not be lent are the slow ones, so they must count too.
    borrowed = runs["borrowed_seconds"].fillna(runs["seconds"])
    borrowed = borrowed.where(has_borrowed & runs["measured"])
    borrowed_medians = borrowed.groupby(cells).median()
    columns = {
        "seconds_q1": by_cell.quantile(0.25),
        "seconds_median": by_cell.median(),
        "seconds_q3": by_cell.quantile(0.75),
        "seconds_max": runs["slowest"].where(is_timed).groupby(cells).max(),
        "median_censored": _sums(runs, runs["time_limit_reached"] & (seconds <= upper_middle)) > 0,
        "interpreted": _sums(runs, runs["interpreted"]) > 0,
        "borrowed_seconds": borrowed_medians.astype(object).where(borrowed_medians.notna(), None),
        "timed": _counts(runs, seconds.notna() | borrowed.notna()),
    }
    return _records(Timing, columns)


def mean_bands(runs: pd.DataFrame, column: str) -> list[Band]:
    """Return each cell's arithmetic mean of a column, with its 95% interval."""
    return _records(Band, _means(runs, runs[column]))


def _means(runs: pd.DataFrame, values: pd.Series) -> dict[str, np.ndarray]:
    """Return the fields of `Band` for the mean over the compared runs that have a value."""
    is_counted = (runs["compared"] & values.notna()).to_numpy()
    counts = _counts(runs, is_counted)
    # A cell without values has no mean, and one with an infinite value has no interval.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        means = _sums(runs, np.where(is_counted, values, 0)) / counts
        reach = _reach(runs[is_counted], (values - means[runs["cell"]])[is_counted], counts)
    # A fixed instance is no sample of anything.
    reach[(_sums(runs, ~runs["is_random"]) > 0) | np.isinf(means)] = np.nan
    return {"middle": means, "instances": counts, "low": means - reach, "high": means + reach}


def _reach(runs: pd.DataFrame, deviations: pd.Series, counts: np.ndarray) -> np.ndarray:
    """Return half the width of each cell's interval, from the deviations from its mean.

    The instances of one sample vary together, so their deviations are added before they are
    squared. Where each sample is one instance, that is the usual standard error.
    """
    by_sample = deviations.groupby([runs["cell"], runs["sample_id"]]).sum()
    cells = by_sample.index.get_level_values("cell").to_numpy(int)
    samples = np.bincount(cells, minlength=len(counts))
    squares = np.bincount(cells, by_sample.to_numpy() ** 2, minlength=len(counts))
    return reach_of_interval(np.sqrt(squares * samples / (samples - 1)) / counts, samples)  # type: ignore[no-any-return]


def _share_saved(runs: pd.DataFrame) -> pd.Series:
    """Return the part of the way from the cheaper of `wait` and `buy-now` to the reference."""
    simple = runs["simple_cost"].where(np.isfinite(runs["simple_cost"]))
    possible = simple - runs["divisor"]
    return (simple - runs["cost"]) / possible.where(possible > OPTIMALITY_TOLERANCE * simple)


def _sums(runs: pd.DataFrame, values: Any) -> np.ndarray:
    return np.bincount(runs["cell"], np.asarray(values, float))


def _counts(runs: pd.DataFrame, values: Any) -> np.ndarray:
    return _sums(runs, values).astype(int)


def _records(kind: Any, columns: dict[str, Any]) -> list[Any]:
    """Turn a column for each field of a named tuple into one such tuple for each cell."""
    fields = [columns[name].tolist() for name in kind._fields]
    return [kind(*values) for values in zip(*fields, strict=True)]
