"""Benchmarks of `branch-bound` on set covers, many scenarios, a large field and tied costs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from baselines import branch_bound, milp
from baselines.solvers.highs import quiet_highs
from benchmarks.measure import Measurement, time_call
from generators import generate
from stochmatroid import Instance, Solution, read_instance
from tests.support.known import SHARED

_MANY_SCENARIOS = {"cut": (30, 200), "storm": (20, 50)}


def run_benchmarks() -> Iterator[Measurement]:
    for name in ("scp51", "scp61", "scpc1", "scpd1") if SHARED.is_dir() else ():
        yield _compare_with_highs(name, read_instance(SHARED / f"data/orlib-scp/{name}.txt"))
    for seed in (100, 101):
        cover = generate("set-cover", items=300, sets=3000, density=0.02, max_weight=100, seed=seed)
        yield _compare_with_highs(f"a random cover of 300 items, seed {seed}", cover)

    for costs, (side, scenarios) in _MANY_SCENARIOS.items():
        grids = [generate("grid", costs, side=side, scenarios=scenarios, seed=s) for s in range(8)]
        description = f"grid/{costs} side={side} scenarios={scenarios}"
        gap = max(_gap(branch_bound(grid, time_limit=6)) for grid in grids)
        yield Measurement(
            f"largest gap after 6 s, 8 seeds of {description}", f"{gap:.2%}", "≤ 0.5%", gap <= 0.005
        )

    matrix = generate("sparse-matrix", rank=500, field="Q", scenarios=20)
    solution, seconds = time_call(branch_bound, matrix, time_limit=60)
    measured = f"{solution.status} in {seconds:.0f} s"
    yield Measurement(
        "sparse-matrix rank=500 field=Q scenarios=20", measured, "aim: optimal in 15 s"
    )

    ties = generate("grid", "storm", side=9)
    seconds, baseline_seconds = (
        time_call(method, ties, time_limit=60)[1] for method in (branch_bound, milp)
    )
    measured = f"{seconds:.1f} s / {baseline_seconds:.1f} s = {seconds / baseline_seconds:.1f}×"
    yield Measurement("`branch-bound` relative to `milp`, grid/storm side=9", measured, "aim: ≤ 3×")


def _gap(solution: Solution) -> float:
    return solution.cost / (solution.lower_bound or 0) - 1


def _compare_with_highs(description: str, cover: Instance) -> Measurement:
    optimum, baseline_seconds = time_call(_solve_model, _covering_model(cover))
    solution, seconds = time_call(branch_bound, cover, time_limit=90)
    correct = solution.status == "optimal" and abs(solution.cost - optimum) < 1e-6 * optimum
    measured = f"{seconds:.1f} s / {baseline_seconds:.1f} s = {seconds / baseline_seconds:.1f}×"
    met = correct and seconds <= 3 * max(baseline_seconds, 3)
    return Measurement(
        f"`branch-bound` relative to HiGHS, {description}", measured, "≤ 3×, or ≤ 9 s", met
    )


def _covering_model(cover: Instance) -> Any:
    """Build a model with a binary variable per set and a constraint per item.

    The first elements of the instance are the sets.
    """
    sets = cover.rank - cover.scenarios
    highs, columns = quiet_highs(), np.arange(sets, dtype=np.int32)
    highs.addVars(sets, np.zeros(sets), np.ones(sets))
    highs.changeColsCost(sets, columns, cover.first_stage[:sets])
    highs.changeColsIntegrality(sets, columns, np.ones(sets, np.uint8))
    for costs in cover.second_stage:
        covering_sets = columns[costs[:sets] > 0]
        highs.addRow(1, np.inf, len(covering_sets), covering_sets, np.ones(len(covering_sets)))
    return highs


def _solve_model(highs: Any) -> float:
    highs.run()
    return float(highs.getObjectiveValue())
