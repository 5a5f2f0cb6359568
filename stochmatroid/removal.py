"""What the scenarios buy in place of an element that is given back.

Completions cannot undo a purchase, so these go back to each scenario's minimum base (Lemma 2).
"""

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic
from stochmatroid.kernels.protocol import Scanner, Tracer


def still_needed(
    scanner: Scanner, bought: Indices, bases: np.ndarray, starts: Indices | None = None
) -> Flags:
    """Return, by scenario and position in its base, whether an element is still bought later.

    If each scenario has a minor of its own, `bought` is relative to the `starts` of the minors.
    """
    starts = np.zeros(len(bases), np.int64) if starts is None else starts
    return _still_needed(scanner, bought, bases, starts)


@generic
def _still_needed(scanner: Scanner, bought: Indices, bases: np.ndarray, starts: Indices) -> Flags:
    count, rank = len(bought), bases.shape[1]
    order, kept = np.empty(count + rank, np.uint32), np.empty(rank + 1, np.uint32)
    needed = np.zeros(bases.shape, np.bool_)
    for scenario in range(len(bases)):
        base, later = bases[scenario], needed[scenario]
        for index in range(count):
            order[index] = starts[scenario] + bought[index]
        for position in range(rank):
            order[count + position] = base[position]
        calls.scan(scanner, order, rank, kept)
        seen = count
        for position in range(rank):
            later[position] = (seen < rank) & (kept[seen] == base[position])
            seen += later[position]
    return needed


@generic
def all_losses(
    tracer: Tracer, bought: Indices, bases: np.ndarray, weights: Floats, needed: Flags
) -> Floats:
    """Return, for each bought element, the sum over scenarios of its lightest replacement."""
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
