"""Step 5: forms comparison groups, so that algorithms are compared on the same instances."""

from collections.abc import Sequence

import pandas as pd

from harness.analysis.experiment import Experiment
from harness.analysis.group_keys import Key
from harness.value_text import format_short


def has_keys(runs: pd.DataFrame, keys: Sequence[Key]) -> pd.Series:
    """Return a mask of the runs that have a value for every key.

    Runs without a swept option are kept, and are compared with all values of that option.
    """
    has_all_keys = pd.Series(True, runs.index)
    for key in keys:
        if key.is_instance_level and key.levels[-1] is None:
            has_all_keys &= runs[key.column] != len(key.levels) - 1
    return has_all_keys


def assign_comparison_groups(
    runs: pd.DataFrame, keys: Sequence[Key], matched: bool
) -> pd.DataFrame:
    """Number the comparison groups, and mark the runs that count in each statistic.

    With `matched`, the algorithms are restricted to the instances that all of them were given
    (`kept`). Such an instance is:

    - `measured`, unless a run on it is pending;
    - `compared` in means if all algorithms returned a solution, since otherwise failing on the hard
      instances would improve a mean;
    - `timed` if it is measured and no algorithm crashed.

    An algorithm that returned no solution at all does not exclude any instance for the others.

    Without `matched`, each algorithm keeps all its instances, and has a mean only if it returned a
    solution on all of them. `is_matched` is true if a group's algorithms have the same instances.
    """
    columns = [key.column for key in keys if key.is_instance_level]
    group = runs.groupby(columns).ngroup() if columns else pd.Series(0, runs.index)
    algorithm = runs.groupby(["algorithm", *_timing_columns(runs, keys)]).ngroup()
    by_instance = [group, runs["instance_id"]]
    by_algorithm = [group, algorithm]

    algorithms = algorithm.groupby(group).transform("nunique")
    is_shared = algorithm.groupby(by_instance).transform("nunique") == algorithms
    is_matching = is_shared.groupby(group).transform("any") & matched
    kept = is_shared | ~is_matching

    def any_on_instance(condition: pd.Series) -> pd.Series:
        return condition.groupby(by_instance).transform("any")

    has_solution = runs["ratio"].notna()
    is_pending = runs["pending"] > 0
    failed = ~has_solution & (has_solution & kept).groupby(by_algorithm).transform("any")
    is_incomplete = any_on_instance(failed & is_pending)
    has_crash = any_on_instance(failed & (runs["status"] != "timeout"))
    has_all_solutions = has_solution.groupby(by_algorithm).transform("all")
    return runs.assign(
        group=group,
        kept=kept,
        measured=~is_pending & ~(is_incomplete & is_matching),
        compared=(~any_on_instance(failed)).where(is_matching, has_all_solutions) & has_solution,
        timed=~is_pending & (runs["status"] != "error") & ~(has_crash & is_matching),
        is_matched=is_matching | (is_shared & ~is_incomplete).groupby(group).transform("all"),
    )


def _timing_columns(runs: pd.DataFrame, keys: Sequence[Key]) -> list[str]:
    """Return the user-defined keys that distinguish timings of one run, which are also matched."""
    columns = [key.column for key in keys]

    def separates(key: Key) -> bool:
        others = [column for column in columns if column != key.column]
        return bool(runs.duplicated(["instance_id", "algorithm", *others]).any())

    user_keys = [key for key in keys if key.full_name in runs and not key.is_instance_level]
    return [key.column for key in user_keys if separates(key)]


def line_names(
    experiment: Experiment, runs: pd.DataFrame, labels: Sequence[str], keys: Sequence[Key]
) -> dict[str, str]:
    """Return the name of each label's line or column.

    Variants that differ only in the keys have the same name.
    """
    swept = {key.name for key in keys if key.full_name.startswith("options.")}
    firsts = runs.drop_duplicates("algorithm")
    options = dict(zip(firsts["algorithm"], firsts["all_options"], strict=True))
    names = {}
    for label in labels:
        variants = [options[x] for x in experiment.labels[label].variants if x in options]
        if any(swept & given.keys() for given in variants):
            names[label] = _short_label(
                swept, experiment.labels[label].stem, options[label], variants
            )
        else:
            names[label] = label
    return names


def _short_label(swept: set[str], stem: str, options: dict, variants: list[dict]) -> str:
    """Format a variant's label with only the unswept options that distinguish it."""
    distinguishing = [
        f"{name}={format_short(value)}"
        for name, value in options.items()
        if name not in swept and any(given.get(name) != value for given in variants)
    ]
    return f"{stem}({', '.join(distinguishing)})" if distinguishing else stem
