"""Derived variables. They are computed from all runs, so that filtering does not change them."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from harness.analysis.curves import setting_names
from harness.analysis.experiment import Experiment
from harness.jobs.methods import EXACT
from stochmatroid.solution import OPTIMALITY_TOLERANCE

TUNING = "seeds for choosing"
HELD_OUT = "held out"
# The values of `optimum_pays_now`, each with the upper limit of its class.
FIRST_STAGE_SHARE_CLASSES = {
    "nothing": 0.0,
    "0–15%": 0.15,
    "15–30%": 0.3,
    "30–50%": 0.5,
    "50–75%": 0.75,
    "75–100%": 1 - 1e-9,
    "100%": np.inf,
}


def derived(experiment: Experiment, name: str) -> pd.Series:
    """Return a variable of `DERIVED` for every run. The result is cached."""
    if name not in experiment.derived:
        experiment.derived[name] = DERIVED[name](experiment)
    return experiment.derived[name]


def values_of_key(dicts: pd.Series, name: str) -> pd.Series:
    """Return the values of one key in a column of dicts, with None where the key is missing."""
    values = [mapping.get(name) for mapping in dicts]
    # Runs are grouped by these values, so they must be hashable.
    values = [str(value) if isinstance(value, list | dict) else value for value in values]
    return pd.Series(values, dicts.index, object)


def tuning_seeds(experiment: Experiment) -> list[int]:
    """Return the seeds on which options are tuned, which are every second seed."""
    if experiment.tuning_seeds is not None:
        return experiment.tuning_seeds
    runs = experiment.runs
    seeds = _first_seeds(runs)[_is_eligible_for_tuning(experiment) & runs["is_random"]]
    return sorted(set(seeds.dropna()))[::2]


def _first_seeds(runs: pd.DataFrame) -> pd.Series:
    """Return the smallest seed of each instance, so that its copies fall in the same half."""
    return runs["seed"].astype(float).groupby(runs["instance_id"]).transform("min")


def _is_eligible_for_tuning(experiment: Experiment) -> pd.Series:
    """Return a mask of the runs whose instances may be used for tuning."""
    runs = experiment.runs
    variants = [text for text, label in experiment.labels.items() if label.options]
    if not variants:
        return ~runs["worst_case"]
    stems = {experiment.labels[text].stem for text in variants}
    is_variant = runs["algorithm"].isin(variants)
    if not is_variant.any():
        # The runs were filtered to the variant with the default options.
        is_variant = runs["algorithm"].isin(stems)
    return is_variant.groupby(runs["instance_id"]).transform("any") & ~runs["worst_case"]


def _half(experiment: Experiment) -> pd.Series:
    """Split the instances into a tuning half and a held-out half.

    Fixed instances are held out, unless there are no random ones.
    """
    runs = experiment.runs
    is_tuning = _is_eligible_for_tuning(experiment)
    if seeds := tuning_seeds(experiment):
        is_tuning &= runs["is_random"] & _first_seeds(runs).isin(seeds)
    return is_tuning.map({True: TUNING, False: HELD_OUT})


def _lp_gap(experiment: Experiment) -> pd.Series:
    """Classify instances by whether the base LP's value equals the optimum, if both are known."""
    runs = experiment.runs
    is_known = (runs["method"] == "drs") & (values_of_key(runs["options"], "lp") == "base")
    is_known &= runs["reference_kind"] == "optimum"
    values = values_of_key(runs["details"], "lp_value").where(is_known).astype(float)
    values = values.groupby(runs["instance_id"]).transform("max")
    is_tight = values >= runs["reference"] * (1 - OPTIMALITY_TOLERANCE)
    return is_tight.map({True: "LP tight", False: "LP gap"}).where(values.notna())


def _first_stage_share(experiment: Experiment) -> pd.Series:
    """Return the first-stage share of the optimal cost, where the optimum is proven.

    The share may differ between optimal solutions. Exact methods take precedence, and ties are
    broken by the method's name.
    """
    runs = experiment.runs
    is_optimal = (runs["reference_kind"] == "optimum") & (runs["ratio"] <= 1 + OPTIMALITY_TOLERANCE)
    solutions = runs[is_optimal].assign(is_inexact=~runs["method"].isin(EXACT))
    solutions = solutions.sort_values(["is_inexact", "method"], kind="stable")
    shares = solutions["first_stage_cost"] / solutions["cost"].where(solutions["cost"] > 0, 1.0)
    return runs["instance_id"].map(shares.groupby(solutions["instance_id"]).first()).astype(float)


def _first_stage_share_class(experiment: Experiment) -> pd.Series:
    edges = [-np.inf, *FIRST_STAGE_SHARE_CLASSES.values()]
    return pd.cut(derived(experiment, "optimum_now"), edges, labels=list(FIRST_STAGE_SHARE_CLASSES))


def _best_found(experiment: Experiment) -> pd.Series:
    """Return the cost of the best solution known for each run's instance."""
    runs = experiment.runs
    costs = runs["cost"].where(runs["ratio"].notna())
    # The gap gives the best solution's cost, even if its run has been filtered out.
    from_gap = runs["reference"] * (1 + runs["gap"])
    least = pd.concat([costs, from_gap, runs["best_known"]], axis=1).min(axis=1)
    return least.groupby(runs["instance_id"]).transform("min")


def _base_lp_beside_drs(experiment: Experiment) -> pd.Series:
    """Return a mask of the base-LP rounding runs on instances on which DRS also ran."""
    runs = experiment.runs
    is_rounding = runs["method"] == "drs"
    is_base_lp = is_rounding & (values_of_key(runs["options"], "lp") == "base")
    return is_base_lp & (is_rounding & ~is_base_lp).groupby(runs["instance_id"]).transform("any")


def _sampled_ratio(experiment: Experiment) -> pd.Series:
    runs = experiment.runs
    sampled_costs = values_of_key(runs["details"], "sampled_cost").where(runs["method"] == "drs")
    return sampled_costs.astype(float) / runs["reference"]


def baseline_of(runs: pd.DataFrame) -> str:
    """Return the algorithm with the lowest test cost at the largest sample size.

    If any exact method has a test cost there, only exact methods are considered.
    """
    largest = runs[runs["scenarios"] == runs["scenarios"].max()].dropna(subset="test_cost")
    exact = largest[largest["method"].isin(EXACT)]
    candidates = (exact if len(exact) else largest).groupby("algorithm")["test_cost"]
    # Rank by the number of failures, and then by the mean.
    scores = {str(label): (-len(costs), costs.mean()) for label, costs in candidates}
    return min(scores, key=scores.__getitem__, default="")


def _baseline_cost(runs: pd.DataFrame) -> pd.Series:
    """Return the baseline's test cost at the largest sample size from each run's distribution."""
    baselines = pd.Series(np.nan, runs.index)
    tested = runs[runs.groupby("point")["test_cost"].transform("count") > 0]
    if tested.empty:
        return baselines
    for _, sweep in tested.groupby(setting_names(tested, "scenarios")):
        is_largest = sweep["scenarios"] == sweep["scenarios"].max()
        costs = sweep["test_cost"].where(is_largest & (sweep["algorithm"] == baseline_of(sweep)))
        costs = costs.where(np.isfinite(costs) & (costs > 0))
        # All samples from one file, or from one generated distribution, have the same baseline.
        sources = [values_of_key(sweep["recipe"], "file").map(str), sweep["seed"]]
        baselines[sweep.index] = costs.groupby(sources).transform("mean")
    return baselines


DERIVED: dict[str, Callable[[Experiment], pd.Series]] = {
    "structure": lambda experiment: values_of_key(experiment.runs["recipe"], "shape"),
    "costs": lambda experiment: values_of_key(experiment.runs["recipe"], "costs"),
    "half": _half,
    "lp_gap": _lp_gap,
    "best_found": _best_found,
    "base_lp_beside_drs": _base_lp_beside_drs,
    "optimum_now": _first_stage_share,
    "optimum_pays_now": _first_stage_share_class,
    "share_now": lambda experiment: experiment.runs["bought"] / experiment.runs["rank"],
    "sampled_ratio": _sampled_ratio,
    "seen": lambda experiment: experiment.runs["cost"] / _baseline_cost(experiment.runs),
    "unseen": lambda experiment: experiment.runs["test_cost"] / _baseline_cost(experiment.runs),
}
