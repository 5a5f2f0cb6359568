"""`greedy` against the floor: the k minimum bases that it takes to price one solution."""

import statistics
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from baselines import ratio_rule, wolsey
from benchmarks.measure import Line, at_most, median_seconds, timed
from generators import generate
from stochmatroid import Instance, greedy, scenario_threads
from tests.support.reference import Problem, forest_test, literal_greedy


def lines() -> Iterator[Line]:
    for costs in ("integer", "uniform"):
        for side in (60, 316):
            instance = _grid(side, 20, costs)
            work = f"{side}×{side} grid, {costs} costs, over scipy"
            yield at_most(work, median_seconds(greedy, instance), spanning_trees(instance), 4)
            for rule in (wolsey, ratio_rule) if side == 316 else ():
                name = rule.__name__.replace("_", "-")
                seconds = median_seconds(rule, instance)
                yield at_most(f"the same, `{name}`", seconds, spanning_trees(instance), 5)
    instance = generate("complete", nodes=300, scenarios=20)
    work = "complete graph, 300 nodes, over scipy"
    yield at_most(work, median_seconds(greedy, instance), spanning_trees(instance), 50)

    for field, rank in ((2, 500), (5, 200), (2**31 - 1, 200), ("Q", 200)):
        instance = generate(
            "sparse-matrix", rank=rank, elements=4 * rank, field=field, scenarios=20
        )
        floor = median_seconds(_eliminations, instance, repeats=9)
        work = f"field {field}, rank {rank}, {4 * rank:,} elements, over eliminations"
        yield at_most(work, median_seconds(greedy, instance), floor, 50)

    small, small_memory = _grid(100, 20), _megabytes(100, 20)
    for what, size in (
        ("edges (100×100 to 316×316)", (316, 20)),
        ("scenarios (20 to 200)", (100, 200)),
    ):
        large = _grid(*size)
        # In turns, so that a change in the machine's pace falls on both.
        turns = [(timed(greedy, large)[1], median_seconds(greedy, small)) for _ in range(5)]
        large_time, small_time = map(statistics.median, zip(*turns, strict=True))
        yield at_most(f"10× the {what}: time", large_time, small_time, 15)
        yield at_most(f"10× the {what}: memory", _megabytes(*size), small_memory, 12, "MB")
    matrix = 100 * 2 * 316 * 315 * 8 / 1e6
    yield at_most(
        "peak memory, 316×316, k = 100, over the cost matrix", _megabytes(316, 100), matrix, 6, "MB"
    )

    yield _literal(_grid(5, 5, "uniform"))
    instance = _grid(708, 20)
    alone = timed(greedy, instance)[1]
    with scenario_threads(2):
        shared = timed(greedy, instance)[1]
    measured = (
        f"{alone:.1f} s; {shared:.1f} s on two threads; scipy {spanning_trees(instance):.1f} s"
    )
    yield Line(f"708×708 grid, {instance.elements:,} edges", measured)


def _grid(side: int, scenarios: int, costs: str = "integer") -> Instance:
    return generate("grid", costs, side=side, scenarios=scenarios)


def spanning_trees(instance: Instance) -> float:
    graph: Any = instance.matroid
    ends = tuple(graph.edges.T.astype("int32"))
    matrices = [csr_array((costs, ends), (graph.nodes,) * 2) for costs in instance.second_stage]
    return median_seconds(lambda: [minimum_spanning_tree(matrix) for matrix in matrices])


def _eliminations(instance: Instance) -> None:
    for costs in instance.second_stage:
        instance.matroid.minimum_base(costs)


def _megabytes(side: int, scenarios: int) -> float:
    command = [sys.executable, "-m", "benchmarks.memory", str(side), str(scenarios)]
    return int(subprocess.check_output(command)) / 1e6


def _literal(instance: Instance) -> Line:
    graph: Any = instance.matroid
    numbers = (instance.first_stage, instance.second_stage, instance.probabilities)
    problem = Problem(forest_test(graph.edges.tolist()), *(array.tolist() for array in numbers))
    cost, slow = timed(literal_greedy, problem)
    fast = median_seconds(greedy, instance)
    same = abs(cost - greedy(instance).cost) < 1e-9
    measured = f"{slow:.1f} s against {fast:.2g} s"
    return Line("literal transcription, 5×5 grid, k = 5", measured, "the same cost", same)
