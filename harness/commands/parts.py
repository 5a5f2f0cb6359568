"""Decides which earlier results stay in runs.csv, and warns of those that do not.

Running a part of a suite, with --only or --seeds, keeps the results of the rest.
"""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from harness.commands.run_options import RunOptions
from harness.jobs.specs import Job, Row
from harness.results import store as stores
from harness.results.published import RUNS
from harness.running.runner import changed_sources
from harness.spelling import counted, listed
from harness.suites.expansion import Suite, with_the_rest
from harness.user_code import pickling, programs
from stochmatroid.notes import note


def most_seeds(options: RunOptions) -> int | None:
    """Return the largest --seeds since the suite was last run whole."""
    if not _may_have_a_rest(options):
        return options.seeds
    with stores.reading(options.out) as store:
        return max(store.recall("seeds", None) or 0, options.seeds or 0) or None


def whole_suite(
    part: Suite, source: str | Mapping[str, Any], options: RunOptions, seeds: int | None
) -> list[Job]:
    """Return the part's jobs, among all others of the suite that may have been run before."""
    if not _may_have_a_rest(options):
        return part.jobs
    return with_the_rest(part, source, options.added, options.subject, options.data, seeds)


def with_finished_rest(store: stores.Store, whole: list[Job], asked: set[Row]) -> list[Job]:
    """Return the jobs that were asked for, and those of the others that have a current row."""
    if len(asked) == len(whole):
        return whole
    stored = store.stored()
    planned = store.planned()
    jobs = []
    for job in whole:
        before = planned.get(job.key, {})
        is_current = job.key in stored and not changed_sources(job, stored[job.key])
        if job.row in asked:
            jobs.append(job)
        elif is_current or before.get("lent_outcome"):
            # What was borrowed is kept with the plan alone.
            borrowed = before.get("borrowed")
            jobs.append(replace(job, borrowed=borrowed, lent_outcome=before.get("lent_outcome")))
    return jobs


def warn_of_omitted_results(store: stores.Store, whole: list[Job]) -> None:
    """Warn of the results in runs.csv that this suite does not include, and so removes from it."""
    rows = {job.row for job in whole}
    labels = {job.algorithm.label for job in whole}
    stored = store.stored()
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
        _warn(f"the results of {listed(sorted(names))}", _how_to_restore(method))
    if others := [job for job in omitted if job["algorithm"] in labels]:
        example = f"such as {others[0]['algorithm']} on {others[0]['instance']}"
        results = f"{counted(len(others), 'earlier result')} ({example})"
        _warn(results, "with the earlier instances, seeds and repeats")


def _how_to_restore(method: str) -> str:
    if pickling.is_pickled(method):
        return "with that function"
    if method == programs.METHOD:
        return "with that program in the suite"
    return f"with --with {shlex.quote(method)}, or with its earlier entry in the suite"


def _warn(results: str, remedy: str) -> None:
    note(
        f"this run omits {results} from {RUNS} and the report. The store keeps them: to restore "
        f"them, run again {remedy}"
    )


def _may_have_a_rest(options: RunOptions) -> bool:
    return bool(options.only or options.seeds) and stores.has_store(options.out)
