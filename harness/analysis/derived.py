"""Values that are worked out from all the runs, so that choosing some changes none of them."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from harness.analysis.curves import settings
from harness.analysis.experiment import Experiment
from harness.jobs.methods import EXACT
from stochmatroid.solution import OPTIMALITY_TOLERANCE

CHOOSING = "seeds for choosing"
HELD_OUT = "held out"
# The values of `optimum_pays_now`, each with the largest share that it covers.
SHARES_NOW = {
    "nothing": 0.0,
    "0–15%": 0.15,
    "15–30%": 0.3,
    "30–50%": 0.5,
    "50–75%": 0.75,
    "75–100%": 1 - 1e-9,
    "100%": np.inf,
}


def derived(experiment: Experiment, name: str) -> pd.Series:
    """Return one of `DERIVED` for every run. It is computed only once."""
    if name not in experiment.derived:
        experiment.derived[name] = DERIVED[name](experiment)
    return experiment.derived[name]


def entries(tables: pd.Series, name: str) -> pd.Series:
    """Return one key of a column of dicts, and None where a dict lacks it."""
    values = [table.get(name) for table in tables]
    # Runs are grouped by these values, which lists cannot be.
    values = [str(value) if isinstance(value, list | dict) else value for value in values]
    return pd.Series(values, tables.index, object)


def tuning_seeds(experiment: Experiment) -> list[int]:
    """Return the seeds on which options are chosen, which is every second one."""
    if experiment.tuning_seeds is not None:
        return experiment.tuning_seeds
    runs = experiment.runs
    seeds = _first_seeds(runs)[_is_open_to_tuning(experiment) & runs["is_random"]]
    return sorted(set(seeds.dropna()))[::2]


def _first_seeds(runs: pd.DataFrame) -> pd.Series:
    """Return the least seed of each instance, so that its copies stay together."""
    return runs["seed"].astype(float).groupby(runs["instance_id"]).transform("min")


def _is_open_to_tuning(experiment: Experiment) -> pd.Series:
    runs = experiment.runs
    variants = [text for text, label in experiment.labels.items() if label.options]
    if not variants:
        return ~runs["worst_case"]
    stems = {experiment.labels[text].stem for text in variants}
    is_variant = runs["algorithm"].isin(variants)
    if not is_variant.any():
        # The table was filtered down to the variant that has all its defaults.
        is_variant = runs["algorithm"].isin(stems)
    return is_variant.groupby(runs["instance_id"]).transform("any") & ~runs["worst_case"]


def _half(experiment: Experiment) -> pd.Series:
    """Split the instances for tuning. Fixed ones are held out, unless there are no others."""
    runs = experiment.runs
    is_choosing = _is_open_to_tuning(experiment)
    if seeds := tuning_seeds(experiment):
        is_choosing &= runs["is_random"] & _first_seeds(runs).isin(seeds)
    return is_choosing.map({True: CHOOSING, False: HELD_OUT})


def _lp_gap(experiment: Experiment) -> pd.Series:
    """Tell whether the base LP's value is the optimum, where it was rounded and that is proven."""
    runs = experiment.runs
    is_known = (runs["method"] == "drs") & (entries(runs["options"], "lp") == "base")
    is_known &= runs["reference_kind"] == "optimum"
    values = entries(runs["details"], "lp_value").where(is_known).astype(float)
    values = values.groupby(runs["instance_id"]).transform("max")
    is_tight = values >= runs["reference"] * (1 - OPTIMALITY_TOLERANCE)
    return is_tight.map({True: "LP tight", False: "LP gap"}).where(values.notna())


def _optimum_now(experiment: Experiment) -> pd.Series:
    """Return the share of its cost that an optimal plan pays now, where one is proven.

    Optimal plans may differ in it. An exact method's counts, and the first by name among those.
    """
    runs = experiment.runs
    is_optimal = (runs["reference_kind"] == "optimum") & (runs["ratio"] <= 1 + OPTIMALITY_TOLERANCE)
    plans = runs[is_optimal].assign(is_inexact=~runs["method"].isin(EXACT))
    plans = plans.sort_values(["is_inexact", "method"], kind="stable")
    shares = plans["first_stage_cost"] / plans["cost"].where(plans["cost"] > 0, 1.0)
    return runs["instance_id"].map(shares.groupby(plans["instance_id"]).first()).astype(float)


def _optimum_pays_now(experiment: Experiment) -> pd.Series:
    edges = [-np.inf, *SHARES_NOW.values()]
    return pd.cut(derived(experiment, "optimum_now"), edges, labels=list(SHARES_NOW))


def _best_found(experiment: Experiment) -> pd.Series:
    """Return the least known cost of a solution of each run's instance."""
    runs = experiment.runs
    costs = runs["cost"].where(runs["ratio"].notna())
    # The gap belongs to the best solution, even if its run has been filtered out.
    from_gap = runs["reference"] * (1 + runs["gap"])
    least = pd.concat([costs, from_gap, runs["best_known"]], axis=1).min(axis=1)
    return least.groupby(runs["instance_id"]).transform("min")


def _base_lp_beside_drs(experiment: Experiment) -> pd.Series:
    """Mark the runs of base-LP rounding on the instances on which DRS itself ran."""
    runs = experiment.runs
    is_rounding = runs["method"] == "drs"
    is_base_lp = is_rounding & (entries(runs["options"], "lp") == "base")
    return is_base_lp & (is_rounding & ~is_base_lp).groupby(runs["instance_id"]).transform("any")


def _sampled_ratio(experiment: Experiment) -> pd.Series:
    runs = experiment.runs
    drawn = entries(runs["details"], "sampled_cost").where(runs["method"] == "drs")
    return drawn.astype(float) / runs["reference"]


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
    baselines = pd.Series(np.nan, runs.index)
    tested = runs[runs.groupby("point")["test_cost"].transform("count") > 0]
    if tested.empty:
        return baselines
    for _, sweep in tested.groupby(settings(tested, "scenarios")):
        is_largest = sweep["scenarios"] == sweep["scenarios"].max()
        costs = sweep["test_cost"].where(is_largest & (sweep["algorithm"] == baseline_of(sweep)))
        costs = costs.where(np.isfinite(costs) & (costs > 0))
        # Samples of any size from one file, or from one generated distribution, share it.
        sources = [entries(sweep["recipe"], "file").map(str), sweep["seed"]]
        baselines[sweep.index] = costs.groupby(sources).transform("mean")
    return baselines


DERIVED: dict[str, Callable[[Experiment], pd.Series]] = {
    "structure": lambda experiment: entries(experiment.runs["recipe"], "shape"),
    "costs": lambda experiment: entries(experiment.runs["recipe"], "costs"),
    "half": _half,
    "lp_gap": _lp_gap,
    "best_found": _best_found,
    "base_lp_beside_drs": _base_lp_beside_drs,
    "optimum_now": _optimum_now,
    "optimum_pays_now": _optimum_pays_now,
    "share_now": lambda experiment: experiment.runs["bought"] / experiment.runs["rank"],
    "sampled_ratio": _sampled_ratio,
    "seen": lambda experiment: experiment.runs["cost"] / _baseline_cost(experiment.runs),
    "unseen": lambda experiment: experiment.runs["test_cost"] / _baseline_cost(experiment.runs),
}
