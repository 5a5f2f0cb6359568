"""How many scenarios are enough? Costs on the sample, and on scenarios not yet seen."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.jobs.methods import EXACT
from harness.report import columns, plots, style
from harness.report.section import Section, paged
from harness.report.series import Series, along
from harness.report.statistics import failures, interval
from harness.report.studies import random_graphs
from harness.report.studies.common import Results, span
from harness.report.table import Column, Row, Table

_ENOUGH = 0.01


def sampling(results: Results) -> Section | None:
    runs, subject = results.of("sampling"), results.subject
    runs = runs[runs["point"].isin(runs.loc[runs["test_cost"].notna(), "point"])]
    if runs.empty:
        return None
    swept = along(runs, "scenarios", least_points=1)
    rows = [row for series in swept for row in _rows(series)]
    all_series = [series for series in swept if series.runs["x"].nunique() > 1]

    def draw(axes: Axes, own: list[Row]) -> None:
        plots.curves(axes, own, ("unseen", "unseen_low", "unseen_high"), 0, results.palette)
        for name in plots.algorithms_in(own):
            theirs, colour = (
                [r for r in own if r["algorithm"] == name],
                results.palette.look(name)["color"],
            )
            axes.plot(
                plots.column(theirs, "x"),
                plots.column(theirs, "seen"),
                "--",
                color=colour,
                linewidth=0.7,
            )

    def figure_of(page: Sequence[Series]) -> Figure:
        figure, _ = plots.sweep_figure(
            page, rows, draw, ("scenarios in the sample", "cost / best plan's true cost"), False
        )
        keys = [style.key("out of sample", linestyle="-"), style.key("in sample", linestyle="--")]
        shown = [row for series in page for row in plots.rows_of(series, rows)]
        results.palette.legend(figure, plots.algorithms_in(shown), keys + plots.caveats(shown))
        return figure

    scale = (
        "Each cost is divided by the test cost of the best plan for the same seed: that of the "
        "exact method, or else of the algorithm that does best, with the largest sample."
    )
    caption = f"Mean cost on test scenarios, with 95% bands, and on the sample itself. {scale}"
    shown = [
        columns.ALGORITHM,
        columns.plain("k", "x", ",.0f"),
        columns.RUNS,
        columns.plain("In", "cost", ".5g"),
        columns.plain("Out", "test_cost", ".5g"),
        columns.plain("SE", "test_error", ".2g"),
        columns.plain("Rel.", "unseen", ".4f"),
        Column("95% CI", lambda row: columns.between(row["unseen_low"], row["unseen_high"])),
        columns.plain("Inf.", "infeasible"),
        *columns.FAILURES,
    ]
    legend = (
        "Mean cost in and out of sample. SE: the mean standard error of one test cost. Rel.: the "
        f"mean relative test cost. {scale} Inf.: plans that some scenario makes infeasible."
    )
    tables, findings = [Table("sampling", legend, shown, rows)], []
    needs = {}
    for series in all_series:
        own = [row for row in plots.rows_of(series, rows) if row["algorithm"] == subject]
        if len(own) > 1 and math.isfinite(own[-1]["unseen"]):
            limit = (1 + _ENOUGH) * own[-1]["unseen"]
            short = [index for index, row in enumerate(own) if not row["unseen"] <= limit]
            needs[series.title] = own[short[-1] + 1 if short else 0]["x"], own[-1]["x"]
        findings += _findings(series, plots.rows_of(series, rows), subject)
    for table, sentences in random_graphs.optimum(runs):
        tables, findings = [*tables, table], findings + sentences
    answer = f"Plans from k = {span(runs['scenarios'])} scenarios were priced on unseen ones."
    if needs:
        listed = "; ".join(
            f"k = {k:,.0f} on {title}" if k < most else f"all {most:,.0f} on {title}"
            for title, (k, most) in needs.items()
        )
        answer = (
            f"To come within {_ENOUGH:.0%} of its cost out of sample with the most scenarios "
            f"tried, {subject} needs {listed}."
        )
    figures = paged("sampling", caption, all_series, figure_of)
    return Section("How many scenarios are enough?", answer, figures, tables, findings)


def _best(runs: pd.DataFrame) -> str:
    largest = runs[runs["x"] == runs["x"].max()].dropna(subset="test_cost")
    exact = largest[largest["method"].isin(EXACT)]
    means = (
        (exact if len(exact) else largest).groupby("algorithm", observed=True)["test_cost"].mean()
    )
    return str(means.idxmin()) if len(means) else ""


def _rows(series: Series) -> list[Row]:
    runs = series.runs
    scales = runs[(runs["x"] == runs["x"].max()) & (runs["algorithm"] == _best(runs))]
    scales = scales.groupby("seed")["test_cost"].first()
    scales = scales[np.isfinite(scales) & (scales > 0)]
    rows = []
    for algorithm, x, own in series.by("algorithm", "x"):
        seen, unseen = (
            (own[key] / own["seed"].map(scales)).dropna() for key in ("cost", "test_cost")
        )
        low, high = interval(unseen.to_numpy())
        row = {"series": series.description, "algorithm": algorithm, "x": x} | failures(own)
        row |= {key: own[key].mean() for key in ("cost", "test_cost", "test_error")}
        row |= {
            "seen": seen.mean(),
            "unseen": unseen.mean(),
            "unseen_low": low,
            "unseen_high": high,
        }
        rows.append(row | {"infeasible": int(np.isinf(own["test_cost"]).sum())})
    return rows


def _findings(series: Series, rows: list[Row], subject: str) -> list[str]:
    """Sampling error is what the best algorithm loses by having fewer scenarios."""
    table = (
        pd.DataFrame(rows).replace(math.inf, math.nan).set_index(["x", "algorithm"]).sort_index()
    )
    unseen = table["unseen"].unstack()
    if (best := _best(series.runs)) not in unseen or unseen[best].iloc[[0, -1]].isna().any():
        return []
    fewest, most = unseen.index[[0, -1]]
    first = table.loc[fewest, best]
    text = (
        f"{series.title}: with k = {fewest:,.0f}, the plan of {best} looks "
        f"{abs(1 - first['seen'] / first['unseen']):.1%} "
        f"{'cheaper' if first['seen'] < first['unseen'] else 'dearer'} "
        f"than it is, and costs {first['unseen'] - 1:.1%} more than with k = {most:,.0f}."
    )
    if subject != best and subject in unseen and pd.notna(loss := unseen[subject].iloc[-1] - 1):
        larger = unseen.index[unseen[best] - 1 > loss]
        side = "less" if loss < 0 else "more"
        text += f" At k = {most:,.0f}, {subject} costs {abs(loss):.1%} {side} than {best}; "
        text += (
            f"sampling costs more than that up to k = {larger.max():,.0f}."
            if len(larger)
            else "that is more than sampling costs at any k."
        )
    return [text]
