"""Step 4: aggregates an algorithm's repetitions on an instance, so that it counts only once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from harness.analysis.experiment import SETTING, USER_PREFIX
from stochmatroid.solution import OPTIMALITY_TOLERANCE

# In order of increasing severity. An aggregated row has the worst status of its repetitions.
_STATUSES = ["optimal", "feasible", "infeasible", "timeout", "pending", "error"]
_COUNTS = ["draws", "timeouts", "errors", "pending", "infeasible"]
_RUN = ["instance", "algorithm", "seed", "repeat"]
_TIMES = ["seconds", "borrowed_seconds"]
_RESULTS = ["ratio", "cost", "share_optimal", "test_cost", "bought"]


def aggregate_repeats(
    repetitions: pd.DataFrame,
    repeats: str = "mean",
    keys: Sequence[str] = (),
    values: Sequence[str] = (),
) -> pd.DataFrame:
    """Return one row for each instance, algorithm and combination of the columns `keys`.

    `repeats` is "mean" or "best", and `values` names further columns to aggregate. Each row counts
    its repetitions (`draws`), `timeouts`, `errors` (including the `pending` runs) and `infeasible`
    solutions. It also has their `worst_ratio`, their `slowest` time and the `spread` of the ratios.
    """
    runs = _add_counts(_drop_duplicate_runs(repetitions, keys))
    same_instance = ["instance_id", "algorithm", *keys]
    if not runs.duplicated(same_instance).any():
        return runs
    runs["spread"] = _spread(runs["ratio"], _group_ids(runs, same_instance))
    aggregate = _aggregate_best if repeats == "best" else _aggregate_mean
    runs = aggregate(runs, _group_ids(runs, ["instance", *same_instance]), values)
    # Copies of an instance, such as one file under several seeds, count as repetitions.
    return _aggregate_mean(runs, _group_ids(runs, same_instance), values)


def columns_of_merged_timings(repetitions: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    """Return the user-defined columns that distinguish timings of which only one is kept."""
    user_columns = [
        name for name in repetitions if name.startswith(USER_PREFIX) and name != SETTING
    ]
    if not user_columns:
        return []
    run_ids = _group_ids(repetitions, [*_RUN, *keys])
    is_retimed = repetitions["seconds"].groupby(run_ids).transform("nunique", dropna=False) > 1
    values = repetitions.loc[is_retimed, user_columns].map(repr)
    differs = (values.groupby(run_ids[is_retimed]).nunique() > 1).any()
    return [name.removeprefix(USER_PREFIX) for name in user_columns if differs[name]]


def _drop_duplicate_runs(repetitions: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Keep one row for each run, preferring one with a locally measured time."""
    local_first = np.argsort(repetitions["borrowed_seconds"].notna().to_numpy(), kind="stable")
    is_duplicate = repetitions.iloc[local_first].duplicated([*_RUN, *keys]).to_numpy()
    return repetitions.iloc[np.sort(local_first[~is_duplicate])]


def _group_ids(runs: pd.DataFrame, columns: list[str]) -> pd.Series:
    return runs.groupby(columns, sort=False, dropna=False).ngroup()


def _add_counts(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the columns of an aggregated row, treating each run as a single repetition."""
    return runs.assign(
        draws=1,
        timeouts=runs["time_limit_reached"].astype(int),
        errors=runs["status"].isin(["error", "pending"]).astype(int),
        pending=(runs["status"] == "pending").astype(int),
        infeasible=(runs["status"] == "infeasible").astype(int),
        share_optimal=(runs["ratio"] <= 1 + OPTIMALITY_TOLERANCE).astype(float),
        worst_ratio=runs["ratio"],
        slowest=runs["seconds"],
        spread=np.nan,
    )


def _spread(ratios: pd.Series, groups: pd.Series) -> pd.Series:
    """Return the standard deviation in each group of several runs that all have a solution."""
    deviations = ratios.where(np.isfinite(ratios)).groupby(groups).transform("std")
    sizes = groups.groupby(groups).transform("size")
    deviations = deviations.mask(np.isinf(ratios).groupby(groups).transform("any"), np.inf)
    return deviations.where((sizes > 1) & ratios.notna().groupby(groups).transform("all"))


def _aggregate_mean(runs: pd.DataFrame, groups: pd.Series, values: Sequence[str]) -> pd.DataFrame:
    """Replace each group by its arithmetic mean, which estimates the algorithm's expected cost.

    If a repetition has no solution, the mean is undefined, since omitting it would reward failure.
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


def _aggregate_best(runs: pd.DataFrame, groups: pd.Series, values: Sequence[str]) -> pd.DataFrame:
    """Replace each group by its cheapest repetition, with the total time of all."""
    rows = _with_totals(runs, groups)
    for name in _TIMES:
        rows[name] = runs[name].groupby(groups).transform("mean") * rows["draws"]
    rows["slowest"] = rows["seconds"]
    # The best repetition is unknown until all have run.
    for name in [*_RESULTS, *values]:
        rows[name] = rows[name].where(rows["pending"] == 0)
    cheapest_first = rows.assign(group=groups).sort_values(["ratio", "cost"], kind="stable")
    return cheapest_first.drop_duplicates("group").drop(columns="group").sort_index()


def _with_totals(runs: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """Give every row the total counts and the worst status of its group."""
    rows = runs.copy()
    rows[_COUNTS] = runs[_COUNTS].groupby(groups).transform("sum")
    rows["time_limit_reached"] = rows["timeouts"] > 0
    severity = runs["status"].map(_STATUSES.index).groupby(groups).transform("max")
    rows["status"] = severity.map(_STATUSES.__getitem__).astype(object)
    return rows
