"""Finds CBC, runs it so that it cannot outlive us, and reads its answer.

CBC is started here rather than by `LpProblem.solve`, which cannot stop it: CBC may ignore its own
time limit during the root LP. That also spares us PuLP's statuses, which call a stopped run optimal
in version 3, and differ in version 4.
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
# It rounds a printed bound, upwards too: to three decimals, or in later builds to six digits.
_SLACK_IF_STOPPED = 1e-2
_RELATIVE_SLACK_IF_STOPPED = 1e-5
_NARROW_GAP = 1e-3


class Settings(NamedTuple):
    # No solution above the cutoff is of interest, nor one that improves by less than the margin.
    cutoff: float = math.inf
    margin: float = 0.0
    gap: float = 1.0  # between the bounds so far, relative
    start: Sequence[int] = ()  # the binaries of the best known solution
    # The model is nearly a set cover, whose gap the solver's own cuts close.
    is_cover: bool = False


@cache
def find_cbc() -> tuple[str, str]:
    """Return the path and version of the first CBC that starts.

    PuLP's own comes first, and then those on the PATH.
    """
    failures = []
    for path in dict.fromkeys(str(Path(found).resolve()) for found in _candidates() if found):
        try:
            banner = subprocess.run(
                [path, "-quit"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=30,
                check=True,
            ).stdout.decode(errors="replace")
        except (OSError, subprocess.SubprocessError) as error:
            failures.append(f"{path}: {getattr(error, 'strerror', None) or 'it fails at once'}")
        else:
            # Development builds differ by their date alone.
            found = re.findall(r"^(?:Version|Build Date): *(.*\S)", banner, re.MULTILINE)
            return path, ", ".join(found) or "unknown"
    raise SolverError(
        f"no CBC can be started ({'; '.join(failures) or 'none was found'}). Put one on the PATH, "
        'or use HiGHS: --solver highs, or solver = "highs" in a suite'
    )


def _candidates() -> Iterator[str | None]:
    # PuLP 3 bundles CBC; PuLP 4 finds the one that `pulp[cbc]` installs.
    yield getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    yield pulp.COIN_CMD(msg=False).available()
    for folder in os.get_exec_path():
        yield shutil.which("cbc", path=folder)


def run_cbc(path: Path, settings: Settings, deadline: Deadline) -> tuple[float, dict[str, float]]:
    """Return a lower bound, and the best solution if there is one.

    `path` has a folder to itself.
    """
    seconds = deadline.remaining()
    command = [find_cbc()[0], path.name, *_options(settings, path.parent)]
    patience = None
    if seconds < 1e6:
        command += ["-timeMode", "elapsed", "-sec", f"{seconds:.3f}"]
        patience = seconds + _GRACE_SECONDS
    with _guarded([*command, "-solve", "-solution", "answer.txt"], path.parent) as process:
        try:
            log = process.communicate(timeout=patience)[0]
        except subprocess.TimeoutExpired:
            deadline.limit_reached = True
            return -math.inf, {}
    answer = path.with_name("answer.txt")
    if process.returncode != 0 or not answer.exists():
        raise SolverError(
            f"CBC failed with exit code {process.returncode} ({' '.join(log[-200:].split())}); "
            "try HiGHS: --solver highs"
        )
    verdict, *lines = answer.read_text().splitlines()
    values = {name: float(value) for *_, name, value, _ in map(str.split, lines)}
    return _proven_bound(verdict, log, settings.margin, deadline), values


def _options(settings: Settings, folder: Path) -> list[str]:
    """Return CBC's options. If they name a plan to start from, write that into the folder."""
    options = ["-ratio", "0", "-allow", "0", "-integerT", "1e-8"]
    if settings.cutoff < math.inf:
        # A cutoff stands in for heuristics, and beside it CBC's cuts cost more than they prune.
        options += ["-cutoff", repr(settings.cutoff), "-heuristics", "off"]
        if not settings.is_cover:
            options += ["-cuts", "off"]
    if settings.margin > 0:
        options += ["-increment", repr(settings.margin)]
    if settings.gap < _NARROW_GAP:
        # A narrow gap is a sum of local ones, which cuts close and branching would multiply.
        options += ["-preprocess", "off", "-strong", "0", "-gomory", "root", "-passCuts", "5"]
        # In so thin a tree, finding the best known plan again would be the longest part.
        start = (f"{index} x{index} {value:d}\n" for index, value in enumerate(settings.start))
        (folder / "start.txt").write_text("Stopped - objective value 0\n" + "".join(start))
        options += ["-mipstart", "start.txt"]
    return options


def _proven_bound(verdict: str, log: str, margin: float, deadline: Deadline) -> float:
    # The clock is asked first: stopped by its limit, CBC may give any verdict.
    if not deadline.passed() and verdict.startswith("Optimal"):
        return float(verdict.split()[-1]) - margin - SLACK_IF_SOLVED
    deadline.limit_reached |= verdict.startswith("Stopped on time")
    stated = re.search(r"^Lower bound:\s+(\S+)", log, re.MULTILINE)
    bound = float(stated[1]) if stated else -math.inf
    return bound - margin - _SLACK_IF_STOPPED - _RELATIVE_SLACK_IF_STOPPED * abs(bound)


@contextmanager
def _guarded(command: list[str], folder: Path) -> Iterator[subprocess.Popen[str]]:
    """Start a process that cannot outlive us.

    If we are killed outright, a shell sees its input end, and removes process and folder.
    """
    pipe = subprocess.PIPE
    nothing = subprocess.DEVNULL
    guard = None
    with subprocess.Popen(
        command, cwd=folder, stdin=nothing, stdout=pipe, stderr=subprocess.STDOUT, errors="replace"
    ) as process:
        try:
            script = 'read done || { kill -9 "$0"; rm -rf "$1"; }'
            with suppress(FileNotFoundError):  # Without a POSIX shell, CBC runs unguarded.
                guard = subprocess.Popen(
                    ["/bin/sh", "-c", script, str(process.pid), str(folder)],
                    stdin=pipe,
                    stdout=nothing,
                    stderr=nothing,
                    start_new_session=True,
                )
            yield process
        finally:
            process.kill()
            if guard is not None:
                guard.communicate(b"\n")
