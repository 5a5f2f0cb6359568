"""Conversion of a first-stage solution to element indices. Ambiguous input is rejected."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from stochmatroid.arrays import Indices, as_array
from stochmatroid.errors import InputError
from stochmatroid.instance import Instance


def parse_first_stage(instance: Instance, answer: Any) -> Indices:
    """Return the indices of the elements in a first-stage solution.

    The solution may be indices or a boolean mask, in any container. An iterator is consumed.
    """
    if isinstance(answer, str | bytes) or not isinstance(answer, Iterable):
        raise InputError(f"it is {answer!r:.40}; give the elements' indices, as in [0, 3]")
    if isinstance(answer, Mapping):
        answer = _selected_keys(answer)
    elif hasattr(answer, "iloc"):
        answer = _from_pandas(answer, instance.elements)
    listed = answer if isinstance(answer, np.ndarray) else list(answer)
    values = as_array(listed, "it")
    if values.dtype == object:
        values = as_array(values.tolist(), "it")
    if values.ndim != 1:
        raise InputError("it is nested; give a flat list of indices, not labels or node pairs")
    if values.dtype == bool:
        if len(values) != instance.elements:
            raise InputError(
                f"it is a mask of length {len(values)}, but there are {instance.elements} elements"
            )
        return np.flatnonzero(values)
    if values.dtype.kind == "U":
        _reject_labels(instance, values.tolist())
    elif values.dtype.kind in "iuf" and _is_indicator_vector(values, instance.elements):
        raise InputError(
            "it is a 0/1 vector, with a value for every element; give the mask `vector > 0.5`"
        )
    return instance.matroid._validate_elements(values)


def _is_indicator_vector(values: np.ndarray, size: int) -> bool:
    """Return whether the values are an indicator vector, with one value in [0, 1] per element.

    With at most two elements, distinct zeros and ones are interpreted as indices.
    """
    is_fractional = len(values) == size and bool((np.abs(values - 0.5) < 0.501).all())
    return is_fractional and len(set(values.tolist()) & {0, 1}) < size


def _selected_keys(chosen: Mapping[Any, Any]) -> list[Any]:
    """Return the elements that a dict selects."""
    if "first_stage" in chosen:
        raise InputError('it is a dict; give only its "first_stage" entry')
    if all(isinstance(value, bool | np.bool_) for value in chosen.values()):
        return [element for element, bought in chosen.items() if bought]
    if any(isinstance(value, Real) and float(value) < 0.999 for value in chosen.values()):
        raise InputError(
            "it is a dict of values, some of which may mean 'not bought'; give "
            "[e for e, value in plan.items() if value > 0.5], or list(plan) for all its keys"
        )
    return list(chosen)


def _from_pandas(series: Any, size: int) -> Any:
    """Return the elements of a Series, which are either its values or its index."""
    if series.ndim != 1:
        raise InputError("it is a DataFrame; give the column or index that contains the elements")
    if series.dtype.kind == "b":
        if series.index.dtype.kind in "iu" and series.index.isin(range(size)).all():
            return series.index[series]
    elif series.dtype.kind == "f" and series.tolist() == [1] != series.index.tolist():
        raise InputError("it is a Series of values; give its index, or its values as a list")
    return series


def _reject_labels(instance: Instance, strings: list[str]) -> None:
    """Raise an error if any of the strings is a label rather than an index.

    A string of digits is an index, unless it is the label of a different element.
    """
    labels = [str(label) for label in instance.labels or ()]
    for text in strings:
        is_index = text.strip().removesuffix(".0").isdecimal()
        if not is_index or (text in labels and labels.index(text) != float(text)):
            raise InputError(
                f"{text!r} looks like a label; give indices, such as instance.labels.index(label)"
            )
