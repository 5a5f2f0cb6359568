"""Wall-clock times of complete commands."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import Measurement, check_ratio, median_seconds, time_call
from tests.support.commands import real_cli as cli
from tests.support.known import DATA

_EQUAL_JOBS = """
seeds = 60
algorithms = ["greedy"]
[[instances]]
structure = "grid"
side = 150
costs = "integer"
scenarios = 20
"""


def run_benchmarks() -> Iterator[Measurement]:
    for description, arguments, limit in (
        ("`--help`", ["--help"], 0.3),
        ("`solve` on a tiny file", ["solve", DATA / "cases/graphic-36.json"], 1.5),
    ):
        seconds = median_seconds(cli, *arguments, repeats=7)
        yield Measurement(description, f"{seconds:.2f} s", f"≤ {limit} s", seconds <= limit)
    yield from _measure_first_use()
    with tempfile.TemporaryDirectory() as folder:
        suite = Path(folder, "equal.toml")
        suite.write_text(_EQUAL_JOBS)
        serial, parallel = (
            time_call(cli, "run", suite, "--out", Path(folder, str(jobs)), "--jobs", jobs)[1]
            for jobs in (1, 2)
        )
    measured = f"{serial:.1f} s / {parallel:.1f} s = {serial / parallel:.2f}×"
    yield Measurement(
        "60 equal jobs and their report, `--jobs 1` relative to `--jobs 2`",
        measured,
        "≥ 1.5×",
        serial >= 1.5 * parallel,
    )


def _measure_first_use() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        cli("init", "demo", cwd=folder)
        compare = partial(cli, "compare", "demo/roads.csv", cwd=folder)
        empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "kernels"))}
        cold, warm = median_seconds(partial(compare, env=empty_cache)), median_seconds(compare)
        yield check_ratio(
            "`compare` on a tiny file, before compilation relative to after", cold, warm, 2.5
        )
        seconds = time_call(cli, "run", "demo/suite.toml", cwd=folder, env=empty_cache)[1]
    yield Measurement("the demo suite, including compilation", f"{seconds:.0f} s")
