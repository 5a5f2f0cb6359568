"""What a run says about changes in a user's folders, with advice that works for them."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path

from harness.jobs.specs import Job
from harness.user_code import places
from harness.user_code.folders import MOST_FILES
from harness.user_code.untracked import Untracked
from stochmatroid.notes import note

_MOST_SHOWN = 3


class Notes:
    """Each method makes one kind of note, about files that go by their names in `place`."""

    def __init__(self, untracked: Untracked, jobs: Sequence[Job]) -> None:
        self._untracked = untracked
        # These are part of the jobs themselves, so nothing keeps a row after they change.
        self._declared = places.files_of(jobs)

    def too_large(self, place: Path) -> None:
        note(
            f"{place} is too large to list. Only the {MOST_FILES:,} files nearest its top, the "
            "modules that your code loads and those in DEPENDS_ON are tracked"
        )

    def changed(self, place: Path, names: list[str], known_before: Collection[str]) -> None:
        message = f"{_shown(place, names)} changed, so the rows of your code are computed anew"
        if not any(self._is_declared(place, name) for name in names if name in known_before):
            message += f". {self._how_to_keep(place, names)}"
        note(message)

    def edited_during_the_run(self, place: Path, names: list[str]) -> None:
        message = (
            f"{_shown(place, names)} changed during the run, so the rows of your code are not "
            "shown, and the next run computes them anew"
        )
        if not any(self._is_declared(place, name) for name in names):
            message += f". {self._how_to_keep(place, names)}"
        note(message)

    def kept_despite(self, place: Path, names: list[str]) -> None:
        note(f"--keep-rows keeps the rows of your code, though {_shown(place, names)} changed")

    def taken_for_output(self, place: Path, names: list[str]) -> None:
        note(
            f"{_shown(place, names)} appeared during a run, and so may change during runs, as your "
            "code's output. List any data that your code reads in DEPENDS_ON instead"
        )

    def not_inputs(self, place: Path, names: list[str]) -> None:
        if unnamed := [name for name in names if not self._is_declared(place, name)]:
            note(
                f"{_shown(place, unnamed)} changed, but only files that your code names count as "
                "its inputs. If it reads or runs another file, list that in DEPENDS_ON"
            )

    def _is_declared(self, place: Path, name: str) -> bool:
        return (place / name).resolve() in self._declared

    def _how_to_keep(self, place: Path, names: list[str]) -> str:
        advice = "If no row depends on that, keep them: run again with --keep-rows"
        if not self._untracked.can_be_edited:
            return advice
        line = self._untracked.line_with(place / name for name in names)
        return f"{advice}, or with this line at the top of the suite: {line}"


def _shown(place: Path, names: list[str]) -> str:
    shown = ", ".join(os.path.relpath(place / name) for name in names[:_MOST_SHOWN])
    more = len(names) - _MOST_SHOWN
    return f"{shown} and {more:,} more" if more > 0 else shown
