"""The textbook integer program, with rank inequalities added as cutting planes.

The model is::

    minimise    c0 . x + sum over i of p_i c_i . y_i        x binary, y_i >= 0
    for each i  (x + y_i)(E) = r
                x_e + y_ie <= 1                             for each element e
                (x + y_i)(S) <= rank(S)                     for each flat S

It shares no reduction, heuristic or bound with the other algorithms, so it is an independent check
on them.

The loop starts with x continuous. In each scenario, it scans the elements by decreasing x + y, and
adds the violated rank inequalities of the flats that form. If x is integer, it also adds those that
make the cost of this x exact, which ensures termination. When no row is added, x becomes binary.
The loop stops when an evaluated solution meets the bound, from which the solver's tolerances have
been subtracted, or when too little time remains to write the model. Tied costs require many rounds.
"""

from collections.abc import Collection, Iterator
from itertools import pairwise, repeat
from typing import Any, Literal

import numpy as np
import pulp

from baselines.solvers.mip import linear_sum, solve_model, validate_solver
from stochmatroid import Instance, Solution, evaluate
from stochmatroid.clock import Deadline, now

_VIOLATION = 1e-6
# Solvers have absolute tolerances, so costs are scaled to give the incumbent this cost.
_SCALED_COST = 1e5
# The possible error in a reduced cost. It is subtracted from the bound once per variable.
_DUAL_TOLERANCE = 1e-7
# The time to write a model, as a multiple of the time to build it. PuLP cannot be interrupted while
# it writes.
_WRITE_TIME_FACTOR = 3


def milp_plain(
    instance: Instance, time_limit: float | None = None, solver: Literal["cbc", "highs"] = "cbc"
) -> Solution:
    """Find an optimal solution with the textbook integer program, written in PuLP.

    In each scenario, the purchases must form a point of the base polytope, whose rank inequalities
    are added as cutting planes. No reductions are applied, so the running time is that of an
    off-the-shelf MILP.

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
        The best solution found within the time limit, with a lower bound.

    Raises
    ------
    InputError
        If the solver is unknown, or the time limit is negative.

    Examples
    --------
    >>> from stochmatroid import GraphicMatroid, Instance
    >>> triangle = GraphicMatroid([(0, 1), (1, 2), (0, 2)])
    >>> instance = Instance(triangle, [4, 5, 6], [[1, 9, 9], [9, 2, 9]])
    >>> milp_plain(instance, solver="highs").status
    'optimal'
    """
    name = validate_solver(solver)
    deadline = Deadline(time_limit)
    # Buying as much as is available in the first stage is always feasible, so the cost is finite.
    incumbent = min(
        evaluate(instance, []), _solution_from(instance, instance.first_stage < np.inf), key=_cost
    )
    model = _Model(instance, deadline)
    bounds = [0.0]
    while evaluate(instance, incumbent.first_stage, lower_bound=max(bounds)).status != "optimal":
        bound, point = model.solve(name, incumbent.cost)
        if point is not None:
            incumbent = min(incumbent, _solution_from(instance, point[0] > 0.5), key=_cost)
        # A bound above the cost of a feasible solution is a solver error, and is discarded.
        bounds = [proven for proven in [*bounds, bound] if proven <= incumbent.cost]
        if point is None or deadline.passed():
            break
        if not model.add_rank_inequalities(point) and incumbent.cost > model.cost_at_scaling / 2:
            if model.is_integer:
                break
            model.make_integer()
    details = {"solver": name, "solves": model.solves, "time_limit_reached": deadline.limit_reached}
    return evaluate(instance, incumbent.first_stage, lower_bound=max(bounds), details=details)


class _Model:
    """The PuLP model. Row 0 of `variables` and `costs` belongs to x, and the others to the y_i."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.matroid = instance.matroid
        self.deadline = deadline
        possible = instance.probabilities > 0
        second_stage = instance.probabilities[possible, None] * instance.second_stage[possible]
        self.costs = np.vstack([instance.first_stage, second_stage])
        self.problem = pulp.LpProblem("two_stage_base", pulp.LpMinimize)
        self.variables: list[list[Any]] = []
        self.known_flats: set[tuple[int, frozenset[int]]] = set()
        self.is_integer = False
        self.solves = 0
        self.cost_at_scaling = np.inf
        start = now()
        elements = range(instance.elements)
        for row in range(len(self.costs)):
            if deadline.passed():
                break
            self.variables.append(
                [self.problem.add_variable(f"v{row}_{e}", 0, 1) for e in elements]
            )
            if row > 0 and instance.elements:
                self.problem += self.total(row, elements) == instance.rank
                for element in elements:
                    self.problem += self.total(row, [element]) <= 1
        self.seconds_to_write = _WRITE_TIME_FACTOR * (now() - start)

    def is_out_of_time(self) -> bool:
        self.deadline.limit_reached |= self.deadline.remaining() < self.seconds_to_write
        return self.deadline.passed()

    def total(self, scenario: int, elements: Collection[int]) -> Any:
        """Return the expression (x + y_i)(S)."""
        stages = self.variables[0], self.variables[scenario]
        variables = [stage[element] for stage in stages for element in elements]
        return linear_sum(zip(variables, repeat(1)))

    def make_integer(self) -> None:
        """Make x binary. It starts continuous because the LP finds most rows much faster."""
        self.is_integer = True
        for variable in self.variables[0]:
            variable.cat = pulp.LpInteger

    def solve(self, solver: str, incumbent_cost: float) -> tuple[float, np.ndarray | None]:
        """Return a lower bound, and a point in the shape of `costs` if one was found in time."""
        if self.is_out_of_time():
            return 0.0, None
        # No optimal solution uses an unavailable element, or one that is this expensive.
        usable = self.costs <= 2 * incumbent_cost
        scaled = np.where(usable, self.costs, 0) / incumbent_cost * _SCALED_COST
        variables = [variable for row in self.variables for variable in row]
        for index in np.flatnonzero(~usable):
            variables[index].upBound = 0
        self.problem.setObjective(linear_sum(zip(variables, scaled.ravel().tolist(), strict=True)))
        bound, values = solve_model(self.problem, solver, self.deadline)
        self.solves += 1
        self.cost_at_scaling = incumbent_cost
        bound = (bound - _DUAL_TOLERANCE * len(variables)) / _SCALED_COST * incumbent_cost
        point = np.reshape([values.get(variable.name, 0.0) for variable in variables], scaled.shape)
        return bound, point if values else None

    def add_rank_inequalities(self, point: np.ndarray) -> bool:
        """Add the violated rows and, if x is integer, the rows that make its cost exact.

        Return whether any row was added.
        """
        known = len(self.known_flats)
        bought = point[0] > 0.5
        is_integral = np.abs(point[0] - bought).max() < _VIOLATION
        for scenario in range(1, len(point)):
            used = point[0] + point[scenario]
            for flat, rank in self.flats_along(np.lexsort((self.costs[scenario], -used.round(6)))):
                if used[list(flat)].sum() > rank + _VIOLATION:
                    self.add_flat(scenario, flat, rank)
            if is_integral:
                for flat, rank in self.flats_along(np.lexsort((self.costs[scenario], ~bought))):
                    self.add_flat(scenario, flat, rank)
        return len(self.known_flats) > known

    def add_flat(self, scenario: int, flat: frozenset[int], rank: int) -> None:
        if (scenario, flat) not in self.known_flats and not self.is_out_of_time():
            start = now()
            self.known_flats.add((scenario, flat))
            self.problem += self.total(scenario, flat) <= rank
            self.seconds_to_write += _WRITE_TIME_FACTOR * (now() - start)

    def flats_along(self, order: np.ndarray) -> Iterator[tuple[frozenset[int], int]]:
        """Yield the connected flats that form as the elements are scanned, each with its rank."""
        base = self.matroid.minimum_base(np.argsort(order))
        spanned_at: dict[int, set[int]] = {}
        for batch in self.matroid.kernels.circuits(base, np.setdiff1d(order, base)):
            if self.deadline.passed():
                return
            positions = batch.positions.tolist()
            members = base[batch.positions].tolist()
            for element, (start, end) in zip(
                batch.elements.tolist(), pairwise(batch.starts.tolist()), strict=True
            ):
                last_position = max(positions[start:end], default=-1)
                spanned_at.setdefault(last_position, set()).update([element], members[start:end])
        in_base = set(base.tolist())
        component: dict[int, frozenset[int]] = {}
        for _, spanned in sorted(spanned_at.items()):
            flat = frozenset(spanned).union(*{component[e] for e in spanned if e in component})
            component |= dict.fromkeys(flat, flat)
            yield flat, len(flat & in_base)


def _solution_from(instance: Instance, wanted: np.ndarray) -> Solution:
    """Evaluate a minimum-cost maximal independent subset of the wanted elements."""
    base = instance.matroid.minimum_base(np.where(wanted, instance.first_stage, np.inf))
    return evaluate(instance, base[wanted[base]])


def _cost(solution: Solution) -> float:
    return solution.cost
