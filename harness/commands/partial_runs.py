"""Selection of the earlier results that stay in runs.csv, with warnings about those that do not.

Running part of a suite, with --only or --seeds, keeps the results of the other parts.
"""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from harness.commands.run_options import RunOptions
from harness.jobs.specs import Job, RunId
from harness.results import store as stores
from harness.results.published import RUNS
from harness.running.runner import changed_sources
from harness.suites.expansion import Suite, load_full_suite
from harness.user_code import pickling, programs
from harness.value_text import counted, listed
from stochmatroid.notes import warn_input


def max_seeds(options: RunOptions) -> int | None:
    """Return the largest --seeds since the suite was last run in full."""
    if not _is_partial_rerun(options):
        return options.seeds
    with stores.reading(options.out) as store:
        return max(store.get_value("seeds", None) or 0, options.seeds or 0) or None


def all_suite_jobs(
    part: Suite, source: str | Mapping[str, Any], options: RunOptions, seeds: int | None
) -> list[Job]:
    """Return the selected jobs and all other jobs of the suite that may have been run before."""
    if not _is_partial_rerun(options):
        return part.jobs
    return load_full_suite(part, source, options.added, options.subject, options.data, seeds)


def add_finished_jobs(store: stores.Store, all_jobs: list[Job], selected: set[RunId]) -> list[Job]:
    """Return the selected jobs, and the other jobs that have a valid cached or reused result."""
    if len(selected) == len(all_jobs):
        return all_jobs
    stored = store.stored_sources()
    planned = store.planned()
    jobs = []
    for job in all_jobs:
        previous = planned.get(job.key, {})
        is_current = job.key in stored and not changed_sources(job, stored[job.key])
        if job.run_id in selected:
            jobs.append(job)
        elif is_current or previous.get("lent_outcome"):
            # Reused results are stored only with the planned jobs, so they must be copied.
            borrowed = previous.get("borrowed")
            jobs.append(
                replace(job, reused_reference=borrowed, reused_outcome=previous.get("lent_outcome"))
            )
    return jobs


def warn_of_omitted_results(store: stores.Store, all_jobs: list[Job]) -> None:
    """Warn about the results that leave runs.csv because the suite no longer includes them."""
    rows = {job.run_id for job in all_jobs}
    labels = {job.algorithm.label for job in all_jobs}
    stored = store.stored_sources()
    omitted = [
        job
        for key, job in store.planned().items()
        if key in stored and (job["instance"], job["algorithm"], job.get("repeat", 0)) not in rows
    ]
    labels_by_method: dict[str, set[str]] = {}
    for job in omitted:
        if job["algorithm"] not in labels:
            labels_by_method.setdefault(job["method"], set()).add(job["algorithm"])
    for method, names in labels_by_method.items():
        _warn(f"the results of {listed(sorted(names))}", _restore_advice(method))
    if others := [job for job in omitted if job["algorithm"] in labels]:
        example = f"such as {others[0]['algorithm']} on {others[0]['instance']}"
        results = f"{counted(len(others), 'earlier result')} ({example})"
        _warn(results, "with the earlier instances, seeds and repeats")


def _restore_advice(method: str) -> str:
    if pickling.is_pickled(method):
        return "with that function"
    if method == programs.METHOD:
        return "with that program in the suite"
    return f"with --with {shlex.quote(method)}, or with its earlier entry in the suite"


def _warn(results: str, remedy: str) -> None:
    warn_input(
        f"this run omits {results} from {RUNS} and the report. They remain in the store. "
        f"To restore them, run again {remedy}"
    )


def _is_partial_rerun(options: RunOptions) -> bool:
    """Return whether only part of a suite is being run into a folder with earlier results."""
    return bool(options.only or options.seeds) and stores.has_store(options.out)
