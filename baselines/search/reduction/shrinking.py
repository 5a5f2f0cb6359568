"""Construction of a reduced problem from an instance or from a larger reduced problem."""

from typing import NamedTuple

import numpy as np

from baselines.search.reduction.problem import Blocks, ReducedProblem
from baselines.search.reduction.roles import (
    ALWAYS_NEEDED,
    BOUGHT,
    CANDIDATE,
    DELETED,
    RECOURSE,
    Listing,
    assign_roles,
)
from stochmatroid.arrays import Flags, Floats, Indices, offsets, stable_argsort
from stochmatroid.clock import Deadline
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic
from stochmatroid.kernels.protocol import Kernels, Tracer
from stochmatroid.kernels.union_find import find, link
from stochmatroid.recourse import Recourse


class _Entries(NamedTuple):
    """The entries of a listing that remain after their roles are assigned."""

    scenarios: Indices
    elements: Indices
    roles: Indices
    weights: Floats
    owners: Indices  # the entry's candidate, or -1 if it is not a copy
    gains: Floats


def shrink(
    recourse: Recourse, fixed: Indices, candidates: Indices, deadline: Deadline
) -> ReducedProblem | None:
    """Build each scenario's minor and split it into blocks. Return None at the deadline."""
    kernels = recourse.matroid.kernels
    (scenarios, rank) = recourse.bases.shape
    bought = kernels.scan(fixed)
    roles = np.repeat([BOUGHT, CANDIDATE, RECOURSE], [len(bought), len(candidates), rank])
    owners = np.where(roles == CANDIDATE, np.arange(len(roles)) - len(bought), -1)
    parts = []
    for scenario, (base, weights) in enumerate(zip(recourse.bases, recourse.weights, strict=True)):
        if deadline.passed():
            return None
        elements = np.concatenate([bought, candidates, base])
        weights = np.append(np.zeros(len(roles) - rank), weights)
        listing = Listing(offsets([len(roles)]), elements, roles.copy(), weights)
        parts.append(_remaining_entries(kernels, listing, owners, np.full(len(roles), scenario)))
    entries = _Entries(*map(np.concatenate, zip(*parts, strict=True)))
    first_stage_costs = recourse.first_stage_costs[candidates]
    fixed_cost = float(recourse.first_stage_costs[fixed].sum())
    return _build_problem(
        kernels, entries, scenarios, fixed, candidates, first_stage_costs, fixed_cost
    )


def restrict_to_window(problem: ReducedProblem, chosen: Flags, free: Indices) -> ReducedProblem:
    """Return the subproblem in the `free` candidates, with all others fixed as in `chosen`.

    The indices in `free` must be ascending.
    """
    blocks = problem.blocks
    starts = problem.scenario_starts
    # Items other than copies have the candidate -1, which indexes the extra last entry.
    new_index = np.full(len(chosen) + 1, -1)
    role = np.append(np.where(chosen, BOUGHT, DELETED), RECOURSE)
    new_index[free] = np.arange(len(free))
    role[free] = CANDIDATE
    roles = role[blocks.candidate_of]
    items = np.flatnonzero(roles != DELETED)
    scenarios = np.searchsorted(starts, items, side="right") - 1
    items = items[stable_argsort(3 * scenarios + roles[items])]
    block_starts = offsets(np.bincount(scenarios, minlength=len(starts) - 1))
    listing = Listing(block_starts, items, roles[items], blocks.weights[items])
    entries = _remaining_entries(
        problem.kernels, listing, new_index[blocks.candidate_of[items]], scenarios
    )

    held = role[:-1] == BOUGHT
    fixed_cost = problem.constant + float(blocks.first_stage_costs[held].sum())
    left = problem.first_stage(held), problem.candidates[free], blocks.first_stage_costs[free]
    return _build_problem(problem.kernels, entries, len(starts) - 1, *left, fixed_cost)


def _remaining_entries(
    kernels: Kernels, listing: Listing, owners: Indices, scenarios: Indices
) -> _Entries:
    gains = assign_roles(kernels.scanner(), kernels.tracer(), listing)
    left = np.flatnonzero(listing.roles != DELETED)
    columns: tuple[np.ndarray, ...] = (
        scenarios,
        listing.elements,
        listing.roles,
        listing.weights,
        owners,
        gains,
    )
    return _Entries(*(column[left] for column in columns))


def _build_problem(
    kernels: Kernels,
    entries: _Entries,
    scenarios: int,
    fixed: Indices,
    candidates: Indices,
    first_stage_costs: Floats,
    fixed_cost: float,
) -> ReducedProblem:
    """Build the reduced problem, without the candidates whose gain does not exceed their cost."""
    is_copy = entries.roles == CANDIDATE
    profitable = (
        np.bincount(entries.owners[is_copy], entries.gains[is_copy], len(first_stage_costs))
        > first_stage_costs
    )
    # Entries other than copies have the owner -1, which indexes the appended value.
    new_index = np.append(np.cumsum(profitable) - 1, -1)
    wanted = np.append(profitable, False)
    kept = (entries.roles == RECOURSE) | wanted[entries.owners]
    contracted = (entries.roles == BOUGHT) | (entries.roles == ALWAYS_NEEDED)

    before, starts = (
        offsets(np.bincount(entries.scenarios[side], minlength=scenarios))
        for side in (contracted, kept)
    )
    contract = entries.elements[contracted]
    keep = entries.elements[kept]
    pairs = [
        (contract[before[block] : before[block + 1]], keep[starts[block] : starts[block + 1]])
        for block in np.flatnonzero(np.diff(starts)).tolist()
    ]
    minors = kernels.minors(pairs or [(keep, keep)])
    owners = new_index[entries.owners[kept]]
    weights = entries.weights[kept]
    gains = entries.gains[kept]
    block_of = np.unique(_components(minors.tracer(), starts, owners), return_inverse=True)[1]
    copies = np.flatnonzero(owners >= 0)
    blocks = Blocks(
        first_stage_costs=first_stage_costs[profitable],
        weights=weights,
        initial_gains=gains,
        scales=_step_scales(first_stage_costs[profitable], owners, gains),
        candidate_of=owners,
        block_of=block_of,
        ranks=np.bincount(block_of[owners < 0]),
        starts=offsets(np.bincount(block_of)),
        members=stable_argsort(block_of),
        copy_starts=offsets(np.bincount(owners[copies], minlength=profitable.sum())),
        copies=copies[stable_argsort(owners[copies])],
    )
    constant = fixed_cost + float(entries.weights[contracted].sum())
    return ReducedProblem(fixed, candidates[profitable], constant, minors, blocks, starts)


def _step_scales(first_stage_costs: Floats, owners: Indices, gains: Floats) -> Floats:
    """Return each item's step scale.

    A multiplier above its copy's gain does not raise the bound, so copies with small gains take
    small steps.
    """
    # Items other than copies have the owner -1, which indexes the appended value.
    max_gains = np.append(np.zeros(len(first_stage_costs)), np.inf)
    first_stage_costs = np.append(first_stage_costs, 0.0)
    np.maximum.at(max_gains, owners, gains)
    return first_stage_costs[owners] * np.sqrt(gains / max_gains[owners]).clip(min=1e-3)


@generic
def _components(tracer: Tracer, scenario_starts: Indices, owners: Indices) -> Indices:
    """Return a representative of each item's connected component."""
    parent = np.arange(len(owners))
    items = np.arange(len(owners))
    positions = np.empty(len(owners), np.int64)
    for scenario in range(len(scenario_starts) - 1):
        # A scenario lists its copies, and then its base.
        first_of_base = scenario_starts[scenario]
        stop = scenario_starts[scenario + 1]
        while first_of_base < stop and owners[first_of_base] >= 0:
            first_of_base += 1
        calls.span(tracer, items[first_of_base:stop])
        for copy in range(scenario_starts[scenario], first_of_base):
            for position in positions[: calls.circuit(tracer, copy, positions)]:
                link(parent, find(parent, copy), find(parent, first_of_base + position))
    for item in range(len(owners)):
        parent[item] = find(parent, item)
    return parent
