"""Benchmarks of out-of-sample evaluation, confidence intervals and the worst-case search."""

import json
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Measurement, check_ratio, time_call
from benchmarks.speed import time_scipy_trees
from generators import distribution
from harness import load_runs
from harness.analysis.statistics import confidence_interval
from stochmatroid import greedy, read_instance
from tests.support.commands import cli
from tests.support.known import ROOT
from tests.support.reference import exact_problem, literal_greedy

_TRIALS = 15_000


def run_benchmarks() -> Iterator[Measurement]:
    source = distribution("grid", side=30)
    first_stage = greedy(source.sample(10)).first_stage
    seconds = time_call(source.estimate, first_stage, 10_000)[1]
    scipy_seconds = time_scipy_trees(source.sample(10_000))
    yield check_ratio(
        "10,000 test scenarios on a 30×30 grid, relative to scipy", seconds, scipy_seconds, 2
    )
    peaks = []
    for count in (100_000, 10_000):
        tracemalloc.start()
        source.estimate(first_stage, count)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    yield check_ratio(
        "peak memory, 100,000 test scenarios relative to 10,000", peaks[0], peaks[1], 1.05, "MB"
    )

    yield from _measure_coverage()

    ratios, slowest = [], 0.0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(10):
            out = Path(folder, f"{seed}.json")
            arguments = ["complete", "nodes=4", "scenarios=1", "--seed", seed, "--trials", _TRIALS]
            result, seconds = time_call(cli, "worst-case", *arguments, "--out", out, "--json")
            problem = exact_problem(read_instance(out))
            confirmed = float(literal_greedy(problem) / problem.optimum())
            ratios.append(min(confirmed, json.loads(result.stdout)["ratio"]))
            slowest = max(slowest, seconds)
    reached = sum(ratio >= 2.9 for ratio in ratios)
    measured = f"{reached} of 10 seeds reach 2.9 in {_TRIALS:,} trials, slowest {slowest:.0f} s"
    description = "`worst-case` against `greedy`, 4 nodes, k = 1, confirmed by the reference greedy"
    yield Measurement(description, measured, "≥ 9 in 60 s", reached >= 9 and slowest <= 60)


def _measure_coverage() -> Iterator[Measurement]:
    """Measure the coverage of confidence intervals by resampling the published core results.

    The ratios of each parameter setting are treated as a population.
    """
    runs = load_runs(ROOT / "results/published/paper").query("algorithm == 'greedy'")
    runs = runs[runs["studies"].str.contains("core")]
    settings = runs.groupby(runs["instance"].str.rpartition(" seed=")[0])["ratio"]
    populations = [np.log(ratios.to_numpy()) for _, ratios in settings if len(ratios) >= 20]
    populations = [logs for logs in populations if logs.std() > 1e-9]
    rng = np.random.default_rng(0)
    for seeds in (3, 10, 20):
        coverages = []
        for logs in populations:
            low, high = np.array(list(map(confidence_interval, rng.choice(logs, (1000, seeds))))).T
            coverages.append(((low <= logs.mean()) & (logs.mean() <= high)).mean())
        description = (
            f"coverage of the 95% confidence interval with {seeds} seeds, "
            f"`greedy` at {len(coverages)} parameter settings"
        )
        yield Measurement(
            description, f"median {np.median(coverages):.0%}, lowest {min(coverages):.0%}"
        )
