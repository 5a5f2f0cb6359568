"""Benchmarks of `milp` where it splits the costs, and of exact methods against compact models."""

import math
import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

from baselines import branch_bound, milp
from benchmarks.compact_models import solve_compact_model
from benchmarks.exact import are_consistent
from benchmarks.measure import Measurement, time_call
from generators import generate

# These seeds were not used to develop the method.
_HELD_OUT_SEEDS = range(100, 110)
_TIME_LIMIT = 60
_MAX_GAP = 1e-4
_SPLIT_FAMILIES: dict[str, dict[str, Any]] = {
    "hyperplane, rank 64": {
        "shape": "sparse-matrix",
        "costs": "hyperplane",
        "rank": 64,
        "scenarios": 128,
    },
    "complete/cut, 80 nodes": {"shape": "complete", "costs": "cut", "nodes": 80, "scenarios": 80},
    "complete/cut, 120 nodes": {
        "shape": "complete",
        "costs": "cut",
        "nodes": 120,
        "scenarios": 120,
    },
    "grid/cut, side 40": {"shape": "grid", "costs": "cut", "side": 40, "centres": 400},
}
_COMPACT_TIME_LIMIT = 30
# The families that have a compact model, each with the target speed-up over it, or 0 for none.
_COMPACT_FAMILIES: dict[str, tuple[float, dict[str, Any]]] = {
    "grid/cut, side 20": (10, {"shape": "grid", "costs": "cut", "side": 20, "centres": 100}),
    "grid/outage, side 6": (0, {"shape": "grid", "costs": "outage", "side": 6}),
    "cographic-grid/outage, side 7": (0, {"shape": "cographic-grid", "costs": "outage", "side": 7}),
    "transversal/outage, 36 places": (0, {"shape": "transversal", "costs": "outage", "places": 36}),
    "set-cover, 80 items": (
        0,
        {"shape": "set-cover", "items": 80, "density": 0.05, "max_weight": 1},
    ),
}


def run_benchmarks() -> Iterator[Measurement]:
    for solver in ("highs", "cbc"):
        for family, arguments in _SPLIT_FAMILIES.items():
            yield _check_optimality_proofs(family, solver, arguments)
    for family, (factor, arguments) in _COMPACT_FAMILIES.items():
        yield _compare_with_compact_model(family, factor, arguments)


def _check_optimality_proofs(family: str, solver: Any, arguments: dict[str, Any]) -> Measurement:
    instances = (generate(seed=seed, **arguments) for seed in _HELD_OUT_SEEDS)
    runs = [
        time_call(milp, instance, time_limit=_TIME_LIMIT, solver=solver) for instance in instances
    ]
    times = [seconds for _, seconds in runs]
    proven = sum(
        solution.status == "optimal" and seconds <= _TIME_LIMIT for solution, seconds in runs
    )
    gap = max(solution.cost / solution.lower_bound - 1 for solution, _ in runs)
    description = f"`milp` with {solver}, {family}"
    measured = (
        f"{proven} of {len(runs)} proven; median {statistics.median(times):.1f} s, "
        f"slowest {max(times):.1f} s, largest gap {gap:.4%}"
    )
    if solver != "highs":
        return Measurement(description, measured)
    target = f"≥ 9 in {_TIME_LIMIT} s, the rest within {_MAX_GAP:.2%}"
    return Measurement(description, measured, target, proven >= 9 and gap <= _MAX_GAP)


def _compare_with_compact_model(
    family: str, factor: float, arguments: dict[str, Any]
) -> Measurement:
    instances = [generate(seed=seed, **arguments) for seed in _HELD_OUT_SEEDS[:3]]
    methods: dict[str, Any] = {
        "compact": solve_compact_model,
        "branch-bound": branch_bound,
        "milp": partial(milp, solver="highs"),
    }
    solutions = {}
    seconds = {}
    for name, method in methods.items():
        runs = [
            time_call(method, instance, time_limit=_COMPACT_TIME_LIMIT) for instance in instances
        ]
        solutions[name] = [solution for solution, _ in runs]
        seconds[name] = math.fsum(time for _, time in runs)
    faster = min(("branch-bound", "milp"), key=seconds.__getitem__)
    proven = {name: sum(s.status == "optimal" for s in solutions[name]) for name in methods}
    speed_up = seconds["compact"] / seconds[faster]
    measured = (
        f"{seconds['compact']:.1f} s / {seconds[faster]:.1f} s = {speed_up:.1f}×; "
        f"the compact model proves {proven['compact']} and `{faster}` {proven[faster]} "
        f"of {len(instances)} in {_COMPACT_TIME_LIMIT} s"
    )
    consistent = all(
        all(map(are_consistent, solutions["compact"], solutions[name])) for name in methods
    )
    target = f"≥ {factor}×, equal optima" if factor else "equal optima"
    description = f"the compact model relative to `{faster}`, {family}"
    return Measurement(description, measured, target, consistent and speed_up >= factor)
