"""What a figure or table can show of a cell, and how it is written."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from harness.analysis import formatting
from harness.analysis.cells import Cell
from harness.analysis.statistics import Band, mean_band
from harness.analysis.variables import names_in, variable
from stochmatroid.errors import InputError, unknown


@dataclass(frozen=True)
class Value:
    """A statistic of a cell. `title` names it on an axis, and `heading` in a table."""

    heading: str
    title: str
    band: Callable[[Cell], Band]
    write: Callable[[float], str]
    legend: str
    # Which number is set in bold: the least (-1), the greatest (1) or none (0).
    better: int = -1
    # Its value in each single run, for boxes and scatter plots.
    of_runs: Callable[[pd.DataFrame], pd.Series] | None = None

    @property
    def proven_title(self) -> str:
        """The title of an axis on which every reference is a proven optimum."""
        return self.title.replace("reference", "optimum")


def _ratio_band(cell: Cell) -> Band:
    return Band(cell.quality.mean_ratio, cell.quality.ci_low, cell.quality.ci_high)


VALUES = {
    "ratio": Value(
        "Mean",
        "cost / reference",
        _ratio_band,
        formatting.ratio,
        "the geometric mean of cost over reference",
        of_runs=lambda runs: runs["ratio"],
    ),
    "excess": Value(
        "Excess",
        "% above reference",
        lambda cell: Band(*(100 * (ratio - 1) for ratio in _ratio_band(cell))),
        lambda excess: formatting.percent(excess / 100, 2),
        "how far the geometric mean of the costs is above the reference",
        of_runs=lambda runs: 100 * (runs["ratio"] - 1),
    ),
    "worst": Value(
        "Worst",
        "worst cost / reference",
        lambda cell: Band(cell.quality.worst_ratio),
        formatting.ratio,
        "the highest ratio",
    ),
    "optimal": Value(
        "Opt.",
        "share optimal",
        lambda cell: Band(cell.quality.share_optimal),
        formatting.percent,
        "the share of runs that reach the reference",
        better=1,
    ),
    "saved": Value(
        "Saved",
        "share saved",
        lambda cell: Band(cell.quality.share_saved),
        lambda share: formatting.percent(share, 1),
        "the mean share of the possible saving over the cheaper of waiting and buying now",
        better=1,
    ),
    "seconds": Value(
        "Time (s)",
        "seconds",
        lambda cell: Band(
            cell.timing.seconds_median, cell.timing.seconds_q1, cell.timing.seconds_q3
        ),
        formatting.seconds,
        "the median time in seconds",
        of_runs=lambda runs: runs["seconds"],
    ),
    "slowest": Value(
        "Slowest (s)",
        "seconds of the slowest run",
        lambda cell: Band(cell.timing.seconds_max),
        formatting.seconds,
        "the longest time in seconds",
    ),
}
TIMES = ("seconds", "slowest")
# The heading and the title of variables whose names would not explain themselves.
_WORDS = {
    "share_now": ("Now", "share bought now"),
    "sampled_ratio": ("Drawn", "ratio if all that was drawn were paid for"),
    "seen": ("Rel. in", "relative cost in sample"),
    "unseen": ("Rel. out", "relative test cost"),
    "test_cost": ("Out", "test cost"),
    "test_error": ("SE", "standard error of one test cost"),
}


def with_values(runs: pd.DataFrame, names: list[str]) -> tuple[pd.DataFrame, list[Value]]:
    """Return the runs with the columns that these values need, and the values.

    A name that is not in `VALUES` stands for the arithmetic mean of that variable.
    """
    for name in [name for name in names if name not in VALUES]:
        if name not in names_in(runs):
            raise unknown("value", name, {*VALUES, *_WORDS, "cost"})
        try:
            runs = runs.assign(**{name: variable(runs, name).astype(float)})
        except ValueError:
            raise InputError(f"{name} is not a number, so it has no mean") from None
    return runs, [VALUES.get(name) or _mean_of(name) for name in names]


def _mean_of(name: str) -> Value:
    heading, title = _WORDS.get(name, (name, name))

    def band(cell: Cell) -> Band:
        return mean_band(cell.runs, cell.runs[name].to_numpy())

    def write(mean: float) -> str:
        return formatting.number(mean, ".8g" if name == "cost" else ".5g")

    better = -1 if name in ("cost", "test_cost", "seen", "unseen") else 0
    return Value(heading, title, band, write, f"the mean {title}", better, lambda runs: runs[name])


def written(name: str, value: Value, cell: Cell) -> str:
    """Write a cell's value with the marks that a reader needs to quote it."""
    middle = value.band(cell).middle
    text = value.write(middle)
    if name in TIMES:
        timing = cell.timing
        if timing.borrowed_seconds is not None and name == "seconds":
            return f"[{formatting.seconds(timing.borrowed_seconds)}]"
        is_cut_short = timing.median_censored if name == "seconds" else cell.quality.timeouts > 0
        text = formatting.seconds(middle, is_cut_short)
        return f"{text}*" if timing.interpreted else text
    if cell.quality.infeasible and middle == math.inf:
        return f"{cell.quality.infeasible:,} infeasible"
    is_partial = 0 < cell.quality.compared < cell.quality.runs
    return f"{text}†" if is_partial and name not in ("worst", "optimal") else text
