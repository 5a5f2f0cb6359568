"""The options of the command `run`."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path


def _output_streams() -> list[os.stat_result]:
    """Return the status of standard output and standard error, which identifies their files."""
    streams = []
    for descriptor in (1, 2):
        with suppress(OSError):  # It may be closed.
            streams.append(os.fstat(descriptor))
    return streams


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The options of one run of a suite. `harness.run_suite` documents their meaning."""

    out: Path
    added: Sequence[str] = ()
    references: str | None = None
    subject: str | None = None
    data: Path | None = None
    workers: int | None = None
    scheduler: str | None = None
    rerun_rivals: bool = False
    only: Sequence[str] = ()
    seeds: int | None = None
    dry_run: bool = False
    keep_rows: bool = False
    rerun: Sequence[str] = ()
    # Determined in the calling process, because `run_suite` passes the options to a child process.
    output_streams: Sequence[os.stat_result] = field(default_factory=_output_streams)


def default_out(suite: str, added: Sequence[str]) -> Path:
    """Return the default output folder of a suite.

    Adding an algorithm changes the folder, so that the suite's own results are not overwritten.
    """
    names = (re.sub(r"[^\w-]", "-", name.rpartition(":")[2]) for name in added)
    return Path("results", "-with-".join([Path(suite).stem, *names]))
