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


def drawn_folders(seed):
    """Two tables of runs with repeats, failures, zero optima, bounds and shared instances.

    Some instances have one name and different hashes, and some runs are in both tables.
    """
    rng = np.random.default_rng(seed)
    folders = [[], []]
    for number in range(rng.integers(4, 12)):
        optimum = 0.0 if rng.random() < 0.1 else float(rng.integers(5, 20))
        facts = {"family": "ab"[number % 2], "instance_hash": f"hash{number}", "seed": number}
        name = f"instance {number // 2 if rng.random() < 0.3 else number + 100}"
        runs = {label: _draws(rng, label, name, optimum, facts) for label in ALGORITHMS}
        for folder in folders:
            is_proven = optimum == 0 or rng.random() < 0.6
            reference = optimum if is_proven else optimum * rng.choice([0.5, 0.8])
            chosen = [row for label in ALGORITHMS if rng.random() < 0.75 for row in runs[label]]
            folder += _measured(chosen, reference, is_proven)
    return [pd.DataFrame(rows) for rows in folders if rows]


def _draws(rng, label, name, optimum, facts):
    rows = []
    for repeat in range(_REPEATS[label]):
        status = rng.choice(["feasible", "timeout", "error"], p=[0.92, 0.05, 0.03])
        cost = optimum + float(rng.choice([0, 0, 1, 4, 9])) if status == "feasible" else math.nan
        columns = {"status": str(status), "time_limit_reached": status == "timeout", "cost": cost}
        columns |= {"repeat": repeat, "seconds": rng.random(), "wait_and_see": optimum / 4}
        columns["details"] = {"moves": int(rng.integers(9))} if status == "feasible" else {}
        rows.append(run(label, name, math.nan, **facts, **columns))
    return rows


def _measured(rows, reference, is_proven):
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
    runs = pd.concat(folders, ignore_index=True)
    references = runs.groupby("instance_hash")["reference"].max()
    proven = set(runs["instance_hash"][runs["reference_kind"] == "optimum"])
    runs = runs.drop_duplicates(["instance_hash", "algorithm", "repeat"])
    runs["ratio"] = list(map(_ratio, runs["cost"], references[runs["instance_hash"]]))
    if only_repeat is not None:
        runs = runs[runs["repeat"] == only_repeat]
    table = {}
    for key, group in runs.groupby(by) if by else [("all instances", runs)]:
        merged = {
            label: {name: _merged(draws, repeats) for name, draws in own.groupby("instance_hash")}
            for label, own in group.groupby("algorithm")
        }
        for label, numbers in _compared(merged, proven).items():
            table[key, label] = numbers
    return table


def _merged(draws, repeats):
    ratios = draws["ratio"]
    moves = pd.Series([details.get("moves") for details in draws["details"]], draws.index, float)
    row = {
        "draws": len(draws),
        "timeouts": (draws["status"] == "timeout").sum(),
        "errors": (draws["status"] == "error").sum(),
        "spread": math.nan,
    }
    if len(draws) > 1 and ratios.notna().all():
        row["spread"] = math.inf if np.isinf(ratios).any() else np.std(ratios.tolist(), ddof=1)
    if repeats == "mean":
        row |= {"ratio": ratios.mean(skipna=False), "cost": draws["cost"].mean(skipna=False)}
        row |= {"moves": moves.mean(skipna=False), "worst": ratios.max()}
        row |= {"seconds": draws["seconds"].mean(), "slowest": draws["seconds"].max()}
        return row | {"optimal": (ratios == 1).mean()}
    best = draws["cost"].fillna(math.inf).idxmin()
    row |= {"ratio": ratios[best], "cost": draws["cost"][best], "moves": moves[best]}
    row |= {"seconds": draws["seconds"].sum(), "slowest": draws["seconds"].sum()}
    return row | {"worst": ratios[best], "optimal": float(ratios[best] == 1)}


def _compared(merged, proven):
    frames = {label: pd.DataFrame(rows).T.astype(float) for label, rows in merged.items()}
    shared = sorted(set.intersection(*(set(frame.index) for frame in frames.values())))
    failed = set()
    crashed = set()
    if shared:
        frames = {label: frame.loc[shared] for label, frame in frames.items()}
        for frame in frames.values():
            if frame["ratio"].notna().any():
                failed |= set(frame.index[frame["ratio"].isna()])
                crashed |= set(frame.index[frame["ratio"].isna() & (frame["errors"] > 0)])
    numbers = {}
    for label, frame in frames.items():
        counted = frame.drop(list(failed)).dropna(subset="ratio")
        if not shared and frame["ratio"].isna().any():
            counted = counted[:0]
        timed = frame.drop(list(crashed)).query("errors == 0")
        numbers[label] = _summary(frame, counted, timed) | {
            "unproven": len(set(frame.index) - proven)
        }
    return numbers


def _summary(frame, counted, timed):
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
        "worst": frame["worst"].max(),
        "optimal": frame["optimal"].mean(),
        "seconds": timed["seconds"].median(),
        "slowest": timed["slowest"].max(),
    }
