"""The cost of each algorithm relative to the best-known solutions, and against time."""

from typing import Any

import pandas as pd

from harness.jobs.methods import BUILT_IN
from harness.report.captions import describe_time_limit
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.results.best_known import describe_improvements
from harness.value_text import counted

_BEST_KNOWN_LABELS = {"excess": "% above best known"}


def build_section(results: Results) -> Section | None:
    """Return the section on best-known solutions, or else the one on users' anytime algorithms."""
    runs = results.runs[results.runs["best_known"].notna()]
    beaten = describe_improvements(
        results.all_repetitions.dropna(subset="best_known").to_dict("records")
    )
    # Another suite may happen to share a few instances with the library.
    if runs.empty or (2 * len(runs) < len(results.runs) and not beaten):
        return _anytime_section(results)
    shown = {"value": ["excess", "worst", "optimal", "seconds"], "algorithms": results.labels(runs)}
    shown |= {"reference": "best-known", "matched": False}  # type: ignore[dict-item]
    caption = f"Cost above the best-known solution, with {describe_time_limit(runs)}."
    table = results.stacked_table(
        "best-known", caption, {"all families": shown | {"rows": None}, "": shown}
    )
    count = counted(runs["instance_id"].nunique(), "instance", "has/have")
    improved = counted(len(beaten), "run", "costs/cost")
    counts = [f"{count} a best-known solution, and {improved} less than it.", *beaten]
    plot = _progress_plot(
        results, runs, reference="best-known", yscale="log", labels=_BEST_KNOWN_LABELS
    )
    return Section("Comparison with the best-known solutions", [plot], [table], counts)


def _anytime_section(results: Results) -> Section | None:
    """Return a section that plots users' anytime algorithms against time, if there are any."""
    runs = results.runs
    is_anytime = ~runs["method"].isin(BUILT_IN) & runs["history"].map(bool)
    runs = runs[runs["instance"].isin(runs["instance"][is_anytime]) & runs["reference"].notna()]
    if runs.empty:
        return None
    where = {"instance": list(runs["instance"].unique())} if len(runs) < len(results.runs) else {}
    plot = _progress_plot(results, runs, where=where)
    return Section("Solution quality against time", [plot], [], is_further=True)


def _progress_plot(results: Results, runs: pd.DataFrame, **arguments: Any) -> Plot:
    """Plot the subject, and the algorithms that have a ratio on at least as many instances."""
    ratio_counts = runs.groupby("algorithm")["ratio"].count()
    required = ratio_counts.get(results.subject, ratio_counts.max())
    labels = [label for label in results.labels(runs) if ratio_counts[label] >= required]
    caption = "Cost of the incumbent against time. A curve starts once every instance has one."
    shown = {"y": "excess", "kind": "progress", "algorithms": labels}
    return results.plot("quality-vs-time", caption, **shown, **arguments)
