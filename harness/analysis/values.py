"""What a figure or table can show of a cell."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from harness.analysis.experiment import OWN, Experiment
from harness.analysis.names import Names, bare_name, variable
from harness.analysis.summarising import Band, Cell
from harness.spelling import is_number
from stochmatroid.errors import InputError, unknown
from stochmatroid.notes import note


@dataclass(frozen=True)
class Value:
    """A statistic of a cell. `title` names it on an axis, and `heading` in a table."""

    name: str
    heading: str
    title: str
    legend: str
    band: Callable[[Cell], Band]
    # "ratio", "percent", "share", "time", "cost" or "number". It decides how it is written.
    unit: str
    # Which number is set in bold: the least (-1), the greatest (1) or none (0).
    better: int = -1
    # It changes with the reference, so it is marked where that is only a bound.
    is_relative: bool = False
    # Its legend where draws were merged into their mean, if it is about the single draws.
    legend_of_draws: str = ""
    # Its value on each instance, for boxes and scatter plots.
    of_runs: Callable[[pd.DataFrame], pd.Series] | None = None
    # The column whose paired test says if it differs, if there is one.
    tested: str | None = None
    # The boolean column that marks the instances which the statistic covers.
    covers: str = "compared"
    # The title of an axis on which every reference is a proven optimum, if that differs.
    title_with_optima: str = ""

    @property
    def is_time(self) -> bool:
        return self.unit == "time"


def _ratio(cell: Cell) -> Band:
    quality = cell.quality
    return Band(quality.mean_ratio, quality.compared, quality.ci_low, quality.ci_high)


def _excess(cell: Cell) -> Band:
    middle, instances, low, high = _ratio(cell)
    return Band(100 * (middle - 1), instances, 100 * (low - 1), 100 * (high - 1))


def _seconds(cell: Cell) -> Band:
    timing = cell.timing
    return Band(timing.seconds_median, timing.timed, timing.seconds_q1, timing.seconds_q3)


_STATISTICS = [
    Value(
        name="ratio",
        heading="Mean",
        title="cost / reference",
        title_with_optima="cost / optimum",
        legend="the geometric mean of cost over reference",
        band=_ratio,
        unit="ratio",
        is_relative=True,
        of_runs=lambda runs: runs["ratio"],
        tested="cost",
    ),
    Value(
        name="excess",
        heading="Excess",
        title="% above reference",
        title_with_optima="% above optimum",
        legend="how far the geometric mean of the costs is above the reference",
        band=_excess,
        unit="percent",
        is_relative=True,
        of_runs=lambda runs: 100 * (runs["ratio"] - 1),
        tested="cost",
    ),
    Value(
        name="worst",
        heading="Worst",
        title="worst cost / reference",
        title_with_optima="worst cost / optimum",
        covers="measured",
        legend="the highest ratio",
        band=lambda cell: Band(cell.quality.worst_ratio, cell.quality.answers),
        unit="ratio",
        is_relative=True,
        legend_of_draws="the highest ratio of a single draw",
    ),
    Value(
        name="optimal",
        heading="Opt.",
        title="share optimal",
        legend="the share of runs that reach the reference",
        band=lambda cell: Band(cell.quality.share_optimal, cell.quality.measured),
        covers="measured",
        unit="share",
        better=1,
        is_relative=True,
        legend_of_draws="the share of an instance's draws that reach the reference, on average",
        tested="share_optimal",
    ),
    Value(
        name="saved",
        heading="Saved",
        title="share saved",
        legend="the mean share of the possible saving over the cheaper of waiting and buying now",
        band=lambda cell: Band(cell.quality.share_saved, cell.quality.saving),
        unit="share",
        better=1,
        is_relative=True,
    ),
    Value(
        name="spread",
        heading="Spread",
        title="spread between draws",
        legend="the standard deviation of the ratio between an instance's draws, on average",
        band=lambda cell: cell.means["spread"],
        unit="ratio",
        better=0,
        is_relative=True,
        of_runs=lambda runs: runs["spread"],
        tested="spread",
    ),
    Value(
        name="seconds",
        heading="Time (s)",
        title="seconds",
        legend="the median time in seconds",
        band=_seconds,
        unit="time",
        covers="timed",
        of_runs=lambda runs: runs["seconds"],
        tested="seconds",
    ),
    Value(
        name="slowest",
        heading="Slowest (s)",
        title="seconds of the slowest run",
        legend="the longest time in seconds",
        band=lambda cell: Band(cell.timing.seconds_max, cell.timing.timed),
        unit="time",
        covers="timed",
        legend_of_draws="the longest time of a single draw, in seconds",
    ),
]
VALUES = {value.name: value for value in _STATISTICS}
# The heading and the title of columns whose names would not explain themselves.
_WORDS = {
    "column.optimum_now": ("Opt. now", "share of its cost that the optimum pays now"),
    "column.share_now": ("Now", "share bought now"),
    "column.sampled_ratio": ("Drawn", "ratio if all that was drawn were paid for"),
    "column.seen": ("Rel. in", "relative cost in sample"),
    "column.unseen": ("Rel. out", "relative test cost"),
    "column.test_cost": ("Out", "test cost"),
    "column.test_error": ("SE", "standard error of one test cost"),
}
# These columns change with the reference, and so are marked where it is only a lower bound.
RELATIVE_TO_REFERENCE = ("column.reference", "column.ratio", "column.sampled_ratio")
_LOWER_IS_BETTER = ("column.cost", "column.test_cost", "column.seen", "column.unseen")


def with_values(
    experiment: Experiment, names: Names, runs: pd.DataFrame, wanted: list[str]
) -> tuple[pd.DataFrame, list[Value]]:
    """Return the runs with a column for each value that needs one, and the values.

    A name that is not in `VALUES` stands for the arithmetic mean of that variable.
    """
    values = []
    for name in dict.fromkeys(wanted):
        if name in (*VALUES, "cost") and f"details.{name}" in names.meanings(name, is_value=True):
            note(f"{name} is the measured value; write details.{name} for the one in `details`")
        if name in VALUES and not (name == "spread" and f"{OWN}{name}" in runs):
            values.append(VALUES[name])
            continue
        if not names.meanings(name, is_value=True):
            raise unknown("value", name, {*VALUES, *names.listed()})
        full_name = "column.cost" if name == "cost" else names.full(name, is_value=True)
        numbers = _as_numbers(name, variable(experiment, runs, full_name))
        runs = runs.assign(**{column_of(name): numbers})
        values.append(_mean_of(name, full_name))
    return runs, values


def column_of(name: str) -> str:
    """Return the column that holds a variable while its mean is taken."""
    return f"value.{name}"


def _as_numbers(name: str, values: pd.Series) -> pd.Series:
    for value in values.dropna().drop_duplicates().tolist():
        if not (is_number(value) or isinstance(value, bool)):
            raise InputError(f"{name} is {value!r} in some run, which is no number and has no mean")
    return values.astype(float)


def _mean_of(name: str, full_name: str) -> Value:
    heading, title = _WORDS.get(full_name, (bare_name(full_name), bare_name(full_name)))
    column = column_of(name)
    return Value(
        name=name,
        heading=heading,
        title=title,
        legend=f"the mean {title}",
        band=lambda cell: cell.means[column],
        unit="cost" if full_name == "column.cost" else "number",
        better=-1 if full_name in _LOWER_IS_BETTER else 0,
        is_relative=full_name in RELATIVE_TO_REFERENCE,
        of_runs=lambda runs: runs[column],
        tested="cost" if full_name == "column.cost" else column,
    )
