"""Reading and writing of runs.csv and run.json, which are the only inputs of a report."""

import codecs
import csv
import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.jobs.methods import BUILT_IN
from harness.results.best_known import with_best_known
from harness.results.references import Record, with_references
from harness.results.spreadsheets import to_csv, unescape_cell
from harness.results.store import Store
from harness.shipping import PUBLISHED
from stochmatroid.atomic import write_atomically
from stochmatroid.errors import InputError
from stochmatroid.formats.text import at_position, decode, prefix_errors, read_bytes

if TYPE_CHECKING:
    from pandas import DataFrame

VERSION = 1
RUNS, METADATA = "runs.csv", "run.json"
# The history of a built-in algorithm is omitted if its run is shorter than this.
_MIN_HISTORY_SECONDS = 0.1
_MAX_HISTORY_POINTS = 16


def _parse_bool(text: str) -> bool:
    return text.lower() in ("true", "1")


def _parse_int(text: str) -> int:
    return int(text.removesuffix(".0"))


# The columns in order, each with the function that parses it.
COLUMNS: dict[str, Any] = {
    "instance": str,
    "family": str,
    "seed": _parse_int,
    "rank": _parse_int,
    "elements": _parse_int,
    "scenarios": _parse_int,
    "algorithm": str,
    "status": str,
    "cost": float,
    "reference": float,
    "reference_kind": str,
    "ratio": float,
    "seconds": float,
    "lower_bound": float,
    "gap": float,
    "reference_source": str,
    "bought": _parse_int,
    "time_limit": float,
    "time_limit_reached": _parse_bool,
    "reason": str,
    "matroid": str,
    "studies": str,
    "method": str,
    "options": json.loads,
    "parameters": json.loads,
    "details": json.loads,
    "recipe": json.loads,
    "instance_hash": str,
    "format_version": _parse_int,
    "test_cost": float,
    "test_error": float,
    "history": json.loads,
    "refuted": float,
    "wait_and_see": float,
    "interpreted": _parse_bool,
    "borrowed_from": str,
    "borrowed_seconds": float,
    "simple_cost": float,
    "best_known": float,
    "repeat": _parse_int,
    "variant": json.loads,
    "families": json.loads,
    "first_stage_cost": float,
}
# The columns that a DataFrame of runs may lack.
ADDED_COLUMNS = ("families", "first_stage_cost")


def final_records(store: Store) -> list[Record]:
    """Return the planned runs of a store, with their references and other derived columns."""
    records = with_references(with_best_known(store.records()))
    for record in records:
        stopped = bool(record.get("details", {}).get("time_limit_reached"))
        record["time_limit_reached"] = stopped or record["status"] == "timeout"
        record["bought"] = (
            len(record["first_stage"]) if "first_stage" in record else record.get("bought")
        )
        record["format_version"] = VERSION
        is_quick = (
            record["method"] in BUILT_IN and (record.get("seconds") or 1) < _MIN_HISTORY_SECONDS
        )
        record["history"] = None if is_quick else _downsample_history(record.get("history") or [])
    return records


def publish(store: Store) -> list[Record]:
    """Write runs.csv and run.json into the store's folder, and return the records."""
    records = final_records(store)
    rows = ([_format_cell(record.get(column)) for column in COLUMNS] for record in records)
    write_atomically(store.folder / RUNS, to_csv(list(COLUMNS), rows))
    environments = {
        json.dumps(record["environment"]) for record in records if record.get("environment")
    }
    suite = store.suite()
    subjects = list(dict.fromkeys(r["algorithm"] for r in records if r.get("is_subject")))
    metadata = {
        "format": "stochmatroid-run",
        "version": VERSION,
        "name": suite["name"],
        "description": suite["description"],
        "subject": subjects[0] if subjects else None,
        "subject_variants": subjects[1:],
        "omit": store.get_value("omit", []),
        "environments": [json.loads(environment) for environment in sorted(environments)],
    }
    write_atomically(store.folder / METADATA, json.dumps(metadata, indent=2) + "\n")
    return records


def read_runs(path: Path) -> list[Record]:
    """Return the rows of a runs.csv, with each column parsed."""
    content = read_bytes(path)
    with prefix_errors(str(path)), _unlimited_field_size():
        reader = _make_reader(decode(_repair_control_characters(content), str(path)).lstrip())
        records = []
        for row in reader:
            with at_position(f"line {reader.line_num}"):
                if any(row.values()):
                    records.append({name: _parse_cell(name, row.get(name)) for name in COLUMNS})
        _check_version(max((record["format_version"] or VERSION for record in records), default=1))
        if not records:
            raise InputError("the table contains no runs")
    return records


def _make_reader(text: str) -> "csv.DictReader[str]":
    """Return a reader for a table of runs, which a spreadsheet program may have saved again."""
    header = text.partition("\n")[0]
    reader = csv.DictReader(io.StringIO(text), delimiter=max(",;\t", key=header.count))
    reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or []]
    for column in ("instance", "algorithm", "status", "cost"):
        if column not in reader.fieldnames:
            raise InputError(f"this is not a table of runs: it has no {column!r} column")
    return reader


def _repair_control_characters(content: bytes) -> bytes:
    """Remove NULs and replace lone carriage returns, which an existing `reason` may contain."""
    header = content.removeprefix(codecs.BOM_UTF8).partition(b"\n")[0].rstrip()
    if not header.startswith(b"instance,") or b"\r" in header:
        return content
    return content.replace(b"\0", b"").replace(b"\r\n", b"\n").replace(b"\r", b" ")


def published_runs() -> list[Record]:
    """Return the published runs of all shipped suites."""
    return [run for table in sorted(PUBLISHED.glob(f"*/{RUNS}")) for run in read_runs(table)]


def load_frame(source: str | os.PathLike[str]) -> "DataFrame":
    """Read a runs.csv, given its path or its folder, as a DataFrame."""
    import pandas as pd  # Slow to import, and not needed by a run without a report.

    path = Path(source)
    records = read_runs(path / RUNS if path.is_dir() else path)
    runs = pd.DataFrame(records).astype({n: float for n, kind in COLUMNS.items() if kind is float})
    # A filtered table inherits this, so its algorithms keep their colours.
    runs.attrs["methods"] = {record["algorithm"]: record["method"] for record in records}
    return runs


def read_metadata(folder: Path) -> dict[str, Any]:
    """Return the contents of a folder's run.json, with defaults for whatever is missing."""
    metadata: dict[str, Any] = {
        "name": folder.resolve().name,
        "description": "",
        "subject": None,
        "subject_variants": [],
        "omit": [],
        "environments": [],
    }
    path = folder / METADATA
    if path.is_file():
        with prefix_errors(str(path)):
            try:
                metadata |= json.loads(decode(read_bytes(path), METADATA))
            except (ValueError, TypeError) as error:
                raise InputError(f"not valid JSON ({error})") from None
            _check_version(metadata.get("version"))
    return metadata


@contextmanager
def _unlimited_field_size() -> Iterator[None]:
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _check_version(version: object) -> None:
    if version != VERSION:
        raise InputError(
            f"format version {version} is not supported; this release reads version {VERSION}, "
            "so upgrade stochmatroid"
        )


def _downsample_history(history: list[list[Any]]) -> list[list[Any]] | None:
    """Downsample a history for runs.csv. The store keeps all of its points."""
    if not history:
        return None
    kept = [point for point in history if point[0] >= history[-1][0] / 5000]
    first, *later = kept
    step = len(kept) // _MAX_HISTORY_POINTS + 1
    # Count the steps from the end, so that the last point is kept.
    thinned = later[(len(later) - 1) % step :: step]
    return [
        [float(f"{t:.3g}"), float(f"{cost:.8g}"), bound and float(f"{bound:.8g}")]
        for t, cost, bound in [first, *thinned]
    ]


def _format_cell(value: Any) -> Any:
    return json.dumps(value, separators=(",", ":")) if isinstance(value, dict | list) else value


def _parse_cell(column: str, cell: str | None) -> Any:
    parse = COLUMNS[column]
    if not cell and column == "repeat":
        return 0
    if not cell:
        return {str: "", json.loads: {}, _parse_bool: False}.get(parse)
    try:
        return parse(cell.replace(",", ".") if parse is float else unescape_cell(cell))
    except ValueError:
        raise InputError(
            f"{column} is {cell!r}, which is not a valid value for this column"
        ) from None
