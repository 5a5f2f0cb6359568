"""An example algorithm to edit or replace.

An algorithm takes an instance and returns the elements to buy in the first stage.
"""

import heapq

import numpy as np

from stochmatroid import Instance, Plan


def bargains(
    instance: Instance, rng: np.random.Generator, alpha: float = 0.1, restarts: int = 3
) -> Plan:
    """Run a randomised greedy algorithm (GRASP) `restarts` times, and return the best solution.

    Each run buys elements by least cost per gain, and then removes those that are no longer worth
    their cost. An element's gain is the decrease in expected second-stage cost if it is bought.
    `alpha` sets the amount of random noise in the order of the purchases.
    """
    costs = instance.first_stage
    empty = Plan(instance)
    best = empty
    for _ in range(restarts):
        plan = empty.copy()
        noise = 1 + alpha * rng.random(instance.elements)
        gains = plan.gains()
        candidates = np.flatnonzero(gains > costs).tolist()

        # Gains never increase, so a ratio in the heap is a lower bound on the current ratio.
        heap = sorted((noise[e] * costs[e] / gains[e], e) for e in candidates)
        while heap:
            old_ratio, element = heapq.heappop(heap)
            gain = plan.gain(element)
            if gain <= costs[element]:
                continue
            ratio = noise[element] * costs[element] / gain
            if ratio > old_ratio:
                heapq.heappush(heap, (ratio, element))
            else:
                plan.add(element)

        # An element's loss is the increase in expected second-stage cost if it is removed.
        # Removing is much slower than adding, so only the 20 worst purchases are tried.
        worst_first = sorted(plan.elements, key=lambda e: plan.loss(e) - costs[e])
        for element in worst_first[:20]:
            if plan.loss(element) < costs[element]:
                plan.remove(element)

        if plan.cost < best.cost:
            best = plan
    return best
