"""Ratio and time against the first-stage cost scale, λ."""

import math
from dataclasses import replace

import pandas as pd

from harness.analysis.choosing import Where
from harness.analysis.curves import settings
from harness.report.results import Results
from harness.report.section import Section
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
    runs = results.chosen(swept, SCALE)
    panels = results.variable(runs, "setting", SCALE).nunique()
    look = core.look_of(runs, core.labels_of(results, runs, core.DRAWN), panels)
    look["labels"][SCALE] = "first-stage cost scale λ"
    caption = f"Cost against the first-stage cost scale ({sizes_of(runs)})."
    plot = results.plot(
        "summary", caption, x=SCALE, y="excess", panels="setting", where=swept, xscale="log", **look
    )
    rows = _tabulated_rows(results)
    variants = _variants_table(results, rows)
    headline = headline_table(results, rows)
    # summary.csv keeps its released columns, which are those of the variants.
    numbers = pd.concat([variants.numbers, headline.numbers], axis=1)
    tables = [replace(headline, numbers=numbers), variants]
    return Section("Ratio and time by family and first-stage cost scale", [plot], tables)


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
        csv_labels |= core.csv_names(runs, shown)
        parts[where["setting"]] = {
            "rows": ["setting", SCALE],
            "value": "excess",
            "algorithms": shown,
            "where": where,
            "labels": core.plain_names(runs, shown) | {"setting": "Family", SCALE: "λ"},
            "against": shown[0],
            "digits": 1,
        }
    limits = limits_of(pd.concat(runs_by_row))
    caption = f"Mean cost above the reference for all variants, with {limits}."
    return results.stacked_table("summary-variants", caption, parts, csv_labels)
