"""Which runs a further study takes. Each function gives a `where`, or None if there are none."""

from typing import Any

from harness.analysis.choosing import Where
from harness.analysis.curves import settings, settings_that_sweep
from harness.analysis.derived import entries
from harness.report.results import Results
from harness.study_list import CORE

Scope = dict[str, Any] | None


def with_the_subject(results: Results, study: str, **more: Any) -> Scope:
    runs, where = results.of(study, **more)
    return where if results.subject in set(runs["algorithm"]) else None


def sweeps_of(results: Results, where: Where, size: str) -> Scope:
    """Keep of some runs those in which a size, such as "rank", was varied on purpose."""
    runs = results.chosen(where)
    swept = settings_that_sweep(runs, size) if len(runs) else []
    if not swept:
        return None
    if len(swept) < settings(runs, size).nunique():
        return {**where, "setting": swept}
    return dict(where)


def parameter_sweep(results: Results, where: Where, name: str) -> Scope:
    """Keep the settings in which a parameter has several values while the others are fixed."""
    runs = results.chosen(where)
    if runs.empty:
        return None
    values = entries(runs["parameters"], name).groupby(settings(runs, name), sort=False).nunique()
    swept = list(values.index[values > 1])
    if not swept:
        return None
    return dict(where) if len(swept) == len(values) else {**where, "setting": swept}


def size_sweep(results: Results, study: str, size: str) -> Scope:
    return sweeps_of(results, results.of(study)[1], size)


def beside_rounding(results: Results) -> Scope:
    """Take the families in which the subject and some rounding share an instance."""
    runs, where = results.of("drs")
    is_subject = runs["algorithm"] == results.subject
    is_shared = runs["instance_id"].isin(runs["instance_id"][is_subject])
    families = runs["family"][is_shared & ~is_subject & (runs["method"] == "drs")].unique()
    if len(families) == 0:
        return None
    return where if len(families) == runs["family"].nunique() else where | {"family": [*families]}


def the_core(results: Results) -> Scope:
    """Take the parts of the core experiment in which every kind of matroid has some rounding."""
    studies = [name for name in CORE if len(results.chosen({**results.scope, "studies": name}))]
    where = {**results.scope, "studies": studies}
    runs = results.chosen(where)
    rivals = runs[(runs["method"] == "drs") & (runs["algorithm"] != results.subject)]
    own = runs[runs["algorithm"] == results.subject]
    met = own[own["instance_id"].isin(rivals["instance_id"])]
    return where if len(met) and met["matroid"].nunique() == runs["matroid"].nunique() else None


def variants_of_the_greedy(results: Results) -> Scope:
    runs, where = results.of("ablation")
    return where if runs["algorithm"][runs["method"] == "greedy"].nunique() > 1 else None


def inflation_sweep(results: Results) -> Scope:
    where = with_the_subject(results, "planning", costs="inflated")
    return where and parameter_sweep(results, where, "mean")


def with_test_costs(results: Results, must_sweep: bool = False) -> Scope:
    """Take the settings that have test costs, or only those of them in which k is varied."""
    runs, where = results.of("sampling")
    if runs["test_cost"].isna().all():
        return None
    by_setting = runs.groupby(settings(runs, "scenarios"), sort=False)
    is_wanted = by_setting["test_cost"].count() > 0
    if must_sweep:
        is_wanted &= by_setting["scenarios"].nunique() > 1
    if not is_wanted.any():
        return None
    return where if is_wanted.all() else where | {"setting": list(is_wanted.index[is_wanted])}


def for_profiles(results: Results) -> Scope:
    """Prefer the summary's runs. A sweep of sizes has a short limit, which would decide them."""
    runs, where = results.of("scaling")
    if runs.empty:
        return None
    overview = {**results.scope, "studies": "summary"}
    return overview if len(results.chosen(overview)) else where


def largest_with_histories(results: Results) -> Scope:
    """Take the largest instances of each sweep of sizes, if some run on them has a history."""
    where = size_sweep(results, "scaling", "elements")
    if where is None:
        return None
    runs = results.chosen(where, "elements")
    runs = runs[runs["elements"] == runs.groupby("family")["elements"].transform("max")]
    instances = runs["instance"][runs["history"].map(bool)].unique()
    return {**results.scope, "instance": [*instances]} if len(instances) else None
