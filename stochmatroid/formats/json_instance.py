"""Reading and writing of stochmatroid's JSON instance format."""

import json
import os
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from stochmatroid.atomic import write_atomically
from stochmatroid.errors import InputError, PositionedError, unknown_name_error
from stochmatroid.formats.numbers import parse_probabilities
from stochmatroid.instance import Instance
from stochmatroid.matroids.matroid import Matroid, readable_kinds
from stochmatroid.notes import warn_input

FORMAT = "stochmatroid-instance"
VERSION = 1

_REQUIRED = ("matroid", "first_stage", "second_stage")
_OPTIONAL = ("format", "version", "name", "probabilities", "labels", "scenario_names")


def parse_document(text: str, pairs_hook: Callable[[Any], Any] = dict) -> Any:
    """Parse JSON text, and report a syntax error as an InputError with its position."""
    try:
        return json.loads(text, object_pairs_hook=pairs_hook)
    except json.JSONDecodeError as error:
        raise PositionedError(
            f"line {error.lineno}: not valid JSON at column {error.colno} ({error.msg}); "
            "JSON allows no comments, trailing commas or decimal commas"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError(f"not valid JSON ({error})") from None


def parse_json(text: str, name: str) -> Instance:
    """Parse a JSON instance. `name` is used if the document has no name."""
    document = parse_document(text, _object_with_normalised_keys)
    if (
        not isinstance(document, dict)
        or str(document.get("format", FORMAT)).strip().lower() != FORMAT
    ):
        raise InputError(f'not an instance: expected an object with "format": "{FORMAT}"')
    if str(document.get("version", VERSION)).strip() not in ("1", "1.0"):
        raise InputError(
            f"format version {document['version']} is not supported; this release reads "
            f"version {VERSION}, so upgrade stochmatroid"
        )
    fields = _checked_fields(document, _REQUIRED, _OPTIONAL)
    probabilities = fields.get("probabilities")
    return Instance(
        _build_matroid(fields["matroid"]),
        fields["first_stage"],
        fields["second_stage"],
        None
        if probabilities is None
        else parse_probabilities(probabilities, fields.get("scenario_names")),
        name=str(fields.get("name", name)),
        labels=fields.get("labels"),
        scenario_names=fields.get("scenario_names"),
    )


def instance_to_json(instance: Instance) -> str:
    """Return an instance as compact JSON text."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        "matroid": instance.matroid._description(),
        "first_stage": _infinity_as_text(instance.first_stage),
        "second_stage": _infinity_as_text(instance.second_stage),
        "probabilities": instance.probabilities,
        "labels": instance.labels,
        "scenario_names": instance.scenario_names,
    }
    present = {key: value for key, value in document.items() if value is not None}
    return json.dumps(present, default=to_json_value, separators=(",", ":")) + "\n"


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance to a JSON file.

    If writing fails, an existing file is left unchanged.

    Parameters
    ----------
    instance
        The instance to write.
    path
        The file to write.

    Raises
    ------
    InputError
        If the matroid is defined by an oracle, which cannot be stored in a file.
    """
    write_atomically(Path(path), instance_to_json(instance))


def to_json_value(value: Any) -> Any:
    """Convert a value that `json` cannot serialise: NumPy values to Python's, others to text."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def _infinity_as_text(costs: np.ndarray) -> np.ndarray:
    """Replace infinite costs by the text "inf", since JSON has no infinity."""
    unavailable = np.isinf(costs)
    return np.where(unavailable, "inf", costs.astype(object)) if unavailable.any() else costs


def _object_with_normalised_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for written, value in pairs:
        key = written.strip().lower()
        if key in result:
            raise InputError(f"the key {written!r} appears twice")
        result[key] = value
    return result


def _checked_fields(
    document: dict[str, Any], required: tuple[str, ...], optional: tuple[str, ...]
) -> dict[str, Any]:
    known = (*required, *optional)
    for key in sorted(document.keys() - known):
        # A misspelt "probabilities" must not silently result in equal probabilities.
        if key.startswith("prob") or get_close_matches(key, set(known) - document.keys(), 1, 0.75):
            raise unknown_name_error("key", key, known)
        warn_input(f"the key {key!r} is not part of the format and was ignored")
    fields = {key: document[key] for key in known if document.get(key) is not None}
    for key in required:
        if key not in fields:
            raise InputError(f"the key {key!r} is missing")
    for key in ("probabilities", "labels", "scenario_names", "node_labels"):
        if not isinstance(fields.get(key, []), list):
            raise InputError(f"{key} must be a list")
        if key in fields:
            fields[key] = [to_hashable(item) for item in fields[key]]
    return fields


def to_hashable(label: Any) -> Any:
    """Convert the lists in a label to tuples, recursively."""
    return tuple(map(to_hashable, label)) if isinstance(label, list) else label


def _build_matroid(description: Any) -> Matroid:
    if not isinstance(description, dict):
        raise InputError('matroid must be an object with a "kind"')
    kind = str(description.pop("kind", "")).strip().lower()
    kinds = readable_kinds()
    if kind not in kinds:
        raise unknown_name_error("matroid kind", kind, kinds)
    form = kinds[kind]._form
    return kinds[kind](**_checked_fields(description, form.required, form.optional))
