"""The difficulty of each family, measured by the stage at which its optima were proven."""

from typing import Any, NamedTuple

import pandas as pd

from harness.jobs.methods import EXACT
from harness.report.captions import format_range
from harness.report.results import Results
from harness.tables.table import Column, Table, attribute_column, table_from_records

# The table column for each phase in which a proof can end. All other phases count as search.
_STAGE_OF = {"bounds": "fixing", "fixing": "fixing", "lagrangian": "lagrangian"}


class Hardness(NamedTuple):
    """The counts for one family. The fields are the columns of hardness.csv."""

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


def build_tables(results: Results, where: dict[str, Any]) -> list[Table]:
    """Return the table `hardness` for the runs that match `where`."""
    families = results.select(where).groupby("family", sort=False)
    rows = [_summarise_family(str(name), runs) for name, runs in families]
    return [
        table_from_records(
            "hardness", "Instances of each family, by how their optimum was proven.", _COLUMNS, rows
        )
    ]


def _summarise_family(family: str, runs: pd.DataFrame) -> Hardness:
    instances = runs.drop_duplicates("instance_id")
    proofs = runs[runs["method"].isin(EXACT) & (runs["status"] == "optimal")]
    # Prefer the proof of branch-bound, which sorts first, so that timings do not affect the choice.
    preferred = proofs.sort_values("method", kind="stable").drop_duplicates("instance_id")
    stages = [_STAGE_OF.get(details.get("phase"), "search") for details in preferred["details"]]
    is_proven = instances["reference_kind"] == "optimum"
    return Hardness(
        series=family,
        instances=len(instances),
        rank=format_range(instances["rank"]),
        elements=format_range(instances["elements"]),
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
    attribute_column("Instances", "instances"),
    attribute_column(
        "Fixing", "fixing", ",", "Fixing: proven by the wait-and-see bound and variable fixing."
    ),
    attribute_column(
        "Lagrangian", "lagrangian", ",", "Lagrangian: proven by the Lagrangian bound."
    ),
    attribute_column("Search", "search", ",", "Search: proven only by an LP or by tree search."),
    attribute_column("Unproven", "open", ",", "Unproven: only a lower bound is known."),
    attribute_column("Zero cost", "free", ",", "Zero cost: the optimum is 0."),
    attribute_column("Time (s)", "seconds", ".3f", "Time: the median time of the fastest proof."),
]
