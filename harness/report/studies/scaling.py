"""The table of the largest sizes that each algorithm ran on and solved to proven optimality."""

import math
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis.cells import Cell
from harness.analysis.values import VALUES
from harness.report.captions import format_range
from harness.report.results import Results
from harness.tables.notation import Notation, format_entry, notation_of
from harness.tables.table import Column, Entry, Table, attribute_column, table_from_records

_SECONDS = VALUES["seconds"]


class ScalingRow(NamedTuple):
    """One algorithm's results on one setting. The fields are the columns of scaling.csv."""

    series: str
    algorithm: str
    runs: int
    limit: str
    proven_to: float
    largest: float
    seconds_median: float
    time: str
    timeouts: int
    errors: int


def build_tables(results: Results, where: dict[str, Any]) -> list[Table]:
    """Return the table `scaling` for the runs that match `where`."""
    labels = results.labels(results.select(where, "elements"))
    cells = results.cells(
        rows=["setting", "elements"], algorithms=labels, where=where, matched=False
    )
    sweeps: dict[tuple[str, str], list[Cell]] = {}
    for cell in cells:
        sweeps.setdefault((cell.key[0], cell.algorithm), []).append(cell)
    notation = notation_of(_SECONDS, [sweep[-1] for sweep in sweeps.values()], None)
    rows = [_summarise_sweep(sweep, notation) for sweep in sweeps.values()]
    times = {key: format_entry(_SECONDS, sweep[-1], notation) for key, sweep in sweeps.items()}
    return [
        table_from_records(
            "scaling",
            "The largest number of elements that each algorithm ran on.",
            _columns(times),
            rows,
        )
    ]


def _summarise_sweep(cells: list[Cell], notation: Notation) -> ScalingRow:
    """Summarise one algorithm's cells, which are in ascending order of size."""
    proven_to = math.nan
    for cell in cells:
        if (cell.runs["status"] != "optimal").any():
            break
        proven_to = cell.key[1]
    last = cells[-1]
    return ScalingRow(
        series=last.key[0],
        algorithm=last.algorithm,
        runs=sum(cell.quality.draws for cell in cells),
        limit=format_range(pd.concat([cell.runs["time_limit"] for cell in cells]), "g"),
        proven_to=proven_to,
        largest=last.key[1],
        seconds_median=last.timing.seconds_median,
        time=format_entry(_SECONDS, last, notation).text,
        timeouts=sum(cell.quality.timeouts for cell in cells),
        errors=sum(cell.quality.errors for cell in cells),
    )


def _columns(times: dict[tuple[str, str], Entry]) -> list[Column[ScalingRow]]:
    """Return the columns. `times` has the marked time of each setting and algorithm."""
    proven = "Proven up to: the size up to which every run proved optimality."
    return [
        Column("Algorithm", lambda row: row.algorithm, is_numeric=False),
        attribute_column("Runs", "runs"),
        Column("Limit (s)", lambda row: row.limit),
        attribute_column("Proven up to", "proven_to", ",.0f", proven),
        attribute_column("Largest size", "largest", ",.0f"),
        Column(
            "Time (s)",
            lambda row: times[row.series, row.algorithm],
            "Time: the median at the largest size.",
        ),
        attribute_column(
            "Timeouts", "timeouts", ",", "Timeouts: runs that reached the time limit."
        ),
        attribute_column("Errors", "errors", ",", "Errors: runs that failed or are pending."),
    ]
