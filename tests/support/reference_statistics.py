"""A reference implementation of the manual's statistics, in plain pandas.

It processes one instance at a time, and shares no code with `harness.analysis`.
"""

import math

import numpy as np
import pandas as pd
import scipy.stats

from tests.support.runs import run

ALGORITHMS = ["greedy", "drs", "wait"]
_REPEATS = {"greedy": 1, "drs": 3, "wait": 2}
_VALUES = ["ratio", "cost", "moves", "worst", "seconds", "slowest", "optimal"]
_OUTCOMES = ["feasible", "stopped", "timeout", "error", "pending"]
_PROBABILITIES = [0.8, 0.09, 0.04, 0.03, 0.04]
_NEVER_RAN = [0, 0, 0, 0, 1]


def random_run_tables(seed):
    """Return up to two random tables of runs, which cover the special cases of the statistics.

    They include repetitions, failures, zero optima, bounds, pending runs and runs that were stopped
    with an incumbent. Some instances share a name but not a hash, some never ran, and some belong
    to both families. Some runs are in both tables.
    """
    rng = np.random.default_rng(seed)
    folders = [[], []]
    for number in range(rng.integers(4, 12)):
        optimum = 0.0 if rng.random() < 0.1 else float(rng.integers(5, 20))
        shared_columns = {
            "family": "ab"[number % 2],
            "instance_hash": f"hash{number}",
            "seed": number,
        }
        shared_columns |= {"elements": 10 + number**2}
        shared_columns |= {"families": {"a": "", "b": ""}} if rng.random() < 0.2 else {}
        name = f"instance {number // 2 if rng.random() < 0.3 else number + 100}"
        probabilities = _NEVER_RAN if rng.random() < 0.08 else _PROBABILITIES
        runs = {
            label: _random_repetitions(rng, label, name, optimum, shared_columns, probabilities)
            for label in ALGORITHMS
        }
        for folder in folders:
            is_proven = optimum == 0 or rng.random() < 0.6
            reference = optimum if is_proven else optimum * rng.choice([0.5, 0.8])
            chosen = [row for label in ALGORITHMS if rng.random() < 0.75 for row in runs[label]]
            folder += _add_references(chosen, reference, is_proven)
    return [pd.DataFrame(rows) for rows in folders if rows]


def _random_repetitions(rng, label, name, optimum, shared_columns, probabilities):
    rows = []
    for repeat in range(_REPEATS[label]):
        outcome = rng.choice(_OUTCOMES, p=probabilities)
        status = "feasible" if outcome == "stopped" else outcome
        is_stopped = outcome in ("stopped", "timeout")
        seconds = math.nan if outcome == "pending" else rng.random() + is_stopped
        cost = optimum + float(rng.choice([0, 0, 1, 4, 9])) if status == "feasible" else math.nan
        columns = {"status": str(status), "time_limit_reached": is_stopped, "cost": cost}
        columns |= {"repeat": repeat, "seconds": seconds, "wait_and_see": optimum / 4}
        columns["time_limit"] = 1.0
        columns["details"] = {"moves": int(rng.integers(9))} if status == "feasible" else {}
        rows.append(run(label, name, math.nan, **shared_columns, **columns))
    return rows


def _add_references(rows, reference, is_proven):
    if all(row["status"] == "pending" for row in rows):
        return [row | {"reference": math.nan, "reference_kind": ""} for row in rows]
    cheapest = min((row["cost"] for row in rows if row["status"] == "feasible"), default=math.nan)
    shared_columns = {"reference": reference, "reference_kind": "optimum" if is_proven else "bound"}
    shared_columns["gap"] = 0.0 if is_proven else cheapest / reference - 1
    return [row | shared_columns | {"ratio": _ratio(row["cost"], reference)} for row in rows]


def _ratio(cost, reference):
    if reference > 0 or math.isnan(cost):
        return cost / (reference or 1)
    return 1.0 if cost == 0 else math.inf


def reference_table(folders, by, repeats="mean", only_repeat=None):
    """Return the statistics of each algorithm in each group, keyed by (group, algorithm)."""
    table = {}
    for key, frames in _groups(folders, by, repeats, only_repeat):
        for label, (frame, covered) in _covered_instances(frames).items():
            table[key, label] = _summary(frame, covered)
    return table


def reference_mean_sizes(folders, statistic):
    """Return each family's mean number of elements, over the instances that a statistic covers."""
    means = {}
    for family, frames in _groups(folders, "family"):
        covered = [covered[statistic] for _, covered in _covered_instances(frames).values()]
        largest = max(covered, key=len)
        if (
            len(largest)
            and len({frozenset(x.index) for x in covered if len(x) == len(largest)}) == 1
        ):
            means[family] = largest["elements"].mean()
    return means


def reference_win_counts(folders, against):
    """Return the wins, ties and losses in cost, by family and algorithm."""
    records = {}
    for family, frames in _groups(folders, "family"):
        frames = {label: frame for label, (frame, _) in _covered_instances(frames).items()}
        for label in frames.keys() - {against} if against in frames else []:
            pairs = frames[label].join(frames[against], how="inner", rsuffix="_other")
            pairs = pairs.query("pending == 0 and pending_other == 0")
            own, other = pairs["cost"].fillna(math.inf), pairs["cost_other"].fillna(math.inf)
            is_tie = np.isclose(own, other, rtol=1e-6, atol=0)
            wins, losses = ((own < other) & ~is_tie).sum(), ((own > other) & ~is_tie).sum()
            records[family, label] = (wins, is_tie.sum(), losses)
    return records


def _groups(folders, by, repeats="mean", only_repeat=None):
    """Yield each group's key, and a frame for each algorithm with a row for each instance."""
    runs = pd.concat(folders, ignore_index=True)
    references = runs.groupby("instance_hash")["reference"].max()
    proven = set(runs["instance_hash"][runs["reference_kind"] == "optimum"])
    runs = runs.drop_duplicates(["instance_hash", "algorithm", "repeat"])
    runs["ratio"] = list(map(_ratio, runs["cost"], references[runs["instance_hash"]]))
    runs["is_bound"] = runs["instance_hash"].isin(set(references.dropna().index) - proven)
    if only_repeat is not None:
        runs = runs[runs["repeat"] == only_repeat]
    groups = {"all instances": runs}
    if by:
        is_in_both = runs["families"].map(bool)
        groups = {name: runs[(runs[by] == name) | is_in_both] for name in "ab"}
    for key, group in groups.items():
        merged = {
            label: {
                name: _aggregate_repetitions(repetitions, repeats)
                for name, repetitions in own.groupby("instance_hash")
            }
            for label, own in group.groupby("algorithm")
        }
        if merged:
            yield key, {label: pd.DataFrame(rows).T.astype(float) for label, rows in merged.items()}


def _aggregate_repetitions(repetitions, repeats):
    ratios = repetitions["ratio"]
    moves = pd.Series(
        [details.get("moves") for details in repetitions["details"]], repetitions.index, float
    )
    row = {
        "draws": len(repetitions),
        "timeouts": repetitions["time_limit_reached"].sum(),
        "errors": repetitions["status"].isin(["error", "pending"]).sum(),
        "pending": (repetitions["status"] == "pending").sum(),
        "is_bound": repetitions["is_bound"].iloc[0],
        "elements": repetitions["elements"].iloc[0],
        "spread": math.nan,
    }
    if len(repetitions) > 1 and ratios.notna().all():
        row["spread"] = math.inf if np.isinf(ratios).any() else np.std(ratios.tolist(), ddof=1)
    if repeats == "mean":
        row |= {"ratio": ratios.mean(skipna=False), "cost": repetitions["cost"].mean(skipna=False)}
        row |= {"moves": moves.mean(skipna=False), "worst": ratios.max()}
        row |= {"seconds": repetitions["seconds"].mean(), "slowest": repetitions["seconds"].max()}
        return row | {"optimal": (ratios == 1).mean()}
    if row["pending"]:
        return row | dict.fromkeys(_VALUES, math.nan)
    best = repetitions["cost"].fillna(math.inf).idxmin()
    row |= {"ratio": ratios[best], "cost": repetitions["cost"][best], "moves": moves[best]}
    row |= {"seconds": repetitions["seconds"].sum(), "slowest": repetitions["seconds"].sum()}
    return row | {"worst": ratios[best], "optimal": float(ratios[best] == 1)}


def _covered_instances(frames):
    """Return each algorithm's instances, and the subset of them that each statistic covers."""
    shared = sorted(set.intersection(*(set(frame.index) for frame in frames.values())))
    failed = set()
    crashed = set()
    pending = set()
    if shared:
        frames = {label: frame.loc[shared] for label, frame in frames.items()}
        for frame in frames.values():
            if frame["ratio"].notna().any():
                failed |= set(frame.index[frame["ratio"].isna()])
                crashed |= set(frame.index[frame["ratio"].isna() & (frame["errors"] > 0)])
                pending |= set(frame.index[frame["pending"] > 0])
    result = {}
    for label, frame in frames.items():
        counted = frame.drop(list(failed)).dropna(subset="ratio")
        if not shared and frame["ratio"].isna().any():
            counted = counted[:0]
        covered = {
            "ratio": counted,
            "seconds": frame.drop(list(crashed)).query("errors == 0"),
            "optimal": frame.drop(list(pending)).query("pending == 0"),
        }
        result[label] = frame, covered
    return result


def _summary(frame, covered):
    counted, timed, measured = covered["ratio"], covered["seconds"], covered["optimal"]
    logarithms = np.log(counted["ratio"])
    high = math.nan
    if len(counted) > 1 and np.isfinite(logarithms).all():
        high = logarithms.mean() + scipy.stats.t.ppf(0.975, len(counted) - 1) * logarithms.sem()
    return {
        "runs": len(frame),
        "compared": len(counted),
        **frame[["draws", "timeouts", "errors"]].sum().to_dict(),
        "ratio": math.exp(logarithms.mean()),
        "ratio_high": math.exp(high),
        "excess": 100 * (math.exp(logarithms.mean()) - 1),
        **counted[["cost", "moves", "spread"]].mean().to_dict(),
        "unproven": frame["is_bound"].sum(),
        "worst": measured["worst"].max(),
        "optimal": measured["optimal"].mean(),
        "seconds": timed["seconds"].median(),
        "slowest": timed["slowest"].max(),
    }
