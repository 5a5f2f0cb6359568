"""Checks that no method's running time is dominated by avoidable overhead."""

import resource
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import pulp

from baselines import branch_bound, milp_plain, ratio_rule
from baselines.formulations.cut_lp import solve_cut_lp
from benchmarks.measure import Measurement, check_ratio, median_seconds
from benchmarks.speed import time_scipy_trees
from generators import generate
from harness.results.best_known import read_best_known
from stochmatroid import Instance, Solution, greedy
from stochmatroid.clock import Deadline

# These seeds are used neither in the suites nor for tuning the methods.
_HELD_OUT_SEEDS = range(7000, 7005)
_NEAR_OPTIMAL_RATIO = 1.01
# A time limit for `branch-bound`, as a multiple of the time of `greedy`.
_MAX_TIME_FACTOR = 250
_CORE_SIZES: list[dict[str, Any]] = [
    {"shape": "erdos-renyi", "nodes": 8},
    {"shape": "erdos-renyi", "nodes": 32},
    {"shape": "erdos-renyi", "nodes": 12, "scenarios": 32},
    {"shape": "sparse-matrix", "rank": 32},
    {"shape": "erdos-renyi", "costs": "outage", "nodes": 12},
    {"shape": "sparse-matrix", "costs": "outage", "rank": 8},
    {"shape": "set-cover", "items": 10, "sets": 40},
]
_HARD_COVER = {"items": 200, "sets": 1000, "density": 0.02, "max_weight": 1}
_HARD_FAMILIES: list[dict[str, Any]] = [
    {"shape": "grid", "costs": "outage", "side": 30},
    {"shape": "erdos-renyi", "costs": "outage", "nodes": 4096},
    {"shape": "sparse-matrix", "costs": "outage", "rank": 200},
    {"shape": "complete", "costs": "cut", "nodes": 80, "scenarios": 80},
    {"shape": "set-cover", **_HARD_COVER},
]
_pruned_ratio_rule = partial(ratio_rule, prune=True)


def run_benchmarks() -> Iterator[Measurement]:
    for side, limit in ((60, 3), (316, 4)):
        grids = _generate_held_out("grid", costs="integer", side=side, scenarios=20)
        description = f"`greedy`, {side}×{side} grid, relative to k scipy spanning trees"
        yield _check_worst_ratio(
            description, grids, partial(_seconds, greedy), time_scipy_trees, limit
        )
    yield from map(_measure_milp_overhead, _CORE_SIZES)
    yield _check_worst_ratio(
        "the LP of `drs`, covers of 200 items, relative to `greedy`",
        _generate_held_out("set-cover", **_HARD_COVER),
        partial(_seconds, lambda instance: solve_cut_lp(instance, Deadline(None))),
        partial(_seconds, greedy),
        10,
    )
    for nodes in (25, 28, 32):
        description = (
            f"time of `branch-bound` to get within 1% of the optimum, cut costs, {nodes} nodes, "
            "relative to `greedy`"
        )
        graphs = _generate_held_out("complete", costs="cut", nodes=nodes, scenarios=nodes)
        yield _check_worst_ratio(
            description, graphs, _seconds_to_near_optimum, partial(_seconds, greedy), 6
        )
    yield _compare_with_pruned_ratio_rule()
    yield _check_worst_ratio(
        "pruning `ratio-rule`, outage costs, rank 1,024, relative to `greedy`",
        _generate_held_out("sparse-matrix", costs="outage", rank=1024),
        lambda instance: _seconds(_pruned_ratio_rule, instance) - _seconds(ratio_rule, instance),
        partial(_seconds, greedy),
        1,
    )
    yield _measure_time_to_best_known()


def _generate_held_out(shape: str, **parameters: Any) -> list[Instance]:
    return [generate(shape, seed=seed, **parameters) for seed in _HELD_OUT_SEEDS]


def _seconds(algorithm: Callable[[Instance], Any], instance: Instance) -> float:
    return median_seconds(algorithm, instance)


def _check_worst_ratio(
    description: str,
    instances: list[Instance],
    seconds: Callable[[Instance], float],
    baseline: Callable[[Instance], float],
    limit: float,
) -> Measurement:
    """Check the instance on which the time is largest relative to the baseline's."""
    pairs = []
    for instance in instances:
        # The two timings alternate, so that a change in the machine's speed affects both.
        timings = [(seconds(instance), baseline(instance)) for _ in range(3)]
        pairs.append(sorted(timings, key=_quotient)[1])
    return check_ratio(
        f"{description}; worst of {len(pairs)} seeds", *max(pairs, key=_quotient), limit
    )


def _quotient(pair: tuple[float, float]) -> float:
    return pair[0] / pair[1]


def _measure_milp_overhead(arguments: dict[str, Any]) -> Measurement:
    """Measure the fraction of CPU time that `milp-plain` spends outside CBC and PuLP's writer."""
    instances = _generate_held_out(**arguments)
    write = pulp.LpProblem.writeMPS
    write_seconds = []

    def timed_write(problem: Any, path: str) -> None:
        start = time.process_time()
        write(problem, path)
        write_seconds.append(time.process_time() - start)

    milp_plain(instances[0])
    python_seconds, children = time.process_time(), _child_cpu_seconds()
    with patch.object(pulp.LpProblem, "writeMPS", timed_write):
        for instance in instances:
            milp_plain(instance)
    python_seconds = time.process_time() - python_seconds
    total = python_seconds + _child_cpu_seconds() - children
    fraction = (python_seconds - sum(write_seconds)) / total
    name = " ".join(f"{key}={value}" for key, value in arguments.items()).removeprefix("shape=")
    measured = f"{fraction:.0%} of {total / len(instances):.2g} s"
    return Measurement(
        f"CPU time of `milp-plain` outside CBC and PuLP's writer, {name}",
        measured,
        "< 50%",
        fraction < 0.5,
    )


def _child_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _seconds_to_reach(solution: Solution, cost: float) -> float:
    return next((entry[0] for entry in solution.history if entry[1] <= cost), float("inf"))


def _seconds_to_near_optimum(instance: Instance) -> float:
    # If the optimum is not proven, the lower bound is used, which can only overstate the time.
    solution = branch_bound(instance, time_limit=20)
    return _seconds_to_reach(solution, _NEAR_OPTIMAL_RATIO * (solution.lower_bound or 0.0))


def _compare_with_pruned_ratio_rule() -> Measurement:
    instances = [
        instance for arguments in _HARD_FAMILIES for instance in _generate_held_out(**arguments)
    ]
    worse = 0
    factors = []
    for instance in instances:
        seconds = _seconds(_pruned_ratio_rule, instance)
        cost = _pruned_ratio_rule(instance).cost * (1 + 1e-9)
        runs = [branch_bound(instance, time_limit=2 * seconds) for _ in range(3)]
        worse += any(run.cost > cost for run in runs)
        factors.append(statistics.median(_seconds_to_reach(run, cost) for run in runs) / seconds)
    return Measurement(
        "`branch-bound` with twice the time of pruned `ratio-rule`",
        f"worse on {worse} of {len(instances)}; equally good within {max(factors):.1f}× the time",
        "never worse, ≤ 2×",
        worse == 0 and max(factors) <= 2,
    )


def _measure_time_to_best_known() -> Measurement:
    """Measure how soon `branch-bound` is within 1% of each best-known cost. There is no target."""
    factors = {}
    for record in read_best_known().values():
        instance = generate(**record["generate"])
        seconds = median_seconds(greedy, instance)
        solution = branch_bound(instance, time_limit=min(_MAX_TIME_FACTOR * seconds, 10))
        factors[record["instance"]] = (
            _seconds_to_reach(solution, _NEAR_OPTIMAL_RATIO * record["cost"]) / seconds
        )
    within = {
        limit: sum(factor <= limit for factor in factors.values())
        for limit in (30, _MAX_TIME_FACTOR)
    }
    measured = (
        f"median {statistics.median(factors.values()):.0f}×; of {len(factors)} instances, "
        f"{within[30]} within 30× and {within[_MAX_TIME_FACTOR]} within {_MAX_TIME_FACTOR}×"
    )
    return Measurement(
        "time of `branch-bound` to get within 1% of the best-known cost on `hard`, "
        "relative to `greedy`",
        measured,
    )
