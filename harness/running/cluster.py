"""Execution of jobs on a Dask cluster.

Dask is used directly, because joblib is never notified of a job that Dask has abandoned.
"""

import logging
import os
import pickle
import queue
import sys
import uuid
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

import dask.config
from distributed import Client, KilledWorker

from harness.jobs.specs import Files, Job
from harness.running.pool import end_run, run_job
from harness.user_code import copies, loading, locations
from stochmatroid.errors import InputError
from stochmatroid.notes import log_status

_MAX_SUBMITTED = 2000
_POLL_SECONDS = 2.0


class Cluster:
    """An executor that runs jobs on the workers of a Dask scheduler."""

    def __init__(self, client: Any, address: str, jobs: Sequence[Job]) -> None:
        self._client = client
        self._address = address
        self._reported_no_workers = False
        self._files: dict[str, Any] = {}
        # Read the files now, so that all workers receive the same copy whenever they need it.
        self._copy = _copy_user_folders(jobs)
        self._sent_copy: Any = None
        self._variables = {
            name: os.environ[name] for name in _dask_environment() if name in os.environ
        }

    def outcomes(
        self, jobs: Iterable[Job], run: str, code_digest: str
    ) -> Iterator[tuple[Job, Any]]:
        """Run the jobs, and yield each with its outcome in order of completion."""
        pending = iter(jobs)
        finished = queue.SimpleQueue[Any]()
        running: dict[Any, Job] = {}

        def start(job: Job, copy: Any = None) -> None:
            future = self._submit(job, run, code_digest, copy)
            running[future] = job
            future.add_done_callback(finished.put)

        while True:
            self._check_scheduler()
            for job in islice(pending, max(0, _MAX_SUBMITTED - len(running))):
                start(job)
            if not running:
                return
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                self._check_workers()
                continue
            job = running.pop(future)
            outcome = self._outcome_of(future)
            if outcome and "lacks" in outcome:
                start(job, self._send_copy_once(outcome["lacks"]))
            else:
                yield job, outcome

    def _send_copy_once(self, missing_path: str) -> Any:
        """Return a future for the copy of the user's folders, sending the copy on first use."""
        if self._copy.error:
            raise InputError(
                f"a worker lacks {missing_path}, and {self._copy.error}. Copy the folder to the "
                "same path on the workers, or move the code and the suite to a separate folder"
            )
        if self._sent_copy is None:
            files = self._copy.files
            size = sum(map(len, files.values())) / 2**20
            log_status(
                f"A worker lacks {missing_path}. Sending {len(files):,} files, {size:.2f} MB."
            )
            self._sent_copy = self._send_files(files)
        return self._sent_copy

    def _submit(self, job: Job, run: str, code_digest: str, copy: Any) -> Any:
        """Submit a job. Its files are sent separately, since many jobs share them."""
        files = {}
        for part, attachments in job.attachments_by_part().items():
            key = attachments.key
            if key not in self._files:
                self._files[key] = self._send_files(attachments.files)
            files[part] = self._files[key]
        task = job.with_files({}), files, run, code_digest, copy, self._variables
        return self._client.submit(_run_on_worker, *task, key=f"run-{uuid.uuid4().hex}")

    def _send_files(self, files: Files) -> Any:
        """Send files as a task. Scattered data would be lost with the worker that held it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            key = f"files-{uuid.uuid4().hex}"
            return self._client.submit(pickle.loads, pickle.dumps(files), key=key)

    def end_run(self, run: str) -> None:
        if self._client.status == "running":
            # A worker that cannot be reached closes its idle sandboxes after a timeout.
            with suppress(OSError):
                self._client.run(end_run, run, on_error="ignore")

    def _outcome_of(self, future: Any) -> dict[str, Any] | None:
        if future.cancelled():
            raise self._connection_error()
        try:
            return future.result()  # type: ignore[no-any-return]
        except KilledWorker:
            reason = "Dask abandoned this run, because the workers that ran it died repeatedly"
        except Exception as error:  # For example, the worker lacks this package.
            self._check_scheduler()
            reason = f"the Dask worker failed: {type(error).__name__}: {error}"
        return {"status": "error", "reason": reason}

    def _check_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._connection_error()

    def _check_workers(self) -> None:
        self._check_scheduler()
        try:
            has_no_workers = not self._client.nthreads()
        except OSError:
            raise self._connection_error() from None
        if has_no_workers and not self._reported_no_workers:
            print(f"Waiting for workers to join {self._address}.", file=sys.stderr, flush=True)
        self._reported_no_workers = has_no_workers

    def _connection_error(self) -> OSError:
        return ConnectionError(
            f"lost the connection to the Dask scheduler at {self._address}. Finished runs are "
            "stored; start a scheduler and run the same command again to resume"
        )


def _run_on_worker(
    job: Job,
    files: dict[str, Files],
    run: str,
    code_digest: str,
    copy: Files | None,
    runner_variables: dict[str, str],
) -> dict[str, Any] | None:
    """Run a job on a Dask worker, with the runner's values of the variables that Dask has set."""
    dask_variables = _dask_environment()
    environment = {
        name: value for name, value in os.environ.items() if value != dask_variables.get(name)
    }
    return run_job(job.with_files(files), run, code_digest, copy, runner_variables | environment)


def _dask_environment() -> dict[str, str]:
    """Return the environment variables that Dask sets to limit threads and to tune malloc."""
    settings = dask.config.get("distributed.nanny.pre-spawn-environ")
    return {name: str(value) for name, value in settings.items()}


def _copy_user_folders(jobs: Sequence[Job]) -> copies.Copy:
    """Return a copy of the user's folders and source files that these jobs need."""
    folders: set[Path] = set()
    sources: set[Path] = set()
    for job in jobs:
        for part, references in locations.references_of(job).items():
            if references:
                attachments = job.attachments_by_part()[part]
                folders |= {*locations.folders_of(job), attachments.resolve_path(".")}
                # The code runs under these paths, which may contain symbolic links.
                folders.update(*(loading.import_path(name, attachments) for name in references))
                sources.update(map(attachments.resolve_path, attachments.sources))
    return copies.pack(folders, sources)


@contextmanager
def connected(address: str, jobs: Sequence[Job]) -> Iterator[Cluster]:
    """Connect to a Dask scheduler, and yield a `Cluster` for these jobs."""
    with _quiet_dask():
        try:
            client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot connect to a Dask scheduler at {address} ({error})") from None
        try:
            yield Cluster(client, address, jobs)
        finally:
            # A lost connection to the scheduler has already been reported.
            with suppress(OSError):
                client.close(timeout=2)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Silence Dask, which logs a traceback for failures that the runner already reports."""
    with ExitStack() as undo:
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado")):
            undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield
