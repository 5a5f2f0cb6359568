"""Pricing plans out of sample, and searching for worst cases."""

import json
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Line, at_most, timed
from benchmarks.speed import spanning_trees
from generators import distribution
from harness import load_runs
from harness.analysis.statistics import interval
from stochmatroid import greedy, read_instance
from tests.support.commands import cli
from tests.support.known import ROOT
from tests.support.reference import exact_problem, literal_greedy

_TRIALS = 15_000


def lines() -> Iterator[Line]:
    source = distribution("grid", side=30)
    plan = greedy(source.sample(10)).first_stage
    ours, theirs = timed(source.estimate, plan, 10_000)[1], spanning_trees(source.sample(10_000))
    yield at_most("10,000 test scenarios on a 30×30 grid, over scipy", ours, theirs, 2)
    peaks = []
    for count in (100_000, 10_000):
        tracemalloc.start()
        source.estimate(plan, count)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    yield at_most("peak memory, 100,000 test scenarios over 10,000", peaks[0], peaks[1], 1.05, "MB")

    yield from _coverage()

    ratios, slowest = [], 0.0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(10):
            out = Path(folder, f"{seed}.json")
            request = ["complete", "nodes=4", "scenarios=1", "--seed", seed, "--trials", _TRIALS]
            result, seconds = timed(cli, "worst-case", *request, "--out", out, "--json")
            problem = exact_problem(read_instance(out))
            confirmed = float(literal_greedy(problem) / problem.optimum())
            ratios.append(min(confirmed, json.loads(result.stdout)["ratio"]))
            slowest = max(slowest, seconds)
    reached = sum(ratio >= 2.9 for ratio in ratios)
    measured = f"{reached} of 10 seeds reach 2.9 in {_TRIALS:,} trials, slowest {slowest:.0f} s"
    work = "`worst-case` against `greedy`, 4 nodes, k = 1, confirmed by the transcription"
    yield Line(work, measured, "≥ 9 in 60 s", reached >= 9 and slowest <= 60)


def _coverage() -> Iterator[Line]:
    """Each published point of the core stands for a population, from which samples are drawn."""
    runs = load_runs(ROOT / "results/published/paper").query("algorithm == 'greedy'")
    runs = runs[runs["studies"].str.contains("core")]
    points = runs.groupby(runs["instance"].str.rpartition(" seed=")[0])["ratio"]
    populations = [np.log(ratios.to_numpy()) for _, ratios in points if len(ratios) >= 20]
    populations = [logs for logs in populations if logs.std() > 1e-9]
    rng = np.random.default_rng(0)
    for seeds in (3, 10, 20):
        shares = []
        for logs in populations:
            low, high = np.array(list(map(interval, rng.choice(logs, (1000, seeds))))).T
            shares.append(((low <= logs.mean()) & (logs.mean() <= high)).mean())
        work = (
            f"coverage of the 95% interval with {seeds} seeds, at {len(shares)} points of `greedy`"
        )
        yield Line(work, f"median {np.median(shares):.0%}, lowest {min(shares):.0%}")
