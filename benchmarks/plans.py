"""Benchmarks of `Plan`, and of the matroids that are represented by matrices."""

import heapq
import statistics
from collections.abc import Callable, Iterator

from baselines import ratio_rule
from benchmarks.measure import Measurement, check_ratio, median_seconds, time_call
from generators import generate
from stochmatroid import Instance, Plan, evaluate, greedy


def lazy_greedy(instance: Instance) -> Plan:
    """Run `ratio-rule` with lazily updated gains, as a user would write it with `Plan`."""
    plan, costs = Plan(instance), instance.first_stage.tolist()
    gains = enumerate(plan.gains().tolist())
    heap = sorted(
        (costs[element] / gain, element) for element, gain in gains if gain > costs[element]
    )
    while heap:
        _, element = heapq.heappop(heap)
        if (gain := plan.gain(element)) > costs[element]:
            if heap and (costs[element] / gain, element) > heap[0]:
                heapq.heappush(heap, (costs[element] / gain, element))
            else:
                plan.add(element)
    return plan


def run_benchmarks() -> Iterator[Measurement]:
    instance = generate("grid", side=30, scenarios=20)
    plan = lazy_greedy(instance)
    if plan.elements != ratio_rule(instance).first_stage:
        yield Measurement(
            "a lazy greedy on `Plan`", "a different solution", "the solution of `ratio-rule`", False
        )
    timings = [
        (time_call(lazy_greedy, instance)[1], time_call(ratio_rule, instance)[1]) for _ in range(15)
    ]
    lazy_seconds, rule_seconds = map(statistics.median, zip(*timings, strict=True))
    yield check_ratio(
        "a lazy greedy on `Plan`, relative to `ratio-rule`", lazy_seconds, rule_seconds, 3
    )

    def remove_then_cost(trial: Plan, element: int) -> float:
        trial.remove(element)
        return trial.cost

    def loss_then_remove(trial: Plan, element: int) -> None:
        trial.loss(element)
        trial.remove(element)

    def remove_then_gain(trial: Plan, element: int) -> None:
        trial.remove(element)
        trial.gain(element)

    moves: dict[str, Callable[[Plan, int], object]] = {
        "`gain`": Plan.gain,
        "`loss` of successive elements": Plan.loss,
        "`remove`": Plan.remove,
        "`loss` and then `remove`": loss_then_remove,
        "`remove` and then `cost`": remove_then_cost,
        "`remove` and then `gain`": remove_then_gain,
    }
    evaluation = median_seconds(evaluate, instance, plan.elements, repeats=31)
    for name, move in moves.items():
        seconds = statistics.median(_seconds_per_move(move, plan) for _ in range(5))
        measured = (
            f"{1e6 * seconds:.0f} µs / {1e6 * evaluation:.0f} µs = {seconds / evaluation:.3f}×"
        )
        yield Measurement(f"{name}, relative to `evaluate`", measured, "aim: 0.1×")

    for shape, size in (("transversal", {"places": 100}), ("cographic-grid", {"side": 13})):
        other = generate(shape, **size)  # type: ignore[arg-type]
        seconds = median_seconds(greedy, other)
        description = f"`greedy`, {shape}, {other.elements} elements"
        yield Measurement(description, f"{seconds:.2g} s", "≤ 0.5 s", seconds <= 0.5)


def _seconds_per_move(move: Callable[[Plan, int], object], plan: Plan) -> float:
    """Return the mean time of a move, applied to every fifth element of the solution."""
    trial, elements = plan.copy(), plan.elements[::5]
    return time_call(lambda: [move(trial, element) for element in elements])[1] / len(elements)
