"""When does planning matter? A sweep of the mean inflation."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from harness.jobs.methods import EXACT
from harness.report import columns, plots, style
from harness.report.section import Section, paged
from harness.report.series import Series, along_parameter
from harness.report.statistics import interval
from harness.report.studies.common import MARKS, RATIO_AXIS, Results, mean_of, point_rows, sizes_of
from harness.report.table import Table

_POLICIES = {
    "buy-now": "buying everything now",
    "wait": "waiting",
    "mean-value": "planning for the mean",
}


def planning(results: Results) -> Section | None:
    runs, palette = results.of("planning"), results.palette
    inflated = runs.loc[[recipe.get("costs") == "inflated" for recipe in runs["recipe"]]]
    all_series = along_parameter(inflated, "mean")
    if not all_series:
        return None
    rows = point_rows(all_series)
    groups = (group for series in all_series for *_, group in series.by("algorithm", "x"))
    for row, group in zip(rows, groups, strict=True):
        shares = (group["bought"] / group["rank"]).dropna()
        row["share_now"] = shares.mean()
        row["share_low"], row["share_high"] = interval(shares.to_numpy())

    def draw(page: Sequence[Series]) -> Figure:
        shown = [row for series in page for row in plots.rows_of(series, rows)]
        figure, panels = style.panels(2 * len(page), share_y=False)
        for series, left, right in zip(page, panels[::2], panels[1::2], strict=True):
            own = plots.rows_of(series, rows)
            planners = [
                r | {"unproven": 0} for r in own if r["algorithm"] not in ("buy-now", "wait")
            ]
            plots.curves(left, planners, ("share_now", "share_low", "share_high"), 0, palette)
            left.set(ylim=(-0.04, 1.04), ylabel="share bought now")
            plots.ratio_curves(right, results.worth_drawing(own), palette)
            style.ratio_scale(right, plots.largest(shown, "mean_ratio", "ci_high"))
            right.set_ylabel(RATIO_AXIS)
            for axes in (left, right):
                axes.set_title(style.wrapped(series.title, 24))
        figure.supxlabel("mean inflation")
        palette.legend(figure, plots.algorithms_in(shown), plots.caveats(shown))
        return figure

    figures = paged(
        "planning",
        "The share of the base bought in the first stage, and the geometric mean ratio, against "
        f"the mean factor by which costs change; with bootstrap 95% bands. {MARKS}",
        all_series,
        draw,
    )
    table = Table(
        "planning",
        f"The sweep of the mean inflation. Now: share of the base bought now. {columns.LEGEND}",
        [
            columns.ALGORITHM,
            columns.plain("Infl.", "x", "g"),
            columns.plain("Now", "share_now", ".0%"),
            *columns.QUALITY,
        ],
        rows,
    )
    answers, findings = [], []
    for series in all_series:
        answered = [row for row in plots.rows_of(series, rows) if row["answers"]]
        for name, words in {**_POLICIES, results.subject: results.subject}.items():
            if theirs := [row for row in answered if row["algorithm"] == name]:
                worst = max(theirs, key=lambda row: row["mean_ratio"])
                findings.append(
                    f"{series.title}: {words} costs up to {mean_of(worst)} times the optimum on "
                    f"average, when prices {_change(worst['x'])}."
                )
                answers += [(name, worst)] if name in ("mean-value", results.subject) else []
        for name in [name for name in EXACT if len(series.of(name))][:1]:
            shares = (
                f"{row['share_now']:.0%} when they {_change(row['x'])}"
                for row in answered
                if row["algorithm"] == name
            )
            findings.append(
                f"{series.title}: as prices change, {name} buys now {', '.join(shares)}."
            )
    losses = [
        f"{_POLICIES.get(name, name)} loses up to {worst['mean_ratio'] - 1:.1%} on average, when "
        f"prices {_change(worst['x'])}" + " (partly against a bound)" * bool(worst["unproven"])
        for name, worst in dict(sorted(answers, key=lambda pair: pair[1]["mean_ratio"])).items()
    ]
    answer = f"At {sizes_of(inflated)}, {'; '.join(losses) or 'the table has each method'}."
    return Section("When does planning matter?", answer, figures, [table], findings)


def _change(factor: float) -> str:
    return (
        "stay level"
        if factor == 1
        else f"{'rise' if factor > 1 else 'fall'} by {abs(factor - 1):.0%}"
    )
