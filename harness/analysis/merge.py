"""Step 2: merges runs, possibly from several folders, into one experiment.

An instance is identified by its hash. It has one reference, and each run on it counts once.
"""

import math

import numpy as np
import pandas as pd

from harness.analysis.experiment import USER_PREFIX
from harness.results.references import ratio
from stochmatroid.errors import InputError
from stochmatroid.notes import warn_input
from stochmatroid.solution import proves_optimal, refutes_bound

_RUN_KEY = ["algorithm", "seed", "repeat"]
_REFERENCE = ["reference", "reference_kind", "gap"]


def merge_runs(runs: pd.DataFrame, is_one_folder: bool) -> pd.DataFrame:
    """Add `instance_id`, remove duplicate runs, and give each instance a single reference."""
    identities = _identities(runs)
    runs = runs.assign(
        identity=identities.factorize()[0], instance_id=_instance_ids(runs, identities)
    )
    runs["instance"] = _unambiguous_names(runs)
    if not is_one_folder:
        runs = _unify_names(runs)
    runs = _unify_references(_mark_duplicates(runs))
    return runs.drop(columns="identity")


def _identities(runs: pd.DataFrame) -> pd.Series:
    """Return a string for each row that identifies its instance."""
    names = runs["instance"].astype(str)
    hashes = runs["instance_hash"].where(runs["instance_hash"] != "").astype(object)
    if hashes.isna().any():
        hashes = _fill_missing_hashes(hashes, runs)
    # An oracle's hash is based on a sample of its answers, so different oracles may share one.
    needs_name = hashes.isna() | (runs["matroid"] == "oracle")
    hashes = hashes.where(hashes.notna(), "").astype(str)
    return hashes.mask(needs_name, hashes + " " + names)


def _fill_missing_hashes(hashes: pd.Series, runs: pd.DataFrame) -> pd.Series:
    """Fill in the hashes of runs that ended before their instance was built.

    The hash is taken from runs with the same instance name. If several instances have that name,
    the wait-and-see bound distinguishes them.
    """
    for columns in (["instance", "wait_and_see"], ["instance"]):
        same_name = hashes.groupby([runs[name] for name in columns], dropna=False)
        is_unambiguous = hashes.isna() & (same_name.transform("nunique") == 1)
        hashes = hashes.mask(is_unambiguous, same_name.transform("first"))
    return hashes


def _instance_ids(runs: pd.DataFrame, identities: pd.Series) -> np.ndarray:
    """Number the instances. Two samples of a file's scenarios are distinct, even if equal."""
    is_sample = ["sample" in recipe.get("parameters", {}) for recipe in runs["recipe"]]
    sources = [
        str([recipe.get("file"), seed]) if sampled else ""
        for recipe, seed, sampled in zip(runs["recipe"], runs["seed"], is_sample, strict=True)
    ]
    return (identities + pd.Series(sources)).factorize()[0]


def _unambiguous_names(runs: pd.DataFrame) -> pd.Series:
    """Return the instance names, with a hash prefix appended to those that are ambiguous."""
    names = runs["instance"]
    is_shared = runs.groupby("instance")["identity"].transform("nunique") > 1
    if not is_shared.any():
        return names
    hashes = runs.groupby("identity")["instance_hash"].transform("max").replace("", "unbuilt")
    return names.mask(is_shared, names + " [" + hashes.str[:8] + "]")


def _unify_names(runs: pd.DataFrame) -> pd.DataFrame:
    """Give an instance with different names in different folders its first name.

    Its runs then belong to all of its families.
    """
    parameters = runs["recipe"].map(lambda recipe: str(recipe.get("parameters")))
    copies = runs.groupby(["instance_id", "seed", parameters], dropna=False)
    has_aliases = copies["instance"].transform("nunique") > 1
    if not has_aliases.any():
        return runs
    renamed = runs.assign(instance=copies["instance"].transform("first"))[has_aliases]
    families = renamed[["instance", "family"]].drop_duplicates()
    shared = renamed.drop(columns="family").reset_index().merge(families).set_index("index")
    return pd.concat([runs[~has_aliases], shared]).sort_index(kind="stable").reset_index(drop=True)


def _mark_duplicates(runs: pd.DataFrame) -> pd.DataFrame:
    """Mark duplicate rows of a run in `is_redundant`.

    They are dropped later, because their references are still needed.
    """
    run_ids = runs.groupby(["instance", *_RUN_KEY], sort=False, dropna=False).ngroup()
    is_pending = runs["status"] == "pending"
    is_outdated = is_pending & ~is_pending.groupby(run_ids).transform("all")
    is_duplicate = run_ids.mask(is_outdated).duplicated(keep=False) & ~is_outdated
    _check_duplicates_agree(runs[is_duplicate], run_ids[is_duplicate])
    # Prefer a locally measured time to a reused one.
    ranked = runs.assign(run_id=run_ids, is_reused=runs["borrowed_seconds"].notna())
    ranked = ranked.assign(is_outdated=is_outdated)
    ranked = ranked.sort_values(["is_outdated", "is_reused"], kind="stable")
    # Rows that a user-defined column distinguishes are separate timings of the run.
    user_columns = [name for name in runs if name.startswith(USER_PREFIX)]
    ranked[user_columns] = ranked[user_columns].map(repr)
    is_redundant = ranked.duplicated(["run_id", "family", *user_columns]) | ranked["is_outdated"]
    return runs.assign(is_redundant=is_redundant, studies=_all_studies(runs, run_ids))


def _all_studies(runs: pd.DataFrame, run_ids: pd.Series) -> pd.Series:
    """Return the union of the studies of each row and its duplicates in the same family."""
    duplicates = runs.groupby([run_ids, "family"], dropna=False)["studies"]
    differs = duplicates.transform("nunique") > 1
    if not differs.any():
        return runs["studies"]
    united = duplicates.transform(lambda texts: " ".join(sorted(set(" ".join(texts).split()))))
    return runs["studies"].mask(differs, united)


def _check_duplicates_agree(duplicates: pd.DataFrame, run_ids: pd.Series) -> None:
    firsts: dict[int, tuple] = {}
    for run_id, run in zip(run_ids, duplicates.itertuples(), strict=True):
        first = firsts.setdefault(run_id, run)
        if difference := _describe_difference(first, run):
            raise InputError(
                f"{run.algorithm} on {run.instance} appears twice, with {difference}; "
                "give the two runs different labels, or omit one of them"
            )


def _describe_difference(one: tuple, other: tuple) -> str:
    """Describe how two rows of one run differ, ignoring their times. Return "" if they agree."""
    first, second = one._asdict(), other._asdict()  # type: ignore[attr-defined]
    if math.isnan(first["ratio"] + second["ratio"]) and first["status"] != second["status"]:
        return f"the statuses {first['status']} and {second['status']}"
    for name in ("cost", "test_cost"):
        costs = first[name], second[name]
        if not math.isnan(sum(costs)) and not math.isclose(*costs, rel_tol=1e-9):
            return f"the {name.replace('_', ' ')}s {costs[0]:.10g} and {costs[1]:.10g}"
    if first["options"] != second["options"]:
        return f"the options {first['options']} and {second['options']}"
    return ""


def _unify_references(runs: pd.DataFrame) -> pd.DataFrame:
    """Recompute each instance's ratios against its best reference, and drop redundant rows."""
    by_instance = runs.groupby("identity")
    runs["best_known"] = by_instance["best_known"].transform("min")
    claims = runs.drop_duplicates(["identity", *_REFERENCE])["identity"]
    has_conflict = runs["identity"].isin(claims[claims.duplicated()]) & (
        by_instance["reference"].transform("count") > 0
    )
    if has_conflict.any():
        reconciled = _reconcile_references(runs[has_conflict])
        runs.loc[has_conflict, reconciled.columns] = reconciled
    return runs[~runs["is_redundant"]].drop(columns="is_redundant").reset_index(drop=True)


def _reconcile_references(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the reference-dependent columns for instances whose rows have different references."""
    instances = runs["identity"]
    costs = runs["cost"].where(runs["ratio"].notna())
    cheapest = costs.groupby(instances).transform("min").fillna(math.inf)
    # The gap gives the cost of a folder's best solution, whose row may have been filtered out.
    upper_bounds = np.fmin(costs, runs["reference"] * (1 + runs["gap"]))
    best = upper_bounds.groupby(instances).transform("min").fillna(math.inf)
    is_refuted = pd.Series(list(map(refutes_bound, cheapest, runs["reference"])), runs.index)
    for name in runs["instance"][is_refuted].unique():
        warn_input(
            f"a cost on {name} is below the reference from other runs; that reference is ignored"
        )
    best = best.mask(is_refuted.groupby(instances).transform("any"), cheapest)
    bounds = runs["reference"].mask(is_refuted, runs["wait_and_see"].fillna(0.0))
    bound = bounds.groupby(instances).transform("max")
    is_proven = pd.Series(list(map(proves_optimal, bound, best)), runs.index)
    reference = best.where(is_proven, bound)
    gaps = pd.Series(list(map(ratio, best, reference)), runs.index) - 1
    ratios = pd.Series(list(map(ratio, costs, reference)), runs.index)
    return pd.DataFrame(
        {
            "reference": reference,
            "reference_kind": is_proven.map({True: "optimum", False: "bound"}).astype(object),
            "gap": gaps.where(best < math.inf),
            "ratio": ratios.where(costs.notna()),
        }
    )
