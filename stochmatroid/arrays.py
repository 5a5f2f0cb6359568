"""Array types, and validated conversion of user input to arrays."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stochmatroid.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]


def as_array(values: Any, name: str) -> NDArray[Any]:
    """Convert to an array, rejecting masked and ragged input. `name` is used in errors."""
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise InputError(
            f"{name} has masked entries; replace them, for example with its filled() method"
        )
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None


def as_floats(values: Any, name: str) -> Floats:
    """Convert to a read-only float array, copying any data that the caller could still modify."""
    array = as_array(values, name)
    if array.dtype.kind == "c":
        raise InputError(f"{name} must contain real numbers")
    frozen = array.flags.owndata and not array.flags.writeable
    try:
        floats = np.array(array, dtype=np.float64, order="C", copy=None if frozen else True)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} must contain numbers only{_describe_non_numeric(array, name)}"
        ) from None
    floats.flags.writeable = False
    return floats


def _describe_non_numeric(array: NDArray[Any], name: str) -> str:
    """Return a clause for an error message that names the first non-numeric entry."""
    for index, value in np.ndenumerate(array.astype(object)):
        try:
            float(value)
        except (TypeError, ValueError, OverflowError):
            return f", but {name}{''.join(f'[{axis}]' for axis in index)} is {value!r:.40}"
    return ""


def as_indices(values: Any, name: str) -> Indices:
    """Convert to an array of non-negative integers."""
    array = as_array(values, name)
    if array.dtype.kind in "OU":
        array = as_floats(array, name)
    integral = array.dtype.kind in "iu" or (
        array.dtype.kind == "f" and (array == array.round()).all()
    )
    if array.size and not (integral and array.min() >= 0 and array.max() < 2**53):
        raise InputError(f"{name} must contain non-negative integers below 2^53")
    return np.array(array, dtype=np.int64, order="C")


def as_count(value: Any, name: str) -> int:
    """Convert to a non-negative integer."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{name} is {value!r}; it must be a non-negative integer")
    return int(value)


def stable_argsort(values: NDArray[Any]) -> Indices:
    """Return the indices that sort the values in ascending order.

    Ties are broken by the lowest index, so that results are the same on every processor.
    """
    return np.argsort(values, kind="stable")


def offsets(lengths: Any) -> Indices:
    """Return the start of each consecutive segment of these lengths, and the end of the last."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def record(**fields: float) -> Any:
    """Return a numpy record whose fields a kernel can modify in place.

    Each field has the type of its initial value.
    """
    dtypes = [(name, type(value)) for name, value in fields.items()]
    return np.rec.array([tuple(fields.values())], dtypes)[0]
