"""Which algorithms a figure or table of a further study shows, given the runs of that study."""

import pandas as pd

from harness.analysis.curves import settings
from harness.analysis.derived import baseline_of
from harness.jobs.methods import EXACT
from harness.report.results import Results

MOST_LINES = 6
MOST_DOTS = 4
_FEW = 4
_MOST_OWN = 3
_POLICIES = ("mean-value", "buy-now", "wait")
_BEYOND_THE_GREEDY = ("ratio-rule", "lagrangian", "greedy-ls")


def everyone(results: Results, runs: pd.DataFrame) -> list[str]:
    return results.labels(runs)


def heuristics(results: Results, runs: pd.DataFrame) -> list[str]:
    return results.labels(runs, exact=False)


def leading(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, users' algorithms, the greedy, LP rounding and one exact method.

    If there are only a few algorithms, return them all.
    """
    labels = results.labels(runs)
    if len(labels) <= _FEW:
        return labels
    own = results.own_labels(runs)[:_MOST_OWN]
    named = [results.plainest("greedy", runs), *plain_roundings(results, runs)]
    chosen = [*own, *named, most_run_exact(results, runs)]
    return [label for label in dict.fromkeys(chosen) if label is not None and label in labels]


def leading_heuristics(results: Results, runs: pd.DataFrame) -> list[str]:
    labels = leading(results, runs)
    return results.labels(runs[runs["algorithm"].isin(labels)], exact=False)


def most_run_exact(results: Results, runs: pd.DataFrame) -> str | None:
    """Return the exact method with the most runs. In a tie, the textbook MILP comes first."""
    counts = runs["algorithm"].value_counts()
    labels = filter(None, (results.plainest(method, runs) for method in EXACT))
    return max(labels, key=counts.__getitem__, default=None)


def widely_run(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, and the inexact rivals that ran on at least half as many instances."""
    counts = runs["algorithm"].value_counts()
    return [x for x in heuristics(results, runs) if 2 * counts[x] >= counts[results.subject]]


def timed_everywhere(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return those that ran here on all instances, if there are two to compare."""
    local = runs[runs["borrowed_from"] == ""]
    counts = local.groupby("algorithm")["instance_id"].nunique()
    instances = runs["instance_id"].nunique()
    labels = [label for label in results.labels(runs) if counts.get(label) == instances]
    return labels if len(labels) > 1 else []


def anytime(results: Results, runs: pd.DataFrame) -> list[str]:
    return results.labels(runs[runs["history"].map(bool)])


def roundings(results: Results, runs: pd.DataFrame) -> list[str]:
    rivals = results.labels(runs[runs["method"] == "drs"])
    return list(dict.fromkeys([results.subject, *rivals]))


def plain_roundings(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, and the plainest rounding for each kind of matroid."""
    rivals = runs[runs["algorithm"] != results.subject]
    plain = (results.plainest("drs", part) for _, part in rivals.groupby("matroid"))
    return list(dict.fromkeys(filter(None, [results.subject, *plain])))


def greedy_variants(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the plainest greedy, its variants, and the methods that go on from it."""
    variants = results.labels(runs[runs["method"] == "greedy"])
    others = results.labels(runs[runs["method"].isin(_BEYOND_THE_GREEDY)])
    return list(dict.fromkeys(filter(None, [results.plainest("greedy", runs), *variants, *others])))


def policies(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, the simple policies and one exact method."""
    simple = [results.plainest(method, runs) for method in _POLICIES]
    exact = [label for method in EXACT if (label := results.plainest(method, runs))]
    return list(dict.fromkeys(filter(None, [results.subject, *simple, *exact[:1]])))


def baselines(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, and the algorithms that test costs are relative to."""
    best = [baseline_of(sweep) for _, sweep in runs.groupby(settings(runs, "scenarios"))]
    return [label for label in results.labels(runs) if label in (results.subject, *best)]
