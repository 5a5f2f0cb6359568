"""The command `verify`, which checks stored solutions and reproduces published costs."""

import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from harness.escaping import one_line
from harness.results import store as stores
from harness.results.published import RUNS, final_records, read_metadata, read_runs
from harness.results.references import Record
from harness.running import pool, runner
from harness.verification import (
    Outcome,
    Verdict,
    compare_costs,
    rebuild_jobs,
    unrepeatable_reason,
    verify_solutions,
)
from stochmatroid import InputError


@pool.shared_workers()
def verify(target: Path, published: Path | None, workers: int | None) -> int:
    """Check a folder's store, or else repeat the runs of a runs.csv, and return the exit code."""
    if stores.has_store(target):
        return _verify_store(target, published)
    if published is not None:
        raise InputError(f"{target} contains no {stores.FILE_NAME} to compare with")
    return _verify_table(_table_path(target), workers)


def _verify_store(folder: Path, published: Path | None) -> int:
    table = _table_path(published or folder)
    rows = read_runs(table) if published or table.is_file() else []
    with stores.reading(folder) as store:
        failed = _print_verdicts("Stored solutions", verify_solutions(store))
        if not rows:
            return failed
        verdicts = list(compare_costs(rows, final_records(store), _read_environments(table)))
    failed |= _print_verdicts(str(table), verdicts)
    none_reproduced = not any(verdict.outcome == Outcome.REPRODUCED for verdict in verdicts)
    return 1 if published and none_reproduced else failed


def _verify_table(table: Path, workers: int | None) -> int:
    rows = []
    unrepeatable = []
    for row in read_runs(table):
        if cause := unrepeatable_reason(row):
            unrepeatable.append(
                Verdict(row["instance"], row["algorithm"], Outcome.NOT_REPEATABLE, cause)
            )
        else:
            rows.append(row)
    verdicts = compare_costs(rows, _repeat_runs(rows, workers), _read_environments(table))
    return _print_verdicts(str(table), [*verdicts, *unrepeatable])


def _table_path(path: Path) -> Path:
    return path / RUNS if path.is_dir() else path


def _read_environments(table: Path) -> list[Record]:
    return list(read_metadata(table.parent)["environments"])


def _repeat_runs(rows: list[Record], workers: int | None) -> list[Record]:
    """Repeat the runs of a published table, which contains no solutions to evaluate."""
    rows = [row for row in rows if row["cost"] is not None]
    if not rows:
        return []
    jobs = [
        replace(job, instance=replace(job.instance, name=row["instance"]))
        for job, row in zip(rebuild_jobs(rows, Path()), rows, strict=True)
    ]
    with (
        tempfile.TemporaryDirectory(prefix="stochmatroid-") as folder,
        stores.writing(Path(folder)) as store,
    ):
        store.set_planned_jobs("verification", "", jobs)
        runner.compute(store, runner.jobs_to_compute(store, jobs), workers)
        return final_records(store)


def _print_verdicts(title: str, verdicts: Iterable[Verdict]) -> int:
    """Print the verdicts that need attention and the totals, and return the exit code."""
    counts: Counter[Outcome] = Counter()
    failed = False
    for verdict in verdicts:
        counts[verdict.outcome] += 1
        failed |= verdict.failed
        if verdict.outcome not in (Outcome.CONFIRMED, Outcome.REPRODUCED, Outcome.REUSED):
            run = f"{verdict.algorithm} on {verdict.instance}"
            print(one_line(": ".join(filter(None, [verdict.outcome.value, run, verdict.remark]))))
    totals = ", ".join(f"{count:,} {outcome.value}" for outcome, count in counts.items())
    print(f"{title}: {totals}.")
    return int(failed)
