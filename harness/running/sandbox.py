"""A worker process, with limits that are enforced from outside it."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

import cloudpickle

from harness.jobs.specs import Attempt, Job, Limits, Question
from harness.running.compiling import say_compiling
from harness.running.launching import launching
from harness.running.memory import children_need_more
from stochmatroid.progress import announce

_POLL_SECONDS = 0.05
_START_SECONDS = 300.0
_COMPILE_SECONDS = 600.0
_EXIT_SECONDS = 3.0
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


class _Watch:
    """The time spent in a job's current phase, not counting compilation."""

    def __init__(self) -> None:
        self.begin("starting a worker", _START_SECONDS)

    def begin(self, phase: str, allowed: float) -> None:
        self.phase, self.allowed = phase, allowed
        self._start, self._compiled = time.monotonic(), 0.0
        self._compiling_since: float | None = None

    def compiling(self, started: bool) -> None:
        self._compiled = self._compile_time()
        self._compiling_since = time.monotonic() if started else None

    def elapsed(self) -> float:
        return time.monotonic() - self._start - min(self._compile_time(), _COMPILE_SECONDS)

    def _compile_time(self) -> float:
        since = self._compiling_since
        return self._compiled + (0.0 if since is None else time.monotonic() - since)


class Sandbox:
    """Runs one job at a time. It survives an ordinary exception, but no timeout or crash."""

    def __init__(
        self,
        for_users_code: bool,
        at_a_terminal: bool = False,
        environment: Mapping[str, str] = os.environ,
    ) -> None:
        """Start the worker. For a user who watches, what the algorithm prints is shown."""
        self._for_users_code = for_users_code
        self._busy = False
        threads = {} if for_users_code or at_a_terminal else _ONE_THREAD
        self._channel, worker_end = Pipe()
        self._output = tempfile.TemporaryFile("w+b", buffering=0)  # noqa: SIM115
        descriptor = str(worker_end.fileno())
        guardian = [sys.executable, "-P", str(Path(__file__).with_name("guardian.py")), descriptor]
        worker = [*launching("harness.running.worker"), descriptor]
        with worker_end:
            self._guardian = subprocess.Popen(
                guardian + worker,
                stdin=subprocess.PIPE,
                stdout=2 if at_a_terminal else self._output,
                stderr=2 if at_a_terminal else self._output,
                pass_fds=[worker_end.fileno()],
                start_new_session=True,
                env={**environment, **threads, "PYTHONHASHSEED": "0"},
            )

    @property
    def alive(self) -> bool:
        return self._guardian.poll() is None

    def run(self, job: Job | Attempt | Question, runners_code: str) -> dict[str, Any]:
        facts: dict[str, Any] = {}
        watch = _Watch()
        # The worker shares this file's position, and would leave a gap of NUL bytes before it.
        self._output.seek(0)
        self._output.truncate()
        self._busy = True
        try:
            # This protocol keeps arrays read-only, and so the compiled code that expects it.
            self._channel.send_bytes(cloudpickle.dumps((job, runners_code), protocol=5))
            outcome = self._follow(job.limits, watch, facts)
        except (EOFError, OSError):
            outcome = {"status": "error", "reason": self._cause_of_death(watch.phase)}
        if "cost" not in outcome and "answer" not in outcome:
            outcome["seconds"] = watch.elapsed() if watch.phase == "solving" else None
        if outcome.pop("needs_new_worker", False) or self._busy:
            self.close()
        return facts | outcome

    def close(self) -> None:
        """End the worker, and return once it, its children and its temporary files are gone."""
        if self._for_users_code and not self._busy:
            # It ends by itself, as a script would, so that the user's exit handlers run.
            self._channel.close()
            with suppress(subprocess.TimeoutExpired):
                self._guardian.wait(_EXIT_SECONDS)
        assert self._guardian.stdin is not None
        self._guardian.stdin.close()
        self._guardian.wait()

    def _follow(self, limits: Limits, watch: _Watch, facts: dict[str, Any]) -> dict[str, Any]:
        measured = time.monotonic()
        while True:
            if self._channel.poll(_POLL_SECONDS):
                kind, content = self._channel.recv()
                if kind == "done":
                    self._busy = False
                    return dict(content)
                _take_message(kind, content, limits, watch, facts)
            if watch.elapsed() > watch.allowed:
                reason = f"stopped after {watch.allowed:g} s while {watch.phase}"
                return {"status": "timeout", "reason": reason}
            if limits.megabytes and time.monotonic() - measured >= _POLL_SECONDS:
                measured = time.monotonic()
                if children_need_more(self._guardian.pid, limits.megabytes * 2**20):
                    reason = f"over the memory limit of {limits.megabytes:g} MB while {watch.phase}"
                    return {"status": "error", "reason": reason}

    def _cause_of_death(self, phase: str) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._guardian.wait(5)
        self.close()
        code = self._guardian.returncode
        if code - 128 in set(signal.Signals):
            number = signal.Signals(code - 128)
            return (
                f"the worker was killed by {number.name} ({signal.strsignal(number)}) while {phase}"
            )
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - 300))
        last_words = self._output.read().decode(errors="replace").strip().rpartition("\n")[2]
        return f"the worker exited with code {code} while {phase}. {last_words}".strip()


def _take_message(
    kind: str, content: Any, limits: Limits, watch: _Watch, facts: dict[str, Any]
) -> None:
    """Act on what a worker says before it is done."""
    if kind == "facts":
        facts.update(content)
    elif kind == "compiling":
        watch.compiling(content)
    elif kind == "compiles":
        say_compiling()
    elif kind == "progress":
        announce(content)
    elif kind == "phase":
        watch.begin(content, limits.setup_seconds)
    elif kind == "solving":
        is_told_the_limit = content
        # It then gets time to hand in what it has.
        grace = max(3.0, 0.2 * limits.seconds) if is_told_the_limit else 0.0
        watch.begin("solving", limits.seconds + grace)
