"""Whether each method's running time is that of its algorithm, and not of avoidable overhead."""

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
from benchmarks.measure import Line, at_most, median_seconds
from benchmarks.speed import spanning_trees
from generators import generate
from harness.results.best_known import read_best_known
from stochmatroid import Instance, Solution, greedy
from stochmatroid.clock import Deadline

# Not the seeds of any suite, nor those on which the methods were tuned.
_FRESH_SEEDS = range(7000, 7005)
_NEAR = 1.01
_PATIENCE = 250
_CORE_SIZES: list[dict[str, Any]] = [
    {"shape": "erdos-renyi", "nodes": 8},
    {"shape": "erdos-renyi", "nodes": 32},
    {"shape": "erdos-renyi", "nodes": 12, "scenarios": 32},
    {"shape": "sparse-matrix", "rank": 32},
    {"shape": "erdos-renyi", "costs": "outage", "nodes": 12},
    {"shape": "sparse-matrix", "costs": "outage", "rank": 8},
    {"shape": "set-cover", "items": 10, "sets": 40},
]
_LIBRARY_COVER = {"items": 200, "sets": 1000, "density": 0.02, "max_weight": 1}
_UNPROVEN: list[dict[str, Any]] = [
    {"shape": "grid", "costs": "outage", "side": 30},
    {"shape": "erdos-renyi", "costs": "outage", "nodes": 4096},
    {"shape": "sparse-matrix", "costs": "outage", "rank": 200},
    {"shape": "complete", "costs": "cut", "nodes": 80, "scenarios": 80},
    {"shape": "set-cover", **_LIBRARY_COVER},
]
_pruned_ratio_rule = partial(ratio_rule, prune=True)


def lines() -> Iterator[Line]:
    for side, limit in ((60, 3), (316, 4)):
        grids = _fresh("grid", costs="integer", side=side, scenarios=20)
        work = f"`greedy`, {side}×{side} grid, over k scipy trees"
        yield _worst(work, grids, partial(_seconds, greedy), spanning_trees, limit)
    yield from map(_milp_overhead, _CORE_SIZES)
    yield _worst(
        "the LP of `drs`, covers of 200 items, over `greedy`",
        _fresh("set-cover", **_LIBRARY_COVER),
        partial(_seconds, lambda instance: solve_cut_lp(instance, Deadline(None))),
        partial(_seconds, greedy),
        10,
    )
    for nodes in (25, 28, 32):
        work = f"`branch-bound` within 1% of the optimum, cut costs, {nodes} nodes, over `greedy`"
        graphs = _fresh("complete", costs="cut", nodes=nodes, scenarios=nodes)
        yield _worst(work, graphs, _seconds_to_near_optimum, partial(_seconds, greedy), 6)
    yield _never_worse_than_the_ratio_rule()
    yield _worst(
        "pruning `ratio-rule`, outage costs, rank 1,024, over `greedy`",
        _fresh("sparse-matrix", costs="outage", rank=1024),
        lambda instance: _seconds(_pruned_ratio_rule, instance) - _seconds(ratio_rule, instance),
        partial(_seconds, greedy),
        1,
    )
    yield _early_solutions_on_the_library()


def _fresh(shape: str, **parameters: Any) -> list[Instance]:
    return [generate(shape, seed=seed, **parameters) for seed in _FRESH_SEEDS]


def _seconds(algorithm: Callable[[Instance], Any], instance: Instance) -> float:
    return median_seconds(algorithm, instance)


def _worst(
    work: str,
    instances: list[Instance],
    seconds: Callable[[Instance], float],
    baseline: Callable[[Instance], float],
    limit: float,
) -> Line:
    """Return the line of the instance on which the time is largest relative to its baseline."""
    pairs = []
    for instance in instances:
        # They alternate, so that a change in the machine's speed affects both.
        turns = [(seconds(instance), baseline(instance)) for _ in range(3)]
        pairs.append(sorted(turns, key=_quotient)[1])
    return at_most(f"{work}; worst of {len(pairs)} seeds", *max(pairs, key=_quotient), limit)


def _quotient(pair: tuple[float, float]) -> float:
    return pair[0] / pair[1]


def _milp_overhead(request: dict[str, Any]) -> Line:
    """Measure the share of CPU time that `milp-plain` spends outside CBC and PuLP's writer."""
    instances = _fresh(**request)
    write = pulp.LpProblem.writeMPS
    writing = []

    def timed_write(problem: Any, path: str) -> None:
        start = time.process_time()
        write(problem, path)
        writing.append(time.process_time() - start)

    milp_plain(instances[0])
    own, children = time.process_time(), _cpu_of_children()
    with patch.object(pulp.LpProblem, "writeMPS", timed_write):
        for instance in instances:
            milp_plain(instance)
    own = time.process_time() - own
    total = own + _cpu_of_children() - children
    share = (own - sum(writing)) / total
    name = " ".join(f"{key}={value}" for key, value in request.items()).removeprefix("shape=")
    measured = f"{share:.0%} of {total / len(instances):.2g} s"
    return Line(f"`milp-plain` outside CBC and the writer, {name}", measured, "< 50%", share < 0.5)


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _seconds_to_reach(solution: Solution, cost: float) -> float:
    return next((moment[0] for moment in solution.history if moment[1] <= cost), float("inf"))


def _seconds_to_near_optimum(instance: Instance) -> float:
    # A lower bound stands in for an optimum that is not proven, which can only add to the time.
    solution = branch_bound(instance, time_limit=20)
    return _seconds_to_reach(solution, _NEAR * (solution.lower_bound or 0.0))


def _never_worse_than_the_ratio_rule() -> Line:
    instances = [instance for request in _UNPROVEN for instance in _fresh(**request)]
    worse = 0
    factors = []
    for instance in instances:
        seconds = _seconds(_pruned_ratio_rule, instance)
        cost = _pruned_ratio_rule(instance).cost * (1 + 1e-9)
        runs = [branch_bound(instance, time_limit=2 * seconds) for _ in range(3)]
        worse += any(run.cost > cost for run in runs)
        factors.append(statistics.median(_seconds_to_reach(run, cost) for run in runs) / seconds)
    return Line(
        "`branch-bound` with twice the time of pruned `ratio-rule`",
        f"worse on {worse} of {len(instances)}; as good after at most {max(factors):.1f}×",
        "never worse, ≤ 2×",
        worse == 0 and max(factors) <= 2,
    )


def _early_solutions_on_the_library() -> Line:
    """Measure when `branch-bound` is within 1% of each best-known solution. This has no target."""
    factors = {}
    for record in read_best_known().values():
        instance = generate(**record["generate"])
        seconds = median_seconds(greedy, instance)
        solution = branch_bound(instance, time_limit=min(_PATIENCE * seconds, 10))
        factors[record["instance"]] = _seconds_to_reach(solution, _NEAR * record["cost"]) / seconds
    within = {most: sum(factor <= most for factor in factors.values()) for most in (30, _PATIENCE)}
    measured = (
        f"median {statistics.median(factors.values()):.0f}×; of {len(factors)} instances, "
        f"{within[30]} within 30× and {within[_PATIENCE]} within {_PATIENCE}×"
    )
    return Line("`branch-bound` within 1% of the best known on `hard`, over `greedy`", measured)
