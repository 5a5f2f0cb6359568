"""Sizes beyond which input is refused, before anything is allocated for it."""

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
# Leaves sums and ratios of costs far from overflow.
LARGEST_COST = 1e150
# Stands for infinity where costs are subtracted. No sum of real costs comes near it.
CLOSED = 1e200


def check_size(what: str, count: float) -> None:
    if count > LIMITS[what]:
        asked = f"{int(count):,}" if count < 10**30 else "more than 10^30"
        raise InputError(f"{asked} {what} are too many; the limit is {LIMITS[what]:,}")


def check_instance_size(elements: float, scenarios: float) -> None:
    check_size("elements", elements)
    check_size("scenarios", scenarios)
    check_size("second-stage costs", elements * scenarios)
