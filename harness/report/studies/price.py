"""Ratio and time against the first-stage cost scale, λ."""

import math
from dataclasses import replace
from functools import partial

import pandas as pd

from harness.analysis.choosing import Where
from harness.analysis.curves import settings
from harness.report import forms
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.studies import core, scopes
from harness.report.studies.headline import SCALE, headline_table
from harness.report.wording import limits_of, sizes_of
from harness.tables.table import Table

# The tables have the values of λ in each sweep that are nearest to these.
_TABULATED_SCALES = (1.0, 4.0)


def scale_sweep(results: Results) -> scopes.Scope:
    """Return the runs of the core experiment that sweep λ, if the subject has answered any."""
    runs, where = core.part_of_the_core(results, "core-price")
    return scopes.parameter_sweep(results, where, SCALE) if len(runs) else None


def price(results: Results) -> Section | None:
    swept = scale_sweep(results)
    if swept is None:
        return None
    plots = _plots(results, swept)
    rows = _tabulated_rows(results)
    variants = _variants_table(results, rows)
    headline = headline_table(results, rows)
    # summary.csv keeps its released columns, which are those of the variants.
    numbers = pd.concat([variants.numbers, headline.numbers], axis=1)
    tables = [replace(headline, numbers=numbers), variants]
    return Section("Ratio and time by family and first-stage cost scale", plots, tables)


def _plots(results: Results, where: Where) -> list[Plot]:
    """Return a figure of the named methods, and one of the variants if any ran."""
    runs = results.chosen(where, SCALE)
    labels = {SCALE: "first-stage cost scale λ"}
    plot = partial(core.sweep_plot, results, x=SCALE, where=where, xscale="log", labels=labels)
    caption = f"Approximation ratio against the first-stage cost scale ({sizes_of(runs)})."
    plots = [plot("summary", caption, core.NAMED)]
    if forms.label_of(runs, *core.VARIANTS[1:]):
        caption = "The greedy beside our variants, on the same instances."
        plots.append(plot("summary-variants", caption, core.VARIANTS))
    return plots


def _tabulated_rows(results: Results) -> list[Where]:
    """Return a filter for each setting, which keeps its runs at the tabulated values of λ."""
    runs, where = core.part_of_the_core(results, "core-price")
    rows: list[Where] = []
    for setting, part in runs.groupby(settings(runs, SCALE), sort=False):
        present = set(results.variable(part, SCALE).astype(float))
        scales = sorted({_nearest(present, wanted) for wanted in _TABULATED_SCALES})
        rows.append({**where, "setting": setting, SCALE: scales})
    return rows


def _nearest(scales: set[float], wanted: float) -> float:
    return min(scales, key=lambda scale: abs(math.log((scale or 1e-9) / wanted)))


def _variants_table(results: Results, rows: list[Where]) -> Table:
    runs_by_row = [results.chosen(where, SCALE) for where in rows]
    parts = {}
    csv_labels = {SCALE: "Price"}
    for where, runs in zip(rows, runs_by_row, strict=True):
        shown = core.labels_of(results, runs, core.TABULATED) or results.labels(runs)
        csv_labels |= forms.csv_names(runs, shown)
        parts[where["setting"]] = {
            "rows": ["setting", SCALE],
            "value": "excess",
            "algorithms": shown,
            "where": where,
            "labels": core.display_names(runs, shown) | {"setting": "Family", SCALE: "λ"},
            "against": shown[0],
            "digits": 1,
        }
    limits = limits_of(pd.concat(runs_by_row))
    caption = f"Mean cost above the reference for all variants, with {limits}."
    return results.stacked_table("summary-variants", caption, parts, csv_labels)
