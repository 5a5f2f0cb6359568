"""The full tables: every algorithm on every family, and all pairwise comparisons."""

from dataclasses import astuple
from typing import NamedTuple

import pandas as pd

from harness.analysis.statistics import apply_holm_correction, compare_paired
from harness.report.results import Results
from harness.report.section import Section
from harness.tables.long import format_p_value
from harness.tables.shared import TEST_DESCRIPTION, notes_on_tests
from harness.tables.table import Column, Table, attribute_column, table_from_records


class Pair(NamedTuple):
    """A paired comparison of two algorithms. The fields are the columns of pairs.csv."""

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


def build_section(results: Results) -> Section:
    """Return the section with the tables `ratios`, `runtimes` and `pairs`."""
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
            ("ratios", "Ratio of cost to reference, by family.", ratios),
            ("runtimes", "Time in seconds by family, excluding generation and compilation.", times),
        )
    ]
    tables += _all_pairs(ordinary, results.labels(ordinary))
    return Section("All algorithms on all families", [], tables, is_further=True)


def _all_pairs(runs: pd.DataFrame, labels: list[str]) -> list[Table]:
    parts = dict(list(runs.drop_duplicates(["instance_id", "algorithm"]).groupby("algorithm")))
    rows = []
    tests = []
    for index, label in enumerate(labels, 1):
        comparisons = apply_holm_correction(
            [compare_paired(parts[label], parts[other]) for other in labels[index:]]
        )
        tests += comparisons
        paired = zip(labels[index:], comparisons, strict=True)
        rows += [Pair(label, other, *astuple(result)) for other, result in paired if result.met]
    cost = (
        "Cost ratio: the geometric mean of the first algorithm's cost divided by the second's, "
        "over the instances on which both have a feasible solution."
    )
    columns = [
        Column("Against", lambda row: row.algorithm, is_numeric=False),
        attribute_column("Cost ratio", "cost_ratio", ".4f", cost),
        Column(
            "Wins, ties, losses",
            lambda r: f"{r.wins}/{r.ties}/{r.losses}",
            "Wins, ties, losses: those of the first algorithm, by instance.",
        ),
        Column("p", lambda row: format_p_value(row.holm_p), f"p: {TEST_DESCRIPTION}"),
    ]
    caption = "Paired comparisons of all algorithms, excluding the worst-case instances."
    return (
        [table_from_records("pairs", caption, columns, rows, *notes_on_tests(tests))]
        if rows
        else []
    )
