"""The base-polytope LP: each scenario's purchases must dominate a point of the base polytope."""

import numpy as np

from baselines.formulations.fractional import Fractional
from baselines.formulations.reduced_model import Model
from baselines.search.bounds import Bounds
from baselines.search.dual import Dual
from baselines.search.reduction.fixing import fix_elements
from baselines.search.reduction.shrinking import shrink
from baselines.search.root_ascent import ascend
from baselines.solvers.linear_program import LinearProgram
from stochmatroid.arrays import Flags
from stochmatroid.clock import Deadline
from stochmatroid.errors import SolverError
from stochmatroid.instance import Instance
from stochmatroid.recourse import cost_of

_NEGLIGIBLE = 1e-6


def solve_base_lp(instance: Instance, deadline: Deadline) -> Fractional:
    """Solve the base-polytope LP of the reduced instance by cutting planes."""
    bounds = Bounds(instance, deadline)
    recourse = bounds.recourse
    empty = np.empty(0)
    fixed, candidates = fix_elements(
        recourse, np.flatnonzero(instance.first_stage < np.inf), deadline
    )
    problem = shrink(recourse, fixed, candidates, deadline)
    if problem is not None and (len(problem.candidates) == 0 or bounds.upper == 0):
        fixed = bounds.incumbent if bounds.upper == 0 else fixed
        cost = float(recourse.first_stage_costs[fixed].sum()) + cost_of(recourse.after(fixed))
        return Fractional(
            value=cost,
            error_margin=0.0,
            rounds=0,
            fixed=fixed,
            fixed_cost=cost,
            elements=fixed[:0],
            first_stage=empty,
            second_stage=empty,
            second_stage_costs=empty,
            is_feasible=lambda *_: True,
        )
    if problem is None:
        raise TimeoutError("the time limit was reached before the LP was solved")

    # The Lagrangian multipliers give nearly all the rows that the LP needs.
    dual = Dual(problem)
    ascend(bounds, dual)
    model = Model(problem, bounds.upper, deadline)
    model.add_rows_for_weights(dual.multipliers)
    program = LinearProgram(model.costs, model.rows)
    rounds = 1
    while (point := program.solve(deadline)) is not None and (
        rows := model.add_violated_rows(point)
    ):
        program.add(rows)
        rounds += 1
    if deadline.passed():
        raise TimeoutError("the time limit was reached before the LP was solved")
    if point is None or model.too_large:
        raise SolverError("the base-polytope LP is too large, or HiGHS could not solve it")
    point = np.where(point < _NEGLIGIBLE, 0, point)
    blocks = problem.blocks
    scan = problem.kernels.scan

    def is_feasible(first_stage: Flags, second_stage: Flags) -> bool:
        sampled = second_stage | np.append(first_stage, False)[blocks.candidate_of]
        ranks = (len(scan(items[sampled[items]])) for items in problem.scenarios())
        return bool(sum(ranks) == blocks.ranks.sum())

    return Fractional(
        value=model.cost(program.value),
        error_margin=1e-9 * bounds.upper,
        rounds=rounds,
        fixed=fixed,
        fixed_cost=problem.constant,
        elements=problem.candidates,
        first_stage=point[: model.binaries],
        second_stage=model.second_stage_values(point),
        second_stage_costs=blocks.weights,
        is_feasible=is_feasible,
    )
