"""The cut LP: in every scenario, one unit of first or second stage crosses every cut."""

from collections.abc import Iterator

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
    upper = _scale_of(instance)
    size = instance.elements
    scenarios = _contracted_scenarios(instance, instance.matroid.kernels)
    later_costs = np.concatenate([scenario.costs for scenario in scenarios])
    unit = upper / 1e4 if upper > 0 else 1.0
    # The cap keeps prohibitive costs within HiGHS's range, and can only lower the bound.
    costs = np.append(instance.first_stage, later_costs)
    costs = np.where(costs < np.inf, np.minimum(costs, 1e6 * (upper or 1e-6)) / unit, np.inf)
    program = LinearProgram(costs, [])

    def complete(now: Flags, later: Flags) -> bool:
        bought = np.append(now, later)
        return all(scenario.is_connected_by(bought) for scenario in scenarios)

    known: set[bytes] = set()
    point: Floats | None = np.zeros(len(costs))
    rounds = 0
    while point is not None and not deadline.passed():
        point = point.clip(0, 1)
        rows = _new_cuts(scenarios, point, known)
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
                now=point[:size],
                later=point[size:],
                later_costs=later_costs,
                complete=complete,
            )
        program.add(rows)
        point = program.solve(deadline)
        rounds += 1
    if deadline.passed():
        raise TimeoutError("the time limit passed before the cut LP was solved")
    raise SolverError("HiGHS could not solve the cut LP")


class _Scenario:
    """A scenario's graph after contracting the edges that are free in it.

    Some optimum buys those edges, which satisfies every cut that they cross.
    """

    def __init__(self, graph: GraphicKernels, costs: Floats, first_column: int) -> None:
        ends = graph.components(np.flatnonzero(costs == 0))[graph.edges]
        # For each edge that is left, the columns of its first- and second-stage variables.
        self.now = np.flatnonzero(ends[:, 0] != ends[:, 1])
        self.later = first_column + np.arange(len(self.now))
        self.costs = costs[self.now]
        self._graph = GraphicKernels(ends[self.now])
        self._components = _components(self._graph)

    def is_connected_by(self, bought: Flags) -> bool:
        forest = self._graph.scan(np.flatnonzero(bought[self.now] | bought[self.later]))
        return len(forest) == self._graph.nodes - len(self._components)

    def violated_cuts(self, point: Floats) -> Iterator[Indices]:
        """Yield the columns of some cuts that the point violates, if there are any."""
        capacities = point[self.now] + point[self.later]
        for edges, ends in self._components:
            for side in light_cuts(ends, capacities[edges], int(ends.max()) + 1):
                crossing = edges[side[ends[:, 0]] != side[ends[:, 1]]]
                yield np.append(self.now[crossing], self.later[crossing])


def _contracted_scenarios(instance: Instance, graph: GraphicKernels) -> list[_Scenario]:
    scenarios = []
    columns = instance.elements
    for probability, costs in zip(instance.probabilities, instance.second_stage, strict=True):
        scenarios.append(_Scenario(graph, weighted(probability, costs), columns))
        columns += len(scenarios[-1].later)
    return scenarios


def _new_cuts(scenarios: list[_Scenario], point: Floats, known: set[bytes]) -> list[Row]:
    """Return the rows of the violated cuts that are not `known` yet, and add them to those."""
    rows = []
    for scenario in scenarios:
        for columns in scenario.violated_cuts(point):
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
