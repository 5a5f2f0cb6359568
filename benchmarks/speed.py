"""Benchmarks of `greedy`, relative to the k minimum bases needed to evaluate one solution."""

import statistics
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from baselines import ratio_rule, wolsey
from benchmarks.measure import Measurement, check_ratio, median_seconds, time_call
from generators import generate
from stochmatroid import Instance, greedy, scenario_threads
from tests.support.reference import Problem, forest_test, literal_greedy


def run_benchmarks() -> Iterator[Measurement]:
    for costs in ("integer", "uniform"):
        for side in (60, 316):
            instance = _grid(side, 20, costs)
            description = f"{side}×{side} grid, {costs} costs, relative to scipy"
            yield check_ratio(
                description, median_seconds(greedy, instance), time_scipy_trees(instance), 4
            )
            for rule in (wolsey, ratio_rule) if side == 316 else ():
                name = rule.__name__.replace("_", "-")
                seconds = median_seconds(rule, instance)
                yield check_ratio(
                    f"the same grid, `{name}`", seconds, time_scipy_trees(instance), 5
                )
    instance = generate("complete", nodes=300, scenarios=20)
    description = "complete graph, 300 nodes, relative to scipy"
    yield check_ratio(description, median_seconds(greedy, instance), time_scipy_trees(instance), 50)

    for field, rank in ((2, 500), (5, 200), (2**31 - 1, 200), ("Q", 200)):
        instance = generate(
            "sparse-matrix", rank=rank, elements=4 * rank, field=field, scenarios=20
        )
        baseline = median_seconds(_compute_minimum_bases, instance, repeats=9)
        description = (
            f"field {field}, rank {rank}, {4 * rank:,} elements, relative to k minimum bases"
        )
        yield check_ratio(description, median_seconds(greedy, instance), baseline, 50)

    small, small_memory = _grid(100, 20), _peak_megabytes(100, 20)
    for dimension, size in (
        ("edges (100×100 to 316×316)", (316, 20)),
        ("scenarios (20 to 200)", (100, 200)),
    ):
        large = _grid(*size)
        # The two timings alternate, so that a change in the machine's speed affects both.
        timings = [(time_call(greedy, large)[1], median_seconds(greedy, small)) for _ in range(5)]
        large_time, small_time = map(statistics.median, zip(*timings, strict=True))
        yield check_ratio(f"10× the {dimension}: time", large_time, small_time, 15)
        yield check_ratio(
            f"10× the {dimension}: memory", _peak_megabytes(*size), small_memory, 12, "MB"
        )
    matrix = 100 * 2 * 316 * 315 * 8 / 1e6
    yield check_ratio(
        "peak memory, 316×316, k = 100, relative to the cost matrix",
        _peak_megabytes(316, 100),
        matrix,
        6,
        "MB",
    )

    yield _compare_with_reference_greedy(_grid(5, 5, "uniform"))
    instance = _grid(708, 20)
    one_thread = time_call(greedy, instance)[1]
    with scenario_threads(2):
        two_threads = time_call(greedy, instance)[1]
    measured = (
        f"{one_thread:.1f} s; {two_threads:.1f} s on two threads; "
        f"scipy {time_scipy_trees(instance):.1f} s"
    )
    yield Measurement(f"708×708 grid, {instance.elements:,} edges", measured)


def _grid(side: int, scenarios: int, costs: str = "integer") -> Instance:
    return generate("grid", costs, side=side, scenarios=scenarios)


def time_scipy_trees(instance: Instance) -> float:
    """Return the seconds that scipy needs for the minimum spanning trees of all scenarios."""
    graph: Any = instance.matroid
    ends = tuple(graph.edges.T.astype("int32"))
    matrices = [csr_array((costs, ends), (graph.nodes,) * 2) for costs in instance.second_stage]
    return median_seconds(lambda: [minimum_spanning_tree(matrix) for matrix in matrices])


def _compute_minimum_bases(instance: Instance) -> None:
    for costs in instance.second_stage:
        instance.matroid.minimum_base(costs)


def _peak_megabytes(side: int, scenarios: int) -> float:
    command = [sys.executable, "-m", "benchmarks.memory", str(side), str(scenarios)]
    return int(subprocess.check_output(command)) / 1e6


def _compare_with_reference_greedy(instance: Instance) -> Measurement:
    graph: Any = instance.matroid
    numbers = (instance.first_stage, instance.second_stage, instance.probabilities)
    problem = Problem(forest_test(graph.edges.tolist()), *(array.tolist() for array in numbers))
    cost, slow = time_call(literal_greedy, problem)
    fast = median_seconds(greedy, instance)
    same = abs(cost - greedy(instance).cost) < 1e-9
    measured = f"{slow:.1f} s against {fast:.2g} s"
    return Measurement(
        "the reference greedy against `greedy`, 5×5 grid, k = 5", measured, "the same cost", same
    )
