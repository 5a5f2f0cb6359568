"""Ratio and time against the first-stage cost scale, λ."""

import math
from dataclasses import replace
from functools import partial

import pandas as pd

from harness.analysis.curves import setting_names
from harness.analysis.filters import Where
from harness.report import display_names
from harness.report.captions import describe_sizes, describe_time_limit
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.studies import core, run_filters
from harness.report.studies.headline import SCALE, headline_table
from harness.tables.table import Table

# The tables have the values of λ in each sweep that are nearest to these.
_TABULATED_SCALES = (1.0, 4.0)


def scale_sweep(results: Results) -> run_filters.RunFilter:
    """Return the filter for the core experiment's sweep of λ, or None if there is no data."""
    runs, where = core.assigned_runs(results, "core-price")
    return run_filters.parameter_sweep(results, where, SCALE) if len(runs) else None


def build_section(results: Results) -> Section | None:
    """Return the section on the sweep of λ, or None if there is no such sweep."""
    swept = scale_sweep(results)
    if swept is None:
        return None
    plots = _plots(results, swept)
    rows = _tabulated_rows(results)
    variants = _variants_table(results, rows)
    headline = headline_table(results, rows)
    # Programs expect the columns of the variants in summary.csv too.
    numbers = pd.concat([variants.numbers, headline.numbers], axis=1)
    tables = [replace(headline, numbers=numbers), variants]
    return Section("Ratio and time by family and first-stage cost scale", plots, tables)


def _plots(results: Results, where: Where) -> list[Plot]:
    """Return a figure of the main methods, and one of the variants if any ran."""
    runs = results.select(where, SCALE)
    labels = {SCALE: "first-stage cost scale λ"}
    plot = partial(core.sweep_plot, results, x=SCALE, where=where, xscale="log", labels=labels)
    caption = f"Approximation ratio against the first-stage cost scale ({describe_sizes(runs)})."
    plots = [plot("summary", caption, core.MAIN)]
    if display_names.label_of(runs, *core.VARIANTS[1:]):
        caption = "Ratios of the greedy and of our variants, on the same instances."
        plots.append(plot("summary-variants", caption, core.VARIANTS))
    return plots


def _tabulated_rows(results: Results) -> list[Where]:
    """Return a filter for each setting, which keeps its runs at the tabulated values of λ."""
    runs, where = core.assigned_runs(results, "core-price")
    rows: list[Where] = []
    for setting, part in runs.groupby(setting_names(runs, SCALE), sort=False):
        present = set(results.variable(part, SCALE).astype(float))
        scales = sorted({_nearest(present, wanted) for wanted in _TABULATED_SCALES})
        rows.append({**where, "setting": setting, SCALE: scales})
    return rows


def _nearest(scales: set[float], wanted: float) -> float:
    return min(scales, key=lambda scale: abs(math.log((scale or 1e-9) / wanted)))


def _variants_table(results: Results, rows: list[Where]) -> Table:
    runs_by_row = [results.select(where, SCALE) for where in rows]
    parts = {}
    csv_labels = {SCALE: "Price"}
    for where, runs in zip(rows, runs_by_row, strict=True):
        shown = core.labels_of(results, runs, core.TABULATED) or results.labels(runs)
        csv_labels |= display_names.csv_names(runs, shown)
        parts[where["setting"]] = {
            "rows": ["setting", SCALE],
            "value": "excess",
            "algorithms": shown,
            "where": where,
            "labels": core.display_labels(runs, shown) | {"setting": "Family", SCALE: "λ"},
            "against": shown[0],
            "digits": 1,
        }
    limits = describe_time_limit(pd.concat(runs_by_row))
    caption = f"Mean cost above the reference for all variants, with {limits}."
    return results.stacked_table("summary-variants", caption, parts, csv_labels)
