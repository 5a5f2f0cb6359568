"""Selection of a study's runs. Each function returns a `where`, or None if no runs qualify."""

from typing import Any

from harness.analysis.curves import setting_names, settings_that_sweep
from harness.analysis.derived import values_of_key
from harness.analysis.filters import Where
from harness.report.results import Results
from harness.study_list import CORE

RunFilter = dict[str, Any] | None


def with_subject(results: Results, study: str, **conditions: Any) -> RunFilter:
    """Select a study's runs, provided that they include the subject."""
    runs, where = results.study_runs(study, **conditions)
    return where if results.subject in set(runs["algorithm"]) else None


def sweeps_of(results: Results, where: Where, size: str) -> RunFilter:
    """Restrict `where` to the settings that deliberately vary a size, such as "rank"."""
    runs = results.select(where)
    swept = settings_that_sweep(runs, size) if len(runs) else []
    if not swept:
        return None
    if len(swept) < setting_names(runs, size).nunique():
        return {**where, "setting": swept}
    return dict(where)


def parameter_sweep(results: Results, where: Where, name: str) -> RunFilter:
    """Restrict `where` to the settings in which one parameter varies and the others are fixed."""
    runs = results.select(where)
    if runs.empty:
        return None
    values = (
        values_of_key(runs["parameters"], name)
        .groupby(setting_names(runs, name), sort=False)
        .nunique()
    )
    swept = list(values.index[values > 1])
    if not swept:
        return None
    return dict(where) if len(swept) == len(values) else {**where, "setting": swept}


def size_sweep(results: Results, study: str, size: str) -> RunFilter:
    """Select the runs of a study that deliberately vary a size."""
    return sweeps_of(results, results.study_runs(study)[1], size)


def shared_with_rounding(results: Results) -> RunFilter:
    """Select the families in which the subject and some LP rounding share an instance."""
    runs, where = results.study_runs("drs")
    is_subject = runs["algorithm"] == results.subject
    is_shared = runs["instance_id"].isin(runs["instance_id"][is_subject])
    families = runs["family"][is_shared & ~is_subject & (runs["method"] == "drs")].unique()
    if len(families) == 0:
        return None
    return where if len(families) == runs["family"].nunique() else where | {"family": [*families]}


def core_experiment(results: Results) -> RunFilter:
    """Select the core experiment, if LP rounding ran with the subject on every kind of matroid."""
    studies = [
        name for name in CORE if len(results.select({**results.base_filter, "studies": name}))
    ]
    where = {**results.base_filter, "studies": studies}
    runs = results.select(where)
    roundings = runs[(runs["method"] == "drs") & (runs["algorithm"] != results.subject)]
    own = runs[runs["algorithm"] == results.subject]
    shared = own[own["instance_id"].isin(roundings["instance_id"])]
    return (
        where if len(shared) and shared["matroid"].nunique() == runs["matroid"].nunique() else None
    )


def with_greedy_variants(results: Results) -> RunFilter:
    """Select the runs of the ablation study, if they have several variants of the greedy."""
    runs, where = results.study_runs("ablation")
    return where if runs["algorithm"][runs["method"] == "greedy"].nunique() > 1 else None


def inflation_sweep(results: Results) -> RunFilter:
    """Select the settings of the cost model "inflated" that vary its mean."""
    where = with_subject(results, "planning", costs="inflated")
    return where and parameter_sweep(results, where, "mean")


def with_test_costs(results: Results, must_sweep: bool = False) -> RunFilter:
    """Select the settings that have test costs. With `must_sweep`, they must also vary k."""
    runs, where = results.study_runs("sampling")
    if runs["test_cost"].isna().all():
        return None
    by_setting = runs.groupby(setting_names(runs, "scenarios"), sort=False)
    is_wanted = by_setting["test_cost"].count() > 0
    if must_sweep:
        is_wanted &= by_setting["scenarios"].nunique() > 1
    if not is_wanted.any():
        return None
    return where if is_wanted.all() else where | {"setting": list(is_wanted.index[is_wanted])}


def for_profiles(results: Results) -> RunFilter:
    """Select the runs for the performance profiles.

    The summary's runs are preferred, because the short time limit of a sweep of sizes would
    dominate the profiles.
    """
    runs, where = results.study_runs("scaling")
    if runs.empty:
        return None
    overview = {**results.base_filter, "studies": "summary"}
    return overview if len(results.select(overview)) else where


def largest_with_histories(results: Results) -> RunFilter:
    """Select the largest instances of each sweep of sizes on which some run has a history."""
    where = size_sweep(results, "scaling", "elements")
    if where is None:
        return None
    runs = results.select(where, "elements")
    runs = runs[runs["elements"] == runs.groupby("family")["elements"].transform("max")]
    instances = runs["instance"][runs["history"].map(bool)].unique()
    return {**results.base_filter, "instance": [*instances]} if len(instances) else None
