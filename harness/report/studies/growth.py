"""How do ratio and time grow with the rank, and with the number of scenarios?"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis.choosing import Where
from harness.analysis.summarising import Cell
from harness.analysis.trends import trend
from harness.report.results import Results
from harness.report.section import Section
from harness.report.studies import core
from harness.report.studies.scopes import sweeps_of
from harness.report.wording import capitalised, span
from harness.spelling import listed
from harness.tables.table import Column, attribute, listing

_NOUNS = {"rank": "the rank", "scenarios": "the number of scenarios"}
_LEGEND = (
    "Slope: the percentage by which the ratio grows when the size doubles, by least squares on "
    "the logarithms. A curve bends if a parabola fits it significantly better, and levels off if "
    "its slope over the three largest sizes is significantly lower, and may be 0."
)


class Growth(NamedTuple):
    series: str
    algorithm: str
    instances: int
    smallest: float
    largest: float
    slope: float
    slope_low: float
    slope_high: float
    shape: str


def by_rank(results: Results) -> Section | None:
    return _growth(results, "rank")


def by_scenarios(results: Results) -> Section | None:
    return _growth(results, "scenarios")


def _growth(results: Results, size: str) -> Section | None:
    runs, where = core.part_of_the_core(results, f"core-{size}")
    swept = sweeps_of(results, where, size) if len(runs) else None
    if swept is None or results.subject not in set(results.chosen(swept, size)["algorithm"]):
        return None
    runs = results.chosen(swept, size)
    name = f"summary-{size}"
    shared: dict[str, Any] = {"x": size, "panels": "setting", "where": swept}
    panels = results.variable(runs, "setting", size).nunique()
    drawn = core.look_of(runs, core.labels_of(results, runs, core.DRAWN), panels)
    timed = core.look_of(runs, core.labels_of(results, runs, core.TIMED), panels)
    ratios = results.plot(name, f"Cost against {_NOUNS[size]}.", y="excess", **shared, **drawn)
    times = results.plot(f"{name}-time", "", y="seconds", **shared, **timed)
    # That says why runs are left out, which the figure's own note only counts.
    caption = f"Time against {_NOUNS[size]}. Where the MILP ran, all are timed on its instances."
    plots = [ratios, replace(times, caption=caption)]
    if core.label_of(runs, core.GREEDY):
        near = core.look_of(runs, core.labels_of(results, runs, core.GREEDIES), panels)
        caption = f"The forms of the greedy alone, against {_NOUNS[size]}."
        plots.append(results.plot(f"{name}-greedy", caption, y="excess", **shared, **near))
    labels = core.labels_of(results, runs, core.TABULATED)
    rows = _slopes(results, swept, size, labels)
    names = core.plain_names(runs, labels)
    titled = [row._replace(series=core.family_name(row.series)) for row in rows]
    caption = f"Growth of the ratio with {_NOUNS[size]}."
    tables = [listing(f"growth-{size}", caption, _columns(names), titled)] if rows else []
    points = {"rows": ["setting", size], "value": "excess", "where": swept, "digits": 1}
    caption = f"Mean cost above the reference, by {_NOUNS[size]}."
    tables.append(results.table(name, caption, algorithms=labels, labels=names, **points))
    own = [row for row in rows if row.algorithm == results.subject]
    sentences = [
        *_on_the_shapes(own, core.noun_of(runs, results.subject)),
        _on_the_times(results, runs, swept, size),
    ]
    title = f"What happens as {_NOUNS[size]} grows?"
    return Section(title, plots, tables, sentences, shown_plots=2)


def _slopes(results: Results, where: Where, size: str, labels: list[str]) -> list[Growth]:
    curves: dict[tuple[str, str], list[Cell]] = {}
    for cell in results.cells(rows=["setting", size], algorithms=labels, where=where):
        curves.setdefault((cell.key[0], cell.algorithm), []).append(cell)
    rows = []
    for (setting, label), cells in curves.items():
        runs = pd.concat([cell.runs.assign(size=cell.key[1]) for cell in cells])
        runs = runs[runs["compared"] & runs["is_random"]]
        found = trend(runs["size"].to_numpy(), runs["ratio"].to_numpy())
        if found and not math.isnan(found.slope.low):
            ends = runs["size"].min(), runs["size"].max()
            rows.append(Growth(setting, label, len(runs), *ends, *found.slope, found.shape))
    return rows


def _on_the_shapes(rows: list[Growth], subject: str) -> list[str]:
    """Say how the subject's curves run, and give the slope of the steepest."""
    if not rows:
        return []
    by_shape: dict[str, list[str]] = {}
    for row in rows:
        by_shape.setdefault(row.shape, []).append(core.family_noun(row.series))
    shapes = "; ".join(f"on {listed(names)} it {shape}" for shape, names in by_shape.items())
    sentences = [capitalised(shapes.replace(" it ", f" the ratio of {subject} ", 1)) + "."]
    steepest = max(rows, key=lambda row: row.slope_low)
    if steepest.slope_low > 0 and steepest.shape.startswith("rises"):
        sentences.append(
            f"The clearest growth, on {core.family_noun(steepest.series)}, is "
            f"{steepest.slope:.2f}% for each doubling from {steepest.smallest:,.0f} to "
            f"{steepest.largest:,.0f} (95% interval {steepest.slope_low:.2f} to "
            f"{steepest.slope_high:.2f})."
        )
    return sentences


def _on_the_times(results: Results, runs: pd.DataFrame, where: Where, size: str) -> str:
    """Set the MILP's time against the subject's, at the largest size that it has in each family."""
    milp = core.label_of(runs, core.MILP)
    if milp is None or milp == results.subject:
        return ""
    cells = results.cells(rows=["setting", size], algorithms=[results.subject, milp], where=where)
    factors = _time_factors(cells, results.subject, milp)
    if not factors or any(map(math.isnan, factors)):
        return ""
    rounded = [float(f"{factor:.2g}") for factor in factors]
    return (
        f"At the largest sizes that it ran on, the MILP takes {span(rounded, ',g')} times as long "
        f"as {core.noun_of(runs, results.subject)}."
    )


def _columns(names: dict[str, str]) -> list[Column[Growth]]:
    return [
        Column("Algorithm", lambda row: names.get(row.algorithm, row.algorithm), is_numeric=False),
        attribute("n", "instances"),
        Column("Sizes", lambda row: span([row.smallest, row.largest])),
        Column("Slope (%)", lambda row: f"{row.slope:z.2f}", _LEGEND),
        Column("95% CI", lambda row: f"{row.slope_low:z.2f} to {row.slope_high:z.2f}"),
        Column("The curve", lambda row: row.shape, is_numeric=False),
    ]


def _time_factors(cells: list[Cell], subject: str, rival: str) -> list[float]:
    """Return the rival's median time over the subject's, at its largest size in each setting.

    Return none if a time limit decides one of those medians.
    """
    own_at = {cell.key: cell for cell in cells if cell.algorithm == subject}
    # The cells of a setting come in rising order of size, so the last one stays.
    largest = {cell.key[0]: cell for cell in cells if cell.algorithm == rival}
    factors = []
    for theirs in largest.values():
        own = own_at.get(theirs.key)
        if theirs.timing.median_censored or (own and own.timing.median_censored):
            return []
        if own and own.timing.seconds_median > 0 and own.is_matched:
            factors.append(theirs.timing.seconds_median / own.timing.seconds_median)
    return factors
