"""The role of each element in each scenario, given the bought elements and the candidates."""

from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic, helper
from stochmatroid.kernels.protocol import Scanner, Tracer

# An entry starts as a bought element, a candidate, or an element of the scenario's minimum base.
BOUGHT = 0
CANDIDATE = 1
RECOURSE = 2
# It may then turn out to be needed under every choice, or under none.
ALWAYS_NEEDED = 3
DELETED = 4


class Listing(NamedTuple):
    """Entries sorted by scenario, then by role, and then by weight."""

    starts: Indices
    elements: Indices
    roles: Indices
    weights: Floats  # 0 unless the entry starts as RECOURSE


@generic
def assign_roles(scanner: Scanner, tracer: Tracer, listing: Listing) -> Floats:
    """Update each entry's role, and return each candidate entry's gain if no other is chosen."""
    roles = listing.roles
    weights = listing.weights
    gains = np.zeros(len(roles))
    in_base = np.zeros(len(roles), np.bool_)
    order = np.empty(2 * len(roles), np.int64)
    base = np.empty(len(roles), np.int64)
    for scenario in range(len(listing.starts) - 1):
        start = listing.starts[scenario]
        stop = listing.starts[scenario + 1]
        rank = 0
        for entry in range(start, stop):
            rank += roles[entry] == RECOURSE
        # An entry that the bought elements displace is not needed under any choice.
        _mark_base(scanner, listing, scenario, CANDIDATE, rank, order, base, in_base)
        for entry in range(start, stop):
            if roles[entry] != CANDIDATE and not in_base[entry]:
                roles[entry] = DELETED
        # An entry that is needed even if all candidates are bought is needed under every choice.
        _mark_base(scanner, listing, scenario, DELETED, rank, order, base, in_base)
        for entry in range(start, stop):
            if roles[entry] == RECOURSE and (in_base[entry] or weights[entry] == 0):
                roles[entry] = ALWAYS_NEEDED
        _compute_gains(tracer, listing, scenario, order, base, gains)
    return gains


@helper
def _mark_base(
    scanner: Scanner,
    listing: Listing,
    scenario: int,
    skipped: int,
    rank: int,
    order: Indices,
    base: Indices,
    in_base: np.ndarray,
) -> None:
    """Mark the greedy base of the entries whose role is neither DELETED nor `skipped`."""
    start = listing.starts[scenario]
    stop = listing.starts[scenario + 1]
    count = 0
    for entry in range(start, stop):
        in_base[entry] = listing.roles[entry] != skipped and listing.roles[entry] != DELETED
        order[count] = listing.elements[entry]
        count += in_base[entry]
    found = calls.scan(scanner, order[:count], rank, base)
    seen = 0
    for entry in range(start, stop):
        # If an element is listed twice, only its first entry can be in the base.
        in_base[entry] = in_base[entry] and seen < found and base[seen] == listing.elements[entry]
        seen += in_base[entry]


@helper
def _compute_gains(
    tracer: Tracer, listing: Listing, scenario: int, entries: Indices, base: Indices, gains: Floats
) -> None:
    """Write the gain of each candidate entry to `gains`, and delete the entries without gain."""
    roles = listing.roles
    start = listing.starts[scenario]
    stop = listing.starts[scenario + 1]
    rank = 0
    for entry in range(start, stop):
        if roles[entry] != CANDIDATE and roles[entry] != DELETED:
            entries[rank] = entry
            base[rank] = listing.elements[entry]
            rank += 1
    calls.span(tracer, base[:rank])
    positions = entries[rank:]
    for entry in range(start, stop):
        if roles[entry] == CANDIDATE:
            for position in positions[: calls.circuit(tracer, listing.elements[entry], positions)]:
                if roles[entries[position]] == RECOURSE:
                    gains[entry] = max(gains[entry], listing.weights[entries[position]])
            roles[entry] = CANDIDATE if gains[entry] > 0 else DELETED
