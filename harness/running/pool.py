"""The pool of sandboxes that a process reuses from job to job.

Each sandbox serves one owner. An owner is a string that identifies the user's files that a job
runs, and is empty for built-in code.
"""

import os
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import partial
from typing import Any

from harness.jobs.sources import installed_code
from harness.jobs.specs import Files, Job, WorkerCall
from harness.running import environment as this_machine
from harness.running.sandbox import Sandbox
from harness.user_code import copies, loading, locations, programs
from stochmatroid.errors import InputError

# Idle sandboxes close after this time, since a Dask worker outlives a runner that is killed.
_IDLE_SECONDS = 60.0
_MAX_IDLE = 4

Outcome = dict[str, Any]
_shared_run = ContextVar("shared_run", default="")
_lock = threading.Lock()
_sandboxes: dict[Sandbox, tuple[str, str]] = {}
_idle: dict[Sandbox, threading.Timer] = {}
_ended_runs: set[str] = set()
_copies: dict[str, tempfile.TemporaryDirectory[str]] = {}


def owner_of(job: Job) -> str:
    """Return the owner of a job. Only jobs with the same owner may share a worker."""
    files = [programs.METHOD] if job.algorithm.method == programs.METHOD else []
    for part, references in locations.references_of(job).items():
        files += [
            str(job.attachments_by_part()[part].resolve_path(loading.file_of(name)))
            for name in references
        ]
    return " ".join(dict.fromkeys(files))


def run_job(
    job: Job,
    run: str,
    runner_digest: str,
    copy: Files | None = None,
    environment: Mapping[str, str] = os.environ,
) -> Outcome | None:
    """Run a job and return its outcome, or None if `run` was ended before it finished.

    User code runs from its original location if it is present there, and otherwise from `copy`. If
    there is no copy either, the outcome has only the key `lacks`, which names a missing file. A new
    worker starts with the variables in `environment`.
    """
    if missing := locations.missing_code(job):
        if copy is None:
            return {"lacks": missing[0]}
        files = {part: attachments.files for part, attachments in job.attachments_by_part().items()}
        job = job.with_files(files, _unpack_once(copy, run))
    outcome = _supervise(job, owner_of(job), run, runner_digest, environment)
    # The environment is cached in this process, since finding it loads PuLP and starts CBC.
    return outcome and outcome | {"environment": this_machine.environment()}


def _unpack_once(copy: Files, run: str) -> str:
    """Unpack a copy once per run, and return its root, which exists until the run ends."""
    with _lock:
        if run not in _copies:
            _copies[run] = tempfile.TemporaryDirectory(prefix="stochmatroid-")
            copies.unpack(copy, _copies[run].name)
        return _copies[run].name


def _supervise(
    job: Job | WorkerCall,
    owner: str,
    run: str,
    runner_digest: str,
    environment: Mapping[str, str] = os.environ,
) -> Outcome | None:
    try:
        sandbox = _acquire_sandbox(run, owner, environment)
    except OSError as error:
        return {"status": "error", "reason": f"no worker could start: {error.strerror}"}
    if sandbox is None:
        return None
    outcome = sandbox.run(job, runner_digest)
    with _lock:
        if sandbox.alive and run not in _ended_runs:
            _idle[sandbox] = timer = threading.Timer(_IDLE_SECONDS, _discard_if_idle, [sandbox])
            timer.daemon = True
            timer.start()
        else:
            _sandboxes.pop(sandbox, None)
        return None if run in _ended_runs and "cost" not in outcome else outcome


def call_in_worker(owner: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in a worker, so that this process never imports the user's code."""
    call = WorkerCall(partial(function, *arguments))
    with nullcontext() if _shared_run.get() else shared_workers():
        outcome = _supervise(call, owner, _shared_run.get(), installed_code()) or {}
    if "answer" not in outcome:
        raise InputError(outcome["reason"])
    return outcome["answer"]


@contextmanager
def shared_workers() -> Iterator[None]:
    """Share workers among the calls of `call_in_worker` inside the block."""
    token = _shared_run.set(run := uuid.uuid4().hex)
    try:
        yield
    finally:
        _shared_run.reset(token)
        end_run(run)


def end_run(run: str) -> None:
    """Close the sandboxes of a run, delete its copy, and reject its remaining jobs."""
    with _lock:
        _ended_runs.add(run)
        for sandbox in [
            sandbox for sandbox, (sandbox_run, _) in _sandboxes.items() if sandbox_run == run
        ]:
            _discard(sandbox)
        if run in _copies:
            _copies.pop(run).cleanup()


def _acquire_sandbox(run: str, owner: str, environment: Mapping[str, str]) -> Sandbox | None:
    """Return an idle or new sandbox for an owner, or None if the run has ended."""
    with _lock:
        if run in _ended_runs:
            return None
        for sandbox in [sandbox for sandbox in _idle if _sandboxes[sandbox] == (run, owner)]:
            if sandbox.alive:
                _idle.pop(sandbox).cancel()
                return sandbox
            _discard(sandbox)
        if len(_idle) >= _MAX_IDLE:
            _discard(next(iter(_idle)))
        sandbox = Sandbox(for_user_code=bool(owner), environment=environment)
        _sandboxes[sandbox] = run, owner
        return sandbox


def _discard_if_idle(sandbox: Sandbox) -> None:
    with _lock:
        if sandbox in _idle:
            _discard(sandbox)


def _discard(sandbox: Sandbox) -> None:
    if timer := _idle.pop(sandbox, None):
        timer.cancel()
    del _sandboxes[sandbox]
    sandbox.close()
