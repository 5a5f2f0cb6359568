"""The core experiment's sweeps of the rank and of the number of scenarios."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from harness.analysis.cells import Cell
from harness.analysis.filters import Where
from harness.analysis.trends import growth_per_doubling
from harness.report import display_names
from harness.report.captions import format_range
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.studies import core
from harness.report.studies.run_filters import sweeps_of
from harness.tables.table import Column, Entry, Mark, attribute_column, table_from_records

_NOUNS = {"rank": "the rank", "scenarios": "the number of scenarios"}
_SLOPE_LEGEND = (
    "Slope: the percentage by which the ratio grows when the size doubles, from a "
    "least-squares fit to the logarithms."
)


class Growth(NamedTuple):
    """The fitted growth of one algorithm's ratio. The fields are the columns of the CSV file."""

    series: str
    algorithm: str
    instances: int
    smallest: float
    largest: float
    slope: float
    slope_low: float
    slope_high: float
    # Always empty. The column is kept for programs that read the CSV file.
    shape: str
    unproven: int
    timeouts: int
    errors: int


def build_rank_section(results: Results) -> Section | None:
    return _build_section(results, "rank")


def build_scenarios_section(results: Results) -> Section | None:
    return _build_section(results, "scenarios")


def _build_section(results: Results, size: str) -> Section | None:
    runs, where = core.assigned_runs(results, f"core-{size}")
    swept = sweeps_of(results, where, size) if len(runs) else None
    if swept is None or results.subject not in set(results.select(swept, size)["algorithm"]):
        return None
    runs = results.select(swept, size)
    name = f"summary-{size}"
    plots = _plots(results, swept, size)
    labels = core.labels_of(results, runs, core.TABULATED)
    rows = _slopes(results, swept, size, labels)
    names = core.display_labels(runs, labels, size)
    titled = [row._replace(series=display_names.setting_name(row.series)) for row in rows]
    caption = f"Growth of the ratio with {_NOUNS[size]}."
    tables = (
        [table_from_records(f"growth-{size}", caption, _columns(names), titled)] if rows else []
    )
    points = {"rows": ["setting", size], "value": "excess", "where": swept, "digits": 1}
    caption = f"Mean cost above the reference, by {_NOUNS[size]}."
    csv_labels = display_names.csv_names(runs, labels)
    tables.append(
        results.table(name, caption, csv_labels, algorithms=labels, labels=names, **points)
    )
    return Section(f"Core experiment: ratio and time against {_NOUNS[size]}", plots, tables)


def _plots(results: Results, where: Where, size: str) -> list[Plot]:
    plot = partial(core.sweep_plot, results, x=size, where=where)
    name = f"summary-{size}"
    plots = [
        plot(name, f"Approximation ratio against {_NOUNS[size]}.", core.MAIN),
        plot(f"{name}-time", f"Time against {_NOUNS[size]}.", core.TIMED, y="seconds"),
    ]
    if display_names.label_of(results.select(where, size), display_names.GREEDY):
        caption = f"Ratios of the variants of the greedy against {_NOUNS[size]}."
        plots.append(
            replace(plot(f"{name}-greedy", caption, core.GREEDY_VARIANTS), is_further=True)
        )
    return plots


def _slopes(results: Results, where: Where, size: str, labels: list[str]) -> list[Growth]:
    """Fit the growth of the ratio for each setting and algorithm, on the random instances."""
    curves: dict[tuple[str, str], list[Cell]] = {}
    for cell in results.cells(rows=["setting", size], algorithms=labels, where=where):
        curves.setdefault((cell.key[0], cell.algorithm), []).append(cell)
    rows = []
    for (setting, label), cells in curves.items():
        runs = pd.concat([cell.runs.assign(size=cell.key[1]) for cell in cells])
        fitted = runs[runs["compared"] & runs["is_random"]]
        slope = growth_per_doubling(fitted["size"].to_numpy(), fitted["ratio"].to_numpy())
        if slope is None:
            continue
        row = Growth(
            series=setting,
            algorithm=label,
            instances=len(fitted),
            smallest=fitted["size"].min(),
            largest=fitted["size"].max(),
            slope=slope.value,
            slope_low=slope.low,
            slope_high=slope.high,
            shape="",
            unproven=int((fitted["reference_kind"] == "bound").sum()),
            timeouts=int(runs["timeouts"].sum()),
            errors=int(runs["errors"].sum()),
        )
        rows.append(row)
    return rows


def _columns(names: dict[str, str]) -> list[Column[Growth]]:
    def slope(row: Growth) -> Entry:
        return Entry(f"{row.slope:z.2f}").marked(Mark.BOUND, row.unproven > 0)

    def interval(row: Growth) -> Entry:
        text = f"{row.slope_low:z.2f} to {row.slope_high:z.2f}"
        return Entry(text).marked(Mark.BOUND, row.unproven > 0)

    return [
        Column("Algorithm", lambda row: names.get(row.algorithm, row.algorithm), is_numeric=False),
        attribute_column("n", "instances"),
        Column("Sizes", lambda row: format_range([row.smallest, row.largest])),
        Column("Slope (%)", slope, _SLOPE_LEGEND),
        Column("95% CI", interval),
        attribute_column(
            "Timeouts", "timeouts", ",", "Timeouts: runs that reached the time limit."
        ),
        attribute_column("Errors", "errors", ",", "Errors: runs that failed or are pending."),
    ]
