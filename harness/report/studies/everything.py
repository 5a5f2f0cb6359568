"""The long tables: every algorithm on every family, and against every other."""

from itertools import combinations, groupby

import pandas as pd

from harness.report import columns
from harness.report.section import Section
from harness.report.series import by_family
from harness.report.statistics import duel, with_holm
from harness.report.studies.common import paired_table, pooled_rows, series_rows
from harness.report.studies.results import Results
from harness.report.table import Column, Row, Table


def everything(results: Results) -> Section:
    runs, subject = results.runs, results.subject
    families, ordinary = by_family(runs), runs[~runs["bad"]]
    rows = series_rows(families, subject)
    if ordinary["family"].nunique() > 1:
        name = "all instances but the worst cases" if runs["bad"].any() else "all instances"
        rows += [row | {"series": name} for row in pooled_rows(ordinary, subject)]
    tables = [
        paired_table("ratios", "Cost over reference, by family.", rows, subject),
        _runtimes(rows),
    ]
    if (pairs := _all_pairs(ordinary)).rows:
        tables.append(pairs)
    answer = (
        "These tables hold every run. Algorithms may have run on different instances of a family, "
        "so compare them by their wins and losses, and not by their means."
    )
    return Section("All algorithms on all families", answer, [], tables, in_appendix=True)


def _all_pairs(runs: pd.DataFrame) -> Table:
    groups = dict(list(runs.groupby("algorithm", observed=True)))
    rows = []
    for one, pairs in groupby(combinations(groups, 2), lambda pair: pair[0]):
        duels = (
            {"series": one, "algorithm": other} | duel(groups[one], groups[other])
            for _, other in pairs
        )
        rows += with_holm([row for row in duels if row["met"]])
    caption = (
        "Every algorithm against every other, without the worst cases. Cost: the geometric mean of "
        "the cost of the one in the heading over its rival's, where both have a feasible plan."
    )
    shown = [
        columns.text("Against", "algorithm"),
        columns.plain("Cost", "cost_ratio", ".4f"),
        *columns.duel("that rival"),
    ]
    return Table("pairs", caption, shown, rows, grouped_by="Algorithm")


def _runtimes(rows: list[Row]) -> Table:
    def quartiles(row: Row) -> str:
        ends = (columns.seconds(row[key]) for key in ("seconds_q1", "seconds_q3"))
        return "–" if pd.isna(row["seconds_q1"]) else "–".join(ends)

    shown = [
        columns.ALGORITHM,
        columns.RUNS,
        columns.MEDIAN_TIME,
        Column("Quartiles (s)", quartiles),
        Column("Slowest (s)", lambda row: columns.seconds(row["seconds_max"], row["timeouts"] > 0)),
        *columns.FAILURES,
    ]
    caption = "Seconds on one thread, by family, without generation or compilation."
    return Table("runtimes", caption, shown, rows)
