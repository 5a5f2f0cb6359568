"""How do ratio and runtime grow with the rank, and with the number of scenarios?"""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.report import columns, plots, style
from harness.report.section import Plot, Section, paged
from harness.report.series import Series, along
from harness.report.statistics import course
from harness.report.studies.common import answered, point_rows
from harness.report.studies.results import Results
from harness.report.studies.wording import RATIO_AXIS, RATIO_SCALE, listed, mean_of
from harness.report.table import Row, Table
from stochmatroid import guarantee
from stochmatroid.greedy import harmonic_number

_NOUNS = {"rank": "the rank", "scenarios": "the number of scenarios"}
_LETTERS = {"rank": "r", "scenarios": "k"}
_GUARANTEE: dict = {"color": "#444444", "linestyle": "--"}
_COURSES = {
    "rises": "rises",
    "falls": "falls",
    "varies": "moves without a steady trend",
    "level": "shows no significant change",
    None: "rests on too few random instances to tell a trend",
}


def by_rank(results: Results) -> Section | None:
    return _growth(results, "rank")


def by_scenarios(results: Results) -> Section | None:
    return _growth(results, "scenarios")


def _growth(results: Results, measure: str) -> Section | None:
    all_series = along(results.of(measure), measure)
    if not all_series:
        return None
    rows, noun = _rows(results, all_series), _NOUNS[measure]
    figures = _ratio_plots(results, all_series, rows, measure)
    figures += runtime_plots(results, f"runtime-vs-{measure}", all_series, rows, measure)
    shown = [
        columns.ALGORITHM,
        columns.plain(_LETTERS[measure], "x", ",.0f"),
        *columns.QUALITY,
        columns.optional("Guar.", "guarantee", ".1f", "Guar.: the greedy's guarantee."),
        columns.MEDIAN_TIME,
    ]
    table = Table(measure, f"Ratio against {noun}, {_LETTERS[measure]}.", shown, rows)
    findings = _at_the_worst_point(results, all_series, rows, _LETTERS[measure])
    if measure == "scenarios":
        findings += _about_shocks(results.subject, all_series, rows)
    title = f"How does the ratio of {results.subject} change with {noun}?"
    return Section(
        title, _answer(results.subject, all_series, rows, noun), figures, [table], findings
    )


def _rows(results: Results, all_series: list[Series]) -> list[Row]:
    rows = point_rows(all_series)
    for series in all_series:
        sizes = series.runs.groupby("x")[["rank", "scenarios"]].min().astype(int)
        proven = {
            run.algorithm: run.options.get("preprocess", True)
            for run in series.runs.drop_duplicates("algorithm").itertuples()
        }
        for row in plots.rows_of(series, rows):
            method = results.methods[row["algorithm"]] if proven[row["algorithm"]] else None
            if method == "greedy":
                row["guarantee"] = guarantee(*sizes.loc[row["x"]].tolist())
            if method in ("greedy", "wolsey"):
                row["harmonic"] = harmonic_number(sizes.loc[row["x"], "scenarios"])
    return rows


def _ratio_plots(
    results: Results, all_series: list[Series], rows: list[Row], measure: str
) -> list[Plot]:
    drawn = results.few(results.inexact(rows), 3)

    def panel(axes: Axes, shown: list[Row]) -> None:
        plots.ratio_curves(axes, shown, results.palette)
        line = {row["x"]: row["guarantee"] - 1 for row in shown if "guarantee" in row}
        axes.plot(list(line), list(line.values()), **_GUARANTEE)

    def draw(page: Sequence[Series]) -> Figure:
        shown = [row for series in page for row in plots.rows_of(series, drawn)]
        figure, axes = plots.sweep_figure(page, drawn, panel, (measure, RATIO_AXIS))
        style.ratio_scale(axes, plots.largest(shown, "mean_ratio", "ci_high", "guarantee"))
        keys = plots.caveats(shown)
        if any("guarantee" in row for row in shown):
            keys.insert(0, style.key("greedy's guarantee", **_GUARANTEE))
        results.palette.legend(figure, plots.algorithms_in(shown), keys)
        return figure

    caption = f"Geometric mean ratio against {_NOUNS[measure]}, with 95% bands. {RATIO_SCALE}"
    return paged(f"ratio-vs-{measure}", caption, all_series, draw)


def runtime_plots(
    results: Results, name: str, all_series: list[Series], rows: list[Row], axis: str
) -> list[Plot]:
    drawn, palette = results.timed(rows), results.palette

    def draw(page: Sequence[Series]) -> Figure:
        shown = [row for series in page for row in plots.rows_of(series, drawn)]
        figure, axes = plots.sweep_figure(
            page, drawn, lambda axes, own: plots.time_curves(axes, own, palette), (axis, "seconds")
        )
        style.log_scale(axes, plots.times_in(shown), "y")
        palette.legend(figure, plots.algorithms_in(shown), plots.time_caveats(shown))
        return figure

    caption = (
        f"Median runtime against {_NOUNS.get(axis, f'the number of {axis}')}, with quartile bands. "
        "A stopped run counts with the time it was given."
    )
    return paged(name, caption, all_series, draw)


def _answer(subject: str, all_series: list[Series], rows: list[Row], noun: str) -> str:
    courses: dict[str | None, list[str]] = {}
    for series in all_series:
        if len(answered(plots.rows_of(series, rows), subject)) > 1:
            courses.setdefault(course(series.of(subject)), []).append(series.title)
    parts = [
        f"{words} on {listed(courses[key])}" for key, words in _COURSES.items() if key in courses
    ]
    if not parts:
        return f"{subject} has no answers to compare here."
    return f"As {noun} grows, the mean ratio of {subject} {'; it '.join(parts)}."


def _at_the_worst_point(
    results: Results, all_series: list[Series], rows: list[Row], letter: str
) -> list[str]:
    subject = results.subject
    if not (points := answered(rows, subject)):
        return []
    high = max(points, key=lambda row: row["mean_ratio"])
    [series] = [series for series in all_series if series.description == high["series"]]
    findings = [
        f"Its mean is highest on {series.title} at {letter} = {high['x']:,.0f}, with "
        f"{mean_of(high)}. Its worst single ratio is "
        f"{columns.ratio(max(row['worst_ratio'] for row in points))}."
    ]
    there = [
        r for r in plots.rows_of(series, rows) if (r["x"], r["runs"]) == (high["x"], high["runs"])
    ]
    rivals = [row for row in results.inexact(there) if row is not high]
    # A variant of the subject shows best what causes its loss.
    variants = [r for r in rivals if results.methods[r["algorithm"]] == results.methods[subject]]
    told = {row["algorithm"]: row for row in [*variants[:1], *results.few(rivals, 2)]}
    if told:
        means = listed([f"{label} {mean_of(row)}" for label, row in told.items()])
        findings.append(f"At that point, the others average: {means}.")
    return findings


def _about_shocks(subject: str, all_series: list[Series], rows: list[Row]) -> list[str]:
    """By default the shock is k, so a sweep of k changes two things at once."""
    tied, peaks = [], []
    for series in all_series:
        first, points = series.runs.iloc[0], answered(plots.rows_of(series, rows), subject)
        if first["recipe"].get("costs") not in ("cut", "hyperplane") or not points:
            continue
        if first["parameters"].get("shock") is None:
            tied.append(series.title)
        else:
            high = max(points, key=lambda row: row["mean_ratio"])
            peaks.append(f"k = {high['x']:,.0f} on {series.title}")
    if not tied:
        return []
    text = f"On {listed(tied)} the shock equals k, so it grows with the number of scenarios."
    return [
        f"{text} With a fixed shock, the mean is highest at {listed(peaks)}." if peaks else text
    ]
