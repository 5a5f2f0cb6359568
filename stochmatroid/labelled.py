"""Alignment of labelled costs and probabilities, such as pandas objects, with an instance."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from stochmatroid.arrays import as_array
from stochmatroid.errors import InputError
from stochmatroid.notes import warn_input


class _Labelled(NamedTuple):
    # The labels along the last axis of the values, if they have any.
    labels: list[Any] | None
    values: Any


def align_costs(
    first_stage: Any,
    second_stage: Any,
    scenario_names: Sequence[Any] | None,
    element_labels: Sequence[Any] | None,
    matroid_labels: list[list[Any]],
) -> tuple[Any, Any, Sequence[Any] | None]:
    """Return both stages' costs as unlabelled values in element order, and the scenario names.

    `scenario_names` and `element_labels` are those that the user gave, if any. `matroid_labels` has
    one list for each way in which the matroid can label its elements.
    """
    first = _split(first_stage)
    row_labels, second = _split(second_stage)
    rows = _rows_of(second_stage, second)
    order = _order_of_elements([first, *rows], element_labels, matroid_labels)
    first_stage = _reorder(first, order, "first_stage", "elements")
    parts = [_reorder(row, order, "second_stage", "elements") for row in rows]
    second = parts if isinstance(second, list | tuple) else parts[0]
    if _is_default(row_labels):
        return first_stage, second, scenario_names
    if scenario_names is None:
        return first_stage, second, [str(label) for label in row_labels or ()]
    by_scenario = _Labelled(row_labels, as_array(second, "second_stage").T)
    second = _reorder(by_scenario, scenario_names, "second_stage", "scenarios").T
    return first_stage, second, scenario_names


def has_labels(*values: Any) -> bool:
    """Return whether any of the values, or one of its first rows, has labels or a mask."""
    rows = [row for value in values if isinstance(value, list | tuple) for row in value[:50]]
    attributes = ("items", "columns", "mask", "dims")
    return any(hasattr(value, attribute) for value in (*values, *rows) for attribute in attributes)


def align_probabilities(scenario_names: Sequence[Any] | None, probabilities: Any) -> Any:
    """Order a dict or Series of probabilities by scenario. Labels 0 to k - 1 are positions."""
    if not hasattr(probabilities, "items"):
        return probabilities
    labels = [_normalise(label) for label, _ in probabilities.items()]
    values = {_normalise(label): value for label, value in probabilities.items()}
    names = [_normalise(name) for name in scenario_names or ()]
    is_series = not isinstance(probabilities, Mapping)
    for order in _possible_orders(labels, names, is_series):
        if sorted(labels) == sorted(set(order)):
            return [values[name] for name in order]
    if names:
        raise InputError(
            f"the probabilities are labelled {', '.join(sorted(labels))}, but the scenarios are "
            f"{', '.join(names)}; use those names, or give a plain list in their order"
        )
    # Any other integers are the row numbers that remain after filtering a table.
    if is_series and all(map(str.isdecimal, labels)):
        return probabilities.tolist()
    raise InputError(
        "the probabilities are labelled, but the scenarios have no names; give scenario_names, "
        "or a plain list in the order of the rows"
    )


def _possible_orders(labels: list[str], names: list[str], is_series: bool) -> list[list[str]]:
    positions = [str(position) for position in range(len(labels))]
    is_default_index = is_series and labels == positions
    # If the scenario names are themselves integers, other integers are a mismatch, not positions.
    if any(name.isdecimal() for name in names) and not is_default_index:
        return [names]
    return [names, positions]


def _split(values: Any) -> _Labelled:
    """Return the labels along the first axis, if any, and the values. Masked costs become inf."""
    if hasattr(values, "dims") and hasattr(values, "to_pandas"):
        raise InputError("xarray labels are not supported; convert the array with to_pandas()")
    if isinstance(values, Mapping):
        return _Labelled(list(values), list(values.values()))
    if hasattr(values, "iloc"):
        return _Labelled(list(values.index), values.to_numpy())
    if isinstance(values, np.ma.MaskedArray):
        return _Labelled(None, np.where(np.ma.getmaskarray(values), math.inf, values.data))
    return _Labelled(None, values)


def _rows_of(second_stage: Any, values: Any) -> list[_Labelled]:
    """Return the second-stage costs as one block, or by row if each row can have its own labels."""
    if hasattr(second_stage, "columns"):
        labels = getattr(second_stage, "column_names", second_stage.columns)
        return [_Labelled(list(labels), values)]
    if isinstance(values, list | tuple):
        return [_split(row) for row in values]
    return [_Labelled(None, values)]


def _order_of_elements(
    costs: list[_Labelled], element_labels: Sequence[Any] | None, matroid_labels: list[list[Any]]
) -> Sequence[Any]:
    """Return the element labels in the order to which all costs are aligned."""
    given = [part.labels for part in costs if part.labels]
    named = [labels for labels in given if not _is_default(labels)]
    if not named:
        return []
    labels = named[0]
    known = matroid_labels if element_labels is None else [list(element_labels), *matroid_labels]
    for order in known:
        # A matroid without labels has the default labels 0 to m - 1.
        if not _is_default(order) and _positions(labels, order) is not None:
            return order
    if _are_integers(labels):
        return _order_of_integers(labels, len(named) < len(given), len(given) == len(costs))
    # These labels do not match, so the caller raises an error that shows both lists.
    if element_labels is not None or _refer_to_edges(labels, known[-1]):
        return known[0]
    return _keep_order_and_warn(labels)


def _order_of_integers(
    labels: list[int], is_any_in_order: bool, are_all_labelled: bool
) -> list[int]:
    if sorted(labels) != list(range(len(labels))):
        return _keep_order_and_warn(labels)
    if is_any_in_order:
        return sorted(labels)
    # A sorted table keeps its original row numbers, and its edges may have been sorted with it.
    if are_all_labelled:
        return _keep_order_and_warn(labels)
    raise InputError(
        "the costs are labelled with element indices that are not in ascending order; use "
        "sort_index() to match them by label, or to_numpy() to match them by position"
    )


def _keep_order_and_warn(labels: list[Any]) -> list[Any]:
    warn_input(
        f"the costs are labelled {_preview(labels)}, which are not labels of the matroid, so "
        "they are matched by position. If that is correct, convert them with to_numpy(), or pass "
        "labels"
    )
    return labels


def _refer_to_edges(labels: list[Any], edges: list[Any]) -> bool:
    """Return whether any label is a tuple that begins with two nodes of these edges."""
    nodes = {_normalise(node) for edge in edges if isinstance(edge, tuple) for node in edge}
    tuples = [label for label in labels if isinstance(label, tuple)]
    return any(set(map(_normalise, label[:2])) <= nodes for label in tuples)


def _reorder(part: _Labelled, order: Sequence[Any], what: str, unit: str) -> Any:
    """Return the values with their last axis permuted to match the labels in `order`."""
    if not part.labels:
        return part.values
    positions = _positions(part.labels, order)
    if positions is None and not _is_default(part.labels):
        raise InputError(
            f"{what} is labelled {_preview(part.labels)}, but the {unit} are "
            f"{_preview(order)}; use each of those once, or to_numpy() to match by position"
        )
    if positions is None or positions == sorted(positions):
        return part.values
    return as_array(part.values, what)[..., positions]


def _positions(labels: Sequence[Any], order: Sequence[Any]) -> list[int] | None:
    """Return the position in `labels` of each label in `order`, or None if they do not match."""
    for form in (_label_text, _undirected_text, _text_without_key):
        actual = list(map(form, labels))
        wanted = list(map(form, order))
        # Parallel edges are matched by position, unless they have keys, which must then match.
        if actual == wanted and form is not _text_without_key:
            return list(range(len(actual)))
        position_of = {label: position for position, label in enumerate(actual)}
        if len(position_of) == len(actual) and sorted(actual) == sorted(wanted):
            return [position_of[label] for label in wanted]
    return None


def _label_text(label: Any) -> str:
    return "-".join(map(_normalise, label)) if isinstance(label, tuple) else _normalise(label)


def _undirected_text(label: Any) -> str:
    if isinstance(label, tuple):
        label = (*sorted(label[:2], key=_normalise), *label[2:])
    return _label_text(label)


def _text_without_key(label: Any) -> str:
    return _undirected_text(label[:2] if isinstance(label, tuple) else label)


def _preview(labels: Sequence[Any]) -> str:
    return ", ".join(map(_label_text, labels[:5]))


def _is_default(labels: list[Any] | None) -> bool:
    return not labels or (_are_integers(labels) and labels == list(range(len(labels))))


def _are_integers(labels: list[Any]) -> bool:
    return all(isinstance(label, Integral) for label in labels)


def _normalise(label: Any) -> str:
    if isinstance(label, tuple):
        return f"({', '.join(map(_normalise, label))})"
    return unicodedata.normalize("NFC", str(label).strip()).removesuffix(".0")
