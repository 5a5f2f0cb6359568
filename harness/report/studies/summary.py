"""The algorithms side by side, on the same instances."""

from dataclasses import replace
from typing import Any

import pandas as pd

from harness.report.results import QUALITY, Results
from harness.report.section import Plot, Section
from harness.report.studies import casts, core
from harness.report.studies.large import element_sweep
from harness.report.studies.price import scale_sweep
from harness.report.wording import limits_of, sizes_of
from harness.tables.table import Table

_MOST_GROUPS = 6
_MOST_LANES = 14
_ALL = "all"
Calls = dict[str, dict[str, Any]]


def summary(results: Results) -> Section | None:
    """Compare the leading algorithms. This opens the report, unless a part of the study does."""
    if _is_opened_by_the_study(results):
        return None
    where = _scope(results)
    runs = results.chosen(where)
    groups = _groups(results, runs, where, casts.leading(results, runs))
    plot = _plot(results, "summary", casts.leading(results, runs), where)
    return Section("Summary", [plot], [_first_table(results, runs, groups)])


def overview(results: Results) -> Section | None:
    """Compare all algorithms."""
    if not _has_assigned_runs(results) and _is_opened_by_the_study(results):
        return None
    where = _scope(results)
    runs = results.chosen(where)
    groups = _with_lp_gaps(results, runs, _groups(results, runs, where, results.labels(runs)))
    table = results.stacked_table("overview", _caption(results, runs), _with_tests(results, groups))
    plot = _plot(results, "overview", results.labels(runs), where)
    return Section("All algorithms", [plot], [table], is_further=True)


def _is_opened_by_the_study(results: Results) -> bool:
    return scale_sweep(results) is not None or element_sweep(results) is not None


def _first_table(results: Results, runs: pd.DataFrame, groups: Calls) -> Table:
    """Return a table of ratio and time alone. Its CSV file has the other statistics too."""
    caption = _caption(results, runs)
    labels = {"ratio": "Ratio", _ALL: "all instances"}
    brief = {"value": ["ratio", "seconds"], "labels": labels}
    shown = {title: call | brief for title, call in groups.items()}
    numbers = results.stacked_table("summary", caption, _with_tests(results, groups)).numbers
    table = results.stacked_table("summary", caption, shown)
    return replace(table, numbers=numbers, is_one_float=True)


def _caption(results: Results, runs: pd.DataFrame) -> str:
    seeds = " on the held-out seeds" if results.scope else ""
    return f"Ratio and time{seeds} at {sizes_of(runs)}, with {limits_of(runs)}."


def _plot(results: Results, name: str, labels: list[str], where: dict[str, Any]) -> Plot:
    """Plot the algorithms that ran on all the subject's instances, or on all of one matroid kind.

    The kinds get panels of their own if that admits another algorithm, as it does DRS.
    """
    runs = results.chosen(where)
    everywhere = _complete(results, runs, labels)
    by_kind = [_complete(results, part, labels) for _, part in runs.groupby("matroid")]
    somewhere = [x for x in labels if any(x in complete for complete in by_kind)]
    panels: dict[str, Any] = {}
    if len(somewhere) > len(everywhere):
        panels = {"panels": "matroid", **core.page_width()}
    return results.plot(
        name,
        "Each algorithm's ratio and time.",
        kind="dots",
        y=["ratio", "seconds"],
        algorithms=(somewhere if panels else everywhere)[:_MOST_LANES],
        where=where,
        **panels,
    )


def _complete(results: Results, runs: pd.DataFrame, labels: list[str]) -> list[str]:
    """Return the labels that ran on all the subject's instances, if the subject ran on any."""
    ran_on = runs.groupby("algorithm")["instance_id"].agg(frozenset)
    if results.subject not in ran_on:
        return []
    return [x for x in labels if ran_on.get(x, frozenset()) >= ran_on[results.subject]]


def _has_assigned_runs(results: Results) -> bool:
    return results.subject in set(results.of("summary")[0]["algorithm"])


def _scope(results: Results) -> dict[str, Any]:
    """Return the runs that the suite assigns to the summary, or all if the subject has none."""
    where = results.of("summary")[1] if _has_assigned_runs(results) else dict(results.scope)
    runs = results.chosen(where)
    # Instances that were built to be bad would swamp the others, and have a section of their own.
    if runs["worst_case"][runs["algorithm"] == results.subject].nunique() > 1:
        where["worst_case"] = False
    return where


def _groups(
    results: Results, runs: pd.DataFrame, where: dict[str, Any], labels: list[str]
) -> Calls:
    """Return a table's calls: one for all instances, and one for each subset that some ran on."""
    ran_on = runs.groupby("algorithm")["instance_id"].agg(frozenset)
    shared = ran_on.map(ran_on[results.subject].intersection)[labels]
    parts = sorted(filter(None, dict.fromkeys(shared)), key=len, reverse=True)[:_MOST_GROUPS]
    groups: Calls = {}
    for part in parts:
        first = next(label for label in labels if shared[label] == part)
        groups[f"where {first} ran" if groups else _ALL] = {
            "rows": None,
            "value": QUALITY,
            "algorithms": [label for label in labels if shared[label] >= part],
            "where": where,
        }
    return groups


def _with_tests(results: Results, groups: Calls) -> Calls:
    return {title: call | {"against": results.subject} for title, call in groups.items()}


def _with_lp_gaps(results: Results, runs: pd.DataFrame, groups: Calls) -> Calls:
    """Add the instances with and without an LP gap as groups, if that is known for all."""
    gaps = results.variable(runs, "lp_gap")[runs["algorithm"] == results.subject]
    if gaps.isna().any() or gaps.nunique() < 2:
        return groups
    title, call = next(iter(groups.items()))
    halves = {
        gap: call | {"where": call["where"] | {"lp_gap": gap}} for gap in ("LP tight", "LP gap")
    }
    return {title: call} | halves | groups
