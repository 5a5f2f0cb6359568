"""Parses the labels of algorithms, once, when runs are loaded."""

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
    # The options in parentheses. Some stored results have a variant's defaults only here.
    options: dict[str, Any]
    # The labels of all variants of this algorithm, including this one.
    variants: list[str]


def parse_labels(methods: Mapping[str, str]) -> dict[str, Label]:
    """Parse every label in `methods`, which maps labels to methods."""
    return {
        label: Label(stem_of(label), _parse_options(label), variants_of(label, methods))
        for label in methods
    }


def _parse_options(label: str) -> dict[str, Any]:
    return {name: _parse_value(text) for name, text in _OPTION.findall(label)}


def _parse_value(text: str) -> Any:
    if text in ("True", "False"):
        return text == "True"
    try:
        return json.loads(text)
    except ValueError:
        return text
