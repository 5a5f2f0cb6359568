"""Puts costs and probabilities that carry labels, as in pandas, into the order of an instance."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from stochmatroid.arrays import as_array
from stochmatroid.errors import InputError
from stochmatroid.notes import note


class _Labelled(NamedTuple):
    # The labels along the last axis of the values, if they have any.
    labels: list[Any] | None
    values: Any


def aligned_costs(
    first_stage: Any,
    second_stage: Any,
    scenario_names: Sequence[Any] | None,
    element_labels: Sequence[Any] | None,
    matroids_labels: list[list[Any]],
) -> tuple[Any, Any, Sequence[Any] | None]:
    """Return both stages as plain values in order, and the scenarios' names.

    The names and the `element_labels` are those that the user gave, if any. The matroid may have
    several lists of labels for its elements.
    """
    now = _split(first_stage)
    row_labels, later = _split(second_stage)
    rows = _rows_of(second_stage, later)
    order = _order_of_elements([now, *rows], element_labels, matroids_labels)
    first_stage = _reordered(now, order, "first_stage", "elements")
    parts = [_reordered(row, order, "second_stage", "elements") for row in rows]
    later = parts if isinstance(later, list | tuple) else parts[0]
    if _is_default(row_labels):
        return first_stage, later, scenario_names
    if scenario_names is None:
        return first_stage, later, [str(label) for label in row_labels or ()]
    by_scenario = _Labelled(row_labels, as_array(later, "second_stage").T)
    later = _reordered(by_scenario, scenario_names, "second_stage", "scenarios").T
    return first_stage, later, scenario_names


def has_labels(*values: Any) -> bool:
    """Return whether any of these, or a row in it, carries labels or a mask."""
    rows = [row for value in values if isinstance(value, list | tuple) for row in value[:50]]
    kinds = ("items", "columns", "mask", "dims")
    return any(hasattr(value, kind) for value in (*values, *rows) for kind in kinds)


def in_order_of(scenario_names: Sequence[Any] | None, probabilities: Any) -> Any:
    """Order the probabilities of a dict or a Series by label. Labels 0 to k - 1 are positions."""
    if not hasattr(probabilities, "items"):
        return probabilities
    labels = [_plain(label) for label, _ in probabilities.items()]
    values = {_plain(label): value for label, value in probabilities.items()}
    names = [_plain(name) for name in scenario_names or ()]
    is_series = not isinstance(probabilities, Mapping)
    for order in _possible_orders(labels, names, is_series):
        if sorted(labels) == sorted(set(order)):
            return [values[name] for name in order]
    if names:
        raise InputError(
            f"the probabilities are labelled {', '.join(sorted(labels))}, but the scenarios are "
            f"{', '.join(names)}; use those names, or give a plain list in their order"
        )
    # Other numbers are those of the rows that are left of a filtered table.
    if is_series and all(map(str.isdecimal, labels)):
        return probabilities.tolist()
    raise InputError(
        "the probabilities are labelled, but the scenarios have no names; give scenario_names, "
        "or a plain list in the order of the rows"
    )


def _possible_orders(labels: list[str], names: list[str], is_series: bool) -> list[list[str]]:
    positions = [str(position) for position in range(len(labels))]
    is_default_index = is_series and labels == positions
    # Among scenarios that are themselves numbered, other numbers are a mismatch.
    if any(name.isdecimal() for name in names) and not is_default_index:
        return [names]
    return [names, positions]


def _split(values: Any) -> _Labelled:
    """Return the labels along the first axis, if any, and the values. A masked cost is closed."""
    if hasattr(values, "dims") and hasattr(values, "to_pandas"):
        raise InputError("an xarray's labels cannot be followed; give its to_pandas()")
    if isinstance(values, Mapping):
        return _Labelled(list(values), list(values.values()))
    if hasattr(values, "iloc"):
        return _Labelled(list(values.index), values.to_numpy())
    if isinstance(values, np.ma.MaskedArray):
        return _Labelled(None, np.where(np.ma.getmaskarray(values), math.inf, values.data))
    return _Labelled(None, values)


def _rows_of(second_stage: Any, values: Any) -> list[_Labelled]:
    """Return the scenarios' costs as one block, or one by one where each has labels of its own."""
    if hasattr(second_stage, "columns"):
        labels = getattr(second_stage, "column_names", second_stage.columns)
        return [_Labelled(list(labels), values)]
    if isinstance(values, list | tuple):
        return [_split(row) for row in values]
    return [_Labelled(None, values)]


def _order_of_elements(
    costs: list[_Labelled], element_labels: Sequence[Any] | None, matroids_labels: list[list[Any]]
) -> Sequence[Any]:
    """Return the labels in whose order all costs are put."""
    given = [part.labels for part in costs if part.labels]
    named = [labels for labels in given if not _is_default(labels)]
    if not named:
        return []
    labels = named[0]
    known = matroids_labels if element_labels is None else [list(element_labels), *matroids_labels]
    for order in known:
        # Plain numbers are the labels of a matroid that has none.
        if not _is_default(order) and _positions(labels, order) is not None:
            return order
    if _are_numbers(labels):
        return _order_of_numbers(labels, len(named) < len(given), len(given) == len(costs))
    # These two orders do not fit, so they end in a refusal that shows both.
    if element_labels is not None or _name_edges(labels, known[-1]):
        return known[0]
    return _as_they_stand(labels)


def _order_of_numbers(
    labels: list[int], is_any_in_order: bool, are_all_labelled: bool
) -> list[int]:
    if sorted(labels) != list(range(len(labels))):
        return _as_they_stand(labels)
    if is_any_in_order:
        return sorted(labels)
    # A sorted table keeps the numbers of its rows, and its edges may be sorted with it.
    if are_all_labelled:
        return _as_they_stand(labels)
    raise InputError(
        "the costs are labelled with the elements' numbers, in another order; use "
        "sort_index() to follow the labels, or to_numpy() to follow the order"
    )


def _as_they_stand(labels: list[Any]) -> list[Any]:
    note(
        f"the costs are labelled {_first_few(labels)}, which the matroid does not know, so they "
        "are taken in that order. If that is right, give their to_numpy(), or give labels"
    )
    return labels


def _name_edges(labels: list[Any], edges: list[Any]) -> bool:
    """Return whether some labels are tuples that begin with two nodes of these edges."""
    nodes = {_plain(node) for edge in edges if isinstance(edge, tuple) for node in edge}
    tuples = [label for label in labels if isinstance(label, tuple)]
    return any(set(map(_plain, label[:2])) <= nodes for label in tuples)


def _reordered(part: _Labelled, order: Sequence[Any], what: str, of: str) -> Any:
    """Return the values with their last axis in this order of labels."""
    if not part.labels:
        return part.values
    positions = _positions(part.labels, order)
    if positions is None and not _is_default(part.labels):
        raise InputError(
            f"{what} is labelled {_first_few(part.labels)}, but the {of} are "
            f"{_first_few(order)}; use each of those once, or to_numpy() to go by position"
        )
    if positions is None or positions == sorted(positions):
        return part.values
    return as_array(part.values, what)[..., positions]


def _positions(labels: Sequence[Any], order: Sequence[Any]) -> list[int] | None:
    """Return where each label of the `order` stands among the `labels`, if they match."""
    for form in (_as_written, _from_either_end, _without_key):
        have = list(map(form, labels))
        wanted = list(map(form, order))
        # Parallel edges are matched in order, unless they have keys, which must then be followed.
        if have == wanted and form is not _without_key:
            return list(range(len(have)))
        places = {label: place for place, label in enumerate(have)}
        if len(places) == len(have) and sorted(have) == sorted(wanted):
            return [places[label] for label in wanted]
    return None


def _as_written(label: Any) -> str:
    return "-".join(map(_plain, label)) if isinstance(label, tuple) else _plain(label)


def _from_either_end(label: Any) -> str:
    if isinstance(label, tuple):
        label = (*sorted(label[:2], key=_plain), *label[2:])
    return _as_written(label)


def _without_key(label: Any) -> str:
    return _from_either_end(label[:2] if isinstance(label, tuple) else label)


def _first_few(labels: Sequence[Any]) -> str:
    return ", ".join(map(_as_written, labels[:5]))


def _is_default(labels: list[Any] | None) -> bool:
    return not labels or (_are_numbers(labels) and labels == list(range(len(labels))))


def _are_numbers(labels: list[Any]) -> bool:
    return all(isinstance(label, Integral) for label in labels)


def _plain(label: Any) -> str:
    if isinstance(label, tuple):
        return f"({', '.join(map(_plain, label))})"
    return unicodedata.normalize("NFC", str(label).strip()).removesuffix(".0")
