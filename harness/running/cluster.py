"""Jobs on a Dask cluster. Not through joblib, which never hears of a job that Dask gave up."""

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
from harness.user_code import copies, loading, places
from stochmatroid.errors import InputError
from stochmatroid.notes import tell

_QUEUE = 2000
_PATIENCE_SECONDS = 2.0


class Cluster:
    def __init__(self, client: Any, address: str, jobs: Sequence[Job]) -> None:
        self._client = client
        self._address = address
        self._told_of_waiting = False
        self._files: dict[str, Any] = {}
        # Read now, so that all workers that need a copy get the same, whenever they ask.
        self._copy = _copy_for(jobs)
        self._sent_copy: Any = None
        self._variables = {name: os.environ[name] for name in _set_by_dask() if name in os.environ}

    def outcomes(self, jobs: Iterable[Job], run: str, code: str) -> Iterator[tuple[Job, Any]]:
        waiting = iter(jobs)
        finished = queue.SimpleQueue[Any]()
        running: dict[Any, Job] = {}

        def start(job: Job, copy: Any = None) -> None:
            future = self._submit(job, run, code, copy)
            running[future] = job
            future.add_done_callback(finished.put)

        while True:
            self._check_scheduler()
            for job in islice(waiting, max(0, _QUEUE - len(running))):
                start(job)
            if not running:
                return
            try:
                future = finished.get(timeout=_PATIENCE_SECONDS)
            except queue.Empty:
                self._check_workers()
                continue
            job = running.pop(future)
            outcome = self._outcome(future)
            if outcome and "lacks" in outcome:
                start(job, self._copy_on_the_cluster(outcome["lacks"]))
            else:
                yield job, outcome

    def _copy_on_the_cluster(self, lacking: str) -> Any:
        """Return the copy of the users' folders, which is sent when a worker first needs it."""
        if self._copy.fault:
            raise InputError(
                f"a worker lacks {lacking}, and {self._copy.fault}. Put the folder on the workers "
                "at the same path, or keep the code and the suite in a folder of their own"
            )
        if self._sent_copy is None:
            files = self._copy.files
            size = sum(map(len, files.values())) / 2**20
            tell(f"A worker lacks {lacking}. Sending {len(files):,} files, {size:.2f} MB.")
            self._sent_copy = self._sent(files)
        return self._sent_copy

    def _submit(self, job: Job, run: str, code: str, copy: Any) -> Any:
        """Submit a job apart from its files, which many jobs share."""
        files = {}
        for part, attachments in job.attached().items():
            key = attachments.key
            if key not in self._files:
                self._files[key] = self._sent(attachments.files)
            files[part] = self._files[key]
        task = job.with_files({}), files, run, code, copy, self._variables
        return self._client.submit(_run_with, *task, key=f"run-{uuid.uuid4().hex}")

    def _sent(self, files: Files) -> Any:
        """Send files as a task. Scattered data would be lost with the worker that held it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            key = f"files-{uuid.uuid4().hex}"
            return self._client.submit(pickle.loads, pickle.dumps(files), key=key)

    def end_run(self, run: str) -> None:
        if self._client.status == "running":
            # A worker that is not reached lets go of its sandboxes by itself.
            with suppress(OSError):
                self._client.run(end_run, run, on_error="ignore")

    def _outcome(self, future: Any) -> dict[str, Any] | None:
        if future.cancelled():
            raise self._lost()
        try:
            return future.result()  # type: ignore[no-any-return]
        except KilledWorker:
            reason = "Dask gave up on this run, because its workers kept dying under it"
        except Exception as error:  # Such as a worker without this package.
            self._check_scheduler()
            reason = f"the Dask worker failed: {type(error).__name__}: {error}"
        return {"status": "error", "reason": reason}

    def _check_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _check_workers(self) -> None:
        self._check_scheduler()
        try:
            none = not self._client.nthreads()
        except OSError:
            raise self._lost() from None
        if none and not self._told_of_waiting:
            print(f"Waiting for workers to join {self._address}.", file=sys.stderr, flush=True)
        self._told_of_waiting = none

    def _lost(self) -> OSError:
        return ConnectionError(
            f"the Dask scheduler at {self._address} is gone. Finished runs are stored; "
            "start a scheduler and run the same command again to resume"
        )


def _run_with(
    job: Job,
    files: dict[str, Files],
    run: str,
    code: str,
    copy: Files | None,
    runners_variables: dict[str, str],
) -> dict[str, Any] | None:
    """Run a job on a Dask worker, with the runner's values of the variables that Dask has set."""
    by_dask = _set_by_dask()
    environment = {name: value for name, value in os.environ.items() if value != by_dask.get(name)}
    return run_job(job.with_files(files), run, code, copy, runners_variables | environment)


def _set_by_dask() -> dict[str, str]:
    """Return the variables by which Dask holds its workers to one thread, and tunes malloc."""
    settings = dask.config.get("distributed.nanny.pre-spawn-environ")
    return {name: str(value) for name, value in settings.items()}


def _copy_for(jobs: Sequence[Job]) -> copies.Copy:
    folders: set[Path] = set()
    sources: set[Path] = set()
    for job in jobs:
        for part, references in places.references_of(job).items():
            if references:
                attachments = job.attached()[part]
                folders |= {*places.folders_of(job), attachments.place(".")}
                # These are the paths that the code is run under, which may go through links.
                folders.update(*(loading.import_path(name, attachments) for name in references))
                sources.update(map(attachments.place, attachments.sources))
    return copies.packed(folders, sources)


@contextmanager
def connected(address: str, jobs: Sequence[Job]) -> Iterator[Cluster]:
    with _quiet_dask():
        try:
            client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address} ({error})") from None
        try:
            yield Cluster(client, address, jobs)
        finally:
            # The scheduler may be gone, which has been reported.
            with suppress(OSError):
                client.close(timeout=2)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Silence Dask, which logs a traceback for each failure that we report in a sentence."""
    with ExitStack() as undo:
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado")):
            undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield
