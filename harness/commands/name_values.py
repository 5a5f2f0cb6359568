"""Parsing of NAME=VALUE arguments on the command line."""

import json
from collections.abc import Iterable
from typing import Any

from stochmatroid import InputError


def parse_settings(arguments: Iterable[str]) -> dict[str, Any]:
    """Parse NAME=VALUE arguments. A value is read as JSON if possible, and otherwise as text."""
    settings = {}
    for argument in arguments:
        name, equals, text = argument.partition("=")
        if not equals:
            raise InputError(f"{argument!r} must have the form NAME=VALUE")
        try:
            settings[name] = json.loads(text)
        except ValueError:
            settings[name] = text
    return settings
