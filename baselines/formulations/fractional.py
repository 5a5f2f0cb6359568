"""The LP solution that `drs` rounds."""

from collections.abc import Callable
from dataclasses import dataclass

from stochmatroid.arrays import Flags, Floats, Indices


@dataclass(frozen=True)
class Fractional:
    """An optimal LP solution, whose values are used as sampling probabilities."""

    value: float
    error_margin: float  # the amount by which rounding errors may have raised the value
    rounds: int
    # The elements fixed to 1, and the constant cost, which includes their first-stage costs.
    fixed: Indices
    fixed_cost: float
    # The remaining first-stage elements, and the LP values of both stages.
    elements: Indices
    first_stage: Floats
    second_stage: Floats
    second_stage_costs: Floats
    # Whether the sampled first- and second-stage variables give every scenario a base.
    is_feasible: Callable[[Flags, Flags], bool]
