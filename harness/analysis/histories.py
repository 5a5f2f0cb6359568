"""The ratio of an algorithm's incumbent as a function of time."""

from typing import Any

import numpy as np
import pandas as pd

from harness.analysis.cells import Cell
from harness.analysis.pipeline import Analysis

_MAX_POINTS = 400
# A logarithmic axis cannot show a solution that is found at time 0.
_MIN_SECONDS = 1e-6


def mean_ratio_over_time(analysis: Analysis, cell: Cell) -> tuple[np.ndarray, np.ndarray]:
    """Return the times at which a cell's mean ratio changes, and its value from each time on.

    The curve starts when every instance has a feasible solution, and ends at the cell's mean ratio.
    """
    repetitions = _repetitions_of(analysis, cell)
    if repetitions.empty:
        return np.array([]), np.array([])
    is_best = analysis.query.repeats == "best"
    seconds = repetitions["seconds"].fillna(repetitions["borrowed_seconds"]).fillna(0.0)
    # With repeats="best", the repetitions count as running one after the other.
    starts = (seconds.groupby(repetitions["instance"]).cumsum() - seconds) * is_best
    histories = [
        _history(run, duration, start)
        for run, duration, start in zip(repetitions.itertuples(), seconds, starts, strict=True)
    ]
    times = _subsample(np.unique(np.concatenate([event_times for event_times, _ in histories])))
    ratios = pd.DataFrame([_ratios_at(times, *history) for history in histories], repetitions.index)
    runs = [repetitions["instance_id"], repetitions["instance"]]
    ratios = ratios.groupby(runs).min() if is_best else _means(ratios, runs)
    by_instance = _means(ratios, [ratios.index.get_level_values("instance_id")])
    means = np.exp(np.log(by_instance.to_numpy()).mean(axis=0))
    return times[np.isfinite(means)], means[np.isfinite(means)]


def _means(ratios: pd.DataFrame, groups: list[Any]) -> pd.DataFrame:
    has_no_solution = np.isinf(ratios)
    means = ratios.mask(has_no_solution, 0.0).groupby(groups).mean()
    return means.mask(has_no_solution.groupby(groups).any(), np.inf)


def _repetitions_of(analysis: Analysis, cell: Cell) -> pd.DataFrame:
    """Return the individual repetitions that contribute to a cell's mean."""
    columns = ["instance_id", "algorithm", *(key.column for key in analysis.keys)]
    compared = cell.runs[cell.runs["compared"]]
    repetitions = analysis.repetitions.merge(compared[columns], on=columns)
    return repetitions.drop_duplicates(["instance", "seed", "repeat"]).sort_values("repeat")


def _history(run: Any, seconds: float, start: float) -> tuple[np.ndarray, np.ndarray]:
    """Return a run's times and ratios. Its verified solution counts from the end of the run."""
    if np.isnan(run.ratio):
        return np.array([start + seconds]), np.array([np.inf])
    earlier = run.history if isinstance(run.history, list) else []
    event_times = np.array([*(event[0] for event in earlier), seconds]).clip(max=seconds)
    costs = np.array([event[1] for event in earlier], float)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(costs == run.divisor, 1.0, costs / run.divisor)
    # The costs in runs.csv are rounded, which must not make an earlier one beat the final one.
    ratios = np.append(ratios, run.ratio).clip(min=run.ratio)
    return (start + event_times).clip(min=_MIN_SECONDS), ratios


def _ratios_at(times: np.ndarray, event_times: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """Return the ratio at the given times. It is infinite before the first solution."""
    return np.append(np.inf, ratios)[np.searchsorted(event_times, times, side="right")]


def _subsample(times: np.ndarray) -> np.ndarray:
    """Return a limited number of the times, spaced logarithmically."""
    if len(times) <= _MAX_POINTS:
        return times
    wanted = np.geomspace(times[0], times[-1], _MAX_POINTS)
    return np.unique([*times[np.searchsorted(times, wanted[:-1])], times[-1]])
