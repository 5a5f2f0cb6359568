"""The manual's statistics, computed a second time in plain pandas, one instance after the other.

It shares no code with `harness.analysis`.
"""

import math

import numpy as np
import pandas as pd
import scipy.stats

from tests.support.runs import run

ALGORITHMS = ["greedy", "drs", "wait"]
_REPEATS = {"greedy": 1, "drs": 3, "wait": 2}
_VALUES = ["ratio", "cost", "moves", "worst", "seconds", "slowest", "optimal"]
_ENDINGS = ["feasible", "stopped", "timeout", "error", "pending"]
_CHANCES = [0.8, 0.09, 0.04, 0.03, 0.04]
_NEVER_RAN = [0, 0, 0, 0, 1]


def drawn_folders(seed):
    """Two tables of runs with repeats, failures, zero optima, bounds and shared instances.

    Some instances have one name and different hashes, and some runs are in both tables. Some runs
    are pending or were stopped with an answer. Some instances never ran, and some belong to the
    blocks of both families.
    """
    rng = np.random.default_rng(seed)
    folders = [[], []]
    for number in range(rng.integers(4, 12)):
        optimum = 0.0 if rng.random() < 0.1 else float(rng.integers(5, 20))
        facts = {"family": "ab"[number % 2], "instance_hash": f"hash{number}", "seed": number}
        facts |= {"elements": 10 + number**2}
        facts |= {"families": {"a": "", "b": ""}} if rng.random() < 0.2 else {}
        name = f"instance {number // 2 if rng.random() < 0.3 else number + 100}"
        chances = _NEVER_RAN if rng.random() < 0.08 else _CHANCES
        runs = {label: _draws(rng, label, name, optimum, facts, chances) for label in ALGORITHMS}
        for folder in folders:
            is_proven = optimum == 0 or rng.random() < 0.6
            reference = optimum if is_proven else optimum * rng.choice([0.5, 0.8])
            chosen = [row for label in ALGORITHMS if rng.random() < 0.75 for row in runs[label]]
            folder += _measured(chosen, reference, is_proven)
    return [pd.DataFrame(rows) for rows in folders if rows]


def _draws(rng, label, name, optimum, facts, chances):
    rows = []
    for repeat in range(_REPEATS[label]):
        ending = rng.choice(_ENDINGS, p=chances)
        status = "feasible" if ending == "stopped" else ending
        is_stopped = ending in ("stopped", "timeout")
        seconds = math.nan if ending == "pending" else rng.random() + is_stopped
        cost = optimum + float(rng.choice([0, 0, 1, 4, 9])) if status == "feasible" else math.nan
        columns = {"status": str(status), "time_limit_reached": is_stopped, "cost": cost}
        columns |= {"repeat": repeat, "seconds": seconds, "wait_and_see": optimum / 4}
        columns["time_limit"] = 1.0
        columns["details"] = {"moves": int(rng.integers(9))} if status == "feasible" else {}
        rows.append(run(label, name, math.nan, **facts, **columns))
    return rows


def _measured(rows, reference, is_proven):
    if all(row["status"] == "pending" for row in rows):
        return [row | {"reference": math.nan, "reference_kind": ""} for row in rows]
    cheapest = min((row["cost"] for row in rows if row["status"] == "feasible"), default=math.nan)
    facts = {"reference": reference, "reference_kind": "optimum" if is_proven else "bound"}
    facts["gap"] = 0.0 if is_proven else cheapest / reference - 1
    return [row | facts | {"ratio": _ratio(row["cost"], reference)} for row in rows]


def _ratio(cost, reference):
    if reference > 0 or math.isnan(cost):
        return cost / (reference or 1)
    return 1.0 if cost == 0 else math.inf


def literal_table(folders, by, repeats="mean", only_repeat=None):
    """Return the numbers of each group and algorithm, by the pair of those two."""
    table = {}
    for key, frames in _groups(folders, by, repeats, only_repeat):
        for label, (frame, covered) in _covered(frames).items():
            table[key, label] = _summary(frame, covered)
    return table


def literal_beside(folders, statistic):
    """Return each family's mean number of elements, over the instances that its row covers."""
    means = {}
    for family, frames in _groups(folders, "family"):
        covered = [covered[statistic] for _, covered in _covered(frames).values()]
        largest = max(covered, key=len)
        if (
            len(largest)
            and len({frozenset(x.index) for x in covered if len(x) == len(largest)}) == 1
        ):
            means[family] = largest["elements"].mean()
    return means


def literal_records(folders, against):
    """Return the wins, ties and losses in cost, by family and algorithm."""
    records = {}
    for family, frames in _groups(folders, "family"):
        frames = {label: frame for label, (frame, _) in _covered(frames).items()}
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
            label: {name: _merged(draws, repeats) for name, draws in own.groupby("instance_hash")}
            for label, own in group.groupby("algorithm")
        }
        if merged:
            yield key, {label: pd.DataFrame(rows).T.astype(float) for label, rows in merged.items()}


def _merged(draws, repeats):
    ratios = draws["ratio"]
    moves = pd.Series([details.get("moves") for details in draws["details"]], draws.index, float)
    row = {
        "draws": len(draws),
        "timeouts": draws["time_limit_reached"].sum(),
        "errors": draws["status"].isin(["error", "pending"]).sum(),
        "pending": (draws["status"] == "pending").sum(),
        "is_bound": draws["is_bound"].iloc[0],
        "elements": draws["elements"].iloc[0],
        "spread": math.nan,
    }
    if len(draws) > 1 and ratios.notna().all():
        row["spread"] = math.inf if np.isinf(ratios).any() else np.std(ratios.tolist(), ddof=1)
    if repeats == "mean":
        row |= {"ratio": ratios.mean(skipna=False), "cost": draws["cost"].mean(skipna=False)}
        row |= {"moves": moves.mean(skipna=False), "worst": ratios.max()}
        row |= {"seconds": draws["seconds"].mean(), "slowest": draws["seconds"].max()}
        return row | {"optimal": (ratios == 1).mean()}
    if row["pending"]:
        return row | dict.fromkeys(_VALUES, math.nan)
    best = draws["cost"].fillna(math.inf).idxmin()
    row |= {"ratio": ratios[best], "cost": draws["cost"][best], "moves": moves[best]}
    row |= {"seconds": draws["seconds"].sum(), "slowest": draws["seconds"].sum()}
    return row | {"worst": ratios[best], "optimal": float(ratios[best] == 1)}


def _covered(frames):
    """Return each algorithm's instances, with the part of them that each statistic covers."""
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
