"""The commands `run` and `report`, which run a suite and report on its results."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from joblib import cpu_count

from harness.commands.dry_run import NOT_RUN, BlockPlan, dry_run, reasons_to_compute
from harness.commands.parts import (
    most_seeds,
    warn_of_omitted_results,
    whole_suite,
    with_finished_rest,
)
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
from harness.suites.inheritance import code_folders, outline_of
from harness.user_code import places
from harness.user_code.tracking import Tracker
from harness.verification import Outcome, compare_costs
from stochmatroid import InputError
from stochmatroid.errors import unknown

if TYPE_CHECKING:
    from harness.figures.style import Look

_ERRORS_SHOWN = 5


@dataclass(frozen=True)
class _Prepared:
    """A suite that has been checked, and whose folders have been listed."""

    # The part that was asked for.
    suite: Suite
    # Its jobs, among all others of the suite that may have been run before.
    whole: list[Job]
    most_seeds: int | None
    labels_to_rerun: set[str]
    tracker: Tracker


def _prepared(source: str | Mapping[str, Any], options: RunOptions) -> _Prepared:
    if options.rerun_rivals and not options.references:
        raise InputError("--rerun-rivals goes with --references; without it, everything runs here")
    outline = outline_of(source)
    tracker = Tracker(options.out, outline.untracked, options.keep_rows, options.output_streams)
    # Checking a suite imports its code, which may write already. That is part of the run.
    tracker.list_folders(places.outermost(code_folders(outline, options.added)))
    suite = load_suite(
        source,
        added=options.added,
        subject=options.subject,
        data=options.data,
        only=options.only,
        seeds=options.seeds,
    )
    rerun = _labels_to_rerun(suite, options.rerun)
    seeds = most_seeds(options)
    whole = whole_suite(suite, source, options, seeds)
    tracker.list_folders(places.jobs_by_folder(whole))
    return _Prepared(suite, whole, seeds, rerun, tracker)


def preview(source: str | Mapping[str, Any], options: RunOptions) -> list[BlockPlan]:
    """Print what a run would do, and return its blocks. Nothing is stored."""
    prepared = _prepared(source, options)
    jobs = prepared.suite.jobs
    reasons = dict.fromkeys((job.row for job in jobs), NOT_RUN)
    if stores.has_store(options.out):
        with stores.reading(options.out) as store:
            whole = prepared.tracker.start(prepared.whole, store.folder_versions())
            jobs = [job for job in whole if job.row in reasons]
            causes = prepared.tracker.causes
            reasons = reasons_to_compute(store, jobs, causes, prepared.labels_to_rerun)
    return dry_run(prepared.suite, reasons, may_borrow=bool(options.references))


def run_suite(
    source: str | Mapping[str, Any], options: RunOptions, look: "Look | None"
) -> tuple[int, list[Row]]:
    """Compute a suite's missing runs. Return the exit code, and the rows that were asked for.

    Without a look, write no report.
    """
    prepared = _prepared(source, options)
    asked = {job.row for job in prepared.suite.jobs}
    lender = None
    if options.references:
        lender = Lender(options.references, options.rerun_rivals, prepared.labels_to_rerun)
    with (
        runner.cluster_at(options.scheduler, prepared.suite.jobs) as cluster,
        stores.writing(options.out) as store,
    ):
        compute = partial(_compute, store, workers=options.workers, cluster=cluster)
        try:
            with _tracked(prepared, store) as whole:
                _plan_and_compute(store, prepared, whole, lender, compute)
        except KeyboardInterrupt:
            print("Interrupted. Finished runs are stored; run it again to resume.", file=sys.stderr)
            return 130, []
        records = [record for record in publish(store) if _row_of(record) in asked]
        if not records:
            raise InputError("no algorithm of the suite applies to its instances")
        failed = _tell_errors(records)
        _tell_outcome(source, options, look, records)
    return int(failed), list(asked)


@contextmanager
def _tracked(prepared: _Prepared, store: stores.Store) -> Iterator[list[Job]]:
    """Yield the jobs with their folders' versions, and store what became of the folders."""
    tracker = prepared.tracker
    jobs = tracker.start(prepared.whole, store.folder_versions())
    store.keep_folder_versions(tracker.versions)
    has_finished = False
    try:
        yield jobs
        has_finished = True
    finally:
        tracker.end(has_finished)
        store.keep_folder_versions(tracker.versions)


def _plan_and_compute(
    store: stores.Store,
    prepared: _Prepared,
    whole: list[Job],
    lender: Lender | None,
    compute: Callable[[list[Job]], None],
) -> None:
    suite = prepared.suite
    asked = {job.row for job in suite.jobs}
    jobs = [job for job in whole if job.row in asked]
    planned = with_finished_rest(store, whole, asked)
    warn_of_omitted_results(store, whole)
    store.plan(suite.name, suite.description, planned)
    store.remember("omit", suite.omit)
    store.remember("seeds", prepared.most_seeds)
    store.set_aside(job.key for job in jobs if job.algorithm.label in prepared.labels_to_rerun)
    if lender is None:
        compute(jobs)
    else:
        _compute_or_borrow(store, suite, planned, jobs, lender, compute)


def _compute_or_borrow(
    store: stores.Store,
    suite: Suite,
    planned: list[Job],
    jobs: list[Job],
    lender: Lender,
    compute: Callable[[list[Job]], None],
) -> None:
    # These give the instances' hashes, by which the others are looked up.
    first = lender.first_jobs(jobs)
    compute(first)
    lent = {job.row: job for job in lender.lend_to(jobs, store.records())}
    store.plan(suite.name, suite.description, [lent.get(job.row, job) for job in planned])
    borrowed = sum(bool(job.lent_outcome) for job in lent.values())
    print(f"{counted(borrowed, 'more run', 'is/are')} borrowed.")
    tried = {job.key for job in first}
    if rest := [job for job in lent.values() if job.key not in tried and not job.lent_outcome]:
        compute(rest)


def _row_of(record: Record) -> Row:
    return record["instance"], record["algorithm"], record["repeat"]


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
    errors = [record for record in records if record["status"] == "error"]
    # The runner has printed the others. These arise only when the runs are compared.
    lines += [
        f"error: {record['algorithm']} on {record['instance']}: {record['reason']}"
        for record in errors
        if "cost" in record
    ]
    for line in lines[:_ERRORS_SHOWN]:
        print(one_line(line), file=sys.stderr)
    if len(lines) > _ERRORS_SHOWN:
        more = counted(len(lines) - _ERRORS_SHOWN, "more error", "is/are")
        print(f"{more} in {RUNS}.", file=sys.stderr)
    for label, count in Counter(record["algorithm"] for record in errors).items():
        failed = f"{counted(count, 'run')} of {label} failed; see the column reason of {RUNS}."
        print(one_line(failed), file=sys.stderr)
    # A warning has said why rows are pending.
    return bool(lines or errors) or any(record["status"] == "pending" for record in records)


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
    kinds = {Outcome.TIME_LIMITED: Outcome.TIME_LIMITED.value, Outcome.DIFFERENT: "DIFFER"}
    compared = counts[Outcome.REPRODUCED] + sum(counts[kind] for kind in kinds)
    rest = "".join(f"; {counts[kind]:,} {words}" for kind, words in kinds.items() if counts[kind])
    costs = counted(compared, "published cost", "was/were")
    line = f"{counts[Outcome.REPRODUCED]:,} of {costs} reproduced{rest}.\n"
    return [line] if compared else []


def _draw(folder: Path, look: "Look", subject: str | None, workers: int | None) -> str:
    from harness.report.build import write_report  # pandas and matplotlib are slow to import.

    summary = write_report(folder, look, subject, workers or cpu_count())
    return f"{summary}\nReport: {folder / 'report.html'}"
