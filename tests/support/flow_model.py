"""The textbook multi-commodity flow model for a connected graph, to check optima and LP bounds."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from baselines.solvers.cbc import Settings
from baselines.solvers.linear_program import Row
from baselines.solvers.mip import solve_mip
from stochmatroid import Instance
from stochmatroid.arrays import Floats
from stochmatroid.clock import Deadline


def flow_model(instance: Instance) -> tuple[Floats, Any, Floats, Floats]:
    """Return the costs, matrix and row bounds. The first columns are the first-stage variables.

    Each scenario orients the bought edges, and sends one unit from node 0 to every other node. If
    the first stage is integral, so is an optimal second stage. The LP value is the strongest
    cost-sharing bound.
    """
    graph: Any = instance.matroid
    size, targets = instance.elements, graph.nodes - 1
    ends = sparse.coo_array(
        (np.repeat([-1, 1], size), (graph.edges.T.ravel(), np.tile(range(size), 2)))
    )
    inflow = sparse.hstack([ends, -ends]).tocsr()[1:]
    edges, arcs, commodities = sparse.eye(size), sparse.eye(2 * size), sparse.eye(targets)
    # A scenario's columns: second-stage edges, arcs, and the flow of each commodity.
    scenario = sparse.block_array(
        [
            [edges, -sparse.hstack([edges, edges]), None],
            [None, sparse.vstack([arcs] * targets), -sparse.kron(commodities, arcs)],
            [None, None, sparse.kron(commodities, inflow)],
        ]
    )
    coupled = size * (1 + 2 * targets)
    demand = np.eye(targets).ravel()
    lower, upper = np.append(np.zeros(coupled), demand), np.append(np.full(coupled, np.inf), demand)
    count = instance.scenarios
    first_stage_columns = sparse.vstack([sparse.eye(scenario.shape[0], size)] * count)
    matrix = sparse.hstack([first_stage_columns, sparse.block_diag([scenario] * count)]).tocsr()
    matrix.eliminate_zeros()
    scenario_costs = np.zeros((count, scenario.shape[1]))
    scenario_costs[:, :size] = instance.probabilities[:, None] * instance.second_stage
    return (
        np.append(instance.first_stage, scenario_costs),
        matrix,
        np.tile(lower, count),
        np.tile(upper, count),
    )


def flow_optimum(instance: Instance, time_limit: float) -> float | None:
    """Return the optimum from the PuLP and CBC that `milp` uses, or None at the time limit."""
    deadline = Deadline(time_limit)
    costs, matrix, lower, upper = flow_model(instance)
    pieces = (np.split(array, matrix.indptr[1:-1]) for array in (matrix.indices, matrix.data))
    rows = [Row(*row) for row in zip(*pieces, lower, upper, strict=True)]
    answer = solve_mip(costs, instance.elements, rows, Settings(), "cbc", deadline)
    return None if deadline.limit_reached or answer.point is None else float(costs @ answer.point)


def flow_lp_bound(instance: Instance) -> float:
    costs, matrix, lower, upper = flow_model(instance)
    return float(milp(costs, constraints=LinearConstraint(matrix, lower, upper)).fun)
