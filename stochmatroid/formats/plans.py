"""Parsing of a first-stage solution from indices, labels or the output of `solve --json`."""

import json
import re
from collections import defaultdict
from typing import Any

from stochmatroid.errors import InputError
from stochmatroid.formats.tables.nodes import canonical
from stochmatroid.instance import Instance
from stochmatroid.notes import warn_input


def parse_plan(text: str, instance: Instance, by_label: bool = False) -> list[int]:
    """Parse a first-stage solution as a list of element indices.

    Integers in the text are indices, unless `by_label` is true.
    """
    labels = _LabelIndex(instance)
    if not text.lstrip().startswith(("{", "[")):
        return labels.elements(_split_entries(text, labels), by_label)
    try:
        document = json.loads(text)
    except ValueError as error:
        raise InputError(f"not valid JSON ({error})") from None
    if isinstance(document, list):
        return labels.elements(document, by_label)
    indices, named = document.get("first_stage"), document.get("first_stage_labels")
    if not isinstance(indices if named is None else named, list):
        raise InputError('expected "first_stage": a list of elements, as printed by `solve --json`')
    if named is None:
        return labels.elements(indices, by_label)
    return _resolve_labelled_solution(indices, named, labels)


def _resolve_labelled_solution(indices: Any, named: list[Any], labels: "_LabelIndex") -> list[int]:
    """Return the elements of a solution that has labels, and possibly indices as well."""
    if indices is None:
        return labels.elements(named, True)
    if not isinstance(indices, list) or len(indices) != len(named):
        raise InputError(
            '"first_stage" and "first_stage_labels" do not match; keep only one of them'
        )
    found = [labels.find(label) for label in named]
    if all(index in matches for index, matches in zip(indices, found, strict=True)):
        return labels.elements(indices, False)
    if not all(found) and labels.are_only_indices():
        warn_input("the solution's labels do not occur in this instance, so its indices are used")
        return labels.elements(indices, False)
    # The solution was computed for a file that lists the elements in a different order.
    return labels.elements(named, True)


def _split_entries(text: str, labels: "_LabelIndex") -> list[Any]:
    entries: list[Any] = []
    for line in filter(None, map(str.strip, text.split("\n"))):
        parts = [part for part in re.split(r"\s*[,;\t]\s*", line) if part]
        if re.fullmatch(r"[\d\s,;]+", line):
            entries += map(int, re.findall(r"\d+", line))
        elif labels.find(line) or (len(parts) == 2 and labels.find(parts)):
            entries.append(line if labels.find(line) else parts)
        else:
            entries += parts
    return entries


class _LabelIndex:
    """An index of the elements by label and, for edges, also by their endpoints."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._elements_by_label: dict[str, list[int]] = defaultdict(list)
        for element, label in enumerate(instance.labels_of(range(instance.elements))):
            for text in {
                _label_text(label),
                _label_text(instance.matroid._label(element), instance.labels),
            }:
                self._elements_by_label[text].append(element)

    def are_only_indices(self) -> bool:
        return self._instance.labels is None and not getattr(
            self._instance.matroid, "node_labels", None
        )

    def find(self, label: Any) -> list[int]:
        """Return the elements that have this label.

        The reverse of an edge is tried only if the edge is not found as written.
        """
        ends = label if isinstance(label, list) else re.split(r"\s*-\s*", str(label))
        spellings = [label, ends, ends[::-1]] if len(ends) == 2 else [label]
        return next(
            filter(
                None, (self._elements_by_label.get(_label_text(spelling)) for spelling in spellings)
            ),
            [],
        )

    def elements(self, entries: list[Any], by_label: bool) -> list[int]:
        result = []
        for entry in entries:
            found = self.find(entry)
            if isinstance(entry, int) and not by_label:
                if found and found != [entry] and self._instance.labels is not None:
                    warn_input(
                        "integers in the solution are read as 0-based indices; pass --labels to "
                        "read them as labels"
                    )
                found = [entry]
            if len(found) != 1:
                cause = (
                    f"matches the elements {found}; use an index" if found else "matches no element"
                )
                raise InputError(f"{_label_text(entry)!r} {cause}")
            result += found
        return result


def _label_text(label: Any, explicit_labels: Any = None) -> str:
    if isinstance(label, list | tuple):
        return " - ".join(map(_label_text, label))
    # If the elements have labels, an index does not count as a label.
    return "" if explicit_labels is not None else canonical(label)
