"""Where does the subject lose, and how hard is each family?"""

from typing import NamedTuple

import pandas as pd

from harness.analysis.summarising import Cell
from harness.jobs.methods import EXACT
from harness.report.section import Section
from harness.report.studies.results import QUALITY, Results
from harness.report.studies.wording import answered_by, comparison, mean_of, sizes_of, span, tally
from harness.tables.table import Column, attribute, listing

MOST_DOTS = 4
# The stage of the search that each phase of a proof belongs to. Any other phase is the search.
_STAGE_OF = {"bounds": "fixing", "fixing": "fixing", "lagrangian": "lagrangian"}


class Hardness(NamedTuple):
    series: str
    instances: int
    rank: str
    elements: str
    fixing: int
    lagrangian: int
    search: int
    open: int
    free: int
    seconds: float


def families(results: Results) -> Section | None:
    subject = results.subject
    runs, where = results.of("families")
    if subject not in set(runs["algorithm"]):
        return None
    # The ablation has the greedy's variants.
    is_variant = (runs["method"] == "greedy") & runs["studies"].str.contains("ablation")
    runs = runs[~is_variant | runs["algorithm"].isin([subject, results.plainest("greedy", runs)])]
    drawn = widely_run(results, runs)
    plots = results.lanes("families", "Ratios by family.", "family", where, drawn)
    shown = {"value": QUALITY, "algorithms": results.labels(runs), "against": subject}
    table, cells = results.table("families", "Ratios by family.", where=where, **shown)
    rows = [_hardness(str(name), part) for name, part in runs.groupby("family", sort=False)]
    hardness = listing("hardness", "How hard each family's instances are.", _COLUMNS, rows)
    findings = verdicts(results, runs, cells, "families")
    answer = _answer(subject, cells, sizes_of(runs))
    return Section(f"Where does {subject} lose?", answer, plots, [table, hardness], findings)


def widely_run(results: Results, runs: pd.DataFrame) -> list[str]:
    """Return the subject, and a few inexact rivals that ran on at least half as many instances."""
    counts = runs["algorithm"].value_counts()
    labels = results.labels(runs, exact=False)
    return [label for label in labels if 2 * counts[label] >= counts[results.subject]][:MOST_DOTS]


def verdicts(results: Results, runs: pd.DataFrame, cells: list[Cell], noun: str) -> list[str]:
    """Return a finding on each of the two most interesting rivals, from the table's own tests."""
    subject = results.subject
    return [
        f"{tally(cells, rival, subject, noun)} {comparison(runs, [subject, rival])}"
        for rival in widely_run(results, runs)[1:3]
    ]


def _answer(subject: str, cells: list[Cell], sizes: str) -> str:
    ranked = [f"{mean_of(cell)} on {cell.key[0]}" for cell in answered_by(cells, subject)]
    if not ranked:
        return f"{subject} gave no answer on these families."
    if len(ranked) == 1:
        return f"{subject} averages {ranked[0]} ({sizes})."
    return f"{subject} averages from {ranked[0]} to {ranked[-1]} ({len(ranked)} families, {sizes})."


def _hardness(family: str, runs: pd.DataFrame) -> Hardness:
    instances = runs.drop_duplicates("instance")
    proofs = runs[runs["method"].isin(EXACT) & (runs["status"] == "optimal")]
    # By branch-bound where it ran, so that the choice does not hang on timings.
    firsts = proofs.sort_values("method", kind="stable").drop_duplicates("instance")
    stages = [_STAGE_OF.get(details.get("phase"), "search") for details in firsts["details"]]
    is_proven = instances["reference_kind"] == "optimum"
    return Hardness(
        series=family,
        instances=len(instances),
        rank=span(instances["rank"]),
        elements=span(instances["elements"]),
        fixing=stages.count("fixing"),
        lagrangian=stages.count("lagrangian"),
        search=stages.count("search"),
        open=int((~is_proven).sum()),
        free=int((is_proven & (instances["reference"] == 0)).sum()),
        seconds=proofs.groupby("instance")["seconds"].min().median(),
    )


_COLUMNS: list[Column[Hardness]] = [
    Column("Rank", lambda row: row.rank, is_numeric=False),
    Column("Elements", lambda row: row.elements, is_numeric=False),
    attribute("Count", "instances"),
    attribute("Fixing", "fixing", ",", "Fixing: proven by wait-and-see and the fixing rules."),
    attribute("Bound", "lagrangian", ",", "Bound: proven by the Lagrangian bound."),
    attribute("Search", "search", ",", "Search: proven only by an LP or a tree."),
    attribute("Open", "open", ",", "Open: not proven."),
    attribute("Zero", "free", ",", "Zero: the optimum is 0."),
    attribute("Time (s)", "seconds", ".3g", "Time: the median of the fastest proof."),
]
