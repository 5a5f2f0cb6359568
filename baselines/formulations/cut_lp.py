"""The cut LP: in every scenario, one unit of first or second stage crosses every cut."""

import numpy as np

from baselines.buy_now import buy_now
from baselines.formulations.fractional import Fractional
from baselines.formulations.light_cuts import light_cuts
from baselines.solvers.linear_program import LinearProgram, Row
from baselines.wait import wait
from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.clock import Deadline
from stochmatroid.errors import InputError, SolverError
from stochmatroid.evaluation import safe_plan, wait_and_see, weighted
from stochmatroid.instance import Instance
from stochmatroid.kernels.graphic import GraphicKernels
from stochmatroid.matroids.graphic import GraphicMatroid

# Beside a cost this many times the optimum, HiGHS would take all others for 0.
_PROHIBITIVE = 1e6


def solve_cut_lp(instance: Instance, deadline: Deadline) -> Fractional:
    """Solve the LP by adding the cuts that its solution violates, until there are none."""
    if not isinstance(instance.matroid, GraphicMatroid):
        raise InputError(
            f"the cut LP of drs is for graphs only, and this matroid is {instance.matroid.kind}; "
            "set the option lp=base"
        )
    graph = instance.matroid.kernels
    upper = _scale_of(instance)
    size = instance.elements
    later_costs = weighted(instance.probabilities[:, None], instance.second_stage)
    unit = upper / 1e4 if upper > 0 else 1.0
    # The cap keeps prohibitive costs within HiGHS's range, and can only lower the bound.
    costs = np.append(instance.first_stage, later_costs)
    costs = np.where(costs < np.inf, np.minimum(costs, 1e6 * (upper or 1e-6)) / unit, np.inf)
    program = LinearProgram(costs, [])
    components = _components(graph)

    def complete(now: Flags, later: Flags) -> bool:
        return all(
            len(graph.scan(np.flatnonzero(now | bought_later))) == instance.rank
            for bought_later in later
        )

    known: set[bytes] = set()
    point: Floats | None = np.zeros(len(costs))
    rounds = 0
    while point is not None and not deadline.passed():
        now = point[:size].clip(0, 1)
        later = point[size:].reshape(later_costs.shape).clip(0, 1)
        rows = _new_cuts(components, now + later, known)
        if not rows:
            value = program.value * unit
            everything = np.arange(size)
            return Fractional(
                value=value,
                # HiGHS is accurate relative to `upper`, which may dwarf the optimum.
                error_margin=1e-9 * upper if upper > 0 else value,
                rounds=rounds,
                certain=everything[:0],
                certain_cost=0.0,
                elements=everything,
                now=now,
                later=later,
                later_costs=later_costs,
                complete=complete,
            )
        program.add(rows)
        point = program.solve(deadline)
        rounds += 1
    if deadline.passed():
        raise TimeoutError("the time limit passed before the cut LP was solved")
    raise SolverError("HiGHS could not solve the cut LP")


def _new_cuts(
    components: list[tuple[Indices, Indices]], bought: Floats, known: set[bytes]
) -> list[Row]:
    """Return the rows of the violated cuts that are not `known` yet, and add them to those.

    `bought` has, for each scenario, how much of each element is bought now and later together.
    """
    size = bought.shape[1]
    rows = []
    for scenario, capacities in enumerate(bought):
        for elements, ends in components:
            for side in light_cuts(ends, capacities[elements], int(ends.max()) + 1):
                crossing = elements[side[ends[:, 0]] != side[ends[:, 1]]]
                columns = np.append(crossing, crossing + size * (scenario + 1))
                if columns.tobytes() not in known:
                    known.add(columns.tobytes())
                    rows.append(Row.summing(columns, lower=1))
    return rows


def _scale_of(instance: Instance) -> float:
    """Return the cost of some plan."""
    upper = min(buy_now(instance).cost, wait(instance).cost)
    if upper > _PROHIBITIVE * wait_and_see(instance):
        safe = safe_plan(instance).cost
        return safe if upper > _PROHIBITIVE * safe else upper
    return upper


def _components(graph: GraphicKernels) -> list[tuple[Indices, Indices]]:
    """Return each connected component's edges, and their ends numbered within it."""
    owner = graph.components(np.arange(graph.size))[graph.edges[:, 0]]
    groups = (np.flatnonzero(owner == component) for component in np.unique(owner))
    return [(elements, GraphicKernels(graph.edges[elements]).edges) for elements in groups]
