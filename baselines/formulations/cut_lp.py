"""The cut LP: in each scenario, the purchases of both stages sum to at least 1 across every cut."""

from collections.abc import Iterator

import numpy as np

from baselines.buy_now import buy_now
from baselines.formulations.fractional import Fractional
from baselines.formulations.min_cuts import find_violated_cuts
from baselines.solvers.linear_program import LinearProgram, Row
from baselines.wait import wait
from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.clock import Deadline
from stochmatroid.errors import InputError, SolverError
from stochmatroid.evaluation import feasible_solution, wait_and_see, weighted
from stochmatroid.instance import Instance
from stochmatroid.kernels.graphic import GraphicKernels
from stochmatroid.matroids.graphic import GraphicMatroid

# If one cost exceeded the optimum by this factor, HiGHS would treat all others as 0.
_PROHIBITIVE = 1e6


def solve_cut_lp(instance: Instance, deadline: Deadline) -> Fractional:
    """Solve the cut LP by adding violated cuts until none remains."""
    if not isinstance(instance.matroid, GraphicMatroid):
        raise InputError(
            "the cut LP of drs applies to graphs only, but this matroid is "
            f"{instance.matroid.kind}; set the option lp=base"
        )
    upper = _upper_bound(instance)
    size = instance.elements
    scenarios = _contracted_scenarios(instance, instance.matroid.kernels)
    second_stage_costs = np.concatenate([scenario.costs for scenario in scenarios])
    unit = upper / 1e4 if upper > 0 else 1.0
    # The cap keeps prohibitive costs within HiGHS's range, and can only lower the bound.
    costs = np.append(instance.first_stage, second_stage_costs)
    costs = np.where(costs < np.inf, np.minimum(costs, 1e6 * (upper or 1e-6)) / unit, np.inf)
    program = LinearProgram(costs, [])

    def is_feasible(first_stage: Flags, second_stage: Flags) -> bool:
        bought = np.append(first_stage, second_stage)
        return all(scenario.is_connected_by(bought) for scenario in scenarios)

    known: set[bytes] = set()
    point: Floats | None = np.zeros(len(costs))
    rounds = 0
    while point is not None and not deadline.passed():
        point = point.clip(0, 1)
        rows = _new_cuts(scenarios, point, known)
        if not rows:
            value = program.value * unit
            elements = np.arange(size)
            return Fractional(
                value=value,
                # HiGHS is accurate relative to `upper`, which may far exceed the optimum.
                error_margin=1e-9 * upper if upper > 0 else value,
                rounds=rounds,
                fixed=elements[:0],
                fixed_cost=0.0,
                elements=elements,
                first_stage=point[:size],
                second_stage=point[size:],
                second_stage_costs=second_stage_costs,
                is_feasible=is_feasible,
            )
        program.add(rows)
        point = program.solve(deadline)
        rounds += 1
    if deadline.passed():
        raise TimeoutError("the time limit was reached before the cut LP was solved")
    raise SolverError("HiGHS could not solve the cut LP")


class _Scenario:
    """A scenario's graph after its zero-cost edges are contracted.

    Some optimal solution buys those edges, which satisfies every cut that they cross.
    """

    def __init__(self, graph: GraphicKernels, costs: Floats, first_column: int) -> None:
        ends = graph.components(np.flatnonzero(costs == 0))[graph.edges]
        # The columns of the first- and second-stage variables of each remaining edge.
        self.first_columns = np.flatnonzero(ends[:, 0] != ends[:, 1])
        self.second_columns = first_column + np.arange(len(self.first_columns))
        self.costs = costs[self.first_columns]
        self._graph = GraphicKernels(ends[self.first_columns])
        self._components = _components(self._graph)

    def is_connected_by(self, bought: Flags) -> bool:
        forest = self._graph.scan(
            np.flatnonzero(bought[self.first_columns] | bought[self.second_columns])
        )
        return len(forest) == self._graph.nodes - len(self._components)

    def violated_cuts(self, point: Floats) -> Iterator[Indices]:
        """Yield the columns of some cuts that the point violates, if there are any."""
        capacities = point[self.first_columns] + point[self.second_columns]
        for edges, ends in self._components:
            for side in find_violated_cuts(ends, capacities[edges], int(ends.max()) + 1):
                crossing = edges[side[ends[:, 0]] != side[ends[:, 1]]]
                yield np.append(self.first_columns[crossing], self.second_columns[crossing])


def _contracted_scenarios(instance: Instance, graph: GraphicKernels) -> list[_Scenario]:
    scenarios = []
    columns = instance.elements
    for probability, costs in zip(instance.probabilities, instance.second_stage, strict=True):
        scenarios.append(_Scenario(graph, weighted(probability, costs), columns))
        columns += len(scenarios[-1].second_columns)
    return scenarios


def _new_cuts(scenarios: list[_Scenario], point: Floats, known: set[bytes]) -> list[Row]:
    """Return the rows of the violated cuts that are not in `known`, and add them to `known`."""
    rows = []
    for scenario in scenarios:
        for columns in scenario.violated_cuts(point):
            if columns.tobytes() not in known:
                known.add(columns.tobytes())
                rows.append(Row.summing(columns, lower=1))
    return rows


def _upper_bound(instance: Instance) -> float:
    """Return the cost of a feasible solution, by which the objective is scaled."""
    upper = min(buy_now(instance).cost, wait(instance).cost)
    if upper > _PROHIBITIVE * wait_and_see(instance):
        feasible_cost = feasible_solution(instance).cost
        return feasible_cost if upper > _PROHIBITIVE * feasible_cost else upper
    return upper


def _components(graph: GraphicKernels) -> list[tuple[Indices, Indices]]:
    """Return each connected component's edges, and their endpoints numbered within it."""
    owner = graph.components(np.arange(graph.size))[graph.edges[:, 0]]
    groups = (np.flatnonzero(owner == component) for component in np.unique(owner))
    return [(elements, GraphicKernels(graph.edges[elements]).edges) for elements in groups]
