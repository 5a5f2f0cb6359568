"""How near does each algorithm come to the best known plans, and how soon?"""

from typing import Any

import pandas as pd

from harness.analysis import formatting
from harness.jobs.methods import BUILT_IN
from harness.report.section import Plot, Section
from harness.report.studies.results import Results
from harness.report.studies.wording import counted, limits_of, listed
from harness.results.best_known import new_records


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
    findings = [" ".join(beaten) or "No plan beats the best known."]
    plot = _progress(results, runs, reference="best-known")
    return Section("How near are the best known plans?", answer, [plot], [table], findings)


def _histories(results: Results) -> Section | None:
    """Measure a user's anytime algorithm against each instance's reference."""
    runs = results.runs
    is_anytime = ~runs["method"].isin(BUILT_IN) & runs["history"].map(bool)
    runs = runs[runs["instance"].isin(runs["instance"][is_anytime]) & runs["reference"].notna()]
    if runs.empty:
        return None
    where = {"instance": list(runs["instance"].unique())} if len(runs) < len(results.runs) else {}
    plot = _progress(results, runs, where=where)
    return Section("How soon are the plans good?", "", [plot], [])


def _progress(results: Results, runs: pd.DataFrame, **arguments: Any) -> Plot:
    """Draw the subject, and the algorithms that answered all its instances."""
    answers = runs.groupby("algorithm")["ratio"].count()
    enough = answers.get(results.subject, answers.max())
    labels = [label for label in results.labels(runs) if answers[label] >= enough]
    caption = "The best plan after a given time. A line starts once every instance has a plan."
    shown = {"y": "excess", "kind": "progress", "algorithms": labels}
    return results.plot("quality-vs-time", caption, **shown, **arguments)
