"""The built-in generators by name, and what can be known of their output without running them."""

from collections.abc import Callable
from typing import Any

# Importing them lists their shapes.
from generators import costs, covers, networks, shapes, staircases, storms, structures, traps  # noqa: F401
from stochmatroid.errors import InputError
from stochmatroid.limits import check_instance_size

SHAPES = shapes.STRUCTURES | shapes.GENERATORS
STRUCTURES = {
    name: entry.function for name, entry in shapes.STRUCTURES.items()
} | networks.FROM_DISK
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
# The others fit every kind.
_KIND_NEEDED = {"cut": "graphic", "storm": "graphic", "hyperplane": "linear"}


def check_request(
    shape: str, known: shapes.Shape | None, cost_model: str | None, values: dict[str, Any]
) -> None:
    """Refuse what cannot be built, or is too large, before any memory is spent on it."""
    if known:
        _check_shape(shape, known, cost_model, values)
    if cost_model in ("uniform", "integer"):
        _check_ranges(values)
    if values.get("test_scenarios") and values.get("probabilities") == "random":
        raise InputError("with test_scenarios, scenarios are a sample and so equally likely")
    if known:
        check_instance_size(known.elements(values), values.get(known.scenarios) or 1)
    elif cost_model:
        check_instance_size(0, values["scenarios"])


def _check_shape(
    shape: str, known: shapes.Shape, cost_model: str | None, values: dict[str, Any]
) -> None:
    for name, value in values.items():
        if isinstance(value, int) and value > 10**30:
            raise InputError(f"{name} is far too large")
    if cost_model in _KIND_NEEDED and _KIND_NEEDED[cost_model] != known.kind:
        raise InputError(
            f"{cost_model} costs do not fit {shape}: cut and storm are for graphs, "
            "and hyperplane for matrices"
        )


def _check_ranges(values: dict[str, Any]) -> None:
    low = values["low"]
    for name in ("high", "later_high"):
        high = values.get(name)
        if high is not None and not 0 <= low <= high < 2**62:
            raise InputError(f"low is {low} and {name} is {high}; need 0 <= low <= {name} < 2^62")
