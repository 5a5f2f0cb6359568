"""Making tables of the published runs."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness
from benchmarks.measure import Line, at_most, median_seconds
from harness.shipping import PUBLISHED


def lines() -> Iterator[Line]:
    folder = PUBLISHED / "paper"
    loading = median_seconds(harness.load_runs, folder, repeats=5)
    by_instance = partial(harness.table, folder, "instance")
    work = "a table by instance of the published runs, from their folder, over loading them"
    yield at_most(work, median_seconds(by_instance, repeats=5), loading, 3)
    with tempfile.TemporaryDirectory() as scratch:
        seconds = median_seconds(partial(by_instance, out=Path(scratch, "t.csv")), repeats=5)
    yield at_most("the same, written to a file", seconds, loading, 3)
