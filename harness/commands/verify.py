"""The command `verify`, which prints whether results can be reproduced."""

import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from harness.escaping import one_line
from harness.results import store as stores
from harness.results.published import RUNS, final_records, read_about, read_runs
from harness.results.references import Record
from harness.running import pool, runner
from harness.verification import (
    Outcome,
    Verdict,
    compare_costs,
    jobs_for,
    reprice,
    why_not_repeatable,
)
from stochmatroid import InputError


@pool.asking()
def verify(target: Path, published: Path | None, workers: int | None) -> int:
    """Check a store, or else run a table's rows again. Return the exit code."""
    if stores.has_store(target):
        return _verify_store(target, published)
    if published is not None:
        raise InputError(f"{target} holds no {stores.FILE_NAME} to compare with")
    return _verify_table(_table_at(target), workers)


def _verify_store(folder: Path, published: Path | None) -> int:
    table = _table_at(published or folder)
    rows = read_runs(table) if published or table.is_file() else []
    with stores.reading(folder) as store:
        failed = _tell("Stored solutions", reprice(store))
        if not rows:
            return failed
        verdicts = list(compare_costs(rows, final_records(store), _environments(table)))
    failed |= _tell(str(table), verdicts)
    has_none_in_common = not any(verdict.outcome == Outcome.REPRODUCED for verdict in verdicts)
    return 1 if published and has_none_in_common else failed


def _verify_table(table: Path, workers: int | None) -> int:
    rows = []
    lost = []
    for row in read_runs(table):
        if cause := why_not_repeatable(row):
            lost.append(Verdict(row["instance"], row["algorithm"], Outcome.NOT_REPEATABLE, cause))
        else:
            rows.append(row)
    verdicts = compare_costs(rows, _run_again(rows, workers), _environments(table))
    return _tell(str(table), [*verdicts, *lost])


def _table_at(place: Path) -> Path:
    return place / RUNS if place.is_dir() else place


def _environments(table: Path) -> list[Record]:
    return list(read_about(table.parent)["environments"])


def _run_again(rows: list[Record], workers: int | None) -> list[Record]:
    """Repeat the runs of a published table, which has no solutions to price."""
    rows = [row for row in rows if row["cost"] is not None]
    if not rows:
        return []
    jobs = [
        replace(job, instance=replace(job.instance, name=row["instance"]))
        for job, row in zip(jobs_for(rows, Path()), rows, strict=True)
    ]
    with (
        tempfile.TemporaryDirectory(prefix="stochmatroid-") as folder,
        stores.writing(Path(folder)) as store,
    ):
        store.plan("verification", "", jobs)
        runner.compute(store, runner.missing(store, jobs), workers)
        return final_records(store)


def _tell(subject: str, verdicts: Iterable[Verdict]) -> int:
    counts: Counter[Outcome] = Counter()
    failed = False
    for verdict in verdicts:
        counts[verdict.outcome] += 1
        failed |= verdict.failed
        if verdict.outcome not in (Outcome.CONFIRMED, Outcome.REPRODUCED, Outcome.REUSED):
            run = f"{verdict.algorithm} on {verdict.instance}"
            print(one_line(": ".join(filter(None, [verdict.outcome.value, run, verdict.remark]))))
    totals = ", ".join(f"{count:,} {outcome.value}" for outcome, count in counts.items())
    print(f"{subject}: {totals}.")
    return int(failed)
