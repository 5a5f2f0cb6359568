"""Warnings about changes in the user's folders, with advice on keeping the results."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path

from harness.jobs.specs import Job
from harness.user_code import locations
from harness.user_code.folders import MAX_FILES
from harness.user_code.untracked import Untracked
from stochmatroid.notes import warn_input

_MAX_SHOWN = 3


class TrackingWarnings:
    """The warnings of a `Tracker`, one per method. File names are relative to `folder`."""

    def __init__(self, untracked: Untracked, jobs: Sequence[Job]) -> None:
        self._untracked = untracked
        # These files are part of the jobs, so a change to one always invalidates results.
        self._declared = locations.files_of(jobs)

    def too_large(self, folder: Path) -> None:
        warn_input(
            f"{folder} is too large to scan. Only its {MAX_FILES:,} least deeply nested files, "
            "the modules that your code loads and the files in DEPENDS_ON are tracked"
        )

    def changed_between_runs(
        self, folder: Path, names: list[str], known_before: Collection[str]
    ) -> None:
        message = (
            f"{_format_paths(folder, names)} changed, so the results of your code are recomputed"
        )
        if not any(self._is_declared(folder, name) for name in names if name in known_before):
            message += f". {self._how_to_keep(folder, names)}"
        warn_input(message)

    def changed_during_run(self, folder: Path, names: list[str]) -> None:
        message = (
            f"{_format_paths(folder, names)} changed during the run, so the results of your "
            "code are marked as pending, and the next run recomputes them"
        )
        if not any(self._is_declared(folder, name) for name in names):
            message += f". {self._how_to_keep(folder, names)}"
        warn_input(message)

    def kept_despite(self, folder: Path, names: list[str]) -> None:
        warn_input(
            f"--keep-rows reuses the cached results, although {_format_paths(folder, names)} "
            "changed"
        )

    def treated_as_output(self, folder: Path, names: list[str]) -> None:
        warn_input(
            f"{_format_paths(folder, names)} appeared during a run. Such files are treated as "
            "your code's output, and may change during runs. If your code reads one as data, "
            "list it in DEPENDS_ON"
        )

    def not_inputs(self, folder: Path, names: list[str]) -> None:
        if unnamed := [name for name in names if not self._is_declared(folder, name)]:
            warn_input(
                f"{_format_paths(folder, unnamed)} changed, but only files that your code names "
                "count as its inputs. If your code reads or runs another file, list it in "
                "DEPENDS_ON"
            )

    def _is_declared(self, folder: Path, name: str) -> bool:
        return (folder / name).resolve() in self._declared

    def _how_to_keep(self, folder: Path, names: list[str]) -> str:
        advice = "If the change does not affect them, keep them by running again with --keep-rows"
        if not self._untracked.can_be_edited:
            return advice
        line = self._untracked.suggested_line(folder / name for name in names)
        return f"{advice}, or with this line at the top of the suite: {line}"


def _format_paths(folder: Path, names: list[str]) -> str:
    shown = ", ".join(os.path.relpath(folder / name) for name in names[:_MAX_SHOWN])
    more = len(names) - _MAX_SHOWN
    return f"{shown} and {more:,} more" if more > 0 else shown
