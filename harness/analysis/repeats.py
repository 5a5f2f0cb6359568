"""Step 4: merges the draws of an algorithm on an instance, so that the instance counts once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from harness.analysis.experiment import OWN, SETTING
from stochmatroid.solution import OPTIMALITY_TOLERANCE

# From the least to the most troubling. Draws are shown with the worst status among them.
_STATUSES = ["optimal", "feasible", "infeasible", "timeout", "pending", "error"]
_COUNTS = ["draws", "timeouts", "errors", "pending", "infeasible"]
_RUN = ["instance", "algorithm", "seed", "repeat"]
_TIMES = ["seconds", "borrowed_seconds"]
_RESULTS = ["ratio", "cost", "share_optimal", "test_cost", "bought"]


def merged(
    draws: pd.DataFrame, repeats: str = "mean", keys: Sequence[str] = (), values: Sequence[str] = ()
) -> pd.DataFrame:
    """Return one row for each instance, algorithm and combination of the columns `keys`.

    `repeats` is "mean" or "best", and `values` are further columns of results. A row counts its
    `draws`, `timeouts`, `errors` (which include the `pending` runs) and `infeasible` solutions. It
    has the `worst_ratio` and the `slowest` of its repetitions, and the `spread` of their ratios.
    """
    runs = _as_single_draws(_each_run_once(draws, keys))
    same_instance = ["instance_id", "algorithm", *keys]
    if not runs.duplicated(same_instance).any():
        return runs
    runs["spread"] = _spread(runs["ratio"], _groups(runs, same_instance))
    merge = _best if repeats == "best" else _mean
    runs = merge(runs, _groups(runs, ["instance", *same_instance]), values)
    # Copies of an instance, such as one file under several seeds, are further draws on it.
    return _mean(runs, _groups(runs, same_instance), values)


def columns_of_merged_timings(draws: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    """Return the user-defined columns that distinguish timings of which `merged` keeps only one."""
    own = [name for name in draws if name.startswith(OWN) and name != SETTING]
    if not own:
        return []
    run_ids = _groups(draws, [*_RUN, *keys])
    is_retimed = draws["seconds"].groupby(run_ids).transform("nunique", dropna=False) > 1
    values = draws.loc[is_retimed, own].map(repr)
    differs = (values.groupby(run_ids[is_retimed]).nunique() > 1).any()
    return [name.removeprefix(OWN) for name in own if differs[name]]


def _each_run_once(draws: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Keep one row of a run that has several, with a locally measured time if there is one."""
    local_first = np.argsort(draws["borrowed_seconds"].notna().to_numpy(), kind="stable")
    is_duplicate = draws.iloc[local_first].duplicated([*_RUN, *keys]).to_numpy()
    return draws.iloc[np.sort(local_first[~is_duplicate])]


def _groups(runs: pd.DataFrame, columns: list[str]) -> pd.Series:
    return runs.groupby(columns, sort=False, dropna=False).ngroup()


def _as_single_draws(runs: pd.DataFrame) -> pd.DataFrame:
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
    # The best repetition is unknown until all have run.
    for name in [*_RESULTS, *values]:
        rows[name] = rows[name].where(rows["pending"] == 0)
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
