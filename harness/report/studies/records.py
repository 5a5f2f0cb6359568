"""The cost of each algorithm relative to the best-known solutions, and against time."""

from typing import Any

import pandas as pd

from harness.jobs.methods import BUILT_IN
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.wording import limits_of
from harness.results.best_known import new_records
from harness.spelling import counted

_OVER_RECORDS = {"excess": "% above best known"}


def records(results: Results) -> Section | None:
    runs = results.runs[results.runs["best_known"].notna()]
    beaten = new_records(results.all_draws.dropna(subset="best_known").to_dict("records"))
    # Another suite may happen to share a few instances with the library.
    if runs.empty or (2 * len(runs) < len(results.runs) and not beaten):
        return _histories(results)
    shown = {"value": ["excess", "worst", "optimal", "seconds"], "algorithms": results.labels(runs)}
    shown |= {"reference": "best-known", "matched": False}  # type: ignore[dict-item]
    caption = f"Cost above the best-known solution, with {limits_of(runs)}."
    table = results.stacked_table(
        "best-known", caption, {"all families": shown | {"rows": None}, "": shown}
    )
    count = counted(runs["instance_id"].nunique(), "instance", "has/have")
    improved = counted(len(beaten), "run", "costs/cost")
    counts = [f"{count} a best-known solution, and {improved} less than it.", *beaten]
    plot = _progress(results, runs, reference="best-known", yscale="log", labels=_OVER_RECORDS)
    return Section("Distance to the best-known solutions", [plot], [table], counts)


def _histories(results: Results) -> Section | None:
    """Measure a user's anytime algorithm against each instance's reference."""
    runs = results.runs
    is_anytime = ~runs["method"].isin(BUILT_IN) & runs["history"].map(bool)
    runs = runs[runs["instance"].isin(runs["instance"][is_anytime]) & runs["reference"].notna()]
    if runs.empty:
        return None
    where = {"instance": list(runs["instance"].unique())} if len(runs) < len(results.runs) else {}
    plot = _progress(results, runs, where=where)
    return Section("Solution quality against time", [plot], [], is_further=True)


def _progress(results: Results, runs: pd.DataFrame, **arguments: Any) -> Plot:
    """Draw the subject, and the algorithms that answered all its instances."""
    answers = runs.groupby("algorithm")["ratio"].count()
    enough = answers.get(results.subject, answers.max())
    labels = [label for label in results.labels(runs) if answers[label] >= enough]
    caption = "The incumbent after a given time. A line starts once every instance has one."
    shown = {"y": "excess", "kind": "progress", "algorithms": labels}
    return results.plot("quality-vs-time", caption, **shown, **arguments)
