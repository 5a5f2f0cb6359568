"""Step 2: makes one experiment of runs that may come from several folders.

An instance is its hash. It has one reference, and each run on it counts once.
"""

import math

import numpy as np
import pandas as pd

from harness.analysis.experiment import OWN
from harness.results.references import ratio
from stochmatroid.errors import InputError
from stochmatroid.notes import note
from stochmatroid.solution import proves, refutes

_DRAW = ["algorithm", "seed", "repeat"]
_REFERENCE = ["reference", "reference_kind", "gap"]


def joined(runs: pd.DataFrame, is_one_folder: bool) -> pd.DataFrame:
    """Return the runs with their `instance_id`, each once, and against shared references."""
    identities = _identities(runs)
    runs = runs.assign(
        identity=identities.factorize()[0], instance_id=_instance_ids(runs, identities)
    )
    runs["instance"] = _with_namesakes_apart(runs)
    if not is_one_folder:
        runs = _under_one_name(runs)
    runs = _with_shared_references(_each_run_once(runs))
    return runs.drop(columns="identity")


def _identities(runs: pd.DataFrame) -> pd.Series:
    """Return a text that is equal exactly for the rows of one instance."""
    names = runs["instance"].astype(str)
    hashes = runs["instance_hash"].where(runs["instance_hash"] != "").astype(object)
    if hashes.isna().any():
        hashes = _with_missing_hashes(hashes, runs)
    # An oracle's hash is only a sample of it, so two different ones may share a hash.
    needs_name = hashes.isna() | (runs["matroid"] == "oracle")
    hashes = hashes.where(hashes.notna(), "").astype(str)
    return hashes.mask(needs_name, hashes + " " + names)


def _with_missing_hashes(hashes: pd.Series, runs: pd.DataFrame) -> pd.Series:
    """Give a run that ended before its instance was built the hash of the runs beside it.

    They have its name. Between namesakes, the wait-and-see bound of its folder decides.
    """
    for columns in (["instance", "wait_and_see"], ["instance"]):
        beside = hashes.groupby([runs[name] for name in columns], dropna=False)
        is_clear = hashes.isna() & (beside.transform("nunique") == 1)
        hashes = hashes.mask(is_clear, beside.transform("first"))
    return hashes


def _instance_ids(runs: pd.DataFrame, identities: pd.Series) -> np.ndarray:
    """Number the instances. Two samples of a file's scenarios are two, even if they are equal."""
    is_sample = ["sample" in recipe.get("parameters", {}) for recipe in runs["recipe"]]
    drawn_from = [
        str([recipe.get("file"), seed]) if sampled else ""
        for recipe, seed, sampled in zip(runs["recipe"], runs["seed"], is_sample, strict=True)
    ]
    return (identities + pd.Series(drawn_from)).factorize()[0]


def _with_namesakes_apart(runs: pd.DataFrame) -> pd.Series:
    """Return the names, with the start of the hash where different instances share one."""
    names = runs["instance"]
    is_shared = runs.groupby("instance")["identity"].transform("nunique") > 1
    if not is_shared.any():
        return names
    hashes = runs.groupby("identity")["instance_hash"].transform("max").replace("", "unbuilt")
    return names.mask(is_shared, names + " [" + hashes.str[:8] + "]")


def _under_one_name(runs: pd.DataFrame) -> pd.DataFrame:
    """Give an instance that folders call differently its first name, and all of its families."""
    parameters = runs["recipe"].map(lambda recipe: str(recipe.get("parameters")))
    alike = runs.groupby(["instance_id", "seed", parameters], dropna=False)
    has_aliases = alike["instance"].transform("nunique") > 1
    if not has_aliases.any():
        return runs
    renamed = runs.assign(instance=alike["instance"].transform("first"))[has_aliases]
    families = renamed[["instance", "family"]].drop_duplicates()
    shared = renamed.drop(columns="family").reset_index().merge(families).set_index("index")
    return pd.concat([runs[~has_aliases], shared]).sort_index(kind="stable").reset_index(drop=True)


def _each_run_once(runs: pd.DataFrame) -> pd.DataFrame:
    """Keep one row of a run that is there twice. The references of both stay known."""
    run_ids = runs.groupby(["instance", *_DRAW], sort=False, dropna=False).ngroup()
    is_pending = runs["status"] == "pending"
    is_outdated = is_pending & ~is_pending.groupby(run_ids).transform("all")
    is_twice = run_ids.mask(is_outdated).duplicated(keep=False) & ~is_outdated
    _refuse_disagreement(runs[is_twice], run_ids[is_twice])
    # A time that was measured is worth more than a borrowed one.
    by_worth = runs.assign(run_id=run_ids, is_lent=runs["borrowed_seconds"].notna())
    by_worth = by_worth.assign(is_outdated=is_outdated)
    by_worth = by_worth.sort_values(["is_outdated", "is_lent"], kind="stable")
    # Rows that a user-defined column distinguishes are separate timings of the run.
    own = [name for name in runs if name.startswith(OWN)]
    by_worth[own] = by_worth[own].map(repr)
    is_spare = by_worth.duplicated(["run_id", "family", *own]) | by_worth["is_outdated"]
    return runs.assign(is_spare=is_spare, studies=_all_studies(runs, run_ids))


def _all_studies(runs: pd.DataFrame, run_ids: pd.Series) -> pd.Series:
    """Return each row's studies together with those of its twins in the same family."""
    twins = runs.groupby([run_ids, "family"], dropna=False)["studies"]
    differs = twins.transform("nunique") > 1
    if not differs.any():
        return runs["studies"]
    united = twins.transform(lambda texts: " ".join(sorted(set(" ".join(texts).split()))))
    return runs["studies"].mask(differs, united)


def _refuse_disagreement(twins: pd.DataFrame, run_ids: pd.Series) -> None:
    firsts: dict[int, tuple] = {}
    for run_id, run in zip(run_ids, twins.itertuples(), strict=True):
        first = firsts.setdefault(run_id, run)
        if difference := _difference(first, run):
            raise InputError(
                f"{run.algorithm} on {run.instance} is there twice, with {difference}; "
                "give the two different labels, or leave one of them out"
            )


def _difference(one: tuple, other: tuple) -> str:
    """Say in what two rows of a run differ. Their times may."""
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


def _with_shared_references(runs: pd.DataFrame) -> pd.DataFrame:
    """Measure all rows of an instance against its best reference, and drop the spare rows."""
    by_instance = runs.groupby("identity")
    runs["best_known"] = by_instance["best_known"].transform("min")
    claims = runs.drop_duplicates(["identity", *_REFERENCE])["identity"]
    is_disputed = runs["identity"].isin(claims[claims.duplicated()]) & (
        by_instance["reference"].transform("count") > 0
    )
    if is_disputed.any():
        settled = _settled(runs[is_disputed])
        runs.loc[is_disputed, settled.columns] = settled
    return runs[~runs["is_spare"]].drop(columns="is_spare").reset_index(drop=True)


def _settled(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that depend on the reference, for instances whose rows differ in it."""
    instances = runs["identity"]
    costs = runs["cost"].where(runs["ratio"].notna())
    cheapest = costs.groupby(instances).transform("min").fillna(math.inf)
    # A gap stands for the best plan of a folder, whose row may have been filtered out.
    plans = np.fmin(costs, runs["reference"] * (1 + runs["gap"]))
    best = plans.groupby(instances).transform("min").fillna(math.inf)
    is_refuted = pd.Series(list(map(refutes, cheapest, runs["reference"])), runs.index)
    for name in runs["instance"][is_refuted].unique():
        note(f"a cost on {name} is below the reference that other rows give it, which goes unused")
    best = best.mask(is_refuted.groupby(instances).transform("any"), cheapest)
    bounds = runs["reference"].mask(is_refuted, runs["wait_and_see"].fillna(0.0))
    bound = bounds.groupby(instances).transform("max")
    is_proven = pd.Series(list(map(proves, bound, best)), runs.index)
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
