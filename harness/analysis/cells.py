"""Step 6: computes the statistics of each cell. Failed runs are always counted.

All cells are summarised at once. The column `cell` gives the number of each run's cell.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from harness.analysis.statistics import PairedComparison, ci_half_width
from stochmatroid.solution import OPTIMALITY_TOLERANCE

# Approximately the logarithm of the largest float.
_MAX_LOGARITHM = 700


class Band(NamedTuple):
    """A statistic, its number of instances, and its confidence interval or quartiles."""

    middle: float
    instances: int
    low: float = math.nan
    high: float = math.nan


class Quality(NamedTuple):
    """The solution quality of one algorithm on a group of instances.

    The field names are also column names in CSV files.
    """

    # The number of instances, since repetitions are aggregated into one run.
    runs: int
    # These three count individual repetitions.
    timeouts: int
    infeasible: int
    errors: int
    # The number of instances with a solution, and the number that enter the mean.
    answers: int
    compared: int
    mean_ratio: float
    ci_low: float
    ci_high: float
    worst_ratio: float
    share_optimal: float
    share_saved: float
    # The number of instances whose reference is only a lower bound, and the largest gap.
    unproven: int
    widest_gap: float
    # The total number of repetitions.
    draws: int
    # The number of instances on which a saving is possible.
    saving: int
    # The number of instances without a pending run. All statistics are limited to these.
    measured: int


class Timing(NamedTuple):
    """The running time of one algorithm on a group of instances.

    The field names are also column names in CSV files.
    """

    seconds_q1: float
    seconds_median: float
    seconds_q3: float
    seconds_max: float
    # Whether the median depends on stopped runs, and so is only a lower bound.
    median_censored: bool
    interpreted: bool
    borrowed_seconds: float | None
    timed: int


@dataclass
class Cell:
    """One algorithm's runs in one group: a point of a figure, or an entry of a table."""

    # The group's value of each grouping variable.
    key: tuple[Any, ...]
    algorithm: str
    quality: Quality
    timing: Timing
    # The arithmetic means of further columns, by column name.
    means: dict[str, Band]
    # False if the group's algorithms ran on different instances, and so cannot be ranked.
    is_matched: bool
    # The runs of all cells, and the positions of this cell's runs among them.
    table: pd.DataFrame = field(repr=False)
    rows: slice
    comparison: PairedComparison | None = None

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The cell's runs, with one row per instance."""
        return self.table.iloc[self.rows]


def qualities(runs: pd.DataFrame) -> list[Quality]:
    """Return the solution quality of each cell."""
    with np.errstate(divide="ignore"):
        logarithms = _means(runs, np.log(runs["ratio"]))
    saved = _means(runs, _fraction_saved(runs))
    # A ratio is below 1 only if a run improved on the best-known solution.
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
        "ci_high": np.exp(np.minimum(logarithms["high"], _MAX_LOGARITHM)),
        "worst_ratio": runs["worst_ratio"].where(measured).groupby(runs["cell"]).max(),
        "share_optimal": runs["share_optimal"].where(measured).groupby(runs["cell"]).mean(),
        "share_saved": saved["middle"],
        "unproven": _counts(runs, runs["reference_kind"] == "bound"),
        "widest_gap": runs.groupby("cell")["gap"].max(),
        "draws": _counts(runs, runs["draws"]),
        "saving": saved["instances"],
        "measured": _counts(runs, measured),
    }
    return _to_named_tuples(Quality, columns)


def timings(runs: pd.DataFrame) -> list[Timing]:
    """Return the running times of each cell. A stopped run counts with the time that it used.

    Reused times come from another machine. A cell that includes one has no local time statistics,
    so it is never ranked against other cells.
    """
    cells = runs["cell"]
    has_reused = runs["borrowed_seconds"].notna().groupby(cells).transform("any")
    is_timed = runs["timed"] & ~has_reused
    seconds = runs["seconds"].where(is_timed)
    by_cell = seconds.groupby(cells)
    upper_middle = by_cell.quantile(0.5, interpolation="higher").to_numpy()[cells]
    # The runs that could not be reused are the slow ones, so omitting them would bias the median.
    reused = runs["borrowed_seconds"].fillna(runs["seconds"])
    reused = reused.where(has_reused & runs["measured"])
    reused_medians = reused.groupby(cells).median()
    columns = {
        "seconds_q1": by_cell.quantile(0.25),
        "seconds_median": by_cell.median(),
        "seconds_q3": by_cell.quantile(0.75),
        "seconds_max": runs["slowest"].where(is_timed).groupby(cells).max(),
        "median_censored": _sums(runs, runs["time_limit_reached"] & (seconds <= upper_middle)) > 0,
        "interpreted": _sums(runs, runs["interpreted"]) > 0,
        "borrowed_seconds": reused_medians.astype(object).where(reused_medians.notna(), None),
        "timed": _counts(runs, seconds.notna() | reused.notna()),
    }
    return _to_named_tuples(Timing, columns)


def mean_bands(runs: pd.DataFrame, column: str) -> list[Band]:
    """Return each cell's arithmetic mean of a column, with its 95% confidence interval."""
    return _to_named_tuples(Band, _means(runs, runs[column]))


def _means(runs: pd.DataFrame, values: pd.Series) -> dict[str, np.ndarray]:
    """Return the fields of `Band` for the mean over the compared runs that have a value."""
    is_counted = (runs["compared"] & values.notna()).to_numpy()
    counts = _counts(runs, is_counted)
    # A cell without values has no mean, and one with an infinite value has no interval.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        means = _sums(runs, np.where(is_counted, values, 0)) / counts
        half_widths = _half_widths(
            runs[is_counted], (values - means[runs["cell"]])[is_counted], counts
        )
    # Fixed instances are not a random sample, so they get no interval.
    half_widths[(_sums(runs, ~runs["is_random"]) > 0) | np.isinf(means)] = np.nan
    return {
        "middle": means,
        "instances": counts,
        "low": means - half_widths,
        "high": means + half_widths,
    }


def _half_widths(runs: pd.DataFrame, deviations: pd.Series, counts: np.ndarray) -> np.ndarray:
    """Return the half-width of each cell's confidence interval, given the deviations.

    The instances of one sample are correlated, so their deviations are summed before squaring.
    If each sample is one instance, this gives the usual standard error.
    """
    by_sample = deviations.groupby([runs["cell"], runs["sample_id"]]).sum()
    cells = by_sample.index.get_level_values("cell").to_numpy(int)
    samples = np.bincount(cells, minlength=len(counts))
    squares = np.bincount(cells, by_sample.to_numpy() ** 2, minlength=len(counts))
    return ci_half_width(np.sqrt(squares * samples / (samples - 1)) / counts, samples)  # type: ignore[no-any-return]


def _fraction_saved(runs: pd.DataFrame) -> pd.Series:
    """Return each run's fraction of the possible saving.

    The possible saving is the cost of the cheaper of `wait` and `buy-now`, minus the reference.
    """
    simple = runs["simple_cost"].where(np.isfinite(runs["simple_cost"]))
    possible = simple - runs["divisor"]
    return (simple - runs["cost"]) / possible.where(possible > OPTIMALITY_TOLERANCE * simple)


def _sums(runs: pd.DataFrame, values: Any) -> np.ndarray:
    return np.bincount(runs["cell"], np.asarray(values, float))


def _counts(runs: pd.DataFrame, values: Any) -> np.ndarray:
    return _sums(runs, values).astype(int)


def _to_named_tuples(kind: Any, columns: dict[str, Any]) -> list[Any]:
    """Build one named tuple per cell from a column for each field."""
    fields = [columns[name].tolist() for name in kind._fields]
    return [kind(*values) for values in zip(*fields, strict=True)]
