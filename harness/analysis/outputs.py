"""What `plot` and `table` check alike: the name of their file, and arguments that did nothing."""

import os
from pathlib import Path

from harness.analysis.pipeline import Analysis
from harness.results.published import RUNS
from stochmatroid.errors import InputError
from stochmatroid.notes import note


def form_of(out: str | os.PathLike[str], forms: list[str]) -> str:
    """Return the format that a file's name asks for, which must be one of `forms`."""
    path = Path(out)
    form = path.suffix[1:].lower()
    if form not in forms:
        raise InputError(f"{path} must end in one of .{', .'.join(forms)}")
    if path.name == RUNS:
        raise InputError(f"{RUNS} is the name of the runs themselves; choose another")
    return form


def note_idle(argument: str, why: str) -> None:
    note(f"{argument} has no effect {why}")


def note_idle_repeats(analysis: Analysis) -> None:
    runs = analysis.draws
    if analysis.query.repeats == "best" and not runs.duplicated(["instance", "algorithm"]).any():
        note_idle("repeats", "here, since no run was repeated")
    if "spread" in analysis.query.values and not analysis.has_repeats:
        note("no run was repeated, so there is no spread; give an algorithm `repeats` in its suite")
