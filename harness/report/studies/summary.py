"""Every algorithm beside the subject, on the same instances."""

from typing import Any

import pandas as pd

from harness.analysis import formatting
from harness.report.section import Section
from harness.report.studies import checks, worst
from harness.report.studies.core import core_runs
from harness.report.studies.results import QUALITY, Results, grouped
from harness.report.studies.wording import TIME_BANDS, comparison, limits_of, mean_of, sizes_of

_MOST_GROUPS = 4
_MOST_LANES = 14


def summary(results: Results) -> Section | None:
    """Compare all algorithms.

    It opens the report, unless the core experiment does. It is then called `overview`.
    """
    subject = results.subject
    has_core = len(core_runs(results)[0]) > 0
    runs, where = results.of("summary")
    if subject not in set(runs["algorithm"]):
        if has_core:
            return None
        # Every report has a summary, even if no block with the subject was assigned to it.
        where = dict(results.scope)
        runs = results.chosen(where)
    # Instances that were built to be bad would swamp the others, and have a section of their own.
    if runs["worst_case"][runs["algorithm"] == subject].nunique() > 1:
        where["worst_case"] = False
        runs = results.chosen(where)
    groups = _groups(results, runs, where)
    labels = next(iter(groups.values()))["algorithms"]
    name = "overview" if has_core else "summary"
    caption = f"Quality and time at {sizes_of(runs)}, with {limits_of(runs)}."
    note = "Within a group, all algorithms ran on the same instances."
    table = results.stacked_table(name, caption, groups, note)[0]
    caption = f"Each algorithm's geometric mean ratio with its 95% interval. {TIME_BANDS}"
    drawn = {"y": ["ratio", "seconds"], "algorithms": labels[:_MOST_LANES], "where": where}
    plot = results.plot(name, caption, kind="dots", **drawn)

    answer = comparison(runs, [x for x in results.labels(runs, exact=False) if x in labels][:4])
    findings = [_tail(results), worst.headline(results)]
    # DRS is for graphs only, so among other matroids it needs a sentence of its own.
    rounding = results.plainest("drs", runs)
    if rounding and rounding not in labels and not has_core:
        findings.insert(0, comparison(runs, [subject, rounding]))
    if has_core:
        return Section("How do all the algorithms compare?", answer, [plot], [table], findings)
    findings.append(checks.census(results.all_draws))
    answer = checks.alarm(results.all_draws) or answer
    return Section("Summary", answer, [plot], [table], findings, is_unfolded=True)


def _groups(results: Results, runs: pd.DataFrame, where: dict[str, Any]) -> dict[str, Any]:
    """Return the table's calls: all instances, their halves by LP gap, and then further parts."""
    given = runs.groupby("algorithm")["instance"].agg(frozenset)
    given = given.map(given[results.subject].intersection)[results.labels(runs)]
    parts = sorted(filter(None, dict.fromkeys(given)), key=len, reverse=True)[:_MOST_GROUPS]
    groups = {}
    for part in parts:
        labels = [label for label in given.index if given[label] >= part]
        shown: dict[str, Any] = {
            "rows": None,
            "value": QUALITY,
            "algorithms": labels,
            "where": where,
        }
        shown["against"] = results.subject
        if part is not parts[0]:
            label = next(label for label in given.index if given[label] == part)
            groups[f"where {label} ran, n = {len(part):,}"] = shown
            continue
        groups[f"all, n = {len(part):,}"] = shown
        halves = results.variable(runs, "lp_gap")[runs["algorithm"] == results.subject]
        if halves.notna().all() and halves.nunique() == 2:
            for half in ("LP tight", "LP gap"):
                chosen = {"where": where | {"lp_gap": half}}
                groups[f"{half}, n = {(halves == half).sum():,}"] = shown | chosen
    return groups


def _tail(results: Results) -> str:
    runs = results.chosen({**results.scope, "algorithm": results.subject, "worst_case": False})
    if not runs["ratio"].notna().any():
        return ""
    [cell] = grouped(runs).cells
    which = " held-out" if results.scope else ""
    ordinary = " that were not built to be bad" if results.runs["worst_case"].any() else ""
    return (
        f"On all {len(runs):,}{which} instances of this report{ordinary} ({sizes_of(runs)}), "
        f"{results.subject} has a mean ratio of {mean_of(cell)}. Its worst is "
        f"{formatting.ratio(cell.quality.worst_ratio)}."
    )
