"""Benchmarks of reading a large table, compared with pandas."""

import logging
import statistics
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Measurement, check_ratio, time_call
from stochmatroid import read_instance

_EDGES, _SCENARIOS = 50_000, 20


def run_benchmarks() -> Iterator[Measurement]:
    logging.getLogger("stochmatroid").disabled = True
    rng, shape = np.random.default_rng(0), (_EDGES, 1 + _SCENARIOS)
    tables = {
        "integers": rng.integers(1, 21, shape),
        "two decimals": (100 * rng.random(shape)).round(2),
        "17 digits": rng.random(shape),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for kind, costs in tables.items():
            frame = pd.DataFrame(costs, columns=["now", *(f"s{i}" for i in range(_SCENARIOS))])
            for name in ("to", "from"):
                frame.insert(0, name, rng.integers(0, _EDGES // 2, _EDGES))
            frame.to_csv(path, index=False)
            timings = [
                (time_call(read_instance, path)[1], time_call(pd.read_csv, path)[1])
                for _ in range(9)
            ]
            seconds, pandas_seconds = map(statistics.median, zip(*timings, strict=True))
            yield check_ratio(
                f"50,000 edges × 20 scenarios, {kind}, relative to pandas",
                seconds,
                pandas_seconds,
                8,
            )
        tracemalloc.start()
        read_instance(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield check_ratio(
            "peak memory of reading, relative to the file size",
            peak / 1e6,
            path.stat().st_size / 1e6,
            6,
            "MB",
        )
