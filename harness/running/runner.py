"""Computes the jobs that the store lacks, and stores each result as it arrives."""

import uuid
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import takewhile

from joblib import cpu_count
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from harness.jobs.methods import BUILT_IN
from harness.jobs.sources import installed_code
from harness.jobs.specs import Job
from harness.results.store import Store, StoreFull
from harness.running.backends import Backend, Threads
from harness.running.compiling import KINDS, compile_for_searching
from stochmatroid.errors import InputError


def missing(store: Store, jobs: Sequence[Job]) -> list[Job]:
    finished = store.finished_keys()
    wanted = (job for job in jobs if job.key not in finished and not job.lent_outcome)
    return list({job.key: job for job in wanted}.values())


def compute(store: Store, jobs: Sequence[Job], workers: int | None, scheduler: str | None) -> None:
    if scheduler is None:
        compile_for_searching(_kinds_searched(jobs), workers or cpu_count())
    by_key, run = {job.key: job for job in jobs}, uuid.uuid4().hex
    wanted = takewhile(lambda _: not store.full, jobs)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with (
        _backend(workers, scheduler) as where,
        Progress(*columns, console=Console(stderr=True)) as bar,
    ):
        task = bar.add_task("Running", total=len(jobs))
        try:
            for key, outcome in where.outcomes(wanted, run, installed_code()):
                if outcome is not None:
                    store.save(by_key[key], outcome)
                    bar.advance(task)
                if store.full:
                    # Keep reading: runs that have already finished still fit into the reserve.
                    where.end_run(run)
        finally:
            where.end_run(run)
    if store.full:
        raise StoreFull(store.folder)


def _backend(workers: int | None, scheduler: str | None) -> AbstractContextManager[Backend]:
    if scheduler is None:
        return nullcontext(Threads(workers or cpu_count()))
    try:
        from harness.running.cluster import connected
    except ImportError:
        raise InputError('--scheduler needs the Dask extra: pip install ".[dask]"') from None
    return connected(scheduler)


def _kinds_searched(jobs: Sequence[Job]) -> set[str]:
    searching = {name for name, method in BUILT_IN.items() if method.searches}
    return {str(job.instance.matroid) for job in jobs if job.algorithm.method in searching} & {
        *KINDS
    }
