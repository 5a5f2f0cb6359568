"""How does runtime scale, and how far does the exact method reach?"""

import math

import numpy as np
import pandas as pd
import scipy
from matplotlib.figure import Figure

from harness.jobs.methods import EXACT
from harness.report import columns, plots, style
from harness.report.section import Plot, Section, paged
from harness.report.series import along
from harness.report.statistics import failures, timing
from harness.report.studies.anytime import gap_figures
from harness.report.studies.common import Results, point_rows, span
from harness.report.studies.growth import runtime_figure
from harness.report.style import Palette
from harness.report.table import Column, Row, Table

_NEAR = 1.01
_SIZES_FITTED = 3
_OVERHEAD_SECONDS = 0.01


def scaling(results: Results) -> Section | None:
    runs, palette = results.of("scaling"), results.palette
    all_series = along(runs, "elements")
    points = point_rows(all_series)
    figures = (
        paged(
            "scaling",
            "Median runtime against the number of elements, with quartile bands. A stopped run "
            "counts "
            "with the time it was given; crosses mark timeouts or errors. The table has the "
            "slopes.",
            all_series,
            lambda page: runtime_figure(page, points, "elements", palette),
        )
        + gap_figures(all_series, palette)
        + _profiles(runs, palette)
    )
    rows = [
        {"series": series.description, "algorithm": algorithm} | _fit(own)
        for series in all_series
        for algorithm, own in series.by("algorithm")
    ]
    table = Table(
        "scaling",
        f"Slope of log time against log elements, with its standard error, over the "
        f"{_SIZES_FITTED} largest sizes at which no run was stopped or failed; under "
        f"{_OVERHEAD_SECONDS} s, fixed overhead flattens it. Proven to: the "
        "size up to which every run proved its answer optimal. "
        "Time: the median at the largest size. "
        f"{columns.TIME_LEGEND} T/O: runs that reached the limit. Err.: failed or pending.",
        [
            columns.ALGORITHM,
            columns.RUNS,
            columns.plain("Slope", "slope", ".2f"),
            columns.plain("SE", "slope_error", ".2f"),
            Column("Fitted on", _fitted_range),
            columns.text("Limit (s)", "limit"),
            columns.plain("Proven to", "proven_to", ",.0f"),
            columns.plain("Largest", "largest", ",.0f"),
            columns.MEDIAN_TIME,
            *columns.FAILURES,
        ],
        [row | _time_at_largest(row, points) for row in rows],
    )
    findings = [
        _finding(series.title, plots.rows_of(series, table.rows), results.subject)
        for series in all_series
    ]
    if not figures:
        return None
    answer = _answer(results.subject, runs, table.rows)
    return Section("How does runtime grow?", answer, figures, [table] if rows else [], findings)


def _answer(subject: str, runs: pd.DataFrame, rows: list[Row]) -> str:
    own = runs[runs["algorithm"] == subject].dropna(subset=["seconds", "elements"])
    if own.empty:
        return f"{subject} has no times here."
    largest = timing(own[own["elements"] == own["elements"].max()])
    time = columns.seconds(largest["seconds_median"], largest["median_censored"])
    most = own["elements"].max()
    text = f"{subject} takes {time} s on the largest instances, of {most:,.0f} elements"
    reach = pd.DataFrame(
        [row for row in rows if row["algorithm"] in EXACT], columns=["series", "proven_to"]
    )
    reach = reach.groupby("series")["proven_to"].max().dropna()
    if len(reach):
        text += (
            f", and within {span(runs['time_limit'], 'g')} s the exact methods reach "
            f"{span(reach)} elements" + ", depending on the family" * (reach.nunique() > 1)
        )
    return f"{text}."


def _fit(runs: pd.DataFrame) -> Row:
    finished = (runs["ratio"].notna() & ~runs["time_limit_reached"]).groupby(runs["x"]).all()
    sizes = finished.index[finished][-_SIZES_FITTED:]
    proven = (runs["status"] == "optimal").groupby(runs["x"]).all().cummin()
    row = failures(runs) | {
        "limit": span(runs["time_limit"], "g"),
        "largest": runs["x"].max(),
        "proven_to": proven.index[proven].max(),
    }
    fitted = runs[runs["x"].isin(sizes)]
    if len(sizes) > 1:
        line = scipy.stats.linregress(
            np.log(fitted["elements"].clip(lower=1)), np.log(fitted["seconds"])
        )
        error = line.stderr if len(fitted) > 2 else math.nan
        row |= {"slope": line.slope, "slope_error": error, "from": sizes[0], "to": sizes[-1]}
    return row


def _fitted_range(row: Row) -> str:
    return f"{row['from']:,.0f}–{row['to']:,.0f}" if "slope" in row else "–"


def _time_at_largest(row: Row, points: list[Row]) -> Row:
    own = [p for p in points if (p["series"], p["algorithm"]) == (row["series"], row["algorithm"])]
    return {key: own[-1][key] for key in ("seconds_median", "median_censored")}


def _finding(title: str, rows: list[Row], subject: str) -> str:
    parts = []
    for row in rows:
        time = columns.seconds(row["seconds_median"], row["median_censored"])
        part = f"{row['algorithm']} takes {time} s at {row['largest']:,.0f} elements"
        if "slope" in row and not row["timeouts"] and row["seconds_median"] >= _OVERHEAD_SECONDS:
            part += f" (slope {row['slope']:.2f})"
        if row["algorithm"] in EXACT and not math.isnan(row["proven_to"]):
            part = (
                f"{row['algorithm']} proves every instance up to {row['proven_to']:,.0f} elements "
                f"within {row['limit']} s"
            )
        if row["algorithm"] in (subject, *EXACT):
            parts.append(part)
    return f"{title}: {'; '.join(parts) or 'see the table'}."


def performance_profile(times: pd.DataFrame) -> pd.DataFrame:
    """Each time over the best on its instance (a row); infinite where the task was not done."""
    return times.div(times.min(axis=1), axis=0).fillna(math.inf)


def _profiles(runs: pd.DataFrame, palette: Palette) -> list[Plot]:
    counts = runs.groupby("algorithm", observed=True).size()
    everywhere = counts.index[counts == runs["instance"].nunique()].tolist()
    if len(everywhere) < 2:
        return []
    runs = runs[runs["algorithm"].isin(everywhere)]
    tasks = {
        "finish within the limit": runs["ratio"].notna() & ~runs["time_limit_reached"],
        f"be within {_NEAR - 1:.0%} of the reference": runs["ratio"] <= _NEAR,
    }
    figure: Figure
    figure, panels = style.panels(2)
    for axes, (task, done) in zip(panels, tasks.items(), strict=True):
        times = runs.assign(time=runs["seconds"].where(done))
        factors = performance_profile(
            times.pivot(index="instance", columns="algorithm", values="time")
        )
        values = factors.to_numpy()
        end = 2 * values.max(initial=5.0, where=np.isfinite(values))
        for algorithm in everywhere:
            own = np.sort(factors[algorithm].to_numpy())
            x = np.unique([1.0, *own[np.isfinite(own)], end])
            share = np.searchsorted(own, x, side="right") / len(own)
            axes.step(x, share, where="post", markevery=[0, -1], **palette.look(algorithm))
        style.log_scale(axes, [1.0, end + 1e-3])
        axes.set(ylim=(-0.03, 1.03), title=style.wrapped(task, 22))
    figure.supxlabel("time, as a multiple of the fastest")
    figure.supylabel("share of instances")
    palette.legend(figure, everywhere)
    caption = (
        f"Dolan-Moré performance profiles over {runs['instance'].nunique()} instances, for the "
        "algorithms that ran on all of them. A run that misses the goal counts as infinitely slow."
    )
    return [Plot("profiles", caption, figure)]
