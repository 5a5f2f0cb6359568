"""How good an algorithm's best plan is after a given time."""

from typing import Any

import numpy as np
import pandas as pd

from harness.analysis.pipeline import Analysis
from harness.analysis.summarising import Cell

_MOST_MOMENTS = 400
# A logarithmic axis has no place for a plan that is there at once.
_EARLIEST = 1e-6


def mean_ratio_over_time(analysis: Analysis, cell: Cell) -> tuple[np.ndarray, np.ndarray]:
    """Return the times at which a cell's mean ratio changes, and its value from then on.

    It starts when every instance has a feasible plan, and ends at the mean that a table shows.
    """
    draws = _draws_of(analysis, cell)
    if draws.empty:
        return np.array([]), np.array([])
    is_best = analysis.query.repeats == "best"
    seconds = draws["seconds"].fillna(draws["borrowed_seconds"]).fillna(0.0)
    # For the best of several draws, one runs after the other.
    starts = (seconds.groupby(draws["instance"]).cumsum() - seconds) * is_best
    histories = [
        _history(run, duration, start)
        for run, duration, start in zip(draws.itertuples(), seconds, starts, strict=True)
    ]
    times = _thinned(np.unique(np.concatenate([moments for moments, _ in histories])))
    ratios = pd.DataFrame([_at(times, *history) for history in histories], draws.index)
    runs = [draws["instance_id"], draws["instance"]]
    ratios = ratios.groupby(runs).min() if is_best else _means(ratios, runs)
    by_instance = _means(ratios, [ratios.index.get_level_values("instance_id")])
    means = np.exp(np.log(by_instance.to_numpy()).mean(axis=0))
    return times[np.isfinite(means)], means[np.isfinite(means)]


def _means(ratios: pd.DataFrame, groups: list[Any]) -> pd.DataFrame:
    is_waiting = np.isinf(ratios)
    means = ratios.mask(is_waiting, 0.0).groupby(groups).mean()
    return means.mask(is_waiting.groupby(groups).any(), np.inf)


def _draws_of(analysis: Analysis, cell: Cell) -> pd.DataFrame:
    """Return the single draws behind those of a cell's runs that its mean is over."""
    columns = ["instance_id", "algorithm", *(key.column for key in analysis.keys)]
    compared = cell.runs[cell.runs["compared"]]
    draws = analysis.draws.merge(compared[columns], on=columns)
    return draws.drop_duplicates(["instance", "seed", "repeat"]).sort_values("repeat")


def _history(run: Any, seconds: float, start: float) -> tuple[np.ndarray, np.ndarray]:
    """Return a run's moments and ratios. Its checked plan is there when it ends."""
    if np.isnan(run.ratio):
        return np.array([start + seconds]), np.array([np.inf])
    earlier = run.history if isinstance(run.history, list) else []
    moments = np.array([*(moment[0] for moment in earlier), seconds]).clip(max=seconds)
    costs = np.array([moment[1] for moment in earlier], float)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(costs == run.divisor, 1.0, costs / run.divisor)
    # The costs in a table are rounded, and none may look better than the last.
    ratios = np.append(ratios, run.ratio).clip(min=run.ratio)
    return (start + moments).clip(min=_EARLIEST), ratios


def _at(times: np.ndarray, moments: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """Return the ratio at these times, which is infinite before the first plan."""
    return np.append(np.inf, ratios)[np.searchsorted(moments, times, side="right")]


def _thinned(times: np.ndarray) -> np.ndarray:
    if len(times) <= _MOST_MOMENTS:
        return times
    wanted = np.geomspace(times[0], times[-1], _MOST_MOMENTS)
    return np.unique([*times[np.searchsorted(times, wanted[:-1])], times[-1]])
