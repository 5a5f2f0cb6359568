"""How does runtime scale, and how far do the exact methods reach?"""

import math

import numpy as np
import pandas as pd

from harness.report import columns, plots
from harness.report.section import Section
from harness.report.series import Series, along
from harness.report.statistics import failures, timing
from harness.report.studies.anytime import gap_figures
from harness.report.studies.common import point_rows
from harness.report.studies.growth import runtime_plots
from harness.report.studies.profiles import profiles
from harness.report.studies.results import Results
from harness.report.studies.wording import listed, span
from harness.report.table import Column, Row, Table

_SIZES_FITTED = 3
_OVERHEAD_SECONDS = 0.05


def scaling(results: Results) -> Section | None:
    runs, subject = results.of("scaling"), results.subject
    all_series = along(runs, "elements")
    figures = runtime_plots(results, "scaling", all_series, point_rows(all_series), "elements")
    figures += gap_figures(all_series, results) + profiles(runs, results)
    if not figures:
        return None
    rows = [
        {"series": series.description, "algorithm": algorithm} | _fit(own)
        for series in all_series
        for algorithm, own in series.by("algorithm")
    ]
    caption = (
        f"The slope of log time against log elements, with its standard error, over the "
        f"{_SIZES_FITTED} largest sizes at which no run was stopped or failed. Under "
        f"{_OVERHEAD_SECONDS} s, fixed overhead flattens it. Times are at the largest size."
    )
    tables = [Table("scaling", caption, _COLUMNS, rows)] if rows else []
    exact = [label for label in results.by_interest if results.is_exact(label)][:2]
    findings = [_slopes(subject, all_series, rows), *(_reach(e, all_series, rows) for e in exact)]
    answer = _answer(subject, runs)
    return Section("How does runtime grow?", answer, figures, tables, list(filter(None, findings)))


def _fit(runs: pd.DataFrame) -> Row:
    ended = runs["ratio"].notna() & ~runs["time_limit_reached"]
    finished = (ended & runs["seconds"].notna()).groupby(runs["x"]).all()
    sizes = finished.index[finished][-_SIZES_FITTED:]
    proven = (runs["status"] == "optimal").groupby(runs["x"]).all().cummin()
    at_largest = timing(runs[runs["x"] == runs["x"].max()])
    row = failures(runs) | {
        "limit": span(runs["time_limit"], "g"),
        "largest": runs["x"].max(),
        "proven_to": proven.index[proven].max(),
    }
    row |= {key: at_largest[key] for key in _TIME_KEYS}
    if len(sizes) > 1:
        fitted = runs[runs["x"].isin(sizes)]
        slope, error = _slope(np.log(fitted["elements"].clip(lower=1)), np.log(fitted["seconds"]))
        row |= {"slope": slope, "slope_error": error, "from": sizes[0], "to": sizes[-1]}
    return row


def _slope(x: pd.Series, y: pd.Series) -> tuple[float, float]:
    """By least squares, with its standard error."""
    x, y = x - x.mean(), y - y.mean()
    slope = (x * y).sum() / (x * x).sum()
    if len(x) < 3:
        return slope, math.nan
    return slope, math.sqrt(((y - slope * x) ** 2).sum() / (len(x) - 2) / (x * x).sum())


def _answer(subject: str, runs: pd.DataFrame) -> str:
    own = runs[runs["algorithm"] == subject].dropna(subset=["seconds", "elements"])
    if own.empty:
        return f"{subject} has no times here."
    most = own["elements"].max()
    row = timing(own[own["elements"] == most])
    time = columns.seconds(row["seconds_median"], row["median_censored"])
    how = " in the interpreter" if row["interpreted"] else ""
    return f"{subject} takes {time} s{how} on its largest instances, of {most:,.0f} elements."


def _titled(label: str, all_series: list[Series], rows: list[Row]) -> list[tuple[str, Row]]:
    return [
        (series.title, row)
        for series in all_series
        for row in plots.rows_of(series, rows)
        if row["algorithm"] == label
    ]


def _slopes(subject: str, all_series: list[Series], rows: list[Row]) -> str:
    slopes = [
        f"{row['slope']:.2f} on {title}"
        for title, row in _titled(subject, all_series, rows)
        if "slope" in row and not row["timeouts"] and row["seconds_median"] >= _OVERHEAD_SECONDS
    ]
    return f"Its time grows as the elements to the power of {listed(slopes)}." if slopes else ""


def _reach(label: str, all_series: list[Series], rows: list[Row]) -> str:
    own = [pair for pair in _titled(label, all_series, rows) if pd.notna(pair[1]["proven_to"])]
    if not own:
        return ""
    limits = " or ".join(dict.fromkeys(row["limit"] for _, row in own))
    sizes = [
        f"{row['proven_to']:,.0f} on {title}"
        + (" (the largest tried)" if row["proven_to"] == row["largest"] else "")
        for title, row in own
    ]
    where = " in the borrowed runs" if own[0][1]["borrowed_seconds"] is not None else ""
    return (
        f"Within {limits} s{where}, {label} proves all instances up to this many elements: "
        f"{listed(sizes)}."
    )


def _fitted_range(row: Row) -> str:
    return f"{row['from']:,.0f}–{row['to']:,.0f}" if "slope" in row else "–"


_TIME_KEYS = ("seconds_median", "median_censored", "interpreted", "borrowed_seconds")
_PROVEN = "Proven to: the size up to which every run proved its answer optimal."
_COLUMNS = [
    columns.ALGORITHM,
    columns.RUNS,
    columns.plain("Slope", "slope", ".2f"),
    columns.plain("SE", "slope_error", ".2f"),
    Column("Fitted on", _fitted_range),
    columns.text("Limit (s)", "limit"),
    columns.optional("Proven to", "proven_to", ",.0f", _PROVEN),
    columns.plain("Largest", "largest", ",.0f"),
    columns.MEDIAN_TIME,
    *columns.FAILURES,
]
