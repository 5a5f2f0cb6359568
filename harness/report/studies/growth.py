"""How do ratio and runtime grow with the rank, and with the number of scenarios?"""

from typing import Any

import pandas as pd

from harness.analysis import formatting
from harness.analysis.settings import settings, settings_that_sweep
from harness.analysis.summarising import Cell
from harness.report.section import Plot, Section
from harness.report.studies.results import QUALITY, Results
from harness.report.studies.wording import RATIO_BANDS, TIME_BANDS, answered_by, listed, mean_of
from harness.spelling import spelt
from stochmatroid import guarantee

NOUNS = {
    "rank": "the rank",
    "scenarios": "the number of scenarios",
    "elements": "the number of elements",
}
LETTERS = {"rank": "r", "scenarios": "k"}
MOST_LINES = 6


def by_rank(results: Results) -> Section | None:
    return _growth(results, "rank")


def by_scenarios(results: Results) -> Section | None:
    return _growth(results, "scenarios")


def sweeps_of(results: Results, study: str, size: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return those of a study's runs that sweep a size, and the `where` that chooses them."""
    runs, where = results.of(study)
    swept = settings_that_sweep(runs, size) if len(runs) else []
    if not swept:
        return runs[:0], where
    if len(swept) < settings(runs, size).nunique():
        where["setting"] = swept
    return results.chosen(where, size), where


def _growth(results: Results, size: str) -> Section | None:
    runs, where = sweeps_of(results, size, size)
    if runs.empty:
        return None
    caption = f"Ratio against {NOUNS[size]}. {RATIO_BANDS} {guarantee_of(runs)}"
    labels = results.labels(runs, exact=False)[:MOST_LINES]
    shown = {"x": size, "algorithms": labels, "panels": "setting", "where": where}
    plots = results.pages(f"ratio-vs-{size}", caption, "setting", **shown)
    plots += runtime_plots(results, f"runtime-vs-{size}", size, where)
    caption = f"Ratio and time against {NOUNS[size]}."
    shown = {"value": QUALITY, "algorithms": results.labels(runs), "where": where}
    table, cells = results.table(size, caption, rows=["setting", size], **shown)
    title = f"How does the ratio of {results.subject} change with {NOUNS[size]}?"
    tied = list(dict.fromkeys(cell.key[0] for cell in cells if _shock_is_k(cell)))
    caveat = f"On {listed(tied or [''])} the shock equals k, so it grows along the sweep."
    caveats = [caveat] if tied and size == "scenarios" else []
    return Section(title, highest_mean(results, cells, LETTERS[size]), plots, [table], caveats)


def runtime_plots(results: Results, name: str, size: str, where: dict[str, Any]) -> list[Plot]:
    labels = results.labels(results.chosen(where, size))[:MOST_LINES]
    shown = {"x": size, "y": "seconds", "algorithms": labels, "panels": "setting", "where": where}
    return results.pages(name, f"Time against {NOUNS[size]}. {TIME_BANDS}", "setting", **shown)


def guarantee_of(runs: pd.DataFrame) -> str:
    """State the range of the greedy's guarantee at these sizes, if it ran."""
    sizes = runs[runs["method"] == "greedy"][["rank", "scenarios"]].dropna().drop_duplicates()
    proven = [guarantee(int(rank), int(scenarios)) for rank, scenarios in sizes.to_numpy()]
    if not proven:
        return ""
    return f"At these sizes the greedy's guarantee is {min(proven):.1f} to {max(proven):.1f}."


def highest_mean(results: Results, cells: list[Cell], name: str) -> str:
    """Say where the subject does worst in a sweep of the variable `name`."""
    if not (points := answered_by(cells, results.subject)):
        return f"{results.subject} has no answers to compare here."
    setting, x = points[-1].key
    worst = formatting.ratio(max(cell.quality.worst_ratio for cell in points))
    return (
        f"The mean of {results.subject} is highest on {setting} at {name} = "
        f"{spelt(x)}, with {mean_of(points[-1])}. Its worst single ratio is {worst}."
    )


def _shock_is_k(cell: Cell) -> bool:
    has_shocks = cell.runs["recipe"].iloc[0].get("costs") in ("cut", "hyperplane")
    return has_shocks and cell.runs["parameters"].iloc[0].get("shock") is None
