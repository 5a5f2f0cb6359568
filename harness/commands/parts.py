"""Running a part of a suite, with --only or --seeds, leaves the rest of it in the results."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from harness.commands.run_options import RunOptions
from harness.jobs.specs import Job, Row
from harness.results import store as stores
from harness.running.runner import changed_sources
from harness.suites.expansion import Suite, with_the_rest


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


def _may_have_a_rest(options: RunOptions) -> bool:
    return bool(options.only or options.seeds) and stores.has_store(options.out)
