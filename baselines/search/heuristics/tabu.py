"""Tabu search with noise, which makes the best non-tabu flip even if it increases the cost."""

import numpy as np

from baselines.search.heuristics.moves import Walk, compute_gains, flip
from baselines.search.reduction.problem import Blocks
from baselines.search.settings import TABU
from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.kernels.compiled import generic
from stochmatroid.kernels.protocol import Kernels, Scanner, Tracer

# Each iteration reads its noise from a random slice of one array, which is much faster than
# sampling new values.
_SPARE_NOISE = 4000


def tabu_search(
    kernels: Kernels,
    blocks: Blocks,
    start: Flags,
    flips: int,
    margin: float,
    rng: np.random.Generator,
) -> Flags:
    """Return the best choice visited, or `start` if none is cheaper by more than `margin`."""
    tenures = rng.integers(1, TABU.max_tenure + 1, flips)
    offsets = rng.integers(_SPARE_NOISE, size=flips)
    noise = rng.gumbel(size=len(start) + _SPARE_NOISE)
    typical_cost = np.median(
        blocks.first_stage_costs[start] if start.any() else blocks.first_stage_costs
    )
    temperatures = np.linspace(TABU.initial_temperature, TABU.final_temperature, flips)
    best = start.copy()
    state = kernels.scanner(), kernels.tracer(), blocks, Walk.start(blocks, start), best
    _search(*state, tenures, noise, offsets, typical_cost * temperatures, margin)
    return best


@generic
def _search(
    scanner: Scanner,
    tracer: Tracer,
    blocks: Blocks,
    walk: Walk,
    best: Flags,
    tenures: Indices,
    noise: Floats,
    offsets: Indices,
    temperatures: Floats,
    margin: float,
) -> None:
    tabu_until = np.zeros(len(best), np.int64)
    compute_gains(scanner, tracer, blocks, walk)
    to_beat = -margin
    for iteration in range(len(tenures)):
        perturbations = noise[offsets[iteration] :]
        selected = -1
        least = np.inf
        for candidate in range(len(best)):
            change = blocks.first_stage_costs[candidate] - walk.gains[candidate]
            change = -change if walk.chosen[candidate] else change
            noisy = change - temperatures[iteration] * perturbations[candidate]
            if noisy < least and (
                tabu_until[candidate] <= iteration or walk.totals.cost + change < to_beat
            ):
                selected = candidate
                least = noisy
        if selected < 0:
            continue
        flip(scanner, tracer, blocks, walk, selected)
        tabu_until[selected] = iteration + 1 + tenures[iteration]
        if walk.totals.cost < to_beat:
            to_beat = walk.totals.cost - margin
            for candidate in range(len(best)):
                best[candidate] = walk.chosen[candidate]
