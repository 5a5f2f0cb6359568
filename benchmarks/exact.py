"""Benchmarks of `milp` on known optima and large instances, and of `milp-plain`."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from baselines import branch_bound, milp, milp_plain
from benchmarks.measure import Measurement, time_call
from generators import generate
from stochmatroid import Instance, Solution, read_instance
from tests.support.known import NETWORK_OPTIMA, SET_COVER_OPTIMA, SHARED

_MILP_PLAIN_FAMILIES: dict[str, dict[str, Any]] = {
    "easy: 10×10 uniform grids": {"shape": "grid", "side": 10},
    "easy: uniform, rank 32": {"shape": "sparse-matrix", "rank": 32},
    "hard: 5×5 outage grids": {"shape": "grid", "costs": "outage", "side": 5},
    "hard: hyperplane, rank 16, k = 32": {
        "shape": "sparse-matrix",
        "costs": "hyperplane",
        "rank": 16,
        "scenarios": 32,
    },
}


def run_benchmarks() -> Iterator[Measurement]:
    if SHARED.is_dir():
        for name, optimum in SET_COVER_OPTIMA.items():
            yield _check_known_optima(
                name, [(read_instance(SHARED / f"data/orlib-scp/{name}.txt"), optimum)]
            )
        networks = [
            (read_instance(SHARED / f"data/dimacs-sstp/{name}.stp", first_stage_scale=scale), value)
            for (name, scale), value in NETWORK_OPTIMA.items()
        ]
        yield _check_known_optima("DIMACS networks", networks)
    else:
        yield Measurement("known optima", "skipped: ../shared is absent")

    grid: dict[str, Any] = {"shape": "grid", "costs": "integer", "scenarios": 20}
    yield check_proven_in_time("30×30 grids, k = 20", 5, side=30, **grid)
    yield check_proven_in_time("60×60 grids, k = 20", 60, side=60, **grid)
    for field in (2, 5):
        yield check_proven_in_time(
            f"GF({field}), rank 30, 90 elements", 30, shape="sparse-matrix", rank=30, field=field
        )

    for description, arguments in _MILP_PLAIN_FAMILIES.items():
        yield compare_with_branch_bound(milp_plain, description, 3, 40, **arguments)


def _check_known_optima(description: str, cases: list[tuple[Instance, Any]]) -> Measurement:
    correct, slowest = 0, 0.0
    for instance, optimum in cases:
        solution, seconds = time_call(milp, instance, time_limit=60)
        correct += solution.status == "optimal" and abs(solution.cost - optimum) < 1e-4
        slowest = max(slowest, seconds)
    measured = f"{correct} of {len(cases)} known optima proven, slowest {slowest:.2g} s"
    return Measurement(
        description, measured, "all, ≤ 60 s", correct == len(cases) and slowest <= 60
    )


def check_proven_in_time(
    description: str,
    limit: float,
    min_proven: int = 9,
    method: Callable[..., Any] = milp,
    **arguments: Any,
) -> Measurement:
    """Check that `method` proves at least `min_proven` of ten seeds optimal within the limit."""
    runs = [
        time_call(method, generate(seed=seed, **arguments), time_limit=limit) for seed in range(10)
    ]
    times = [
        seconds for solution, seconds in runs if solution.status == "optimal" and seconds <= limit
    ]
    measured = f"{len(times)} of 10 proven, the slowest in {max(times, default=math.nan):.2g} s"
    return Measurement(
        description, measured, f"≥ {min_proven} in {limit} s", len(times) >= min_proven
    )


def are_consistent(one: Solution, other: Solution) -> bool:
    """Return whether neither solution's lower bound exceeds either solution's cost."""
    highest = max(one.lower_bound or 0, other.lower_bound or 0)
    return highest <= min(one.cost, other.cost) * (1 + 1e-9)


def compare_with_branch_bound(
    method: Callable[..., Any], description: str, seeds: int, limit: float, **arguments: Any
) -> Measurement:
    """Compare an exact method's total time with that of `branch-bound`, and check their bounds."""
    instances = [generate(seed=seed, **arguments) for seed in range(seeds)]
    baseline_runs, method_runs = (
        [time_call(solve, i, time_limit=limit) for i in instances]
        for solve in (branch_bound, method)
    )
    name = method.__name__.replace("_", "-")
    consistent = all(
        are_consistent(one, other)
        for (one, _), (other, _) in zip(baseline_runs, method_runs, strict=True)
    )
    baseline_seconds, method_seconds = (
        sum(seconds for _, seconds in runs) for runs in (baseline_runs, method_runs)
    )
    proven = [
        sum(solution.status == "optimal" for solution, _ in runs)
        for runs in (baseline_runs, method_runs)
    ]
    measured = (
        f"{method_seconds:.1f} s / {baseline_seconds:.1f} s = "
        f"{method_seconds / baseline_seconds:.1f}×; `{name}` proves {proven[1]} "
        f"and `branch-bound` {proven[0]} of {seeds} in {limit} s"
    )
    return Measurement(
        f"`{name}` relative to `branch-bound`, {description}", measured, "equal optima", consistent
    )
