"""The built-in structures, generators and cost models by name, and checks of their parameters."""

from collections.abc import Callable
from typing import Any

# Importing these modules registers their structures and generators.
from generators import costs, covers, networks, shapes, staircases, storms, structures, traps  # noqa: F401
from stochmatroid.errors import InputError
from stochmatroid.limits import check_instance_size

SHAPES = shapes.STRUCTURES | shapes.GENERATORS
STRUCTURES = {
    name: entry.function for name, entry in shapes.STRUCTURES.items()
} | networks.FILE_STRUCTURES
GENERATORS = {name: entry.function for name, entry in shapes.GENERATORS.items()}
COST_MODELS: dict[str, Callable[..., Any]] = {
    "uniform": costs.uniform,
    "integer": costs.integer,
    "inflated": costs.inflated,
    "outage": costs.outage,
    "cut": costs.cut,
    "hyperplane": costs.hyperplane,
    "storm": storms.storm,
}
# The other cost models apply to every kind of matroid.
_REQUIRED_KIND = {"cut": "graphic", "storm": "graphic", "hyperplane": "linear"}


def check_parameters(
    shape: str, built_in: shapes.Shape | None, cost_model: str | None, values: dict[str, Any]
) -> None:
    """Reject an invalid or oversized instance before any memory is allocated for it."""
    if built_in:
        _check_shape(shape, built_in, cost_model, values)
    if cost_model in ("uniform", "integer"):
        _check_ranges(values)
    if values.get("test_scenarios") and values.get("probabilities") == "random":
        raise InputError(
            'test_scenarios cannot be combined with probabilities="random", because sampled '
            "scenarios are equally likely; remove one of the two"
        )
    if built_in:
        check_instance_size(
            built_in.estimate_elements(values), values.get(built_in.scenarios_parameter) or 1
        )
    elif cost_model:
        check_instance_size(0, values["scenarios"])


def _check_shape(
    shape: str, built_in: shapes.Shape, cost_model: str | None, values: dict[str, Any]
) -> None:
    for name, value in values.items():
        if isinstance(value, int) and value > 10**30:
            raise InputError(f"{name} is far too large; it exceeds 10^30")
    if cost_model in _REQUIRED_KIND and _REQUIRED_KIND[cost_model] != built_in.kind:
        raise InputError(
            f"{cost_model} costs need a {_REQUIRED_KIND[cost_model]} matroid, but {shape} is "
            f"{built_in.kind}; choose another cost model or structure"
        )


def _check_ranges(values: dict[str, Any]) -> None:
    low = values["low"]
    for name in ("high", "later_high"):
        high = values.get(name)
        if high is not None and not 0 <= low <= high < 2**62:
            raise InputError(
                f"low is {low} and {name} is {high}; they must satisfy 0 <= low <= {name} < 2^62"
            )
