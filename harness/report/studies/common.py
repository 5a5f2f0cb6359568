"""Rows, phrases and figures that several studies share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from harness.jobs.methods import EXACT
from harness.report import columns, plots, style
from harness.report.series import Series, for_study
from harness.report.statistics import duel, quality, timing, with_holm
from harness.report.style import Palette
from harness.report.table import Row, Table

RATIO_AXIS = "cost / reference"
MARKS = (
    "Hollow marks include ratios against a lower bound; crosses mark timeouts, errors or "
    "infeasible plans. The ratio axis is logarithmic in ratio − 1 above 1.001."
)


@dataclass(frozen=True)
class Results:
    """What every study starts from."""

    runs: pd.DataFrame
    subject: str
    palette: Palette

    def of(self, study: str) -> pd.DataFrame:
        return for_study(self.runs, study)

    def worth_drawing(self, rows: Sequence[Row]) -> list[Row]:
        """An exact method's ratio is 1 or nearly so, and would only crowd the others."""
        exact = set(self.runs.loc[self.runs["method"].isin(EXACT), "algorithm"]) - {self.subject}
        return [row for row in rows if row["algorithm"] not in exact] or list(rows)

    def paired_table(self, name: str, caption: str, rows: list[Row], timed: bool = False) -> Table:
        shown = [columns.ALGORITHM, *columns.QUALITY, *columns.DUEL, *[columns.MEDIAN_TIME] * timed]
        return Table(
            name, f"{caption} {columns.LEGEND} {columns.duel_legend(self.subject)}", shown, rows
        )


def point_rows(all_series: Sequence[Series]) -> list[Row]:
    """A row for each series, algorithm and value of x."""
    return [
        {"series": series.description, "algorithm": algorithm, "x": x}
        | quality(runs)
        | timing(runs)
        for series in all_series
        for algorithm, x, runs in series.by("algorithm", "x")
    ]


def series_rows(all_series: Sequence[Series], against: str) -> list[Row]:
    """A row for each series and algorithm, with its record against one of them."""
    rows = []
    for series in all_series:
        rival = series.of(against)
        for algorithm, runs in series.by("algorithm"):
            row = {"series": series.description, "algorithm": algorithm}
            record = duel(runs, rival) if algorithm != against and len(rival) else {}
            rows.append(row | quality(runs) | timing(runs) | record)
    return with_holm(rows)


def pooled_rows(runs: pd.DataFrame, against: str) -> list[Row]:
    return series_rows([Series("all instances", "all instances", runs)], against)


def own(rows: Sequence[Row], algorithm: str) -> list[Row]:
    return [row for row in rows if row["algorithm"] == algorithm and row["answers"]]


def mean_of(row: Row) -> str:
    """The mean ratio, with whatever a reader must know to quote it."""
    notes = [f"{row['unproven']:,} of {row['runs']:,} against a bound"] if row["unproven"] else []
    missing = row["runs"] - row["answers"]
    notes += [f"{missing} without an answer"] if missing else []
    notes += [f"{row['infeasible']:,} infeasible"] if row["infeasible"] else []
    mean = "infinity" if row["mean_ratio"] == math.inf else columns.ratio(row["mean_ratio"])
    mean = mean if row["answers"] else "nothing"
    return mean + (f" ({', '.join(notes)})" if notes else "")


def record_of(row: Row) -> str:
    test = "" if math.isnan(row["holm_p"]) else f" (p = {row['holm_p']:.1g})"
    return f"wins {row['wins']:,}, ties {row['ties']:,} and loses {row['losses']:,}{test}"


def against_subject(rows: Sequence[Row], subject: str) -> list[str]:
    return [
        f"{row['algorithm']} averages {mean_of(row)} on {row['runs']:,} instances, with a worst "
        f"ratio of {columns.ratio(row['worst_ratio'])}. Against {subject} it {record_of(row)}."
        for row in rows
        if "wins" in row
    ]


def sizes_of(runs: pd.DataFrame) -> str:
    """The range that a claim rests on."""
    return f"rank {span(runs['rank'])}, k = {span(runs['scenarios'])}"


def span(values: pd.Series, form: str = ",.0f") -> str:
    return " to ".join(dict.fromkeys(format(end, form) for end in (values.min(), values.max())))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def lane_figure(page: Sequence[Series], rows: Sequence[Row], palette: Palette) -> Figure:
    """Each series in a lane, with a mean ratio and its interval for each algorithm."""
    shown = [row for series in page for row in plots.rows_of(series, rows)]
    names = plots.algorithms_in(rows)
    figure = Figure((style.COLUMN_WIDTH, plots.lane_height(page, names)), layout="constrained")
    axes = figure.subplots()
    heights = plots.lanes(axes, page, names)
    plots.dots(axes, heights, shown, ("mean_ratio", "ci_low", "ci_high"), -1, palette)
    style.ratio_scale(axes, plots.largest(shown, "mean_ratio", "ci_high"), "x")
    axes.set_xlabel(RATIO_AXIS)
    palette.legend(figure, names, plots.caveats(shown))
    return figure
