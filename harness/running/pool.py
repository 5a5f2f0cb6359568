"""The sandboxes of one process, reused from job to job. Each serves one owner only.

An owner stands for the users' files that a job runs, and is empty for our own code.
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
from harness.jobs.specs import Files, Job, Question
from harness.running import environment as this_machine
from harness.running.sandbox import Sandbox
from harness.user_code import copies, loading, places, programs
from stochmatroid.errors import InputError

# A Dask worker outlives a runner that was killed, and must let go of its sandboxes unasked.
_IDLE_SECONDS = 60.0
_MOST_IDLE = 4

Outcome = dict[str, Any]
_asker = ContextVar("asker", default="")
_lock = threading.Lock()
_sandboxes: dict[Sandbox, tuple[str, str]] = {}
_idle: dict[Sandbox, threading.Timer] = {}
_ended_runs: set[str] = set()
_copies: dict[str, tempfile.TemporaryDirectory[str]] = {}


def owner_of(job: Job) -> str:
    """Name the users' files that a job runs. Only jobs with the same may share a worker."""
    files = [programs.METHOD] if job.algorithm.method == programs.METHOD else []
    for part, references in places.references_of(job).items():
        files += [str(job.attached()[part].place(loading.file_of(name))) for name in references]
    return " ".join(dict.fromkeys(files))


def run_job(
    job: Job,
    run: str,
    runners_code: str,
    copy: Files | None = None,
    environment: Mapping[str, str] = os.environ,
) -> Outcome | None:
    """Return a job's outcome, or None if its run was ended first.

    Code runs where it lies. If it is not there, it runs in the `copy`. Without one, the outcome
    only says which file this machine `lacks`. A new worker starts with the `environment`.
    """
    if lacking := places.lacking_code(job):
        if copy is None:
            return {"lacks": lacking[0]}
        files = {part: attachments.files for part, attachments in job.attached().items()}
        job = job.with_files(files, unpacked(copy, run))
    outcome = _supervise(job, owner_of(job), run, runners_code, environment)
    # It is found once on each machine, since that loads PuLP and starts CBC.
    return outcome and outcome | {"environment": this_machine.environment()}


def unpacked(copy: Files, run: str) -> str:
    """Return the root of a copy, which is written once and lasts until its run ends."""
    with _lock:
        if run not in _copies:
            _copies[run] = tempfile.TemporaryDirectory(prefix="stochmatroid-")
            copies.unpack(copy, _copies[run].name)
        return _copies[run].name


def _supervise(
    job: Job | Question,
    owner: str,
    run: str,
    runners_code: str,
    environment: Mapping[str, str] = os.environ,
) -> Outcome | None:
    try:
        sandbox = _take(run, owner, environment)
    except OSError as error:
        return {"status": "error", "reason": f"no worker could start: {error.strerror}"}
    if sandbox is None:
        return None
    outcome = sandbox.run(job, runners_code)
    with _lock:
        if sandbox.alive and run not in _ended_runs:
            _idle[sandbox] = timer = threading.Timer(_IDLE_SECONDS, _retire, [sandbox])
            timer.daemon = True
            timer.start()
        else:
            _sandboxes.pop(sandbox, None)
        return None if run in _ended_runs and "cost" not in outcome else outcome


def ask(owner: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function of ours that imports a user's code, which must leave this process alone."""
    question = Question(partial(function, *arguments))
    with nullcontext() if _asker.get() else asking():
        outcome = _supervise(question, owner, _asker.get(), installed_code()) or {}
    if "answer" not in outcome:
        raise InputError(outcome["reason"])
    return outcome["answer"]


@contextmanager
def asking() -> Iterator[None]:
    """Let the questions inside the block share their workers."""
    token = _asker.set(run := uuid.uuid4().hex)
    try:
        yield
    finally:
        _asker.reset(token)
        end_run(run)


def end_run(run: str) -> None:
    with _lock:
        _ended_runs.add(run)
        for sandbox in [sandbox for sandbox, (its_run, _) in _sandboxes.items() if its_run == run]:
            _discard(sandbox)
        if run in _copies:
            _copies.pop(run).cleanup()


def _take(run: str, owner: str, environment: Mapping[str, str]) -> Sandbox | None:
    with _lock:
        if run in _ended_runs:
            return None
        for sandbox in [sandbox for sandbox in _idle if _sandboxes[sandbox] == (run, owner)]:
            if sandbox.alive:
                _idle.pop(sandbox).cancel()
                return sandbox
            _discard(sandbox)
        if len(_idle) >= _MOST_IDLE:
            _discard(next(iter(_idle)))
        sandbox = Sandbox(for_users_code=bool(owner), environment=environment)
        _sandboxes[sandbox] = run, owner
        return sandbox


def _retire(sandbox: Sandbox) -> None:
    with _lock:
        if sandbox in _idle:
            _discard(sandbox)


def _discard(sandbox: Sandbox) -> None:
    if timer := _idle.pop(sandbox, None):
        timer.cancel()
    del _sandboxes[sandbox]
    sandbox.close()
