"""Our reductions first, then cutting planes on the LP, and then the integer solver.

The rank inequalities are the connected flats that form along a greedy scan, so one routine serves
every matroid. A scan by the Lagrangian weights makes the first LP as strong as that bound. More
rows come from a Frank-Wolfe approximation of the minimum-norm point, and from random dives in the
LP. Exactness rests on neither, because a scan by a whole solution gives rows that price it exactly.

Each phase may end with a proof:

1. `bounds` and `fixing`: the wait-and-see bound, the greedy, and the reduction.
2. `lagrangian`: the bound, fixing by reduced costs, and a few short rounds of heuristics. Where the
   costs split into a heavy and a light part, this phase is left out. The model then holds only the
   heavy part, and the light part enters as Benders cuts.
3. `lp`: a binary for each candidate, and for each block a point of its base polytope, with parallel
   elements merged. Rank inequalities are added to a warm-started HiGHS LP.
4. `mip`: the model goes through PuLP to CBC, or to HiGHS. Rows are added until the solver's bound
   meets the best cost.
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
from baselines.solvers.mip import checked_solver, solve_mip
from stochmatroid.clock import Deadline
from stochmatroid.greedy import greedy
from stochmatroid.instance import Instance
from stochmatroid.solution import Solution

# Rounds of cutting planes that may pass without progress.
_PATIENCE = 10
# In the scaled objective, a smaller margin is too close to the solvers' tolerances to be of use.
_LEAST_MARGIN = 0.01
_MOST_DIVES = 15
# On a large instance the heuristics find small gains for minutes, and the solver would never start.
_MOST_IMPROVEMENTS = 3


def milp(
    instance: Instance, *, time_limit: float | None = None, solver: Literal["cbc", "highs"] = "cbc"
) -> Solution:
    """Find the optimum with our reductions and an integer solver.

    Where a few heavy costs stand among many light ones, the solver gets the heavy part written out
    and the light part as Benders cuts. Otherwise the Lagrangian bound first fixes what it can,
    which settles most instances, and the solver gets the rest with rank inequalities as they are
    needed. This method is ours. For the textbook integer program, see `milp_plain`.

    Parameters
    ----------
    instance
        The problem to solve.
    time_limit
        Seconds, or None for no limit. At the limit it returns its best plan and a valid bound.
    solver
        The integer solver, "cbc" or "highs".

    Returns
    -------
    Solution
        The best plan, with a lower bound and its history. `details["split"]` says whether the
        costs were split.

    Raises
    ------
    InputError
        If the solver is unknown, or the time limit is negative.
    """
    search = _Search(instance, Deadline(time_limit), checked_solver(solver))
    search.run()
    return search.bounds.solution(
        solver=search.solver, phase=search.phase, split=search.is_split, **search.counts
    )


class _Search:
    # What the model's binaries stand for. Plans are priced in it.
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
        model.rows_for_choice(np.isin(self.problem.candidates, bounds.best))
        if model.too_large or bounds.finished():
            return
        program = LinearProgram(model.costs, model.rows)
        self.separate(model, program)
        if not bounds.finished():
            self.phase = "mip"
            self.branch(model, program)

    def build_model(self, problem: ReducedProblem) -> Model | None:
        """Return the model for the solver, or None if the search is over without one."""
        bounds = self.bounds
        split = Split(problem)
        # Cuts price the light part slowly if it decides more than the heavy part does.
        is_minor = split.light.weights.sum() <= bounds.upper - problem.constant
        self.is_split = bool(split.is_mostly_light and is_minor)
        if self.is_split:
            self.problem = problem
            covers = CoverSearch(bounds, problem, self.rng)
            if covers.applies:
                covers.round(COVER.short_round)
            return SplitModel(split, bounds.upper, self.deadline)
        self.phase = "lagrangian"
        if (dual := fix_by_reduced_costs(bounds, problem, self.improve)) is None:
            return None
        self.problem = dual.problem
        model = Model(dual.problem, bounds.upper, self.deadline)
        # These rows carry the Lagrangian bound.
        model.rows_for(dual.multipliers)
        return model

    def improve(self, bounds: Bounds, problem: ReducedProblem) -> None:
        self.improvements += 1
        if self.improvements <= _MOST_IMPROVEMENTS:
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
            rows = model.violated_rows(point)
            program.add(rows)
            if not rows or stalled == _PATIENCE:
                offer_polished(bounds, problem, point[: model.binaries] > 0.5)
                break

    def branch(self, model: Model, program: LinearProgram) -> None:
        bounds = self.bounds
        problem = self.problem
        while not bounds.finished():
            # A wider gap means a larger tree, which needs more rows.
            dives = min(int(1000 * (1 - bounds.lower / bounds.upper)), _MOST_DIVES)
            for _ in range(0 if self.is_split else dives):
                self.dive(model, program)
            if bounds.finished():
                return
            # Just above the best known cost, so that the solver has to confirm it. Its word
            # that nothing is left is never taken for a proof.
            cutoff = model.objective(bounds.upper) * (1 + 1e-5) + 1e-2
            margin = model.scaled(0.9 * bounds.exact_margin)
            start = np.isin(problem.candidates, bounds.best).astype(int).tolist()
            gap = 1 - bounds.lower / bounds.upper
            settings = Settings(
                cutoff=cutoff,
                margin=margin if margin > _LEAST_MARGIN else 0.0,
                gap=gap,
                start=start,
                is_cover=self.is_split,
            )
            answer = solve_mip(
                model.costs, model.binaries, model.rows, settings, self.solver, self.deadline
            )
            self.counts["mip_rounds"] += 1
            bounds.raise_lower(model.cost(answer.bound))
            if answer.point is None:
                return
            chosen = answer.point[: model.binaries] > 0.5
            offer_polished(bounds, problem, chosen)
            rows = model.rows_for_choice(chosen) + model.violated_rows(answer.point)
            if not rows:
                return
            program.add(rows)

    def dive(self, model: Model, program: LinearProgram) -> None:
        """Collect rows down one random branch: far cheaper than learning them a round at a time."""
        bounds = self.bounds
        while not bounds.finished() and (point := program.solve(self.deadline)) is not None:
            if model.cost(program.value) > bounds.upper:
                break
            choice = point[: model.binaries]
            fractional = np.flatnonzero(np.abs(choice - choice.round()) > 1e-6)
            rows = model.violated_rows(point)
            program.add(rows)
            if len(fractional):
                column = int(self.rng.choice(fractional))
                program.fix(column, float(self.rng.random() < choice[column]))
            elif not rows:
                offer_polished(bounds, self.problem, choice > 0.5)
                break
        program.release()
