"""The summary and the overview, which compare algorithms on the same instances."""

from dataclasses import replace
from typing import Any

import pandas as pd

from harness.report.captions import describe_sizes, describe_time_limit
from harness.report.results import DEFAULT_VALUES, Results
from harness.report.section import Plot, Section
from harness.report.studies import algorithm_selection, core
from harness.report.studies.cost_scale import scale_sweep
from harness.report.studies.large import element_sweep
from harness.tables.table import Table

_MAX_GROUPS = 6
_MAX_ALGORITHMS = 14
_ALL = "all"
# The arguments of `harness.table` for each part of a stacked table, by title.
Calls = dict[str, dict[str, Any]]


def build_summary(results: Results) -> Section | None:
    """Return the comparison of the leading algorithms, unless the main study opens the report."""
    if _has_main_study(results):
        return None
    where = _summary_filter(results)
    runs = results.select(where)
    groups = _groups(results, runs, where, algorithm_selection.leading(results, runs))
    plot = _plot(results, "summary", algorithm_selection.leading(results, runs), where)
    return Section("Summary", [plot], [_first_table(results, runs, groups)])


def build_overview(results: Results) -> Section | None:
    """Return the comparison of all algorithms."""
    if not _has_assigned_runs(results) and _has_main_study(results):
        return None
    where = _summary_filter(results)
    runs = results.select(where)
    groups = _with_lp_gaps(results, runs, _groups(results, runs, where, results.labels(runs)))
    table = results.stacked_table("overview", _caption(results, runs), _with_tests(results, groups))
    plot = _plot(results, "overview", results.labels(runs), where)
    return Section("All algorithms", [plot], [table], is_further=True)


def _has_main_study(results: Results) -> bool:
    return scale_sweep(results) is not None or element_sweep(results) is not None


def _first_table(results: Results, runs: pd.DataFrame, groups: Calls) -> Table:
    """Return a table of only ratio and time. Its CSV file has the other statistics too."""
    caption = _caption(results, runs)
    labels = {"ratio": "Ratio", _ALL: "all instances"}
    brief = {"value": ["ratio", "seconds"], "labels": labels}
    shown = {title: call | brief for title, call in groups.items()}
    numbers = results.stacked_table("summary", caption, _with_tests(results, groups)).numbers
    table = results.stacked_table("summary", caption, shown)
    return replace(table, numbers=numbers, is_one_float=True)


def _caption(results: Results, runs: pd.DataFrame) -> str:
    seeds = " on the held-out seeds" if results.base_filter else ""
    return f"Ratio and time{seeds} at {describe_sizes(runs)}, with {describe_time_limit(runs)}."


def _plot(results: Results, name: str, labels: list[str], where: dict[str, Any]) -> Plot:
    """Plot the algorithms that ran on all the subject's instances, or on all of one matroid kind.

    Each kind gets its own panels if that allows another algorithm, such as DRS, to be shown.
    """
    runs = results.select(where)
    everywhere = _complete_labels(results, runs, labels)
    by_kind = [_complete_labels(results, part, labels) for _, part in runs.groupby("matroid")]
    somewhere = [x for x in labels if any(x in complete for complete in by_kind)]
    panels: dict[str, Any] = {}
    if len(somewhere) > len(everywhere):
        panels = {"panels": "matroid", **core.page_width()}
        if len(by_kind) > 2:
            # The panels are too narrow for the full axis title.
            panels["labels"] = {"ratio": "ratio"}
    return results.plot(
        name,
        "Ratio and time of each algorithm.",
        kind="dots",
        y=["ratio", "seconds"],
        algorithms=(somewhere if panels else everywhere)[:_MAX_ALGORITHMS],
        where=where,
        **panels,
    )


def _complete_labels(results: Results, runs: pd.DataFrame, labels: list[str]) -> list[str]:
    """Return the labels that ran on all the subject's instances, if the subject ran on any."""
    ran_on = runs.groupby("algorithm")["instance_id"].agg(frozenset)
    if results.subject not in ran_on:
        return []
    return [x for x in labels if ran_on.get(x, frozenset()) >= ran_on[results.subject]]


def _has_assigned_runs(results: Results) -> bool:
    return results.subject in set(results.study_runs("summary")[0]["algorithm"])


def _summary_filter(results: Results) -> dict[str, Any]:
    """Select the runs that the suite assigns to the summary, or all if the subject has none."""
    where = (
        results.study_runs("summary")[1]
        if _has_assigned_runs(results)
        else dict(results.base_filter)
    )
    runs = results.select(where)
    # Worst-case instances would dominate the means, and have their own section.
    if runs["worst_case"][runs["algorithm"] == results.subject].nunique() > 1:
        where["worst_case"] = False
    return where


def _groups(
    results: Results, runs: pd.DataFrame, where: dict[str, Any], labels: list[str]
) -> Calls:
    """Return a table's calls: one for all instances, and one for each subset that some ran on."""
    ran_on = runs.groupby("algorithm")["instance_id"].agg(frozenset)
    shared = ran_on.map(ran_on[results.subject].intersection)[labels]
    parts = sorted(filter(None, dict.fromkeys(shared)), key=len, reverse=True)[:_MAX_GROUPS]
    groups: Calls = {}
    for part in parts:
        first = next(label for label in labels if shared[label] == part)
        groups[f"where {first} ran" if groups else _ALL] = {
            "rows": None,
            "value": DEFAULT_VALUES,
            "algorithms": [label for label in labels if shared[label] >= part],
            "where": where,
        }
    return groups


def _with_tests(results: Results, groups: Calls) -> Calls:
    return {title: call | {"against": results.subject} for title, call in groups.items()}


def _with_lp_gaps(results: Results, runs: pd.DataFrame, groups: Calls) -> Calls:
    """Add groups for the instances with and without an LP gap, if that is known for all."""
    gaps = results.variable(runs, "lp_gap")[runs["algorithm"] == results.subject]
    if gaps.isna().any() or gaps.nunique() < 2:
        return groups
    title, call = next(iter(groups.items()))
    halves = {
        gap: call | {"where": call["where"] | {"lp_gap": gap}} for gap in ("LP tight", "LP gap")
    }
    return {title: call} | halves | groups
