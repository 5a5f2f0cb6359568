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
    """Number the groups of rivals, and mark the runs that count in them.

    Matched algorithms keep to the instances that all of them ran on, which are `kept`. They are
    `compared` where all of them answered, or else failing on the hard instances would improve a
    mean. One without any answer takes nothing from the others. They are `timed` unless one crashed.

    Other algorithms keep all their instances, and have a mean only if they answered them all.
    `is_matched` says whether those of a group ended up on the same instances.
    """
    columns = [key.column for key in keys if key.is_of_instance]
    group = runs.groupby(columns).ngroup() if columns else pd.Series(0, runs.index)
    algorithm = pd.Series(runs["algorithm"].factorize()[0], runs.index)
    on_instance = [group, runs["instance_id"]]
    of_algorithm = [group, algorithm]

    rivals = algorithm.groupby(group).transform("nunique")
    is_shared = algorithm.groupby(on_instance).transform("nunique") == rivals
    is_matching = is_shared.groupby(group).transform("any") & matched
    kept = is_shared | ~is_matching

    answered = runs["ratio"].notna()
    failed = ~answered & (answered & kept).groupby(of_algorithm).transform("any")
    crashed = failed & (runs["status"] != "timeout")
    all_answered = ~failed.groupby(on_instance).transform("any")
    answered_all = answered.groupby(of_algorithm).transform("all")
    return runs.assign(
        group=group,
        kept=kept,
        compared=all_answered.where(is_matching, answered_all) & answered,
        timed=~(crashed.groupby(on_instance).transform("any") & is_matching),
        is_matched=is_matching | is_shared.groupby(group).transform("all"),
    )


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
