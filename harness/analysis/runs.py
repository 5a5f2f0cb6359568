"""Prepares a table of runs for the statistics: one row for each instance and algorithm."""

import json
import os
from typing import TypeAlias

import numpy as np
import pandas as pd

from harness.jobs.methods import in_leading_order
from harness.results.published import COLUMNS, load_frame
from harness.studies import WORSENS_WITH
from stochmatroid.errors import InputError, unknown
from stochmatroid.solution import OPTIMALITY_TOLERANCE

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_SIZES = ["rank", "elements", "scenarios", "bought"]
_NUMBERS = [name for name, kind in COLUMNS.items() if kind is float] + _SIZES
_FLAGS = ["time_limit_reached", "interpreted"]
# From the least to the most troubling. Repeats are shown with the worst status among them.
_STATUSES = ["optimal", "feasible", "infeasible", "timeout", "pending", "error"]
_PAIR = ["instance", "algorithm"]


def loaded(source: Source) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the runs with their helping columns, and the method of every label.

    The labels are those of the whole file, even if the runs were filtered since.
    """
    given = source if isinstance(source, pd.DataFrame) else load_frame(source)
    if given.index.names != [None]:
        given = given.reset_index(drop=any(name in given for name in given.index.names))
    if missing := [name for name in COLUMNS if name not in given]:
        raise InputError(f"the runs have no column {missing[0]!r}; read them with load_runs")
    if given.empty:
        raise InputError("there are no runs in this table")
    if not isinstance(given["recipe"].iloc[0], dict):
        raise InputError("the runs' JSON cells are still text; read them with load_runs")
    methods = dict(given.attrs.get("methods", {}))
    methods |= zip(given["algorithm"], given["method"], strict=True)
    # Text is kept as objects, from which thousands of small groups are quicker to take.
    kinds = dict.fromkeys(COLUMNS, object) | dict.fromkeys(_NUMBERS, float)
    runs = given.astype(kinds | dict.fromkeys(_FLAGS, bool)).reset_index(drop=True)
    runs.attrs = {}
    if runs.duplicated([*_PAIR, "repeat"]).any():
        raise InputError("a run is in the table twice; give each one a label of its own")
    return _with_samples(runs), in_leading_order(methods)


def _with_samples(runs: pd.DataFrame) -> pd.DataFrame:
    recipes = runs["recipe"]
    files = [recipe.get("file") for recipe in recipes]
    # The seeds of one setting share a point. A file is a point of its own.
    points = zip(runs["family"], runs["parameters"], files, strict=True)
    runs = runs.assign(point=list(map(json.dumps, points)))
    hashes = runs["instance_hash"].where(runs["instance_hash"] != "")
    has_cost_model = recipes.map(lambda recipe: bool(recipe.get("costs")))
    # Copies of one instance are one sample, but two draws from a file are two even if equal.
    is_drawn_from_file = recipes.map(lambda recipe: "sample" in recipe.get("parameters", {}))
    names = hashes.mask(is_drawn_from_file).groupby(runs["instance"]).transform("first")
    is_built_to_be_bad = recipes.map(lambda recipe: recipe.get("shape") in WORSENS_WITH)
    return runs.assign(
        is_random=(hashes.groupby(runs["point"]).transform("nunique") > 1) | has_cost_model,
        sample_id=names.where(names.notna(), runs["instance"]).factorize()[0],
        worst_case=is_built_to_be_bad | (runs["studies"] == "worst"),
    )


def per_instance(
    runs: pd.DataFrame, repeats: str = "mean", reference: str = "optimum"
) -> pd.DataFrame:
    """Return one row for each instance and algorithm, so that an instance counts once.

    `repeats` and `reference` are those of `harness.table`.
    """
    if repeats not in ("mean", "best"):
        raise unknown("value of repeats", repeats, ("mean", "best"))
    if reference not in ("optimum", "best-known"):
        raise unknown("reference", reference, ("optimum", "best-known"))
    if reference == "best-known":
        runs = runs[runs["best_known"].notna()]
        runs = runs.assign(ratio=runs["cost"].where(runs["ratio"].notna()) / runs["best_known"])
    is_optimal = runs["ratio"] <= 1 + OPTIMALITY_TOLERANCE
    runs = runs.assign(worst_ratio=runs["ratio"], share_optimal=is_optimal.astype(float))
    is_repeated = runs.duplicated(_PAIR, keep=False)
    runs = runs.assign(is_repeated=is_repeated)
    if not is_repeated.any():
        return runs
    return pd.concat([runs[~is_repeated], _merged(runs[is_repeated], repeats)]).sort_index()


def _merged(draws: pd.DataFrame, repeats: str) -> pd.DataFrame:
    """Merge the repeats of each run into the row of its cheapest one."""

    def over_repeats(values: pd.Series, how: str) -> pd.Series:
        return values.groupby([draws[name] for name in _PAIR]).transform(how)

    cheapest_first = draws.sort_values("ratio", kind="stable")
    merged = cheapest_first.drop_duplicates(_PAIR).copy()
    severity = over_repeats(draws["status"].map(_STATUSES.index), "max")
    merged["status"] = severity.map(_STATUSES.__getitem__).astype(object)
    merged["time_limit_reached"] = over_repeats(draws["time_limit_reached"], "any")
    # The best of several draws takes the time of them all.
    count = over_repeats(draws["cost"], "size") if repeats == "best" else 1
    for name in ("seconds", "borrowed_seconds"):
        merged[name] = over_repeats(draws[name], "mean") * count
    if repeats == "mean":
        # A mean of the draws that ended well would reward the failures.
        is_complete = over_repeats(draws["ratio"].notna(), "all")
        with np.errstate(divide="ignore"):
            for name in ("ratio", "cost"):
                merged[name] = np.exp(over_repeats(np.log(draws[name]), "mean")).where(is_complete)
        for name in ("share_optimal", "test_cost", "bought"):
            merged[name] = over_repeats(draws[name], "mean")
        merged["worst_ratio"] = over_repeats(draws["ratio"], "max")
        # No single draw's history stands for the mean.
        merged["history"] = None
    return merged
