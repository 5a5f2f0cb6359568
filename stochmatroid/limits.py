"""Size limits, which are checked before memory is allocated for the input."""

from stochmatroid.errors import InputError

LIMITS = {
    "nodes": 10**8,
    "elements": 10**8,
    "scenarios": 10**6,
    "second-stage costs": 10**9,
    "matrix entries": 10**9,
    "jobs": 10**6,
    "unpacked bytes": 10**9,
}
# Keeps sums and ratios of costs far from overflow.
LARGEST_COST = 1e150
# A finite substitute for infinity where costs are subtracted. It exceeds any sum of finite costs.
UNAVAILABLE = 1e200


def check_size(what: str, count: float) -> None:
    """Raise InputError if `count` exceeds `LIMITS[what]`."""
    if count > LIMITS[what]:
        requested = f"{int(count):,}" if count < 10**30 else "more than 10^30"
        raise InputError(f"{requested} {what} are too many; the limit is {LIMITS[what]:,}")


def check_instance_size(elements: float, scenarios: float) -> None:
    check_size("elements", elements)
    check_size("scenarios", scenarios)
    check_size("second-stage costs", elements * scenarios)
