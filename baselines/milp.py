"""An exact algorithm that applies reductions, then cutting planes, and then a MILP solver.

The rank inequalities come from the connected flats that form along a greedy scan, so one routine
serves every matroid. A scan by the Lagrangian weights makes the first LP as strong as the
Lagrangian bound. Further rows come from a Frank-Wolfe approximation of the minimum-norm point, and
from random LP dives. Correctness depends on neither, because a scan by an integer solution gives
rows under which its cost is exact.

Any of these phases may prove optimality:

1. `bounds` and `fixing`: the wait-and-see bound, the greedy and the reduction.
2. `lagrangian`: the Lagrangian bound, reduced-cost fixing and a few short rounds of heuristics.
   This phase is skipped if the costs split into a heavy and a light part. The model then contains
   only the heavy part, and Benders cuts represent the light part.
3. `lp`: the model has a binary for each candidate, and a point of the base polytope for each block,
   with parallel elements merged. Rank inequalities are added to a warm-started HiGHS LP.
4. `mip`: PuLP passes the model to CBC or HiGHS. Rows are added until the solver's bound meets the
   incumbent's cost.
"""

from typing import Literal

import numpy as np

from baselines.formulations.reduced_model import Model
from baselines.formulations.split_model import SplitModel
from baselines.search.bounds import Bounds
from baselines.search.heuristics.covers import CoverSearch
from baselines.search.heuristics.flips import offer_polished
from baselines.search.heuristics.schedule import improve_briefly
from baselines.search.presolve import fix_by_reduced_costs, reduce
from baselines.search.reduction.problem import ReducedProblem
from baselines.search.reduction.split import Split
from baselines.search.settings import COVER
from baselines.solvers.cbc import Settings
from baselines.solvers.linear_program import LinearProgram
from baselines.solvers.mip import solve_mip, validate_solver
from stochmatroid.clock import Deadline
from stochmatroid.greedy import greedy
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution

# Maximum number of consecutive cutting-plane rounds without progress.
_PATIENCE = 10
# In the scaled objective, a smaller margin is too close to the solvers' tolerances to be useful.
_MIN_MARGIN = 0.01
_MAX_DIVES = 15
# Without this limit, the heuristics would delay the solver by minutes on large instances.
_MAX_IMPROVEMENTS = 3


def milp(
    instance: Instance, *, time_limit: float | None = None, solver: Literal["cbc", "highs"] = "cbc"
) -> Solution:
    """Find an optimal solution with problem reductions and a MILP solver.

    If a few large costs occur among many small ones, the large costs are modelled explicitly and
    the small ones by Benders cuts. Otherwise, variables are first fixed with the Lagrangian bound,
    which solves most instances. The solver receives the remaining problem, and rank inequalities
    are added as needed. The algorithm is specific to this package. For the textbook integer
    program, see `milp_plain`.

    Parameters
    ----------
    instance
        The instance to solve.
    time_limit
        Time limit in seconds, or None for no limit.
    solver
        The MILP solver, "cbc" or "highs".

    Returns
    -------
    Solution
        The best solution found within the time limit, with a lower bound and the history of both.
        ``details["split"]`` is True if Benders cuts were used for the small costs.

    Raises
    ------
    InputError
        If the solver is unknown, or the time limit is negative.
    """
    search = _Search(instance, Deadline(time_limit), validate_solver(solver))
    search.run()
    return search.bounds.solution(
        solver=search.solver, phase=search.phase, split=search.is_split, **search.counts
    )


class _Search:
    """The state of one run of `milp`."""

    # The problem whose candidates are the model's binaries, and in which solutions are evaluated.
    problem: ReducedProblem

    def __init__(self, instance: Instance, deadline: Deadline, solver: str) -> None:
        self.bounds = Bounds(instance, deadline)
        self.deadline = deadline
        self.solver = solver
        self.rng = np.random.default_rng(0)
        self.phase = "bounds"
        self.counts = {"lp_rounds": 0, "mip_rounds": 0}
        self.improvements = 0
        self.is_split = False

    def run(self) -> None:
        bounds = self.bounds
        if bounds.finished():
            return
        start = greedy(bounds.instance)
        bounds.offer(start.first_stage, start.cost)
        self.phase = "fixing"
        if (problem := reduce(bounds)) is None:
            return
        if (model := self.build_model(problem)) is None:
            return
        self.phase = "lp"
        model.add_rows_for_choice(np.isin(self.problem.candidates, bounds.incumbent))
        if model.too_large or bounds.finished():
            return
        program = LinearProgram(model.costs, model.rows)
        self.separate(model, program)
        if not bounds.finished():
            self.phase = "mip"
            self.branch(model, program)

    def build_model(self, problem: ReducedProblem) -> Model | None:
        """Return the model for the solver, or None if the search has already finished."""
        bounds = self.bounds
        split = Split(problem)
        # Benders cuts converge slowly if the light part matters more than the heavy part.
        is_minor = split.light.weights.sum() <= bounds.upper - problem.constant
        self.is_split = bool(split.is_mostly_light and is_minor)
        if self.is_split:
            self.problem = problem
            covers = CoverSearch(bounds, problem, self.rng)
            if covers.applies:
                covers.run_round(COVER.short_round)
            return SplitModel(split, bounds.upper, self.deadline)
        self.phase = "lagrangian"
        if (dual := fix_by_reduced_costs(bounds, problem, self.improve)) is None:
            return None
        self.problem = dual.problem
        model = Model(dual.problem, bounds.upper, self.deadline)
        # These rows make the LP at least as strong as the Lagrangian bound.
        model.add_rows_for_weights(dual.multipliers)
        return model

    def improve(self, bounds: Bounds, problem: ReducedProblem) -> None:
        self.improvements += 1
        if self.improvements <= _MAX_IMPROVEMENTS:
            improve_briefly(bounds, problem)

    def separate(self, model: Model, program: LinearProgram) -> None:
        """Add violated rows to the LP while they raise its bound."""
        bounds = self.bounds
        problem = self.problem
        stalled = 0
        best = -np.inf
        while not bounds.finished() and (point := program.solve(self.deadline)) is not None:
            self.counts["lp_rounds"] += 1
            bound = model.cost(program.value - program.error_margin)
            bounds.raise_lower(bound)
            stalled = 0 if bound - best > 1e-3 * (bounds.upper - bound) else stalled + 1
            best = max(best, bound)
            rows = model.add_violated_rows(point)
            program.add(rows)
            if not rows or stalled == _PATIENCE:
                offer_polished(bounds, problem, point[: model.binaries] > 0.5)
                break

    def branch(self, model: Model, program: LinearProgram) -> None:
        """Solve the MILP and add rows, until optimality is proven or no row is violated."""
        bounds = self.bounds
        problem = self.problem
        while not bounds.finished():
            # A wider gap means a larger tree, which needs more rows.
            dives = min(int(1000 * (1 - bounds.lower / bounds.upper)), _MAX_DIVES)
            for _ in range(0 if self.is_split else dives):
                self.dive(model, program)
            if bounds.finished():
                return
            # The cutoff is just above the incumbent's cost, so the solver must confirm that cost. A
            # report of infeasibility is never accepted as a proof.
            cutoff = model.objective(bounds.upper) * (1 + 1e-5) + 1e-2
            margin = model.scaled(0.9 * bounds.exact_margin)
            start = np.isin(problem.candidates, bounds.incumbent).astype(int).tolist()
            gap = 1 - bounds.lower / bounds.upper
            settings = Settings(
                cutoff=cutoff,
                margin=margin if margin > _MIN_MARGIN else 0.0,
                gap=gap,
                start=start,
                is_cover=self.is_split,
            )
            result = solve_mip(
                model.costs, model.binaries, model.rows, settings, self.solver, self.deadline
            )
            self.counts["mip_rounds"] += 1
            bounds.raise_lower(model.cost(result.bound))
            if result.point is None:
                return
            chosen = result.point[: model.binaries] > 0.5
            offer_polished(bounds, problem, chosen)
            rows = model.add_rows_for_choice(chosen) + model.add_violated_rows(result.point)
            if not rows:
                return
            program.add(rows)

    def dive(self, model: Model, program: LinearProgram) -> None:
        """Collect rows along one random branch, which is much cheaper than more MILP solves."""
        bounds = self.bounds
        while not bounds.finished() and (point := program.solve(self.deadline)) is not None:
            if model.cost(program.value) > bounds.upper:
                break
            choice = point[: model.binaries]
            fractional = np.flatnonzero(np.abs(choice - choice.round()) > 1e-6)
            rows = model.add_violated_rows(point)
            program.add(rows)
            if len(fractional):
                column = int(self.rng.choice(fractional))
                program.fix(column, float(self.rng.random() < choice[column]))
            elif not rows:
                offer_polished(bounds, self.problem, choice > 0.5)
                break
        program.release()
