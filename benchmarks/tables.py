"""Benchmarks of `harness.table` on the published results."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import harness
from benchmarks.measure import Measurement, check_ratio, median_seconds
from harness.shipping import PUBLISHED


def run_benchmarks() -> Iterator[Measurement]:
    folder = PUBLISHED / "paper"
    loading = median_seconds(harness.load_runs, folder, repeats=5)
    by_instance = partial(harness.table, folder, "instance")
    description = "a table of the published results by instance, relative to loading them"
    yield check_ratio(description, median_seconds(by_instance, repeats=5), loading, 3)
    with tempfile.TemporaryDirectory() as scratch:
        seconds = median_seconds(partial(by_instance, out=Path(scratch, "t.csv")), repeats=5)
    yield check_ratio("the same table, written to a file", seconds, loading, 3)
