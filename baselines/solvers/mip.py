"""Writing a MILP with PuLP, and solving it with CBC or HiGHS."""

import math
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pulp

from baselines.solvers.cbc import SLACK_IF_SOLVED, Settings, run_cbc
from baselines.solvers.highs import quiet_highs, run_interruptibly
from baselines.solvers.linear_program import Row
from stochmatroid.arrays import Floats
from stochmatroid.clock import Deadline
from stochmatroid.errors import unknown_name_error

SOLVERS = ("cbc", "highs")
_DEFAULTS = Settings()


@dataclass(frozen=True)
class MipResult:
    """The result of a MILP solve.

    `bound` is valid for all solutions below the cutoff. `point` may violate rows, so the caller
    must check it.
    """

    bound: float = -math.inf
    point: Floats | None = None


def solve_mip(
    costs: Floats,
    binaries: int,
    rows: Sequence[Row],
    settings: Settings,
    solver: str,
    deadline: Deadline,
) -> MipResult:
    """Minimise over columns in [0, 1], of which the first `binaries` are integer."""
    problem = pulp.LpProblem("stochmatroid", pulp.LpMinimize)
    columns = [
        problem.add_variable(f"x{index}", 0, 1, "Integer" if index < binaries else "Continuous")
        for index in range(len(costs))
    ]
    problem += _expression(columns, np.arange(len(costs)), costs)
    for row in rows:
        if deadline.passed():
            return MipResult()
        total = _expression(columns, row.columns, row.coefficients)
        if row.lower == row.upper:
            problem += total == row.lower
        else:
            problem += total <= row.upper if row.upper < math.inf else total >= row.lower
    bound, values = solve_model(problem, solver, deadline, settings)
    point = np.array([values.get(f"x{index}", 0.0) for index in range(len(costs))])
    return MipResult(min(bound, settings.cutoff), point if values else None)


def validate_solver(solver: str) -> str:
    """Return the solver's name in lower case, or raise InputError if it is unknown."""
    if solver.lower() not in SOLVERS:
        raise unknown_name_error("solver", solver, SOLVERS)
    return solver.lower()


def solve_model(
    problem: Any, solver: str, deadline: Deadline, settings: Settings = _DEFAULTS
) -> tuple[float, dict[str, float]]:
    """Solve a PuLP model, and return a lower bound and the variables' values by name.

    Variables with the value 0 may be omitted.
    """
    with tempfile.TemporaryDirectory(prefix="stochmatroid-") as folder:
        path = Path(folder, "model.mps")
        problem.writeMPS(str(path))
        run = run_cbc if solver == "cbc" else _run_highs
        return run(path, settings, deadline)


def linear_sum(terms: Iterable[tuple[Any, float]]) -> Any:
    """Sum variables times coefficients, much faster than `lpSum` in both PuLP 3 and 4."""
    build = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    return build(list(terms))


def _expression(columns: list[Any], indices: np.ndarray, coefficients: Floats) -> Any:
    terms = zip(indices.tolist(), coefficients.tolist(), strict=True)
    return linear_sum((columns[index], coefficient) for index, coefficient in terms)


def _binary_columns(highs: Any, count: int) -> np.ndarray:
    """Return HiGHS's column indices of x0, x1 and so on, since PuLP may reorder the columns."""
    positions = {name: position for position, name in enumerate(highs.getLp().col_names_)}
    return np.array([positions[f"x{index}"] for index in range(count)], np.int32)


def _run_highs(
    path: Path, settings: Settings, deadline: Deadline
) -> tuple[float, dict[str, float]]:
    highs = quiet_highs()
    cutoff = settings.cutoff
    margin = settings.margin
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 1e-9)
    highs.setOptionValue("mip_abs_gap", max(margin, 1e-6))
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    if settings.is_cover:
        start = np.array(settings.start, float)
        highs.setSolution(len(start), _binary_columns(highs, len(start)), start)
    else:
        highs.setOptionValue("objective_bound", cutoff)
    run_interruptibly(highs, deadline)
    status = highs.getModelStatus()
    statuses = highspy.HighsModelStatus
    if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt):
        return -math.inf, {}
    solution = highs.getSolution()
    values = zip(highs.getLp().col_names_, solution.col_value, strict=False)
    info = highs.getInfo()
    bound = min(info.mip_dual_bound, info.objective_function_value - margin) - SLACK_IF_SOLVED
    if not len(highs.getLp().integrality_):
        is_solved = status == statuses.kOptimal
        bound = info.objective_function_value - SLACK_IF_SOLVED if is_solved else -math.inf
    return bound, dict(values) if solution.value_valid else {}
