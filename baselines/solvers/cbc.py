"""Locating CBC, running it as a supervised subprocess, and parsing its output.

CBC may ignore its time limit during the root LP, and `LpProblem.solve` cannot stop it, so it is
started here instead. This also avoids PuLP's statuses, which report a stopped run as optimal in
version 3, and differ in version 4.
"""

import math
import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pulp

from stochmatroid.clock import Deadline
from stochmatroid.errors import SolverError

_GRACE_SECONDS = 0.5
# CBC prunes nodes within 1e-5 of its best solution.
SLACK_IF_SOLVED = 1e-4
# CBC may round a printed bound upwards, to three decimals or, in newer builds, to six digits.
_SLACK_IF_STOPPED = 1e-2
_RELATIVE_SLACK_IF_STOPPED = 1e-5
_NARROW_GAP = 1e-3


class Settings(NamedTuple):
    """Information from the search that is passed to either MILP solver."""

    # The solver may ignore solutions above the cutoff, and improvements below the margin.
    cutoff: float = math.inf
    margin: float = 0.0
    gap: float = 1.0  # the current relative optimality gap
    start: Sequence[int] = ()  # the incumbent's values of the binaries
    # Whether the model is nearly a set cover, for which the solver's own cuts are effective.
    is_cover: bool = False


@cache
def find_cbc() -> tuple[str, str]:
    """Return the path and version of the first CBC executable that starts.

    The executable provided by PuLP is tried before those on the PATH.
    """
    failures = []
    for path in dict.fromkeys(str(Path(found).resolve()) for found in _executable_paths() if found):
        try:
            banner = subprocess.run(
                [path, "-quit"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=30,
                check=True,
            ).stdout.decode(errors="replace")
        except (OSError, subprocess.SubprocessError) as error:
            failures.append(f"{path}: {getattr(error, 'strerror', None) or 'failed on startup'}")
        else:
            # Development builds differ by their date alone.
            found = re.findall(r"^(?:Version|Build Date): *(.*\S)", banner, re.MULTILINE)
            return path, ", ".join(found) or "unknown"
    raise SolverError(
        f"cannot start CBC ({'; '.join(failures) or 'no executable was found'}). Install it on "
        'the PATH, or use HiGHS: --solver highs, or solver = "highs" in a suite'
    )


def _executable_paths() -> Iterator[str | None]:
    # PuLP 3 bundles CBC; PuLP 4 finds the one that `pulp[cbc]` installs.
    yield getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    yield pulp.COIN_CMD(msg=False).available()
    for folder in os.get_exec_path():
        yield shutil.which("cbc", path=folder)


def run_cbc(path: Path, settings: Settings, deadline: Deadline) -> tuple[float, dict[str, float]]:
    """Return a lower bound, and the best solution if there is one.

    The model file `path` must be in a folder of its own, which is used for temporary files.
    """
    seconds = deadline.remaining()
    command = [find_cbc()[0], path.name, *_options(settings, path.parent)]
    timeout = None
    if seconds < 1e6:
        command += ["-timeMode", "elapsed", "-sec", f"{seconds:.3f}"]
        timeout = seconds + _GRACE_SECONDS
    with _supervised_process(
        [*command, "-solve", "-solution", "answer.txt"], path.parent
    ) as process:
        try:
            log = process.communicate(timeout=timeout)[0]
        except subprocess.TimeoutExpired:
            deadline.limit_reached = True
            return -math.inf, {}
    answer = path.with_name("answer.txt")
    if process.returncode != 0 or not answer.exists():
        raise SolverError(
            f"CBC failed with exit code {process.returncode} ({' '.join(log[-200:].split())}); "
            "try HiGHS: --solver highs"
        )
    status, *lines = answer.read_text().splitlines()
    values = {name: float(value) for *_, name, value, _ in map(str.split, lines)}
    return _proven_bound(status, log, settings.margin, deadline), values


def _options(settings: Settings, folder: Path) -> list[str]:
    """Return CBC's options, and write the MIP start into the folder if they use one."""
    options = ["-ratio", "0", "-allow", "0", "-integerT", "1e-8"]
    if settings.cutoff < math.inf:
        # A cutoff makes CBC's heuristics unnecessary, and its cuts then cost more than they save.
        options += ["-cutoff", repr(settings.cutoff), "-heuristics", "off"]
        if not settings.is_cover:
            options += ["-cuts", "off"]
    if settings.margin > 0:
        options += ["-increment", repr(settings.margin)]
    if settings.gap < _NARROW_GAP:
        # A narrow gap is a sum of local gaps. Cuts close them, whereas branching would enumerate
        # their combinations.
        options += ["-preprocess", "off", "-strong", "0", "-gomory", "root", "-passCuts", "5"]
        # In such a small tree, rediscovering the incumbent would take most of the time.
        start = (f"{index} x{index} {value:d}\n" for index, value in enumerate(settings.start))
        (folder / "start.txt").write_text("Stopped - objective value 0\n" + "".join(start))
        options += ["-mipstart", "start.txt"]
    return options


def _proven_bound(status: str, log: str, margin: float, deadline: Deadline) -> float:
    """Return the lower bound in CBC's output, less the margin and CBC's tolerances."""
    # Check the deadline first, because CBC may report any status after its time limit.
    if not deadline.passed() and status.startswith("Optimal"):
        return float(status.split()[-1]) - margin - SLACK_IF_SOLVED
    deadline.limit_reached |= status.startswith("Stopped on time")
    printed = re.search(r"^Lower bound:\s+(\S+)", log, re.MULTILINE)
    bound = float(printed[1]) if printed else -math.inf
    return bound - margin - _SLACK_IF_STOPPED - _RELATIVE_SLACK_IF_STOPPED * abs(bound)


@contextmanager
def _supervised_process(command: list[str], folder: Path) -> Iterator[subprocess.Popen[str]]:
    """Start a process that cannot outlive this one.

    If this process is killed, a watchdog shell sees its input close, kills the child and removes
    the folder.
    """
    pipe = subprocess.PIPE
    devnull = subprocess.DEVNULL
    watchdog = None
    with subprocess.Popen(
        command, cwd=folder, stdin=devnull, stdout=pipe, stderr=subprocess.STDOUT, errors="replace"
    ) as process:
        try:
            script = 'read done || { kill -9 "$0"; rm -rf "$1"; }'
            with suppress(FileNotFoundError):  # Without a POSIX shell, there is no watchdog.
                watchdog = subprocess.Popen(
                    ["/bin/sh", "-c", script, str(process.pid), str(folder)],
                    stdin=pipe,
                    stdout=devnull,
                    stderr=devnull,
                    start_new_session=True,
                )
            yield process
        finally:
            process.kill()
            if watchdog is not None:
                watchdog.communicate(b"\n")
