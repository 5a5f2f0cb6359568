"""The base-polytope LP relaxation, as a starting point for user-defined rounding algorithms."""

from dataclasses import dataclass

import numpy as np

from baselines.formulations.base_lp import solve_base_lp
from stochmatroid.arrays import Floats
from stochmatroid.clock import Deadline
from stochmatroid.evaluation import independent_part
from stochmatroid.instance import Instance


@dataclass(frozen=True)
class Relaxation:
    """An optimal solution of the base-polytope LP.

    Parameters
    ----------
    bound
        The LP value, which is a lower bound on the optimum.
    first_stage
        The first-stage value of each of the m elements, as an array of shape (m,).
    """

    bound: float
    first_stage: Floats


def relaxation(instance: Instance, *, time_limit: float | None = None) -> Relaxation:
    """Solve the base-polytope LP relaxation, for any matroid.

    In every scenario, the first- and second-stage purchases together must dominate a point of the
    base polytope.

    Parameters
    ----------
    instance
        The instance to relax.
    time_limit
        Time limit in seconds, or None for no limit.

    Returns
    -------
    Relaxation
        The LP solution. Elements decided by variable fixing have the value 0 or 1 exactly, and
        unavailable elements have the value 0.

    Raises
    ------
    TimeoutError
        If the LP is not solved within the time limit.
    """
    solved = solve_base_lp(instance, Deadline(time_limit))
    fractions = np.zeros(instance.elements)
    fractions[solved.elements] = solved.first_stage.clip(0, 1)
    fractions[independent_part(instance, solved.fixed)] = 1.0
    return Relaxation(max(0.0, solved.value - solved.error_margin), fractions)
