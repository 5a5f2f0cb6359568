"""Every algorithm beside the subject, on the same instances."""

from typing import Any

import pandas as pd

from harness.report.results import QUALITY, Results
from harness.report.section import Section
from harness.report.studies import core
from harness.report.studies.price import price_runs
from harness.report.wording import comparison, limits_of, sizes_of
from harness.spelling import listed
from stochmatroid.solution import OPTIMALITY_TOLERANCE

_MOST_GROUPS = 4
_MOST_LANES = 14
_MOST_IN_A_SENTENCE = 4


def summary(results: Results) -> Section | None:
    """Compare all algorithms.

    It opens the report, unless the sweep of the price does. It is then called `overview`.
    """
    opens = price_runs(results)[0].empty
    where = _scope(results, opens)
    if where is None:
        return None
    runs = results.chosen(where)
    groups = _groups(results, runs, where)
    labels = next(iter(groups.values()))["algorithms"]
    name = "summary" if opens else "overview"
    caption = f"Quality and time at {sizes_of(runs)}, with {limits_of(runs)}."
    table = results.stacked_table(name, caption, groups)
    drawn = {"y": ["ratio", "seconds"], "algorithms": labels[:_MOST_LANES], "where": where}
    plot = results.plot(name, "Each algorithm's ratio and time.", kind="dots", **drawn)
    if not opens:
        return Section("How do all the algorithms compare?", [plot], [table], is_further=True)
    named = [x for x in results.labels(runs, exact=False) if x in labels][:_MOST_IN_A_SENTENCE]
    sentences = [comparison(results, where, named), _on_the_leaders(results, where, named)]
    # DRS is for graphs only, so among other matroids it needs a sentence of its own.
    rounding = core.label_of(runs, core.DRS)
    if rounding and rounding not in labels:
        sentences.append(comparison(results, where, [results.subject, rounding]))
    return Section("Summary", [plot], [table], sentences)


def _scope(results: Results, opens: bool) -> dict[str, Any] | None:
    runs, where = results.of("summary")
    if results.subject not in set(runs["algorithm"]):
        if not opens:
            return None
        # Every report has a summary, even if no block with the subject was assigned to it.
        where = dict(results.scope)
        runs = results.chosen(where)
    # Instances that were built to be bad would swamp the others, and have a section of their own.
    if runs["worst_case"][runs["algorithm"] == results.subject].nunique() > 1:
        where["worst_case"] = False
    return where


def _groups(results: Results, runs: pd.DataFrame, where: dict[str, Any]) -> dict[str, Any]:
    """Return the table's calls: all instances, their halves by LP gap, and then further parts."""
    ran_on = runs.groupby("algorithm")["instance_id"].agg(frozenset)
    shared = ran_on.map(ran_on[results.subject].intersection)[results.labels(runs)]
    parts = sorted(filter(None, dict.fromkeys(shared)), key=len, reverse=True)[:_MOST_GROUPS]
    calls = [
        {
            "rows": None,
            "value": QUALITY,
            "algorithms": [label for label in shared.index if shared[label] >= part],
            "where": where,
            "against": results.subject,
        }
        for part in parts
    ]
    groups = {"all": calls[0]}
    halves = results.variable(runs, "lp_gap")[runs["algorithm"] == results.subject]
    if halves.notna().all() and halves.nunique() == 2:
        for half in ("LP tight", "LP gap"):
            groups[half] = calls[0] | {"where": where | {"lp_gap": half}}
    for part, call in zip(parts[1:], calls[1:], strict=True):
        label = next(label for label in shared.index if shared[label] == part)
        groups[f"where {label} ran"] = call
    return groups


def _on_the_leaders(results: Results, where: dict[str, Any], labels: list[str]) -> str:
    """Say so if the pooled means hide that different algorithms lead in different families."""
    cells = results.cells(rows="family", algorithms=labels, where=where)
    means = pd.Series(
        {
            (cell.key[0], cell.algorithm): cell.quality.mean_ratio
            for cell in cells
            if cell.is_matched
        },
        dtype=float,
    ).dropna()
    if means.empty:
        return ""
    least = means.groupby(level=0).transform("min")
    leads = (means <= least * (1 + OPTIMALITY_TOLERANCE)).groupby(level=1, sort=False).sum()
    families = means.index.get_level_values(0).nunique()
    if leads.max() == families:
        return ""
    counts = [f"“{label}” leads on {count:,}" for label, count in leads.items() if count]
    return f"The winner differs between the {families:,} families in that mean: {listed(counts)}."
