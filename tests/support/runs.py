"""Synthetic runs in the format of `load_runs`, for tests that need not run any algorithm."""

import itertools
import json
import math
from functools import cache

import numpy as np
import pandas as pd

from harness import load_runs
from harness.results.published import COLUMNS
from harness.shipping import PUBLISHED

_EMPTY = {str: "", float: math.nan, json.loads: {}}
VARIANTS = {
    f"mine(alpha={alpha}, beta={beta})": {"alpha": alpha, "beta": beta}
    for alpha in (1, 2)
    for beta in (0, 1)
}


def run(algorithm, instance, ratio, **columns):
    """Return one row of runs.csv. Keyword arguments override its columns."""
    row = {name: _EMPTY.get(kind, 0) for name, kind in COLUMNS.items()}
    row |= {"instance": instance, "instance_hash": instance, "family": "a", "rank": 8}
    row |= {"algorithm": algorithm, "method": algorithm, "status": "feasible", "seconds": 1.0}
    row |= {"cost": 10.0 * ratio, "reference": 10.0, "reference_kind": "optimum", "ratio": ratio}
    return row | {"recipe": {"shape": "grid", "costs": "outage"}, "time_limit": 60.0} | columns


def made_up_runs():
    """Return runs of greedy, drs and four variants on two families, three q and four seeds."""
    rng = np.random.default_rng(0)
    rows = []
    for family, q, seed in itertools.product("ab", (0.2, 0.5, 0.8), range(4)):
        for label in ("greedy", "drs", *VARIANTS):
            ratio = 1.0 if rng.random() < 0.3 else 1 + rng.random() / 2
            columns = {"family": family, "parameters": {"q": q}, "seed": seed}
            columns |= {"seconds": rng.random(), "options": VARIANTS.get(label, {})}
            columns |= {"method": "mine.py:f"} if label in VARIANTS else {}
            rows.append(run(label, f"{family} q={q} seed={seed}", ratio, **columns))
    runs = pd.DataFrame(rows)
    runs.attrs["methods"] = dict(zip(runs["algorithm"], runs["method"], strict=True))
    return runs


@cache
def published_runs(suite):
    """Return the published runs of a suite. The result is cached, so do not modify it."""
    return load_runs(PUBLISHED / suite)


def saved(rows, folder):
    """Write rows as the runs.csv of a folder, and return the folder."""
    frame = pd.DataFrame(rows)
    for name in (name for name, kind in COLUMNS.items() if kind is json.loads):
        frame[name] = frame[name].map(json.dumps)
    folder.mkdir(exist_ok=True)
    frame.assign(format_version=1).to_csv(folder / "runs.csv", index=False)
    return folder


def lines_of(axes):
    """Return the algorithms' lines in a panel, by their labels."""
    return {line.get_label(): line for line in axes.get_lines() if line.get_label()[0] != "_"}
