"""How hard each family is: by which means its optima were proven."""

from typing import Any, NamedTuple

import pandas as pd

from harness.jobs.methods import EXACT
from harness.report.results import Results
from harness.report.wording import span
from harness.tables.table import Column, Table, attribute, listing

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


def tables(results: Results, where: dict[str, Any]) -> list[Table]:
    families = results.chosen(where).groupby("family", sort=False)
    rows = [_hardness(str(name), runs) for name, runs in families]
    return [listing("hardness", "How hard each family's instances are.", _COLUMNS, rows)]


def _hardness(family: str, runs: pd.DataFrame) -> Hardness:
    instances = runs.drop_duplicates("instance_id")
    proofs = runs[runs["method"].isin(EXACT) & (runs["status"] == "optimal")]
    # By branch-bound where it ran, so that the choice does not hang on timings.
    firsts = proofs.sort_values("method", kind="stable").drop_duplicates("instance_id")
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
        open=int((instances["reference_kind"] == "bound").sum()),
        free=int((is_proven & (instances["reference"] == 0)).sum()),
        seconds=proofs.groupby("instance_id")["seconds"].min().median(),
    )


_COLUMNS: list[Column[Hardness]] = [
    Column("Rank", lambda row: row.rank, is_numeric=False),
    Column("Elements", lambda row: row.elements, is_numeric=False),
    attribute("Count", "instances"),
    attribute("Fixing", "fixing", ",", "Fixing: proven by wait-and-see and the fixing rules."),
    attribute("Bound", "lagrangian", ",", "Bound: proven by the Lagrangian bound."),
    attribute("Search", "search", ",", "Search: proven only by an LP or a tree."),
    attribute("Open", "open", ",", "Open: only a lower bound is known."),
    attribute("Zero", "free", ",", "Zero: the optimum is 0."),
    attribute("Time (s)", "seconds", ".3f", "Time: the median of the fastest proof."),
]
