"""What a user's own algorithm can do with `Plan`, and the matroids that run as matrices."""

import heapq
import statistics
from collections.abc import Callable, Iterator

from baselines import ratio_rule
from benchmarks.measure import Line, at_most, median_seconds, timed
from generators import generate
from stochmatroid import Instance, Plan, evaluate, greedy


def lazy_greedy(instance: Instance) -> Plan:
    plan, prices = Plan(instance), instance.first_stage.tolist()
    gains = enumerate(plan.gains().tolist())
    heap = sorted(
        (prices[element] / gain, element) for element, gain in gains if gain > prices[element]
    )
    while heap:
        _, element = heapq.heappop(heap)
        if (gain := plan.gain(element)) > prices[element]:
            if heap and (prices[element] / gain, element) > heap[0]:
                heapq.heappush(heap, (prices[element] / gain, element))
            else:
                plan.add(element)
    return plan


def lines() -> Iterator[Line]:
    instance = generate("grid", side=30, scenarios=20)
    plan = lazy_greedy(instance)
    if plan.elements != ratio_rule(instance).first_stage:
        yield Line("a lazy greedy on `Plan`", "another plan", "that of `ratio-rule`", False)
    turns = [(timed(lazy_greedy, instance)[1], timed(ratio_rule, instance)[1]) for _ in range(15)]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    yield at_most("a lazy greedy on `Plan`, over `ratio-rule`", ours, theirs, 3)

    def remove_and_price(own: Plan, element: int) -> float:
        own.remove(element)
        return own.cost

    def weigh_and_remove(own: Plan, element: int) -> None:
        own.loss(element)
        own.remove(element)

    def remove_and_weigh(own: Plan, element: int) -> None:
        own.remove(element)
        own.gain(element)

    moves: dict[str, Callable[[Plan, int], object]] = {
        "`gain`": Plan.gain,
        "`loss`, of one element after another": Plan.loss,
        "`remove`": Plan.remove,
        "`loss` and then `remove`": weigh_and_remove,
        "`remove` and then `cost`": remove_and_price,
        "`remove` and then `gain`": remove_and_weigh,
    }
    pricing = median_seconds(evaluate, instance, plan.elements, repeats=31)
    for name, move in moves.items():
        seconds = statistics.median(_each(move, plan) for _ in range(5))
        measured = f"{1e6 * seconds:.0f} µs / {1e6 * pricing:.0f} µs = {seconds / pricing:.3f}×"
        yield Line(f"{name}, over `evaluate`", measured, "aim: 0.1×")

    for shape, size in (("transversal", {"places": 100}), ("cographic-grid", {"side": 13})):
        other = generate(shape, **size)  # type: ignore[arg-type]
        seconds = median_seconds(greedy, other)
        work = f"`greedy`, {shape}, {other.elements} elements"
        yield Line(work, f"{seconds:.2g} s", "≤ 0.5 s", seconds <= 0.5)


def _each(move: Callable[[Plan, int], object], plan: Plan) -> float:
    """The mean seconds of a move, over a fifth of the plan's elements."""
    own, elements = plan.copy(), plan.elements[::5]
    return timed(lambda: [move(own, element) for element in elements])[1] / len(elements)
