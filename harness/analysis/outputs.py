"""Checks that `plot` and `table` share: the output file's name, and arguments with no effect."""

import os
from pathlib import Path

from harness.analysis.pipeline import Analysis
from harness.results.published import RUNS
from stochmatroid.errors import InputError
from stochmatroid.notes import warn_input


def output_format(out: str | os.PathLike[str], forms: list[str]) -> str:
    """Return the format given by a file's extension, which must be one of `forms`."""
    path = Path(out)
    form = path.suffix[1:].lower()
    if form not in forms:
        raise InputError(f"{path} must end in one of .{', .'.join(forms)}")
    if path.name == RUNS:
        raise InputError(f"the name {RUNS} is reserved for the table of runs; choose another name")
    return form


def warn_no_effect(argument: str, why: str) -> None:
    """Warn that an argument has no effect. `why` completes the sentence."""
    warn_input(f"{argument} has no effect {why}")


def warn_if_no_repeats(analysis: Analysis) -> None:
    """Warn if the query needs repetitions and the runs have none."""
    runs = analysis.repetitions
    if analysis.query.repeats == "best" and not runs.duplicated(["instance", "algorithm"]).any():
        warn_no_effect("repeats", "here, since no run was repeated")
    if "spread" in analysis.query.values and not analysis.has_repeats:
        warn_input(
            "the spread is undefined because no run was repeated; set `repeats` in the suite"
        )
