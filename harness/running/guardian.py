"""The process between a sandbox and its worker, which cleans up when either of them ends.

This file runs as a script. Its standard input closes when the sandbox closes or is killed, even by
SIGKILL. It then kills the worker and all its descendants, including CBC, and removes their
temporary files.
"""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_CLEAN_UP_SECONDS = 3.0


def guard(channel: int, command: list[str]) -> int:
    """Run the worker, clean up after it, and return its exit code, or 128 plus its signal."""
    if sys.platform == "linux":
        # Adopt orphaned descendants, even those that have left the worker's process group.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    folder = tempfile.mkdtemp(prefix="stochmatroid-")
    try:
        worker = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            pass_fds=[channel],
            start_new_session=True,
            env={**os.environ, "TMPDIR": folder},
        )
        os.close(channel)

        def watch_sandbox() -> None:
            os.read(0, 1)
            worker.kill()

        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
            signal.signal(number, lambda *_: worker.kill())
        threading.Thread(target=watch_sandbox, daemon=True).start()
        code = worker.wait()
        _kill_descendants()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.pid, signal.SIGKILL)
        return code if code >= 0 else 128 - code
    finally:
        # Repeat the removal, since a dying child may still write during the first pass.
        for _ in range(2):
            shutil.rmtree(folder, ignore_errors=True)


def _kill_descendants() -> None:
    """Kill all remaining descendants of the worker.

    The first pass skips multiprocessing's resource trackers, because they free shared memory.
    """
    skip_trackers = True
    while processes := psutil.Process().children(recursive=True):
        for process in processes:
            with suppress(psutil.Error):
                if not (skip_trackers and "resource_tracker" in " ".join(process.cmdline())):
                    process.kill()
        if psutil.wait_procs(processes, _CLEAN_UP_SECONDS)[1] and not skip_trackers:
            return
        skip_trackers = False


if __name__ == "__main__":
    sys.exit(guard(int(sys.argv[1]), sys.argv[2:]))
