"""The LP of `milp`: in every scenario, what is bought covers a point of the base polytope."""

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
    bounds = Bounds(instance, deadline)
    recourse = bounds.recourse
    nothing = np.empty(0)
    fixed, candidates = fix_elements(
        recourse, np.flatnonzero(instance.first_stage < np.inf), deadline
    )
    problem = shrink(recourse, fixed, candidates, deadline)
    if problem is not None and (len(problem.candidates) == 0 or bounds.upper == 0):
        fixed = bounds.best if bounds.upper == 0 else fixed
        cost = float(recourse.prices[fixed].sum()) + cost_of(recourse.after(fixed))
        return Fractional(
            value=cost,
            error_margin=0.0,
            rounds=0,
            certain=fixed,
            certain_cost=cost,
            elements=fixed[:0],
            now=nothing,
            later=nothing,
            later_costs=nothing,
            complete=lambda *_: True,
        )
    if problem is None:
        raise TimeoutError("the time limit passed before the LP was solved")

    # The Lagrangian's weights give nearly all the rows that the LP needs.
    dual = Dual(problem)
    ascend(bounds, dual)
    model = Model(problem, bounds.upper, deadline)
    model.rows_for(dual.multipliers)
    program = LinearProgram(model.costs, model.rows)
    rounds = 1
    while (point := program.solve(deadline)) is not None and (rows := model.violated_rows(point)):
        program.add(rows)
        rounds += 1
    if deadline.passed():
        raise TimeoutError("the time limit passed before the LP was solved")
    if point is None or model.too_large:
        raise SolverError("the base-polytope LP is too large, or HiGHS could not solve it")
    point = np.where(point < _NEGLIGIBLE, 0, point)
    blocks = problem.blocks
    scan = problem.kernels.scan

    def complete(now: Flags, later: Flags) -> bool:
        drawn = later | np.append(now, False)[blocks.candidate_of]
        ranks = (len(scan(items[drawn[items]])) for items in problem.scenarios())
        return bool(sum(ranks) == blocks.ranks.sum())

    return Fractional(
        value=model.cost(program.value),
        error_margin=1e-9 * bounds.upper,
        rounds=rounds,
        certain=fixed,
        certain_cost=problem.constant,
        elements=problem.candidates,
        now=point[: model.binaries],
        later=model.bought_later(point),
        later_costs=blocks.weights,
        complete=complete,
    )
