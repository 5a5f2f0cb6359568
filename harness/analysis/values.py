"""The statistics that a figure or table can show for a cell."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from harness.analysis.cells import Band, Cell
from harness.analysis.experiment import USER_PREFIX, Experiment
from harness.analysis.variables import VariableNames, bare_name, variable
from harness.value_text import is_number
from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.notes import warn_input


@dataclass(frozen=True)
class Value:
    """A statistic of a cell. `title` names it on an axis, and `heading` in a table."""

    name: str
    heading: str
    title: str
    legend: str
    band: Callable[[Cell], Band]
    # "ratio", "percent", "share", "time", "cost" or "number". Determines the number format.
    unit: str
    # Which number is set in bold: the least (-1), the greatest (1) or none (0).
    better: int = -1
    # Whether the value depends on the reference, and so is marked if that is only a lower bound.
    is_relative: bool = False
    # The legend to use when repetitions are averaged, if the value refers to individual ones.
    legend_with_repeats: str = ""
    # Returns the value on each instance, for box plots and scatter plots.
    of_runs: Callable[[pd.DataFrame], pd.Series] | None = None
    # The column on which the paired test is made, if there is a test.
    tested: str | None = None
    # The boolean column that marks the instances which the statistic covers.
    covers: str = "compared"
    # The axis title to use instead if every reference is a proven optimum.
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
        legend="the geometric mean of the ratio of cost to reference",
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
        legend="the percentage by which the geometric mean ratio exceeds 1",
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
        legend_with_repeats="the highest ratio of a single repetition",
    ),
    Value(
        name="optimal",
        heading="Optimal",
        title="fraction optimal",
        legend="the fraction of runs that reach the reference",
        band=lambda cell: Band(cell.quality.share_optimal, cell.quality.measured),
        covers="measured",
        unit="share",
        better=1,
        is_relative=True,
        legend_with_repeats="the mean fraction of repetitions that reach the reference",
        tested="share_optimal",
    ),
    Value(
        name="saved",
        heading="Saved",
        title="fraction saved",
        legend="the mean fraction of the possible saving over the cheaper of wait and buy-now",
        band=lambda cell: Band(cell.quality.share_saved, cell.quality.saving),
        unit="share",
        better=1,
        is_relative=True,
    ),
    Value(
        name="spread",
        heading="Spread",
        title="spread between repetitions",
        legend="the mean standard deviation of the ratio between repetitions on one instance",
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
        legend_with_repeats="the longest time of a single repetition, in seconds",
    ),
]
VALUES = {value.name: value for value in _STATISTICS}
# The table heading and axis title of columns whose names are not self-explanatory.
_COLUMN_TITLES = {
    "column.optimum_now": ("First-stage share", "first-stage share of the optimal cost"),
    "column.share_now": ("Bought", "fraction bought in the first stage"),
    "column.sampled_ratio": ("Sampled", "ratio if all sampled elements were paid for"),
    "column.seen": ("Relative in-sample cost", "relative in-sample cost"),
    "column.unseen": ("Relative test cost", "relative test cost"),
    "column.test_cost": ("Test cost", "test cost"),
    "column.test_error": ("Standard error", "standard error of one test cost"),
}
# These columns depend on the reference, and so are marked where it is only a lower bound.
RELATIVE_TO_REFERENCE = ("column.reference", "column.ratio", "column.sampled_ratio")
_LOWER_IS_BETTER = ("column.cost", "column.test_cost", "column.seen", "column.unseen")


def add_value_columns(
    experiment: Experiment, names: VariableNames, runs: pd.DataFrame, wanted: list[str]
) -> tuple[pd.DataFrame, list[Value]]:
    """Return the runs with a column for each requested value that needs one, and the values.

    A name that is not in `VALUES` represents the arithmetic mean of that variable.
    """
    values = []
    for name in dict.fromkeys(wanted):
        if name in (*VALUES, "cost") and f"details.{name}" in names.meanings(name, is_value=True):
            warn_input(
                f"{name} refers to the built-in value; write details.{name} for the reported one"
            )
        if name in VALUES and not (name == "spread" and f"{USER_PREFIX}{name}" in runs):
            values.append(VALUES[name])
            continue
        if not names.meanings(name, is_value=True):
            raise unknown_name_error("value", name, {*VALUES, *names.listed()})
        full_name = "column.cost" if name == "cost" else names.full(name, is_value=True)
        numbers = _as_numbers(name, variable(experiment, runs, full_name))
        runs = runs.assign(**{column_of(name): numbers})
        values.append(_mean_of(name, full_name))
    return runs, values


def column_of(name: str) -> str:
    """Return the name of the column in which a variable is stored for averaging."""
    return f"value.{name}"


def _as_numbers(name: str, values: pd.Series) -> pd.Series:
    for value in values.dropna().drop_duplicates().tolist():
        if not (is_number(value) or isinstance(value, bool)):
            raise InputError(
                f"cannot average {name}, which is {value!r} in one run; choose a numeric variable"
            )
    return values.astype(float)


def _mean_of(name: str, full_name: str) -> Value:
    heading, title = _COLUMN_TITLES.get(full_name, (bare_name(full_name), bare_name(full_name)))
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
