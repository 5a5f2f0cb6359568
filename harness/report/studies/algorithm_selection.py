"""Selection of the algorithms that a figure or table shows, given the runs of its study."""

import pandas as pd

from harness.analysis.curves import setting_names
from harness.analysis.derived import baseline_of
from harness.jobs.methods import EXACT
from harness.report.results import Results

MAX_LINES = 6
MAX_DOTS = 4
_SHOW_ALL_UP_TO = 4
_MAX_USER_ALGORITHMS = 3
_POLICIES = ("mean-value", "buy-now", "wait")
_RELATED_TO_GREEDY = ("ratio-rule", "lagrangian", "greedy-ls")


def all_algorithms(results: Results, runs: pd.DataFrame) -> list[str]:
    return results.labels(runs)


def heuristics(results: Results, runs: pd.DataFrame) -> list[str]:
    return results.labels(runs, exact=False)


def leading(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, users' algorithms, the greedy, LP rounding and one exact method.

    If there are only a few algorithms, return them all.
    """
    labels = results.labels(runs)
    if len(labels) <= _SHOW_ALL_UP_TO:
        return labels
    own = results.subject_and_user_labels(runs)[:_MAX_USER_ALGORITHMS]
    named = [results.simplest_label("greedy", runs), *simplest_roundings(results, runs)]
    chosen = [*own, *named, most_run_exact(results, runs)]
    return [label for label in dict.fromkeys(chosen) if label is not None and label in labels]


def leading_heuristics(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the leading algorithms without the exact methods."""
    labels = leading(results, runs)
    return results.labels(runs[runs["algorithm"].isin(labels)], exact=False)


def most_run_exact(results: Results, runs: pd.DataFrame) -> str | None:
    """Return the exact method with the most runs. In a tie, the textbook MILP comes first."""
    counts = runs["algorithm"].value_counts()
    labels = filter(None, (results.simplest_label(method, runs) for method in EXACT))
    return max(labels, key=counts.__getitem__, default=None)


def widely_run(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, and the heuristics that ran on at least half as many instances."""
    counts = runs["algorithm"].value_counts()
    return [x for x in heuristics(results, runs) if 2 * counts[x] >= counts[results.subject]]


def timed_everywhere(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the algorithms that were timed locally on all instances, if there are at least two."""
    local = runs[runs["borrowed_from"] == ""]
    counts = local.groupby("algorithm")["instance_id"].nunique()
    instances = runs["instance_id"].nunique()
    labels = [label for label in results.labels(runs) if counts.get(label) == instances]
    return labels if len(labels) > 1 else []


def anytime(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the algorithms that recorded a history of incumbents."""
    return results.labels(runs[runs["history"].map(bool)])


def roundings(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject and all variants of LP rounding."""
    others = results.labels(runs[runs["method"] == "drs"])
    return list(dict.fromkeys([results.subject, *others]))


def simplest_roundings(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, and the simplest LP rounding for each kind of matroid."""
    others = runs[runs["algorithm"] != results.subject]
    plain = (results.simplest_label("drs", part) for _, part in others.groupby("matroid"))
    return list(dict.fromkeys(filter(None, [results.subject, *plain])))


def greedy_variants(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the simplest greedy, its variants, and the related heuristics."""
    variants = results.labels(runs[runs["method"] == "greedy"])
    others = results.labels(runs[runs["method"].isin(_RELATED_TO_GREEDY)])
    return list(
        dict.fromkeys(filter(None, [results.simplest_label("greedy", runs), *variants, *others]))
    )


def policies(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, the simple policies and one exact method."""
    simple = [results.simplest_label(method, runs) for method in _POLICIES]
    exact = [label for method in EXACT if (label := results.simplest_label(method, runs))]
    return list(dict.fromkeys(filter(None, [results.subject, *simple, *exact[:1]])))


def baselines(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, and the algorithms that relative test costs are divided by."""
    best = [baseline_of(sweep) for _, sweep in runs.groupby(setting_names(runs, "scenarios"))]
    return [label for label in results.labels(runs) if label in (results.subject, *best)]
