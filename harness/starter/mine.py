"""An algorithm takes an instance and returns the elements to buy now. Change it freely."""

import heapq

import numpy as np

from stochmatroid import Instance, Plan


def bargains(
    instance: Instance, rng: np.random.Generator, alpha: float = 0.1, restarts: int = 3
) -> Plan:
    """A GRASP: buy good bargains at random, give back what no longer pays, and keep the best."""
    prices, empty = instance.first_stage, Plan(instance)
    best = empty
    for _ in range(restarts):
        plan = empty.copy()
        # Price over gain, blurred by alpha. Gains only shrink, so an old one is optimistic.
        blur = 1 + alpha * rng.random(instance.elements)
        gains = plan.gains()
        worthwhile = np.flatnonzero(gains > prices).tolist()
        heap = sorted((blur[e] * prices[e] / gains[e], e) for e in worthwhile)
        while heap:
            promised, element = heapq.heappop(heap)
            if (gain := plan.gain(element)) <= prices[element]:
                continue
            if (ratio := blur[element] * prices[element] / gain) > promised:
                heapq.heappush(heap, (ratio, element))
            else:
                plan.add(element)
        # A removal costs far more than a purchase, so only the 20 worst buys are tried.
        for element in sorted(plan.elements, key=lambda e: plan.loss(e) - prices[e])[:20]:
            if plan.loss(element) < prices[element]:
                plan.remove(element)
        best = min(best, plan, key=lambda plan: plan.cost)
    return best
