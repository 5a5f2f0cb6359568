"""The names that runs can be grouped, filtered and averaged by, and their values."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from harness.analysis.settings import SIZES, nominal_size, settings
from harness.jobs.methods import EXACT
from harness.results.published import COLUMNS
from stochmatroid.errors import unknown
from stochmatroid.solution import OPTIMALITY_TOLERANCE

CHOOSING = "seeds for choosing"
HELD_OUT = "held out"
_UNLISTED = {"point", "sample_id", "worst_ratio", "share_optimal", "is_repeated", "format_version"}
_UNLISTED |= {name for name, kind in COLUMNS.items() if kind is json.loads}


def variable(runs: pd.DataFrame, name: str, swept: str | None = None) -> pd.Series:
    """Return a column, parameter, option or derived value, missing for runs that have none.

    `swept` is the variable along the x axis, which a "setting" leaves out.
    """
    if name in SIZES:
        return nominal_size(runs, name)
    if name in runs and name not in _UNLISTED:
        return runs[name]
    if any(name in parameters for parameters in runs["parameters"]):
        return _entries(runs["parameters"], name)
    if name in option_names(runs):
        return _entries(runs["algorithm"].map(options_by_label(runs).get), name)
    if name == "setting":
        return settings(runs, swept)
    if name in _DERIVED:
        return _DERIVED[name](runs)
    raise unknown("name", name, names_in(runs))


def names_in(runs: pd.DataFrame) -> set[str]:
    parameters = {name for given in runs["parameters"] for name in given}
    return {*map(str, runs), *parameters, *option_names(runs), "setting", *_DERIVED} - _UNLISTED


def option_names(runs: pd.DataFrame) -> set[str]:
    return {name for options in options_by_label(runs).values() for name in options}


def options_by_label(runs: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Return each algorithm's options, with the defaults among the values that its suite tried."""
    return {
        run.algorithm: (run.variant or _spelled_in(run.algorithm)) | run.options
        for run in runs.drop_duplicates("algorithm").itertuples()
    }


def _spelled_in(label: str) -> dict[str, Any]:
    """Read the options in a label, for the runs of releases that stored no `variant`."""
    options = dict(re.findall(r"[( ](\w+)=(.*?)(?=, \w+=|\)$)", label))
    for name, text in options.items():
        with suppress(ValueError):
            options[name] = json.loads(text)
    return options


def _entries(tables: pd.Series, name: str) -> pd.Series:
    values = [table.get(name) for table in tables]
    # Runs are grouped by these values, which lists cannot be.
    values = [str(value) if isinstance(value, list | dict) else value for value in values]
    return pd.Series(values, tables.index, object)


def _half(runs: pd.DataFrame) -> pd.Series:
    """Split the instances for tuning. Every second seed is held out, and so is any fixed one."""
    variants = [label for label in runs["algorithm"].unique() if re.search(r"\(\w+=", label)]
    is_tuned = runs["algorithm"].isin(variants).groupby(runs["instance"]).transform("any")
    is_ordinary = ~runs["worst_case"] & (is_tuned | (not variants))
    is_eligible = is_ordinary & runs["is_random"]
    # Copies of one instance stay together.
    seeds = runs.groupby("sample_id")["seed"].transform("min")
    is_choosing = is_eligible & seeds.isin(sorted(set(seeds[is_eligible]))[::2])
    is_choosing = is_choosing if is_eligible.any() else is_ordinary
    return is_choosing.map({True: CHOOSING, False: HELD_OUT})


def _lp_gap(runs: pd.DataFrame) -> pd.Series:
    """Tell whether the base LP's value is the optimum, where it was rounded and that is proven."""
    is_known = (runs["method"] == "drs") & (_entries(runs["options"], "lp") == "base")
    is_known &= runs["reference_kind"] == "optimum"
    values = _entries(runs["details"], "lp_value").where(is_known).astype(float)
    values = values.groupby(runs["instance"]).transform("max")
    is_tight = values >= runs["reference"] * (1 - OPTIMALITY_TOLERANCE)
    return is_tight.map({True: "LP tight", False: "LP gap"}).where(values.notna())


def baseline_of(runs: pd.DataFrame) -> str:
    """Return the exact method, or else the algorithm, that tests best from the largest sample."""
    largest = runs[runs["scenarios"] == runs["scenarios"].max()].dropna(subset="test_cost")
    exact = largest[largest["method"].isin(EXACT)]
    candidates = (exact if len(exact) else largest).groupby("algorithm")["test_cost"]
    # The fewest failures decide, and then the mean.
    scores = {str(label): (-len(costs), costs.mean()) for label, costs in candidates}
    return min(scores, key=scores.__getitem__, default="")


def _baseline_cost(runs: pd.DataFrame) -> pd.Series:
    """Return the test cost of the baseline's plan from the largest sample of each run's source."""
    parts = []
    for _, sweep in runs.groupby(settings(runs, "scenarios")):
        is_largest = sweep["scenarios"] == sweep["scenarios"].max()
        costs = sweep["test_cost"].where(is_largest & (sweep["algorithm"] == baseline_of(sweep)))
        # Samples of any size from one file, or from one generated distribution, share it.
        sources = [_entries(sweep["recipe"], "file").map(str), sweep["seed"]]
        parts.append(
            costs.where(np.isfinite(costs) & (costs > 0)).groupby(sources).transform("max")
        )
    return pd.concat(parts).reindex(runs.index)


_DERIVED: dict[str, Callable[[pd.DataFrame], pd.Series]] = {
    "structure": lambda runs: _entries(runs["recipe"], "shape"),
    "costs": lambda runs: _entries(runs["recipe"], "costs"),
    "half": _half,
    "lp_gap": _lp_gap,
    "share_now": lambda runs: runs["bought"] / runs["rank"],
    "sampled_ratio": lambda runs: (
        _entries(runs["details"], "sampled_cost").astype(float) / runs["reference"]
    ),
    "seen": lambda runs: runs["cost"] / _baseline_cost(runs),
    "unseen": lambda runs: runs["test_cost"] / _baseline_cost(runs),
}
