"""The runner, which computes missing results and stores each as it arrives."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from joblib import Parallel, cpu_count, delayed

from harness.jobs.methods import BUILT_IN, SKIPPED, skip_warning
from harness.jobs.sources import installed_code
from harness.jobs.specs import Job
from harness.results.store import Store, StoreFull
from harness.running import pool
from harness.running.compiling import compile_search_kernels
from harness.running.failures import FirstErrors
from harness.running.progress import showing_progress
from harness.user_code import digests
from stochmatroid.errors import InputError
from stochmatroid.notes import warn_input

if TYPE_CHECKING:
    from harness.running.cluster import Cluster


class LocalExecutor:
    """An executor with the interface of `Cluster`, whose threads wait for local sandboxes."""

    def __init__(self, count: int) -> None:
        self._parallel = Parallel(
            count, backend="threading", return_as="generator_unordered", batch_size=1
        )

    def outcomes(
        self, jobs: Iterable[Job], run: str, code_digest: str
    ) -> Iterator[tuple[Job, Any]]:
        def run_supervised(job: Job) -> tuple[Job, pool.Outcome | None]:
            return job, pool.run_job(job, run, code_digest)

        return iter(self._parallel(map(delayed(run_supervised), jobs)))

    def end_run(self, run: str) -> None:
        pool.end_run(run)


def jobs_to_compute(store: Store, jobs: Sequence[Job]) -> list[Job]:
    """Return the jobs to compute, and invalidate results whose loaded modules have changed."""
    finished = store.finished_sources()
    required = {job.key: job for job in jobs if not job.reused_outcome}
    changes = {key: changed_sources(job, finished.get(key, {})) for key, job in required.items()}
    for name in sorted({name for names in changes.values() for name in names}):
        warn_input(f"{name} changed, so the results that depend on it are recomputed")
    store.invalidate(key for key, names in changes.items() if names)
    return [job for key, job in required.items() if key not in finished or changes[key]]


def compute(
    store: Store, jobs: Sequence[Job], workers: int | None, cluster: "Cluster | None" = None
) -> None:
    """Run the jobs on this machine or on a cluster, and store each result."""
    if cluster is None:
        search_methods = [name for name, method in BUILT_IN.items() if method.uses_tree_search]
        kinds = {job.instance.matroid for job in jobs if job.algorithm.method in search_methods}
        compile_search_kernels(kinds, workers or cpu_count())
    run = uuid.uuid4().hex
    queued = takewhile(lambda _: not store.full, sorted(jobs, key=pool.owner_of))
    executor = cluster or LocalExecutor(workers or cpu_count())
    errors = FirstErrors()
    with showing_progress(len(jobs)) as advance:
        try:
            for job, outcome in executor.outcomes(queued, run, installed_code()):
                if outcome is not None:
                    _stop_if_edited(job, outcome)
                    _report_outcome(job, outcome, errors)
                    store.save(job, outcome)
                    advance()
                if store.full:
                    # Continue the loop, since runs that have already finished fit into the reserve.
                    executor.end_run(run)
        finally:
            executor.end_run(run)
    if store.full:
        raise StoreFull(store.folder)


def _report_outcome(job: Job, outcome: pool.Outcome, errors: FirstErrors) -> None:
    """Print an error if it is the first of its kind, and warn if the run was skipped."""
    algorithm = job.algorithm
    errors.report(outcome, algorithm.method, f"{algorithm.label} on {job.instance.name}")
    if outcome["status"] == SKIPPED:
        warn_input(skip_warning(algorithm.label))


def changed_sources(job: Job, loaded: dict[str, Any]) -> list[str]:
    """Return the names of the loaded source files that have changed since they were loaded."""
    attached = job.attachments_by_part()
    return [
        name
        for part in loaded
        for name in digests.changed_files(loaded[part], attached[part].folder)
    ]


def _stop_if_edited(job: Job, outcome: pool.Outcome) -> None:
    """Raise an error if the job's code has changed, so that no label mixes two versions."""
    attached = job.attachments_by_part()
    edited = changed_sources(
        job, {part: attachments.sources for part, attachments in attached.items()}
    )
    edited += changed_sources(job, outcome.get("sources", {}))
    # A file may safely be moved or deleted once it has been loaded or sent.
    edited = [
        name for name in edited if any(a.resolve_path(name).exists() for a in attached.values())
    ]
    edited += [outcome["lacks"]] if "lacks" in outcome else []
    if edited:
        raise InputError(
            f"{edited[0]} changed during the run, so the run was stopped; run the same command "
            "again to recompute the results that depend on it"
        )


def cluster_at(scheduler: str | None, jobs: Sequence[Job]) -> AbstractContextManager[Any]:
    """Return a context manager that yields a `Cluster`, or None if `scheduler` is None."""
    if scheduler is None:
        return nullcontext()
    try:
        from harness.running.cluster import connected
    except ImportError:
        raise InputError('--scheduler needs the Dask extra: pip install ".[dask]"') from None
    return connected(scheduler, jobs)
