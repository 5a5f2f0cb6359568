"""How does runtime scale, and how far do the exact methods reach?"""

import math
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis import formatting
from harness.analysis.summarising import Cell
from harness.analysis.values import VALUES
from harness.report.section import Plot, Section
from harness.report.studies.growth import MOST_LINES, runtime_plots, sweeps_of
from harness.report.studies.results import Results, grouped
from harness.report.studies.wording import listed, span
from harness.tables.notation import written
from harness.tables.table import Column, attribute, listing


class Reach(NamedTuple):
    series: str
    algorithm: str
    runs: int
    limit: str
    proven_to: float
    largest: float
    seconds_median: float
    time: str
    timeouts: int
    errors: int


def scaling(results: Results) -> Section | None:
    runs, scope = results.of("scaling")
    swept, where = sweeps_of(results, "scaling", "elements")
    sweeps: dict[tuple[str, str], list[Cell]] = {}
    plots = []
    if len(swept):
        plots = runtime_plots(results, "scaling", "elements", where)
        shown = {"algorithms": results.labels(swept), "where": where, "matched": False}
        for cell in results.cells(rows=["setting", "elements"], **shown):
            sweeps.setdefault((cell.key[0], cell.algorithm), []).append(cell)
        plots += _progress(results, [cells[-1] for cells in sweeps.values()], where)
    # A sweep of sizes has a short limit on purpose, which would decide a profile.
    overview = {**results.scope, "studies": "summary"}
    if len(runs):
        plots += _profiles(results, overview if len(results.chosen(overview)) else scope)
    if not plots:
        return None
    rows = list(map(_reach, sweeps.values()))
    tables = [listing("scaling", "How far each algorithm reaches.", _COLUMNS, rows)] if rows else []
    findings = [_proofs(label, rows) for label in results.labels(runs) if results.is_exact(label)]
    return Section(
        "How does runtime grow?", _answer(results.subject, runs), plots, tables, findings
    )


def _progress(results: Results, largest: list[Cell], where: dict[str, Any]) -> list[Plot]:
    """Draw the anytime methods, from their cells of the largest size in each setting."""
    anytime = [cell for cell in largest if cell.runs["history"].map(bool).any()]
    if not anytime:
        return []
    runs = pd.concat([cell.runs for cell in anytime])
    plot = results.plot(
        "gap-vs-time",
        "The best plan after a given time, on the largest instances.",
        y="excess",
        kind="progress",
        algorithms=results.labels(runs),
        panels="family",
        where=where | {"instance": list(runs["instance"].unique())},
    )
    return [plot]


def _profiles(results: Results, where: dict[str, Any]) -> list[Plot]:
    runs = results.chosen(where)
    counts = runs[runs["borrowed_from"] == ""].groupby("algorithm")["instance_id"].nunique()
    instances = runs["instance_id"].nunique()
    labels = [label for label in results.labels(runs) if counts.get(label) == instances]
    if len(labels) < 2:
        return []
    caption = "Performance profiles of time and ratio. A stopped run counts as infinitely slow."
    shown = {"y": ["seconds", "ratio"], "algorithms": labels[:MOST_LINES], "where": where}
    return [results.plot("profiles", caption, kind="profile", **shown)]


def _reach(cells: list[Cell]) -> Reach:
    """Summarise one algorithm's cells, which ascend by size."""
    proven_to = math.nan
    for cell in cells:
        if (cell.runs["status"] != "optimal").any():
            break
        proven_to = cell.key[1]
    last = cells[-1]
    return Reach(
        series=last.key[0],
        algorithm=last.algorithm,
        runs=sum(cell.quality.runs for cell in cells),
        limit=span(pd.concat([cell.runs["time_limit"] for cell in cells]), "g"),
        proven_to=proven_to,
        largest=last.key[1],
        seconds_median=last.timing.seconds_median,
        time=written(VALUES["seconds"], last, formatting.seconds),
        timeouts=sum(cell.quality.timeouts for cell in cells),
        errors=sum(cell.quality.errors for cell in cells),
    )


def _answer(subject: str, runs: pd.DataFrame) -> str:
    timed = runs[runs["algorithm"] == subject].dropna(subset=["seconds", "elements"])
    if timed.empty:
        return f"{subject} has no times here."
    most = timed["elements"].max()
    timing = grouped(timed[timed["elements"] == most]).cells[0].timing
    time = formatting.seconds(timing.seconds_median, timing.median_censored)
    how = " in the interpreter" if timing.interpreted else ""
    return f"{subject} takes {time} s{how} on its largest instances, of {most:,.0f} elements."


def _proofs(label: str, all_rows: list[Reach]) -> str:
    rows = [row for row in all_rows if row.algorithm == label and pd.notna(row.proven_to)]
    if not rows:
        return ""
    limits = " or ".join(dict.fromkeys(row.limit for row in rows))
    sizes = [
        f"{row.proven_to:,.0f} on {row.series}"
        + (" (the largest tried)" if row.proven_to == row.largest else "")
        for row in rows
    ]
    where = " in the borrowed runs" if rows[0].time.startswith("[") else ""
    return (
        f"Within {limits} s{where}, {label} proves all instances up to this many elements: "
        f"{listed(sizes)}."
    )


_COLUMNS: list[Column[Reach]] = [
    Column("Algorithm", lambda row: row.algorithm, is_numeric=False),
    attribute("Runs", "runs"),
    Column("Limit (s)", lambda row: row.limit),
    attribute(
        "Proven to", "proven_to", ",.0f", "Proven to: the size up to which every run proved."
    ),
    attribute("Largest", "largest", ",.0f"),
    Column("Time (s)", lambda row: row.time, "Time: the median at the largest size."),
    attribute("T/O", "timeouts", ",", "T/O: runs that reached the time limit."),
    attribute("Err.", "errors", ",", "Err.: runs that failed or are pending."),
]
