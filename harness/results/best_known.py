"""The table best-known.csv: the best-known solution and bound of each instance of `hard`."""

import csv
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness.escaping import one_line
from harness.results.references import Record
from harness.results.spreadsheets import to_csv, unescape_cell
from harness.shipping import PUBLISHED
from stochmatroid.atomic import write_atomically
from stochmatroid.errors import InputError
from stochmatroid.solution import OPTIMALITY_TOLERANCE, proves_optimal

BEST_KNOWN = PUBLISHED / "best-known.csv"
VERSION = 1
# An instance is easy if one method proves its optimum within the suite's limit, on one core.
EASY_SECONDS = 10
# The columns in order, each with the function that parses it.
_COLUMNS: dict[str, Callable[[str], Any]] = {
    "instance": unescape_cell,
    "status": str,
    "grade": str,
    "cost": float,
    "lower_bound": float,
    "plan_by": unescape_cell,
    "plan_seconds": float,
    "bound_by": unescape_cell,
    "bound_seconds": float,
    "generate": json.loads,
    "instance_hash": str,
    "format_version": int,
    "first_stage": json.loads,
}


def read_best_known(path: Path = BEST_KNOWN) -> dict[str, Record]:
    """Return the best-known solutions, keyed by instance hash."""
    if not path.is_file():
        return {}
    with path.open(encoding="utf-8-sig", newline="") as table:
        rows = list(csv.DictReader(table))
    if any(row.get("format_version") != str(VERSION) for row in rows):
        raise InputError(
            f"{path} is not a table of best-known solutions in format version {VERSION}"
        )
    return {
        row["instance_hash"]: {name: read(row.get(name, "")) for name, read in _COLUMNS.items()}
        for row in rows
    }


def write_best_known(records: list[Record], path: Path) -> None:
    """Write the table, deriving each instance's status and grade from its cost and bound."""
    rows = []
    for record in records:
        status = "optimal" if proves_optimal(record["lower_bound"], record["cost"]) else "open"
        difficulty = "easy" if record["bound_seconds"] <= EASY_SECONDS else "hard"
        grade = difficulty if status == "optimal" else "open"
        written = record | {"status": status, "grade": grade, "format_version": VERSION}
        for name in ("generate", "first_stage"):
            written[name] = json.dumps(record[name], separators=(",", ":"))
        rows.append([written[name] for name in _COLUMNS])
    write_atomically(path, to_csv(list(_COLUMNS), rows))


def with_best_known(runs: list[Record]) -> list[Record]:
    """Add the best-known cost and bound to each run on a listed instance, in place."""
    known = read_best_known()
    hashes = {run["instance"]: run["instance_hash"] for run in runs if "instance_hash" in run}
    for run in runs:
        if record := known.get(hashes.get(run["instance"], "")):
            run["best_known"] = record["cost"]
            is_optimal = record["status"] == "optimal"
            reused = run.get("borrowed")
            if not reused or is_optimal or reused["value"] <= record["lower_bound"]:
                run["borrowed"] = {
                    "value": record["cost"] if is_optimal else record["lower_bound"],
                    "kind": "optimum" if is_optimal else "bound",
                    "gap": record["cost"] / record["lower_bound"] - 1,
                    "source": f"best-known.csv: {record['bound_by']}",
                }
    return runs


def describe_improvements(runs: list[Record]) -> list[str]:
    """Return a message for each run that improves on the best-known solution."""
    return [
        one_line(
            f"NEW BEST-KNOWN SOLUTION: {run['algorithm']} costs {run['cost']:.10g} on "
            f"{run['instance']}; the previous best costs {run['best_known']:.10g}."
        )
        for run in runs
        if run.get("best_known")
        and run.get("cost") is not None
        and run["cost"] < run["best_known"] * (1 - OPTIMALITY_TOLERANCE)
    ]
