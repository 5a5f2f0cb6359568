"""Benchmarks of the quality of `lagrangian` and `greedy-ls`, and the speed of `drs`."""

import math
import statistics
from collections.abc import Iterator
from typing import Any

from baselines import branch_bound, drs, greedy_ls, lagrangian
from benchmarks.measure import Measurement, time_call
from generators import generate
from stochmatroid import greedy, read_instance
from tests.support.flow_model import flow_lp_bound
from tests.support.known import SET_COVER_OPTIMA, SHARED, known_cases

# These seeds are used neither in the suites nor for tuning the search.
_HELD_OUT_SEEDS = range(1000, 1010)
_FAMILIES: dict[str, dict[str, Any]] = {
    "outage, 5×5 grid": {"shape": "grid", "costs": "outage", "side": 5},
    "outage, 15 nodes complete": {"shape": "complete", "costs": "outage", "nodes": 15, "q": 0.9},
    "cut, 15 nodes complete": {"shape": "complete", "costs": "cut", "nodes": 15, "scenarios": 20},
    "hyperplane, rank 15": {
        "shape": "sparse-matrix",
        "costs": "hyperplane",
        "rank": 15,
        "scenarios": 20,
    },
}


def run_benchmarks() -> Iterator[Measurement]:
    yield from _measure_lagrangian()
    yield from _measure_local_search()
    for costs in ("integer", "uniform"):
        slowest = max(time_call(drs, generate("grid", costs, side=15, seed=s))[1] for s in range(5))
        yield Measurement(
            f"`drs`, 15×15 grid, {costs} costs, 5 seeds",
            f"slowest {slowest:.2g} s",
            "≤ 10 s",
            slowest <= 10,
        )


def _measure_lagrangian() -> Iterator[Measurement]:
    for side, max_gap, limit in ((60, 5e-4, 2), (316, 1e-3, 120)):
        solution, seconds = time_call(
            lagrangian, generate("grid", "integer", side=side, scenarios=20)
        )
        gap = solution.cost / solution.lower_bound - 1
        yield Measurement(
            f"`lagrangian`, {side}×{side} grid, k = 20",
            f"gap {gap:.4%} in {seconds:.3g} s",
            f"≤ {max_gap:.2%} in {limit} s",
            gap <= max_gap and seconds <= limit,
        )
    for case in known_cases():
        if case["instance"].startswith(("outage", "cut")):
            instance = read_instance(case["path"])
            shortfall = 1 - (lagrangian(instance).lower_bound or 0) / flow_lp_bound(instance)
            description = f"`lagrangian`, {case['instance']}"
            yield Measurement(
                description, f"{shortfall:.3%} below the LP bound", "≤ 1%", shortfall <= 0.01
            )


def _measure_local_search() -> Iterator[Measurement]:
    for name, arguments in _FAMILIES.items():
        instances = [generate(seed=seed, **arguments) for seed in _HELD_OUT_SEEDS]
        exact = [branch_bound(instance, time_limit=60) for instance in instances]
        mean_gap = statistics.mean(
            greedy_ls(instance).cost / (solution.lower_bound or 0) - 1
            for instance, solution in zip(instances, exact, strict=True)
        )
        proven = sum(solution.status == "optimal" for solution in exact)
        measured = f"{mean_gap:.3%} above the lower bound on average; {proven} of 10 optima proven"
        yield Measurement(f"`greedy-ls`, {name}", measured, "≤ 0.5%", mean_gap <= 0.005)
    if SHARED.is_dir():
        ratios = {
            name: greedy_ls(read_instance(SHARED / f"data/orlib-scp/{name}.txt")).cost / optimum
            for name, optimum in SET_COVER_OPTIMA.items()
        }
        measured = ", ".join(f"{name} {ratio - 1:.1%}" for name, ratio in ratios.items())
        yield Measurement(
            "`greedy-ls`, OR-Library", measured, "each ≤ 2%", max(ratios.values()) <= 1.02
        )
    else:
        yield Measurement("`greedy-ls`, OR-Library", "skipped: ../shared is absent")
    instance = generate("harmonic", scenarios=64)
    local_search_ratio, greedy_ratio = greedy_ls(instance).cost / 1.01, greedy(instance).cost / 1.01
    predicted = sum(1 / j for j in range(1, 65)) / 1.01
    met = math.isclose(local_search_ratio, 1) and math.isclose(greedy_ratio, predicted)
    yield Measurement(
        "harmonic, k = 64: ratios of `greedy-ls` and `greedy`",
        f"{local_search_ratio:.4f}; {greedy_ratio:.4f}",
        f"1; {predicted:.4f}",
        met,
    )
