"""Benchmarks of `branch-bound`, `milp` and `greedy-ls` where the reductions are ineffective."""

import statistics
from collections.abc import Iterator
from typing import Any

from baselines import branch_bound, greedy_ls, milp
from benchmarks.exact import check_proven_in_time, compare_with_branch_bound
from benchmarks.measure import Measurement, time_call
from generators import generate

# The optima of the outage grids of side 7 with seeds 0 to 9, computed by a separate program.
_OPTIMA = (
    40.00411,
    39.97016,
    38.68184,
    38.8752,
    39.49296,
    38.72638,
    39.76411,
    40.75506,
    38.50569,
    39.08443,
)


def run_benchmarks() -> Iterator[Measurement]:
    runs = [time_call(branch_bound, _outage_grid(7, seed), time_limit=20) for seed in range(10)]
    correct = sum(
        solution.status == "optimal" and abs(solution.cost - optimum) < 1e-5
        for (solution, _), optimum in zip(runs, _OPTIMA, strict=True)
    )
    times = [seconds for _, seconds in runs]
    measured = f"{correct} of 10 at the listed optima; median {statistics.median(times):.1f} s"
    measured += f", slowest {max(times):.1f} s"
    yield Measurement("`branch-bound`, 7×7 outage grids", measured, "all, in 20 s", correct == 10)
    yield check_proven_in_time(
        "`branch-bound`, 8×8 outage grids",
        60,
        7,
        branch_bound,
        shape="grid",
        costs="outage",
        side=8,
    )
    yield compare_with_branch_bound(
        milp, "6×6 outage grids", 10, 60, shape="grid", costs="outage", side=6
    )
    for rank in (32, 48):
        yield compare_with_branch_bound(
            milp, f"outage, rank {rank}", 3, 30, shape="sparse-matrix", costs="outage", rank=rank
        )
    yield compare_with_branch_bound(
        milp, "cut, 25 nodes, k = 20", 3, 30, shape="complete", costs="cut", nodes=25, scenarios=20
    )

    instances = [_outage_grid(7, seed) for seed in range(2000, 2010)]
    optima = [branch_bound(instance, time_limit=60) for instance in instances]
    gaps = [
        greedy_ls(i).cost / (best.lower_bound or 0) - 1
        for i, best in zip(instances, optima, strict=True)
    ]
    measured = f"{statistics.mean(gaps):.3%} above the lower bound on average"
    measured += f"; {sum(gap < 1e-6 for gap in gaps)} of 10 optimal"
    yield Measurement(
        "`greedy-ls`, 7×7 outage grids, seeds 2000 to 2009",
        measured,
        "≤ 0.1%",
        statistics.mean(gaps) <= 1e-3,
    )


def _outage_grid(side: int, seed: int) -> Any:
    return generate("grid", "outage", side=side, seed=seed)
