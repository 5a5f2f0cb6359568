"""The long tables: every algorithm on every family, and against every other."""

from dataclasses import astuple
from typing import NamedTuple

import pandas as pd

from harness.analysis.statistics import duel, with_holm
from harness.report.results import Results
from harness.report.section import Section
from harness.tables.long import written_p
from harness.tables.shared import TEST, notes_on_tests
from harness.tables.table import Column, Table, attribute, listing


class Pair(NamedTuple):
    series: str
    algorithm: str
    met: int
    wins: int
    ties: int
    losses: int
    cost_ratio: float
    wilcoxon_p: float
    ranks_favour_it: bool
    least_p: float
    holm_p: float
    samples: int


def everything(results: Results) -> Section:
    runs = results.runs
    ordinary = runs[~runs["worst_case"]]
    shown = {"algorithms": results.labels(runs), "matched": False}
    parts: dict[str, dict] = {"": shown}
    if ordinary["family"].nunique() > 1 and results.subject in set(ordinary["algorithm"]):
        title = "all instances" + (" but the worst cases" if len(ordinary) < len(runs) else "")
        chosen = {"algorithms": results.labels(ordinary), "where": {"worst_case": False}}
        parts[title] = shown | chosen | {"rows": None}
    ratios = {"value": ["ratio", "worst", "optimal"], "against": results.subject}
    times = {"value": ["seconds", "slowest"]}
    tables = [
        results.stacked_table(name, caption, {t: part | more for t, part in parts.items()})
        for name, caption, more in (
            ("ratios", "Cost over reference, by family.", ratios),
            ("runtimes", "Seconds by family, without generation or compilation.", times),
        )
    ]
    tables += _all_pairs(ordinary, results.labels(ordinary))
    return Section("Every algorithm on every family", [], tables, is_further=True)


def _all_pairs(runs: pd.DataFrame, labels: list[str]) -> list[Table]:
    parts = dict(list(runs.drop_duplicates(["instance_id", "algorithm"]).groupby("algorithm")))
    rows = []
    tests = []
    for place, label in enumerate(labels, 1):
        duels = with_holm([duel(parts[label], parts[rival]) for rival in labels[place:]])
        tests += duels
        met = zip(labels[place:], duels, strict=True)
        rows += [Pair(label, rival, *astuple(result)) for rival, result in met if result.met]
    cost = (
        "Cost: the geometric mean of the cost of the algorithm in the heading over that of the "
        "other, where both have a feasible solution."
    )
    columns = [
        Column("Against", lambda row: row.algorithm, is_numeric=False),
        attribute("Cost", "cost_ratio", ".4f", cost),
        Column(
            "W/T/L", lambda r: f"{r.wins}/{r.ties}/{r.losses}", "W/T/L: its wins, ties and losses."
        ),
        Column("p", lambda row: written_p(row.holm_p), f"p: {TEST}"),
    ]
    caption = "Every algorithm against every other, without the worst cases."
    return [listing("pairs", caption, columns, rows, *notes_on_tests(tests))] if rows else []
