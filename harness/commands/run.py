"""The commands `run` and `report`, which run a suite and report on its results."""

import sys
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from joblib import cpu_count

from harness.commands.dry_run import dry_run
from harness.commands.parts import most_seeds, whole_suite, with_finished_rest
from harness.commands.run_options import RunOptions
from harness.escaping import one_line
from harness.jobs.specs import Job, Row
from harness.jobs.subject import stem_of
from harness.results import store as stores
from harness.results.best_known import new_records
from harness.results.borrowing import Lender
from harness.results.published import RUNS, publish, read_runs
from harness.results.references import Record
from harness.running import runner
from harness.shipping import PUBLISHED, suites
from harness.spelling import counted
from harness.suites.expansion import Suite, load_suite
from harness.user_code.tracking import Tracker
from harness.verification import compare_costs
from stochmatroid import InputError
from stochmatroid.errors import unknown

if TYPE_CHECKING:
    from harness.figures.style import Look

_ERRORS_SHOWN = 5


def suite_for(source: str | Mapping[str, Any], options: RunOptions) -> Suite:
    return load_suite(
        source, options.added, options.subject, options.data, options.only, options.seeds
    )


def run_suite(
    source: str | Mapping[str, Any], options: RunOptions, look: "Look | None"
) -> tuple[int, list[Row]]:
    """Compute a suite's missing runs. Return the exit code, and the rows that were asked for.

    Without a look, write no report.
    """
    if options.rerun_rivals and not options.references:
        raise InputError("--rerun-rivals goes with --references; without it, everything runs here")
    started_ns = time.time_ns()
    suite = suite_for(source, options)
    if options.dry_run:
        dry_run(suite)
        return 0, []
    rerun = _labels_to_rerun(suite, options.rerun)
    lender = Lender(options.references, options.rerun_rivals, rerun) if options.references else None
    seeds = most_seeds(options)
    tracker = Tracker(options.out, whole_suite(suite, source, options, seeds))
    whole = tracker.versioned_jobs(options.keep_rows, started_ns)
    asked = {job.row for job in suite.jobs}
    jobs = [job for job in whole if job.row in asked]
    with (
        runner.cluster_at(options.scheduler, jobs) as cluster,
        stores.writing(options.out) as store,
    ):
        planned = with_finished_rest(store, whole, asked)
        store.plan(suite.name, suite.description, planned)
        store.remember("omit", suite.omit)
        store.remember("seeds", seeds)
        store.set_aside(job.key for job in jobs if job.algorithm.label in rerun)
        first = lender.first_jobs(jobs) if lender else jobs
        try:
            with tracker.watching():
                _compute(store, first, options.workers, cluster)
                if lender:
                    lent = {job.row: job for job in lender.lend_to(jobs, store.records())}
                    store.plan(suite.name, suite.description, [lent.get(j.row, j) for j in planned])
                    _compute_unlent(store, list(lent.values()), first, options.workers, cluster)
        except KeyboardInterrupt:
            print("Interrupted. Finished runs are stored; run it again to resume.", file=sys.stderr)
            return 130, []
        records = [
            r for r in publish(store) if (r["instance"], r["algorithm"], r["repeat"]) in asked
        ]
        failed = _tell_errors(records)
        _tell_outcome(source, options, look, records)
    return int(failed), list(asked)


def _compute_unlent(
    store: stores.Store, jobs: list[Job], first: list[Job], workers: int | None, cluster: Any
) -> None:
    """Compute the jobs that were neither among the `first`, nor could be borrowed."""
    borrowed = sum(bool(job.lent_outcome) for job in jobs)
    print(f"{counted(borrowed, 'more run', 'is/are')} borrowed.")
    tried = {job.key for job in first}
    if rest := [job for job in jobs if job.key not in tried and not job.lent_outcome]:
        _compute(store, rest, workers, cluster)


def _tell_outcome(
    source: str | Mapping[str, Any], options: RunOptions, look: "Look | None", records: list[Record]
) -> None:
    out = options.out
    summary = _draw(out, look, None, options.workers) if look else f"Runs: {out / RUNS}"
    is_all_borrowed = options.references and not options.rerun_rivals
    published = [] if is_all_borrowed else _published(source)
    print("\n".join(["", *_reproduced(published, records), *new_records(records), summary]))


def _labels_to_rerun(suite: Suite, names: Sequence[str]) -> set[str]:
    """Return the labels that these names stand for, with all their variants."""
    labels = {job.algorithm.label for job in suite.jobs}
    found = {name: {x for x in labels if name in (x, stem_of(x))} for name in names}
    for name in names:
        if not found[name]:
            raise unknown("algorithm to run again", name, labels)
    return set().union(*found.values())


def redraw(folder: Path, look: "Look", subject: str | None) -> None:
    if stores.has_store(folder):
        with stores.reading(folder) as store:
            publish(store)
    elif not (folder / RUNS).is_file():
        raise InputError(f"{folder} holds neither {stores.FILE_NAME} nor {RUNS}")
    print(_draw(folder, look, subject, None))


def _compute(store: stores.Store, jobs: list[Job], workers: int | None, cluster: Any) -> None:
    missing = runner.missing(store, jobs)
    total = counted(len(jobs), "run")
    print(f"{total}, of which {counted(len(missing), '', 'is/are')} to compute.", flush=True)
    if missing:
        runner.compute(store, missing, workers, cluster)


def _tell_errors(records: list[Record]) -> bool:
    lines = [
        f"REFUTED: {record['algorithm']} costs {record['cost']:.10g} on {record['instance']}, "
        f"below the reference {record['refuted']:.10g} that was taken for it"
        for record in records
        if record.get("refuted")
    ]
    lines += [
        f"error: {record['algorithm']} on {record['instance']}: {record['reason']}"
        for record in records
        if record["status"] in ("error", "pending")
    ]
    for line in lines[:_ERRORS_SHOWN]:
        print(one_line(line), file=sys.stderr)
    if len(lines) > _ERRORS_SHOWN:
        more = counted(len(lines) - _ERRORS_SHOWN, "more error", "is/are")
        print(f"{more} in {RUNS}.", file=sys.stderr)
    return bool(lines)


def _published(source: str | Mapping[str, Any]) -> list[Record]:
    """Return the published runs to compare with.

    A shipped suite that is not published itself shares instances with the paper's.
    """
    if not (isinstance(source, str) and source.lower() in suites()):
        return []
    tables = (PUBLISHED / name / RUNS for name in (source.lower(), "paper"))
    return next((read_runs(table) for table in tables if table.is_file()), [])


def _reproduced(published: list[Record], records: list[Record]) -> list[str]:
    counts = Counter(verdict.outcome for verdict in compare_costs(published, records))
    kinds = {"changed by a time limit": "changed by a time limit", "different": "DIFFER"}
    compared = counts["reproduced"] + sum(counts[kind] for kind in kinds)
    rest = "".join(f"; {counts[kind]:,} {words}" for kind, words in kinds.items() if counts[kind])
    costs = counted(compared, "published cost", "was/were")
    line = f"{counts['reproduced']:,} of {costs} reproduced{rest}.\n"
    return [line] if compared else []


def _draw(folder: Path, look: "Look", subject: str | None, workers: int | None) -> str:
    from harness.report.build import write_report  # pandas and matplotlib are slow to import.

    summary = write_report(folder, look, subject, workers or cpu_count())
    return f"{summary}\nReport: {folder / 'report.html'}"
