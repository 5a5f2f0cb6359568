"""runs.csv and run.json: what is published of a run, and all that a report reads."""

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
from harness.results.spreadsheets import to_csv, unguarded
from harness.results.store import Store
from harness.shipping import PUBLISHED
from stochmatroid.atomic import write_atomically
from stochmatroid.errors import InputError
from stochmatroid.formats.text import at_position, decode, inside, read_bytes

if TYPE_CHECKING:
    from pandas import DataFrame

VERSION = 1
RUNS, ABOUT = "runs.csv", "run.json"
_WORTH_A_HISTORY = 0.1
_MOST_MOMENTS = 16


def _flag(text: str) -> bool:
    return text.lower() in ("true", "1")


def _whole(text: str) -> int:
    return int(text.removesuffix(".0"))


# Each column, in order, with the function that reads it back.
COLUMNS: dict[str, Any] = {
    "instance": str,
    "family": str,
    "seed": _whole,
    "rank": _whole,
    "elements": _whole,
    "scenarios": _whole,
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
    "bought": _whole,
    "time_limit": float,
    "time_limit_reached": _flag,
    "reason": str,
    "matroid": str,
    "studies": str,
    "method": str,
    "options": json.loads,
    "parameters": json.loads,
    "details": json.loads,
    "recipe": json.loads,
    "instance_hash": str,
    "format_version": _whole,
    "test_cost": float,
    "test_error": float,
    "history": json.loads,
    "refuted": float,
    "wait_and_see": float,
    "interpreted": _flag,
    "borrowed_from": str,
    "borrowed_seconds": float,
    "simple_cost": float,
    "best_known": float,
    "repeat": _whole,
    "variant": json.loads,
    "families": json.loads,
    "first_stage_cost": float,
}
# A DataFrame that was made under an earlier release lacks these.
ADDED_COLUMNS = ("families", "first_stage_cost")


def final_records(store: Store) -> list[Record]:
    records = with_references(with_best_known(store.records()))
    for record in records:
        stopped = bool(record.get("details", {}).get("time_limit_reached"))
        record["time_limit_reached"] = stopped or record["status"] == "timeout"
        record["bought"] = (
            len(record["first_stage"]) if "first_stage" in record else record.get("bought")
        )
        record["format_version"] = VERSION
        is_quick = record["method"] in BUILT_IN and (record.get("seconds") or 1) < _WORTH_A_HISTORY
        record["history"] = None if is_quick else _short(record.get("history") or [])
    return records


def publish(store: Store) -> list[Record]:
    records = final_records(store)
    rows = ([_written(record.get(column)) for column in COLUMNS] for record in records)
    write_atomically(store.folder / RUNS, to_csv(list(COLUMNS), rows))
    used = {json.dumps(record["environment"]) for record in records if record.get("environment")}
    suite = store.suite()
    subjects = list(dict.fromkeys(r["algorithm"] for r in records if r.get("is_subject")))
    about = {
        "format": "stochmatroid-run",
        "version": VERSION,
        "name": suite["name"],
        "description": suite["description"],
        "subject": subjects[0] if subjects else None,
        "subject_variants": subjects[1:],
        "omit": store.recall("omit", []),
        "environments": [json.loads(environment) for environment in sorted(used)],
    }
    write_atomically(store.folder / ABOUT, json.dumps(about, indent=2) + "\n")
    return records


def read_runs(path: Path) -> list[Record]:
    content = read_bytes(path)
    with inside(str(path)), _cells_of_any_length():
        reader = _reader_of(decode(_mended(content), str(path)).lstrip())
        records = []
        for row in reader:
            with at_position(f"line {reader.line_num}"):
                if any(row.values()):
                    records.append({name: _read(name, row.get(name)) for name in COLUMNS})
        _check_version(max((record["format_version"] or VERSION for record in records), default=1))
        if not records:
            raise InputError("there are no runs in it")
    return records


def _reader_of(text: str) -> "csv.DictReader[str]":
    """Return a reader for a table of runs, however a spreadsheet has saved it."""
    header = text.partition("\n")[0]
    reader = csv.DictReader(io.StringIO(text), delimiter=max(",;\t", key=header.count))
    reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or []]
    for column in ("instance", "algorithm", "status", "cost"):
        if column not in reader.fieldnames:
            raise InputError(f"this is not a table of runs: it has no {column!r} column")
    return reader


def _mended(content: bytes) -> bytes:
    """Remove the NULs and lone carriage returns that releases up to 1.4 left in a `reason`."""
    header = content.removeprefix(codecs.BOM_UTF8).partition(b"\n")[0].rstrip()
    if not header.startswith(b"instance,") or b"\r" in header:
        return content
    return content.replace(b"\0", b"").replace(b"\r\n", b"\n").replace(b"\r", b" ")


def published_runs() -> list[Record]:
    """Return the runs of all the suites that come with the package."""
    return [run for table in sorted(PUBLISHED.glob(f"*/{RUNS}")) for run in read_runs(table)]


def load_frame(place: str | os.PathLike[str]) -> "DataFrame":
    """Read the runs.csv of a folder, or such a file, as a DataFrame."""
    import pandas as pd  # It is slow to import, and a run without a report does not need it.

    path = Path(place)
    records = read_runs(path / RUNS if path.is_dir() else path)
    runs = pd.DataFrame(records).astype({n: float for n, kind in COLUMNS.items() if kind is float})
    # A filtered table inherits this, and so keeps the colours of the whole.
    runs.attrs["methods"] = {record["algorithm"]: record["method"] for record in records}
    return runs


def read_about(folder: Path) -> dict[str, Any]:
    about: dict[str, Any] = {
        "name": folder.resolve().name,
        "description": "",
        "subject": None,
        "subject_variants": [],
        "omit": [],
        "environments": [],
    }
    path = folder / ABOUT
    if path.is_file():
        with inside(str(path)):
            try:
                about |= json.loads(decode(read_bytes(path), ABOUT))
            except (ValueError, TypeError) as error:
                raise InputError(f"not valid JSON ({error})") from None
            _check_version(about.get("version"))
    return about


@contextmanager
def _cells_of_any_length() -> Iterator[None]:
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


def _short(history: list[list[Any]]) -> list[list[Any]] | None:
    """Thin a history out for the table. The store has every moment."""
    if not history:
        return None
    kept = [moment for moment in history if moment[0] >= history[-1][0] / 5000]
    first, *later = kept
    step = len(kept) // _MOST_MOMENTS + 1
    # The steps are counted from the end, so that the last moment stays.
    thinned = later[(len(later) - 1) % step :: step]
    return [
        [float(f"{t:.3g}"), float(f"{cost:.8g}"), bound and float(f"{bound:.8g}")]
        for t, cost, bound in [first, *thinned]
    ]


def _written(value: Any) -> Any:
    return json.dumps(value, separators=(",", ":")) if isinstance(value, dict | list) else value


def _read(column: str, cell: str | None) -> Any:
    parse = COLUMNS[column]
    if not cell and column == "repeat":
        return 0
    if not cell:
        return {str: "", json.loads: {}, _flag: False}.get(parse)
    try:
        return parse(cell.replace(",", ".") if parse is float else unguarded(cell))
    except ValueError:
        raise InputError(f"{column} is {cell!r}, which cannot be read") from None
