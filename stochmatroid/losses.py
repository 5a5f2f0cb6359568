"""The change in recourse when an element is removed from the first stage.

`Completions` cannot undo a purchase, so these functions start from each scenario's minimum base
(Lemma 2).
"""

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic
from stochmatroid.kernels.protocol import Scanner, Tracer


def recourse_mask(
    scanner: Scanner, bought: Indices, bases: np.ndarray, starts: Indices | None = None
) -> Flags:
    """Return a mask of the entries of `bases` that are bought in the second stage.

    If each scenario has its own minor, `bought` is relative to the `starts` of the minors.
    """
    starts = np.zeros(len(bases), np.int64) if starts is None else starts
    return _recourse_mask(scanner, bought, bases, starts)


@generic
def _recourse_mask(scanner: Scanner, bought: Indices, bases: np.ndarray, starts: Indices) -> Flags:
    count, rank = len(bought), bases.shape[1]
    order, kept = np.empty(count + rank, np.uint32), np.empty(rank + 1, np.uint32)
    needed = np.zeros(bases.shape, np.bool_)
    for scenario in range(len(bases)):
        base, is_needed = bases[scenario], needed[scenario]
        for index in range(count):
            order[index] = starts[scenario] + bought[index]
        for position in range(rank):
            order[count + position] = base[position]
        calls.scan(scanner, order, rank, kept)
        seen = count
        for position in range(rank):
            is_needed[position] = (seen < rank) & (kept[seen] == base[position])
            seen += is_needed[position]
    return needed


@generic
def compute_losses(
    tracer: Tracer, bought: Indices, bases: np.ndarray, weights: Floats, needed: Flags
) -> Floats:
    """Return each bought element's loss: its cheapest replacement, summed over the scenarios."""
    count, rank = len(bought), bases.shape[1]
    losses, replaced_in = np.zeros(count), np.full(count, -1)
    base, circuit = np.empty(rank, np.int64), np.empty(rank, np.int64)
    for index in range(count):
        base[index] = bought[index]
    for scenario in range(len(bases)):
        filled = count
        for position in range(rank):
            if needed[scenario, position]:
                base[filled] = bases[scenario, position]
                filled += 1
        calls.span(tracer, base)
        for position in range(rank):
            if not needed[scenario, position]:
                length = calls.circuit(tracer, bases[scenario, position], circuit)
                for index in circuit[:length]:
                    if index < count and replaced_in[index] != scenario:
                        replaced_in[index] = scenario
                        losses[index] += weights[scenario, position]
    return losses
