"""How near does each algorithm come to the best known plans, and how soon?"""

import numpy as np
import pandas as pd

from harness.analysis import formatting
from harness.jobs.methods import BUILT_IN
from harness.report.section import Section
from harness.report.studies.anytime import gaps_over_time, quality_plot
from harness.report.studies.results import Results
from harness.report.studies.wording import counted, limits_of, listed
from harness.results.best_known import new_records

_MOMENTS = np.array([0.01, 1.0, 10.0])


def records(results: Results) -> Section | None:
    runs = results.runs[results.runs["best_known"].notna()]
    beaten = new_records(results.all_draws.dropna(subset="best_known").to_dict("records"))
    # Another suite may happen to share a few instances with the library.
    if runs.empty or (2 * len(runs) < len(results.runs) and not beaten):
        return _histories(results)
    shown = {"value": ["excess", "worst", "optimal", "seconds"], "algorithms": results.labels(runs)}
    shown |= {"reference": "best-known", "matched": False}  # type: ignore[dict-item]
    table, cells = results.stacked_table(
        "best-known",
        f"Cost above the best known plan, with {limits_of(runs)}.",
        {"all families": shown | {"rows": None}, "": shown},
    )
    count = runs["instance"].nunique()
    means = [
        f"{formatting.percent(cell.quality.mean_ratio - 1, 2)} for “{cell.algorithm}”"
        for cell in cells
        if cell.key == ("all families",) and cell.quality.compared == count
    ]
    answer = (
        f"On all {counted(count, 'instance')}, with {limits_of(runs)}, the mean cost above the "
        f"best known plan is {listed(means or ['unknown, since no algorithm answered them all'])}."
    )
    findings = [" ".join(beaten) or "No plan beats the best known.", _leaders(runs, "best_known")]
    plot = quality_plot(results, runs, "best_known")
    return Section("How near are the best known plans?", answer, [plot], [table], findings)


def _histories(results: Results) -> Section | None:
    """Measure a user's anytime algorithm against each instance's reference."""
    runs = results.runs
    is_anytime = ~runs["method"].isin(BUILT_IN) & runs["history"].map(bool)
    runs = runs[runs["instance"].isin(runs["instance"][is_anytime]) & runs["reference"].notna()]
    if runs.empty:
        return None
    plot = quality_plot(results, runs, "reference")
    return Section("How soon are the plans good?", _leaders(runs, "reference"), [plot], [])


def _leaders(runs: pd.DataFrame, reference: str) -> str:
    """Say who leads after some times, of those that ran on every instance and were timed alike."""
    is_borrowed = runs["borrowed_seconds"].notna()
    alike = runs[is_borrowed == is_borrowed.any()]
    alike = alike[
        alike.groupby("algorithm")["cost"].transform("size") == runs["instance"].nunique()
    ]
    moments = _MOMENTS[runs["time_limit"].max() * 1.3 > _MOMENTS]
    gaps = gaps_over_time(alike, reference, moments)
    # Histories are rounded, so costs within a millionth tie, as they do in the tables.
    medians = pd.DataFrame({label: np.median(gaps[label], axis=0) for label in gaps}).round(6)
    leads = [
        f"after {moment:g} s, {listed(list(then.index[then == then.min()]))} at "
        f"{formatting.percent(then.min(), 2)}"
        for moment, (_, then) in zip(moments, medians.iterrows(), strict=False)
        if then.min() < np.inf
    ]
    among = " among the borrowed runs" if is_borrowed.any() else ""
    return f"The least median gap{among}: {'; '.join(leads) or 'none can be compared'}."
