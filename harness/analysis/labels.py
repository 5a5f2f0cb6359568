"""What the labels of the algorithms say. They are parsed here, once, when runs are loaded."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from harness.jobs.subject import stem_of, variants_of

_OPTION = re.compile(r"[( ](\w+)=(.*?)(?=, \w+=|\)$)")


@dataclass(frozen=True)
class Label:
    """A label such as `mine(alpha=2)`, whose stem is `mine`."""

    stem: str
    # Those in its brackets. Early releases stored a variant's default values nowhere else.
    options: dict[str, Any]
    # The labels of all variants of this algorithm, itself included.
    variants: list[str]


def parsed_labels(methods: Mapping[str, str]) -> dict[str, Label]:
    """Parse every label. `methods` has the method of each."""
    return {
        label: Label(stem_of(label), _options_in(label), variants_of(label, methods))
        for label in methods
    }


def _options_in(label: str) -> dict[str, Any]:
    return {name: _value_of(text) for name, text in _OPTION.findall(label)}


def _value_of(text: str) -> Any:
    if text in ("True", "False"):
        return text == "True"
    try:
        return json.loads(text)
    except ValueError:
        return text
