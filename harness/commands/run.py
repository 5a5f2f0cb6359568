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

from harness.commands.dry_run import NOT_RUN, BlockSummary, print_dry_run, reasons_to_compute
from harness.commands.partial_runs import (
    add_finished_jobs,
    all_suite_jobs,
    max_seeds,
    warn_of_omitted_results,
)
from harness.commands.run_options import RunOptions
from harness.escaping import one_line
from harness.jobs.specs import Job, RunId
from harness.jobs.subject import stem_of
from harness.results import store as stores
from harness.results.best_known import describe_improvements
from harness.results.published import RUNS, publish, read_runs
from harness.results.references import Record
from harness.results.reuse import PublishedResults
from harness.running import runner
from harness.shipping import PUBLISHED, suites
from harness.suites.expansion import Suite, load_suite
from harness.suites.inheritance import code_folders, resolve_suite
from harness.user_code import locations
from harness.user_code.tracking import Tracker
from harness.value_text import counted
from harness.verification import Outcome, compare_costs
from stochmatroid import InputError
from stochmatroid.errors import unknown_name_error

if TYPE_CHECKING:
    from harness.figures.style import FigureStyle

_MAX_ERRORS_SHOWN = 5


@dataclass(frozen=True)
class _PreparedSuite:
    """A validated suite whose user folders have been scanned."""

    # The selected part of the suite.
    suite: Suite
    # The selected jobs and all other jobs of the suite that may have been run before.
    all_jobs: list[Job]
    max_seeds: int | None
    labels_to_rerun: set[str]
    tracker: Tracker


def _prepare_suite(source: str | Mapping[str, Any], options: RunOptions) -> _PreparedSuite:
    if options.rerun_rivals and not options.references:
        raise InputError("--rerun-rivals has no effect without --references; add that option")
    outline = resolve_suite(source)
    tracker = Tracker(options.out, outline.untracked, options.keep_rows, options.output_streams)
    # Scan first: validating a suite imports its code, and files written then belong to the run.
    tracker.list_folders(locations.outermost(code_folders(outline, options.added)))
    suite = load_suite(
        source,
        added=options.added,
        subject=options.subject,
        data=options.data,
        only=options.only,
        seeds=options.seeds,
    )
    rerun = _labels_to_rerun(suite, options.rerun)
    seeds = max_seeds(options)
    all_jobs = all_suite_jobs(suite, source, options, seeds)
    tracker.list_folders(locations.jobs_by_folder(all_jobs))
    return _PreparedSuite(suite, all_jobs, seeds, rerun, tracker)


def preview_suite(source: str | Mapping[str, Any], options: RunOptions) -> list[BlockSummary]:
    """Print what a run would compute, and return a summary of each block. Nothing is stored."""
    prepared = _prepare_suite(source, options)
    jobs = prepared.suite.jobs
    reasons = dict.fromkeys((job.run_id for job in jobs), NOT_RUN)
    if stores.has_store(options.out):
        with stores.reading(options.out) as store:
            all_jobs = prepared.tracker.start(prepared.all_jobs, store.folder_versions())
            jobs = [job for job in all_jobs if job.run_id in reasons]
            causes = prepared.tracker.causes
            reasons = reasons_to_compute(store, jobs, causes, prepared.labels_to_rerun)
    return print_dry_run(prepared.suite, reasons, may_reuse=bool(options.references))


def run_suite(
    source: str | Mapping[str, Any], options: RunOptions, figure_style: "FigureStyle | None"
) -> tuple[int, list[RunId]]:
    """Compute a suite's missing runs, and return the exit code and the keys of the selected runs.

    No report is written if `figure_style` is None.
    """
    prepared = _prepare_suite(source, options)
    selected = {job.run_id for job in prepared.suite.jobs}
    published_results = None
    if options.references:
        published_results = PublishedResults(
            options.references, options.rerun_rivals, prepared.labels_to_rerun
        )
    with (
        runner.cluster_at(options.scheduler, prepared.suite.jobs) as cluster,
        stores.writing(options.out) as store,
    ):
        compute = partial(_compute, store, workers=options.workers, cluster=cluster)
        try:
            with _track_folders(prepared, store) as all_jobs:
                _plan_and_compute(store, prepared, all_jobs, published_results, compute)
        except KeyboardInterrupt:
            print(
                "Interrupted. Finished runs are stored; repeat the command to resume.",
                file=sys.stderr,
            )
            return 130, []
        records = [record for record in publish(store) if _row_key(record) in selected]
        if not records:
            raise InputError("no algorithm of the suite applies to its instances")
        failed = _print_errors(records)
        _print_summary(source, options, figure_style, records)
    return int(failed), list(selected)


@contextmanager
def _track_folders(prepared: _PreparedSuite, store: stores.Store) -> Iterator[list[Job]]:
    """Yield the jobs with the versions of their user folders, and store the versions on exit."""
    tracker = prepared.tracker
    jobs = tracker.start(prepared.all_jobs, store.folder_versions())
    store.save_folder_versions(tracker.versions)
    has_finished = False
    try:
        yield jobs
        has_finished = True
    finally:
        tracker.end(has_finished)
        store.save_folder_versions(tracker.versions)


def _plan_and_compute(
    store: stores.Store,
    prepared: _PreparedSuite,
    all_jobs: list[Job],
    published_results: PublishedResults | None,
    compute: Callable[[list[Job]], None],
) -> None:
    suite = prepared.suite
    selected = {job.run_id for job in suite.jobs}
    jobs = [job for job in all_jobs if job.run_id in selected]
    planned = add_finished_jobs(store, all_jobs, selected)
    warn_of_omitted_results(store, all_jobs)
    store.set_planned_jobs(suite.name, suite.description, planned)
    store.set_value("omit", suite.omit)
    store.set_value("seeds", prepared.max_seeds)
    store.invalidate(job.key for job in jobs if job.algorithm.label in prepared.labels_to_rerun)
    if published_results is None:
        compute(jobs)
    else:
        _compute_or_reuse(store, suite, planned, jobs, published_results, compute)


def _compute_or_reuse(
    store: stores.Store,
    suite: Suite,
    planned: list[Job],
    jobs: list[Job],
    published_results: PublishedResults,
    compute: Callable[[list[Job]], None],
) -> None:
    # These jobs compute the instance hashes, by which published results are looked up.
    first = published_results.first_jobs(jobs)
    compute(first)
    with_reuse = {job.run_id: job for job in published_results.apply_to(jobs, store.records())}
    store.set_planned_jobs(
        suite.name, suite.description, [with_reuse.get(job.run_id, job) for job in planned]
    )
    reused_count = sum(bool(job.reused_outcome) for job in with_reuse.values())
    print(f"{counted(reused_count, 'published result', 'is/are')} reused.")
    tried = {job.key for job in first}
    if rest := [
        job for job in with_reuse.values() if job.key not in tried and not job.reused_outcome
    ]:
        compute(rest)


def _row_key(record: Record) -> RunId:
    return record["instance"], record["algorithm"], record["repeat"]


def _print_summary(
    source: str | Mapping[str, Any],
    options: RunOptions,
    figure_style: "FigureStyle | None",
    records: list[Record],
) -> None:
    out = options.out
    summary = (
        _write_report(out, figure_style, None, options.workers)
        if figure_style
        else f"Runs: {out / RUNS}"
    )
    reuses_baselines = options.references and not options.rerun_rivals
    published = [] if reuses_baselines else _load_published_runs(source)
    print(
        "\n".join(
            [
                "",
                *_format_reproduction(published, records),
                *describe_improvements(records),
                summary,
            ]
        )
    )


def _labels_to_rerun(suite: Suite, names: Sequence[str]) -> set[str]:
    """Return the labels of the named algorithms, including all their variants."""
    labels = {job.algorithm.label for job in suite.jobs}
    found = {name: {x for x in labels if name in (x, stem_of(x))} for name in names}
    for name in names:
        if not found[name]:
            raise unknown_name_error("algorithm to rerun", name, labels)
    return set().union(*found.values())


def regenerate_report(folder: Path, figure_style: "FigureStyle", subject: str | None) -> None:
    """Rewrite the report of an output folder from its store, or else from its runs.csv."""
    if stores.has_store(folder):
        with stores.reading(folder) as store:
            publish(store)
    elif not (folder / RUNS).is_file():
        raise InputError(f"{folder} contains neither {stores.FILE_NAME} nor {RUNS}")
    print(_write_report(folder, figure_style, subject, None))


def _compute(store: stores.Store, jobs: list[Job], workers: int | None, cluster: Any) -> None:
    missing = runner.jobs_to_compute(store, jobs)
    total = counted(len(jobs), "run")
    print(f"{total}, of which {counted(len(missing), '', 'is/are')} to be computed.", flush=True)
    if missing:
        runner.compute(store, missing, workers, cluster)


def _print_errors(records: list[Record]) -> bool:
    """Print refuted references and errors, and return whether the suite counts as failed."""
    lines = [
        f"REFUTED: {record['algorithm']} costs {record['cost']:.10g} on {record['instance']}, "
        f"which is below the reused reference {record['refuted']:.10g}"
        for record in records
        if record.get("refuted")
    ]
    errors = [record for record in records if record["status"] == "error"]
    # The runner has printed all errors except those found by comparing runs, which have a cost.
    lines += [
        f"error: {record['algorithm']} on {record['instance']}: {record['reason']}"
        for record in errors
        if "cost" in record
    ]
    for line in lines[:_MAX_ERRORS_SHOWN]:
        print(one_line(line), file=sys.stderr)
    if len(lines) > _MAX_ERRORS_SHOWN:
        more = counted(len(lines) - _MAX_ERRORS_SHOWN, "more error", "is/are")
        print(f"{more} in {RUNS}.", file=sys.stderr)
    for label, count in Counter(record["algorithm"] for record in errors).items():
        failed = f"{counted(count, 'run')} of {label} failed; see the column 'reason' in {RUNS}."
        print(one_line(failed), file=sys.stderr)
    # A warning has already explained any pending results.
    return bool(lines or errors) or any(record["status"] == "pending" for record in records)


def _load_published_runs(source: str | Mapping[str, Any]) -> list[Record]:
    """Return the published runs to compare with.

    A built-in suite without published results is compared with `paper`, whose instances it shares.
    """
    if not (isinstance(source, str) and source.lower() in suites()):
        return []
    tables = (PUBLISHED / name / RUNS for name in (source.lower(), "paper"))
    return next((read_runs(table) for table in tables if table.is_file()), [])


def _format_reproduction(published: list[Record], records: list[Record]) -> list[str]:
    counts = Counter(verdict.outcome for verdict in compare_costs(published, records))
    kinds = {Outcome.TIME_LIMITED: Outcome.TIME_LIMITED.value, Outcome.DIFFERENT: "DIFFER"}
    compared = counts[Outcome.REPRODUCED] + sum(counts[kind] for kind in kinds)
    rest = "".join(f"; {counts[kind]:,} {text}" for kind, text in kinds.items() if counts[kind])
    costs = counted(compared, "published cost", "was/were")
    line = f"{counts[Outcome.REPRODUCED]:,} of {costs} reproduced{rest}.\n"
    return [line] if compared else []


def _write_report(
    folder: Path, figure_style: "FigureStyle", subject: str | None, workers: int | None
) -> str:
    from harness.report.build import write_report  # pandas and matplotlib are slow to import.

    summary = write_report(folder, figure_style, subject, workers or cpu_count())
    return f"{summary}\nReport: {folder / 'report.html'}"
