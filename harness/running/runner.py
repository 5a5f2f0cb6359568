"""Computes the jobs that the store lacks, and stores each result as it arrives."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from joblib import Parallel, cpu_count, delayed

from harness.jobs.methods import BUILT_IN, SKIPPED, why_skipped
from harness.jobs.sources import installed_code
from harness.jobs.specs import Job
from harness.results.store import Store, StoreFull
from harness.running import pool
from harness.running.compiling import compile_for_searching
from harness.running.failures import FirstErrors
from harness.running.progress import showing_progress
from harness.user_code import digests
from stochmatroid.errors import InputError
from stochmatroid.notes import note

if TYPE_CHECKING:
    from harness.running.cluster import Cluster


class Threads:
    """Runs jobs on this machine, as a `Cluster` does elsewhere. They only wait for sandboxes."""

    def __init__(self, count: int) -> None:
        self._parallel = Parallel(
            count, backend="threading", return_as="generator_unordered", batch_size=1
        )

    def outcomes(self, jobs: Iterable[Job], run: str, code: str) -> Iterator[tuple[Job, Any]]:
        def supervised(job: Job) -> tuple[Job, pool.Outcome | None]:
            return job, pool.run_job(job, run, code)

        return iter(self._parallel(map(delayed(supervised), jobs)))

    def end_run(self, run: str) -> None:
        pool.end_run(run)


def missing(store: Store, jobs: Sequence[Job]) -> list[Job]:
    """Return the jobs to compute. A stored run is set aside if a module that it loaded changed."""
    finished = store.finished()
    wanted = {job.key: job for job in jobs if not job.lent_outcome}
    changes = {key: changed_sources(job, finished.get(key, {})) for key, job in wanted.items()}
    for name in sorted({name for names in changes.values() for name in names}):
        note(f"{name} changed, so the rows that loaded it are computed anew")
    store.set_aside(key for key, names in changes.items() if names)
    return [job for key, job in wanted.items() if key not in finished or changes[key]]


def compute(
    store: Store, jobs: Sequence[Job], workers: int | None, cluster: "Cluster | None" = None
) -> None:
    if cluster is None:
        searching = [name for name, method in BUILT_IN.items() if method.searches]
        kinds = {job.instance.matroid for job in jobs if job.algorithm.method in searching}
        compile_for_searching(kinds, workers or cpu_count())
    run = uuid.uuid4().hex
    wanted = takewhile(lambda _: not store.full, sorted(jobs, key=pool.owner_of))
    where = cluster or Threads(workers or cpu_count())
    errors = FirstErrors()
    with showing_progress(len(jobs)) as advance:
        try:
            for job, outcome in where.outcomes(wanted, run, installed_code()):
                if outcome is not None:
                    _stop_if_edited(job, outcome)
                    _announce(job, outcome, errors)
                    store.save(job, outcome)
                    advance()
                if store.full:
                    # Keep reading: runs that have already finished still fit into the reserve.
                    where.end_run(run)
        finally:
            where.end_run(run)
    if store.full:
        raise StoreFull(store.folder)


def _announce(job: Job, outcome: pool.Outcome, errors: FirstErrors) -> None:
    """Print a new error at once, and warn of a run that was skipped."""
    algorithm = job.algorithm
    errors.report(outcome, algorithm.method, f"{algorithm.label} on {job.instance.name}")
    if outcome["status"] == SKIPPED:
        note(why_skipped(algorithm.label))


def changed_sources(job: Job, loaded: dict[str, Any]) -> list[str]:
    attached = job.attached()
    return [
        name for part in loaded for name in digests.changed(loaded[part], attached[part].folder)
    ]


def _stop_if_edited(job: Job, outcome: pool.Outcome) -> None:
    """Stop the run if the job's code has changed, or one label would stand for two versions."""
    attached = job.attached()
    edited = changed_sources(
        job, {part: attachments.sources for part, attachments in attached.items()}
    )
    edited += changed_sources(job, outcome.get("sources", {}))
    # Once loaded or sent, a file may be moved away.
    edited = [name for name in edited if any(a.place(name).exists() for a in attached.values())]
    edited += [outcome["lacks"]] if "lacks" in outcome else []
    if edited:
        raise InputError(
            f"{edited[0]} changed during the run, which was stopped; run the same command again, "
            "and the rows that used it are computed anew"
        )


def cluster_at(scheduler: str | None, jobs: Sequence[Job]) -> AbstractContextManager[Any]:
    """Connect to a Dask scheduler, or yield None if there is no address."""
    if scheduler is None:
        return nullcontext()
    try:
        from harness.running.cluster import connected
    except ImportError:
        raise InputError('--scheduler needs the Dask extra: pip install ".[dask]"') from None
    return connected(scheduler, jobs)
