"""A first stage as users give it: indices, labels, or what `solve --json` printed."""

import json
import re
from collections import defaultdict
from typing import Any

from stochmatroid.errors import InputError
from stochmatroid.formats.tables.nodes import canonical
from stochmatroid.instance import Instance
from stochmatroid.notes import note


def parse_plan(text: str, instance: Instance, by_label: bool = False) -> list[int]:
    """Read a plan as a list of elements. Whole numbers are indices, unless `by_label`."""
    labels = _Labels(instance)
    if not text.lstrip().startswith(("{", "[")):
        return labels.elements(_entries(text, labels), by_label)
    try:
        plan = json.loads(text)
    except ValueError as error:
        raise InputError(f"not valid JSON ({error})") from None
    if isinstance(plan, list):
        return labels.elements(plan, by_label)
    indices, named = plan.get("first_stage"), plan.get("first_stage_labels")
    if not isinstance(indices if named is None else named, list):
        raise InputError('expected "first_stage": a list of elements, as `solve --json` prints it')
    if named is None:
        return labels.elements(indices, by_label)
    return _by_indices_or_labels(indices, named, labels)


def _by_indices_or_labels(indices: Any, named: list[Any], labels: "_Labels") -> list[int]:
    """Read a plan that has its elements' labels, and perhaps their indices too."""
    if indices is None:
        return labels.elements(named, True)
    if not isinstance(indices, list) or len(indices) != len(named):
        raise InputError('"first_stage" and "first_stage_labels" differ; keep one of them')
    found = [labels.find(label) for label in named]
    if all(index in matches for index, matches in zip(indices, found, strict=True)):
        return labels.elements(indices, False)
    if not all(found) and labels.are_numbers():
        note("the plan's labels are not in this file, so its indices are used")
        return labels.elements(indices, False)
    # The plan was made on a file with the elements in another order.
    return labels.elements(named, True)


def _entries(text: str, labels: "_Labels") -> list[Any]:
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


class _Labels:
    """An element answers to its label and, if it is an edge, to its two nodes."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._holders: dict[str, list[int]] = defaultdict(list)
        for element, label in enumerate(instance.labels_of(range(instance.elements))):
            for text in {_text(label), _text(instance.matroid._label(element), instance.labels)}:
                self._holders[text].append(element)

    def are_numbers(self) -> bool:
        return self._instance.labels is None and not getattr(
            self._instance.matroid, "node_labels", None
        )

    def find(self, label: Any) -> list[int]:
        """Return the elements with this label.

        An edge is looked for as written, and only then the other way round.
        """
        ends = label if isinstance(label, list) else re.split(r"\s*-\s*", str(label))
        spellings = [label, ends, ends[::-1]] if len(ends) == 2 else [label]
        return next(
            filter(None, (self._holders.get(_text(spelling)) for spelling in spellings)), []
        )

    def elements(self, entries: list[Any], by_label: bool) -> list[int]:
        result = []
        for entry in entries:
            found = self.find(entry)
            if isinstance(entry, int) and not by_label:
                if found and found != [entry] and self._instance.labels is not None:
                    note("numbers in the plan are read as indices from 0; --labels reads labels")
                found = [entry]
            if len(found) != 1:
                cause = (
                    f"names the elements {found}; give an index" if found else "names no element"
                )
                raise InputError(f"{_text(entry)!r} {cause}")
            result += found
        return result


def _text(label: Any, named_otherwise: Any = None) -> str:
    if isinstance(label, list | tuple):
        return " - ".join(map(_text, label))
    # An index is no label where the elements have names.
    return "" if named_otherwise is not None else canonical(label)
