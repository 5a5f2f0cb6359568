"""Parameter grids, in which each key with a list of values is an axis."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from harness.suites.schema import as_list
from stochmatroid.errors import InputError


def grid_size(axes: Mapping[str, Any]) -> int:
    """Return the number of grid points. Raise an error if an axis is empty."""
    for key, values in axes.items():
        if values == []:
            raise InputError(f"{key} is an empty list; give it at least one value")
    return math.prod(len(as_list(values)) for values in axes.values())


def grid(axes: Mapping[str, Any]) -> Sequence[dict[str, Any]]:
    """Return every combination of the values on the axes."""
    return [dict(zip(axes, point, strict=True)) for point in product(*map(as_list, axes.values()))]
