"""How near does each algorithm come to the best known plans, and how soon?"""

from typing import Any

import pandas as pd

from harness.analysis import formatting
from harness.jobs.methods import BUILT_IN
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.wording import limits_of
from harness.results.best_known import new_records
from harness.spelling import counted, listed

_OVER_RECORDS = {"excess": "% above best known"}


def records(results: Results) -> Section | None:
    runs = results.runs[results.runs["best_known"].notna()]
    beaten = new_records(results.all_draws.dropna(subset="best_known").to_dict("records"))
    # Another suite may happen to share a few instances with the library.
    if runs.empty or (2 * len(runs) < len(results.runs) and not beaten):
        return _histories(results)
    shown = {"value": ["excess", "worst", "optimal", "seconds"], "algorithms": results.labels(runs)}
    shown |= {"reference": "best-known", "matched": False}  # type: ignore[dict-item]
    caption = f"Cost above the best known plan, with {limits_of(runs)}."
    table = results.stacked_table(
        "best-known", caption, {"all families": shown | {"rows": None}, "": shown}
    )
    count = runs["instance_id"].nunique()
    means = [
        f"{formatting.percent(cell.quality.mean_ratio - 1, 2)} for “{cell.algorithm}”"
        for cell in results.cells(rows=None, **shown)
        if cell.quality.compared == count
    ]
    sentences = [
        f"On {counted(count, 'instance')}, with {limits_of(runs)}, the mean cost above the "
        f"best known plan is {listed(means or ['unknown, since no algorithm answered them all'])}.",
        " ".join(beaten) or "No plan beats the best known.",
    ]
    plot = _progress(results, runs, reference="best-known", yscale="log", labels=_OVER_RECORDS)
    return Section("How near are the best known plans?", [plot], [table], sentences)


def _histories(results: Results) -> Section | None:
    """Measure a user's anytime algorithm against each instance's reference."""
    runs = results.runs
    is_anytime = ~runs["method"].isin(BUILT_IN) & runs["history"].map(bool)
    runs = runs[runs["instance"].isin(runs["instance"][is_anytime]) & runs["reference"].notna()]
    if runs.empty:
        return None
    where = {"instance": list(runs["instance"].unique())} if len(runs) < len(results.runs) else {}
    plot = _progress(results, runs, where=where)
    return Section("How soon are the plans good?", [plot], [], is_further=True)


def _progress(results: Results, runs: pd.DataFrame, **arguments: Any) -> Plot:
    """Draw the subject, and the algorithms that answered all its instances."""
    answers = runs.groupby("algorithm")["ratio"].count()
    enough = answers.get(results.subject, answers.max())
    labels = [label for label in results.labels(runs) if answers[label] >= enough]
    caption = "The best plan after a given time. A line starts once every instance has a plan."
    shown = {"y": "excess", "kind": "progress", "algorithms": labels}
    return results.plot("quality-vs-time", caption, **shown, **arguments)
