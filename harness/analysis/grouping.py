"""Step 5: decides which runs are compared with which, like with like."""

from collections.abc import Sequence

import pandas as pd

from harness.analysis.experiment import Experiment
from harness.analysis.keys import Key
from harness.spelling import briefly


def has_keys(runs: pd.DataFrame, keys: Sequence[Key]) -> pd.Series:
    """Tell which runs have a place. One that lacks an option has, and stands for all its values."""
    is_placed = pd.Series(True, runs.index)
    for key in keys:
        if key.is_of_instance and key.levels[-1] is None:
            is_placed &= runs[key.column] != len(key.levels) - 1
    return is_placed


def like_with_like(runs: pd.DataFrame, keys: Sequence[Key], matched: bool) -> pd.DataFrame:
    """Number the comparison groups, and mark the runs that count in each statistic.

    Matched algorithms are restricted to the instances that all of them were given (`kept`).
    Of those, an instance is:

    - `measured`, unless a run on it is pending;
    - `compared` in means if all algorithms answered, since otherwise failing on the hard
      instances would improve a mean;
    - `timed` if it is measured and no algorithm crashed.

    An algorithm without any answer excludes no instance for the others.

    Unmatched algorithms keep all their instances, and have a mean only if they answered them all.
    `is_matched` says whether the algorithms of a group ended up on the same instances.
    """
    columns = [key.column for key in keys if key.is_of_instance]
    group = runs.groupby(columns).ngroup() if columns else pd.Series(0, runs.index)
    algorithm = runs.groupby(["algorithm", *_timing_columns(runs, keys)]).ngroup()
    on_instance = [group, runs["instance_id"]]
    of_algorithm = [group, algorithm]

    algorithms = algorithm.groupby(group).transform("nunique")
    is_shared = algorithm.groupby(on_instance).transform("nunique") == algorithms
    is_matching = is_shared.groupby(group).transform("any") & matched
    kept = is_shared | ~is_matching

    def holds_on_instance(condition: pd.Series) -> pd.Series:
        return condition.groupby(on_instance).transform("any")

    answered = runs["ratio"].notna()
    is_pending = runs["pending"] > 0
    failed = ~answered & (answered & kept).groupby(of_algorithm).transform("any")
    is_incomplete = holds_on_instance(failed & is_pending)
    has_crash = holds_on_instance(failed & (runs["status"] != "timeout"))
    answered_all = answered.groupby(of_algorithm).transform("all")
    return runs.assign(
        group=group,
        kept=kept,
        measured=~is_pending & ~(is_incomplete & is_matching),
        compared=(~holds_on_instance(failed)).where(is_matching, answered_all) & answered,
        timed=~is_pending & (runs["status"] != "error") & ~(has_crash & is_matching),
        is_matched=is_matching | (is_shared & ~is_incomplete).groupby(group).transform("all"),
    )


def _timing_columns(runs: pd.DataFrame, keys: Sequence[Key]) -> list[str]:
    """Return the user-defined keys that separate timings of one run. They are matched too."""
    columns = [key.column for key in keys]

    def separates(key: Key) -> bool:
        others = [column for column in columns if column != key.column]
        return bool(runs.duplicated(["instance_id", "algorithm", *others]).any())

    own = [key for key in keys if key.full_name in runs and not key.is_of_instance]
    return [key.column for key in own if separates(key)]


def line_names(
    experiment: Experiment, runs: pd.DataFrame, labels: Sequence[str], keys: Sequence[Key]
) -> dict[str, str]:
    """Name each label's line or column. Variants that differ only in the keys share one."""
    swept = {key.name for key in keys if key.full_name.startswith("options.")}
    firsts = runs.drop_duplicates("algorithm")
    options = dict(zip(firsts["algorithm"], firsts["all_options"], strict=True))
    names = {}
    for label in labels:
        variants = [options[x] for x in experiment.labels[label].variants if x in options]
        if any(swept & given.keys() for given in variants):
            names[label] = _without(swept, experiment.labels[label].stem, options[label], variants)
        else:
            names[label] = label
    return names


def _without(swept: set[str], stem: str, options: dict, variants: list[dict]) -> str:
    """Write a variant's label with only those options that still tell it from the others."""
    telling = [
        f"{name}={briefly(value)}"
        for name, value in options.items()
        if name not in swept and any(given.get(name) != value for given in variants)
    ]
    return f"{stem}({', '.join(telling)})" if telling else stem
