"""What `run` is asked to do, apart from the suite."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class RunOptions:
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


def default_out(suite: str, added: Sequence[str]) -> Path:
    """Return a suite's usual output folder.

    With an added algorithm it is another folder, so that the suite's own results stay.
    """
    names = (re.sub(r"[^\w-]", "-", name.rpartition(":")[2]) for name in added)
    return Path("results", "-with-".join([Path(suite).stem, *names]))
