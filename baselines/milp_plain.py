"""The textbook integer program, with rank inequalities added as they are violated.

    minimise    c0 . x + sum over i of p_i c_i . y_i        x binary, y_i >= 0
    for each i  (x + y_i)(E) = r
                x_e + y_ie <= 1                             for each element e
                (x + y_i)(S) <= rank(S)                     for each flat S

It shares no reduction, heuristic or bound with our other algorithms, and so checks them.

It solves with x fractional at first. In each scenario it scans the elements by falling x + y, and
adds the violated rank inequalities of the flats that form. If x is whole, it also adds those that
price this x exactly, so the loop ends. When none is added, x becomes binary. It stops when a priced
plan meets the bound, from which the solver's tolerances have been subtracted, or when the time left
would not suffice to write the model. Where costs tie it needs many rounds.
"""

from collections.abc import Collection, Iterator
from itertools import pairwise, repeat
from typing import Any, Literal

import numpy as np
import pulp

from baselines.solvers.mip import checked_solver, linear_sum, solve_model
from stochmatroid import Instance, Solution, evaluate
from stochmatroid.clock import Deadline, now

_VIOLATION = 1e-6
# Solvers have absolute tolerances, so costs are scaled until the best plan costs this much.
_SCALED_COST = 1e5
# A reduced cost may be wrong by this much, and so may the bound, once for each variable.
_DUAL_TOLERANCE = 1e-7
# PuLP cannot be stopped while it writes a model, which takes about this many times its building.
_WRITING = 3


def milp_plain(
    instance: Instance, time_limit: float | None = None, solver: Literal["cbc", "highs"] = "cbc"
) -> Solution:
    """Find the optimum with the textbook integer program, through PuLP.

    Each scenario must cover a point of the base polytope, whose rank inequalities are added as they
    are violated. It uses none of our reductions, so its time is that of a plain MILP.

    Parameters
    ----------
    instance
        The problem, with m elements and k scenarios.
    time_limit
        Seconds, or None for no limit.
    solver
        The integer solver, "cbc" or "highs".

    Returns
    -------
    Solution
        The best plan, with a lower bound. It is returned at the time limit too.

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
    name = checked_solver(solver)
    deadline = Deadline(time_limit)
    # Buying all that is open now is always feasible, and gives the costs a scale.
    best = min(evaluate(instance, []), _plan(instance, instance.first_stage < np.inf), key=_cost)
    model = _Model(instance, deadline)
    bounds = [0.0]
    while evaluate(instance, best.first_stage, lower_bound=max(bounds)).status != "optimal":
        bound, point = model.solve(name, best.cost)
        if point is not None:
            best = min(best, _plan(instance, point[0] > 0.5), key=_cost)
        # A bound above a real cost is the solver's error, and proves nothing.
        bounds = [proven for proven in [*bounds, bound] if proven <= best.cost]
        if point is None or deadline.passed():
            break
        if not model.add_rank_inequalities(point) and best.cost > model.cost_at_scaling / 2:
            if model.is_integer:
                break
            model.make_integer()
    details = {"solver": name, "solves": model.solves, "time_limit_reached": deadline.limit_reached}
    return evaluate(instance, best.first_stage, lower_bound=max(bounds), details=details)


class _Model:
    """Row 0 of `variables` and of `costs` is x. The others are the y_i."""

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.matroid = instance.matroid
        self.deadline = deadline
        possible = instance.probabilities > 0
        later = instance.probabilities[possible, None] * instance.second_stage[possible]
        self.costs = np.vstack([instance.first_stage, later])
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
        self.seconds_to_write = _WRITING * (now() - start)

    def is_out_of_time(self) -> bool:
        self.deadline.limit_reached |= self.deadline.remaining() < self.seconds_to_write
        return self.deadline.passed()

    def total(self, scenario: int, elements: Collection[int]) -> Any:
        """Return the expression (x + y_i)(S)."""
        stages = self.variables[0], self.variables[scenario]
        variables = [stage[element] for stage in stages for element in elements]
        return linear_sum(zip(variables, repeat(1)))

    def make_integer(self) -> None:
        """Make x binary. The LP finds most rows far sooner, so x starts out fractional."""
        self.is_integer = True
        for variable in self.variables[0]:
            variable.cat = pulp.LpInteger

    def solve(self, solver: str, best_cost: float) -> tuple[float, np.ndarray | None]:
        """Return a lower bound, and a point if there was time to find one.

        The point has the shape of `costs`.
        """
        if self.is_out_of_time():
            return 0.0, None
        # No good plan pays for a closed element, or for another that would dwarf the rest.
        usable = self.costs <= 2 * best_cost
        scaled = np.where(usable, self.costs, 0) / best_cost * _SCALED_COST
        variables = [variable for row in self.variables for variable in row]
        for index in np.flatnonzero(~usable):
            variables[index].upBound = 0
        self.problem.setObjective(linear_sum(zip(variables, scaled.ravel().tolist(), strict=True)))
        bound, values = solve_model(self.problem, solver, self.deadline)
        self.solves += 1
        self.cost_at_scaling = best_cost
        bound = (bound - _DUAL_TOLERANCE * len(variables)) / _SCALED_COST * best_cost
        point = np.reshape([values.get(variable.name, 0.0) for variable in variables], scaled.shape)
        return bound, point if values else None

    def add_rank_inequalities(self, point: np.ndarray) -> bool:
        """Add the rows that the point violates, and those that price a whole x.

        Return whether there were any.
        """
        known = len(self.known_flats)
        bought = point[0] > 0.5
        is_whole = np.abs(point[0] - bought).max() < _VIOLATION
        for scenario in range(1, len(point)):
            used = point[0] + point[scenario]
            for flat, rank in self.flats_along(np.lexsort((self.costs[scenario], -used.round(6)))):
                if used[list(flat)].sum() > rank + _VIOLATION:
                    self.add_flat(scenario, flat, rank)
            if is_whole:
                for flat, rank in self.flats_along(np.lexsort((self.costs[scenario], ~bought))):
                    self.add_flat(scenario, flat, rank)
        return len(self.known_flats) > known

    def add_flat(self, scenario: int, flat: frozenset[int], rank: int) -> None:
        if (scenario, flat) not in self.known_flats and not self.is_out_of_time():
            start = now()
            self.known_flats.add((scenario, flat))
            self.problem += self.total(scenario, flat) <= rank
            self.seconds_to_write += _WRITING * (now() - start)

    def flats_along(self, order: np.ndarray) -> Iterator[tuple[frozenset[int], int]]:
        """Yield the connected flats that form as the elements are scanned, each with its rank."""
        base = self.matroid.minimum_base(np.argsort(order))
        closed_at: dict[int, set[int]] = {}
        for batch in self.matroid.kernels.circuits(base, np.setdiff1d(order, base)):
            if self.deadline.passed():
                return
            positions = batch.positions.tolist()
            members = base[batch.positions].tolist()
            for element, (start, end) in zip(
                batch.elements.tolist(), pairwise(batch.starts.tolist()), strict=True
            ):
                moment = max(positions[start:end], default=-1)
                closed_at.setdefault(moment, set()).update([element], members[start:end])
        in_base = set(base.tolist())
        component: dict[int, frozenset[int]] = {}
        for _, closed in sorted(closed_at.items()):
            flat = frozenset(closed).union(*{component[e] for e in closed if e in component})
            component |= dict.fromkeys(flat, flat)
            yield flat, len(flat & in_base)


def _plan(instance: Instance, wanted: np.ndarray) -> Solution:
    """Return the cheapest of the largest independent sets among the wanted elements."""
    base = instance.matroid.minimum_base(np.where(wanted, instance.first_stage, np.inf))
    return evaluate(instance, base[wanted[base]])


def _cost(solution: Solution) -> float:
    return solution.cost
