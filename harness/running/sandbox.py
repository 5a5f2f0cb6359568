"""A worker process whose time and memory limits are enforced by its supervisor."""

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

from harness.jobs.specs import Attempt, Job, Limits, WorkerCall
from harness.running.compiling import print_compilation_notice
from harness.running.launching import module_command
from harness.running.memory import exceeds_memory_limit
from stochmatroid.progress import announce

_POLL_SECONDS = 0.05
_START_SECONDS = 300.0
_COMPILE_SECONDS = 600.0
_EXIT_SECONDS = 3.0
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


class _PhaseTimer:
    """A timer for the current phase of a job, which excludes compilation."""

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
    """A supervised worker that runs one job at a time.

    The worker can be reused after an ordinary exception, but not after a timeout or a crash.
    """

    def __init__(
        self,
        for_user_code: bool,
        at_a_terminal: bool = False,
        environment: Mapping[str, str] = os.environ,
    ) -> None:
        """Start the worker. With `at_a_terminal`, its output goes to standard error."""
        self._for_user_code = for_user_code
        self._busy = False
        threads = {} if for_user_code or at_a_terminal else _ONE_THREAD
        self._channel, worker_end = Pipe()
        self._output = tempfile.TemporaryFile("w+b", buffering=0)  # noqa: SIM115
        descriptor = str(worker_end.fileno())
        guardian = [sys.executable, "-P", str(Path(__file__).with_name("guardian.py")), descriptor]
        worker = [*module_command("harness.running.worker"), descriptor]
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

    def run(self, job: Job | Attempt | WorkerCall, runner_digest: str) -> dict[str, Any]:
        """Run a job in the worker, and return its outcome, even if the worker dies."""
        instance_info: dict[str, Any] = {}
        timer = _PhaseTimer()
        # Rewind first: the worker shares this file's offset, and would leave a gap of NUL bytes.
        self._output.seek(0)
        self._output.truncate()
        self._busy = True
        try:
            # Protocol 5 keeps arrays read-only, so the kernels compiled for them still apply.
            self._channel.send_bytes(cloudpickle.dumps((job, runner_digest), protocol=5))
            outcome = self._monitor(job.limits, timer, instance_info)
        except (EOFError, OSError):
            outcome = {"status": "error", "reason": self._describe_exit(timer.phase)}
        if "cost" not in outcome and "answer" not in outcome:
            outcome["seconds"] = timer.elapsed() if timer.phase == "solving" else None
        if outcome.pop("needs_new_worker", False) or self._busy:
            self.close()
        return instance_info | outcome

    def close(self) -> None:
        """Stop the worker, and wait until its processes and temporary files are gone."""
        if self._for_user_code and not self._busy:
            # Let the worker exit normally, so that the user's exit handlers run.
            self._channel.close()
            with suppress(subprocess.TimeoutExpired):
                self._guardian.wait(_EXIT_SECONDS)
        assert self._guardian.stdin is not None
        self._guardian.stdin.close()
        self._guardian.wait()

    def _monitor(
        self, limits: Limits, timer: _PhaseTimer, instance_info: dict[str, Any]
    ) -> dict[str, Any]:
        """Handle the worker's messages until it finishes or exceeds a limit."""
        last_measured = time.monotonic()
        while True:
            if self._channel.poll(_POLL_SECONDS):
                kind, content = self._channel.recv()
                if kind == "done":
                    self._busy = False
                    return dict(content)
                _handle_message(kind, content, limits, timer, instance_info)
            if timer.elapsed() > timer.allowed:
                reason = f"stopped after {timer.allowed:g} s while {timer.phase}"
                return {"status": "timeout", "reason": reason}
            if limits.megabytes and time.monotonic() - last_measured >= _POLL_SECONDS:
                last_measured = time.monotonic()
                if exceeds_memory_limit(self._guardian.pid, limits.megabytes * 2**20):
                    reason = (
                        f"exceeded the memory limit of {limits.megabytes:g} MB while {timer.phase}"
                    )
                    return {"status": "error", "reason": reason}

    def _describe_exit(self, phase: str) -> str:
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
        last_line = self._output.read().decode(errors="replace").strip().rpartition("\n")[2]
        return f"the worker exited with code {code} while {phase}. {last_line}".strip()


def _handle_message(
    kind: str, content: Any, limits: Limits, timer: _PhaseTimer, instance_info: dict[str, Any]
) -> None:
    """Handle a message that a worker sends while it runs a job."""
    if kind == "instance_info":
        instance_info.update(content)
    elif kind == "compiling":
        timer.compiling(content)
    elif kind == "compilation_notice":
        print_compilation_notice()
    elif kind == "progress":
        announce(content)
    elif kind == "phase":
        timer.begin(content, limits.setup_seconds)
    elif kind == "solving":
        receives_limit = content
        # An algorithm that receives the limit gets a grace period to return its incumbent.
        grace = max(3.0, 0.2 * limits.seconds) if receives_limit else 0.0
        timer.begin("solving", limits.seconds + grace)
