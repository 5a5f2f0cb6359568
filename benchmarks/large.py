"""Benchmarks on large instances with time limits."""

from collections.abc import Iterator

from baselines import greedy_ls, lagrangian, milp
from benchmarks.exact import check_proven_in_time
from benchmarks.measure import Measurement, time_call
from generators import generate


def run_benchmarks() -> Iterator[Measurement]:
    yield check_proven_in_time(
        "`milp`, 100×100 integer grids, k = 20",
        60,
        8,
        milp,
        shape="grid",
        costs="integer",
        side=100,
        scenarios=20,
    )
    for side, limit, max_ratio in ((30, 30, 1.026), (100, 120, 1.035)):
        instance = generate("grid", "outage", side=side, seed=1)
        solution, seconds = time_call(greedy_ls, instance, time_limit=limit)
        ratio = solution.cost / (lagrangian(instance).lower_bound or 0)
        description = f"`greedy-ls` relative to the Lagrangian bound, {side}×{side} outage grid"
        yield Measurement(
            description,
            f"{ratio:.4f} in {seconds:.0f} s",
            f"≤ {max_ratio} in {limit} s",
            ratio <= max_ratio,
        )
