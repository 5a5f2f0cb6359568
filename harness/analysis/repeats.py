"""Step 4: merges the draws of an algorithm on an instance, so that the instance counts once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stochmatroid.solution import OPTIMALITY_TOLERANCE

# From the least to the most troubling. Draws are shown with the worst status among them.
_STATUSES = ["optimal", "feasible", "infeasible", "timeout", "pending", "error"]
_COUNTS = ["draws", "timeouts", "errors", "infeasible"]
_TIMES = ["seconds", "borrowed_seconds"]
_RESULTS = ["ratio", "cost", "share_optimal", "test_cost", "bought"]


def merged(
    draws: pd.DataFrame, repeats: str = "mean", keys: Sequence[str] = (), values: Sequence[str] = ()
) -> pd.DataFrame:
    """Return one row for each instance, algorithm and combination of the columns `keys`.

    `repeats` is "mean" or "best", and `values` are further columns of results. A row counts its
    `draws`, `timeouts`, `errors` and `infeasible` plans, and has the `worst_ratio` and the
    `slowest` of its draws, and the `spread` of their ratios.
    """
    # A run that is in two families is in a group once.
    runs = draws.drop_duplicates(["instance", "algorithm", "seed", "repeat", *keys])
    runs = _as_single_draws(runs)
    same_instance = ["instance_id", "algorithm", *keys]
    if not runs.duplicated(same_instance).any():
        return runs
    runs["spread"] = _spread(runs["ratio"], _groups(runs, same_instance))
    merge = _best if repeats == "best" else _mean
    runs = merge(runs, _groups(runs, ["instance", *same_instance]), values)
    # Copies of an instance, such as one file under several seeds, are further draws on it.
    return _mean(runs, _groups(runs, same_instance), values)


def _groups(runs: pd.DataFrame, columns: list[str]) -> pd.Series:
    return runs.groupby(columns, sort=False, dropna=False).ngroup()


def _as_single_draws(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(
        draws=1,
        timeouts=runs["time_limit_reached"].astype(int),
        errors=runs["status"].isin(["error", "pending"]).astype(int),
        infeasible=(runs["status"] == "infeasible").astype(int),
        share_optimal=(runs["ratio"] <= 1 + OPTIMALITY_TOLERANCE).astype(float),
        worst_ratio=runs["ratio"],
        slowest=runs["seconds"],
        spread=np.nan,
    )


def _spread(ratios: pd.Series, groups: pd.Series) -> pd.Series:
    """Return the standard deviation within each group, if it has several draws and all answered."""
    deviations = ratios.where(np.isfinite(ratios)).groupby(groups).transform("std")
    sizes = groups.groupby(groups).transform("size")
    deviations = deviations.mask(np.isinf(ratios).groupby(groups).transform("any"), np.inf)
    return deviations.where((sizes > 1) & ratios.notna().groupby(groups).transform("all"))


def _mean(runs: pd.DataFrame, groups: pd.Series, values: Sequence[str]) -> pd.DataFrame:
    """Merge each group into its arithmetic mean, which is what an algorithm is expected to pay.

    If a draw has no answer there is no mean, since that of the others would reward failing.
    """
    rows = _with_totals(runs, groups)
    sizes = np.bincount(groups)
    for name in [*_RESULTS, *values]:
        rows[name] = (np.bincount(groups, runs[name]) / sizes)[groups]
    for name in _TIMES:
        rows[name] = runs[name].groupby(groups).transform("mean")
    for name in ("worst_ratio", "slowest"):
        rows[name] = runs[name].groupby(groups).transform("max")
    return rows[~groups.duplicated()]


def _best(runs: pd.DataFrame, groups: pd.Series, values: Sequence[str]) -> pd.DataFrame:
    """Merge each group into its cheapest draw, which takes the time of them all."""
    rows = _with_totals(runs, groups)
    for name in _TIMES:
        rows[name] = runs[name].groupby(groups).transform("mean") * rows["draws"]
    rows["slowest"] = rows["seconds"]
    cheapest_first = rows.assign(group=groups).sort_values(["ratio", "cost"], kind="stable")
    return cheapest_first.drop_duplicates("group").drop(columns="group").sort_index()


def _with_totals(runs: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """Give every row what went wrong in its whole group."""
    rows = runs.copy()
    rows[_COUNTS] = runs[_COUNTS].groupby(groups).transform("sum")
    rows["time_limit_reached"] = rows["timeouts"] > 0
    severity = runs["status"].map(_STATUSES.index).groupby(groups).transform("max")
    rows["status"] = severity.map(_STATUSES.__getitem__).astype(object)
    return rows
