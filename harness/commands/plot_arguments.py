"""Parsing of the command-line arguments of `plot` and `table`."""

import re
from collections.abc import Sequence
from typing import Any

from harness.commands.name_values import parse_settings
from stochmatroid import InputError

_LINE_PROPERTY = re.compile(r"(.+):(\w+=.*)", re.DOTALL)


def parse_filters(arguments: Sequence[str] | None) -> dict[str, list[str]]:
    """Parse NAME=VALUE arguments into a list of values for each name."""
    where: dict[str, list[str]] = {}
    for name, value in map(_parse_pair, arguments or []):
        where.setdefault(name, []).append(value)
    return where


def parse_pairs(arguments: Sequence[str] | None) -> dict[str, str]:
    """Parse NAME=TEXT arguments into a dict."""
    return dict(map(_parse_pair, arguments or []))


def parse_line_properties(arguments: Sequence[str] | None) -> dict[str, dict[str, Any]]:
    """Parse LABEL:PROPERTY=VALUE arguments into the line properties of each label."""
    lines: dict[str, dict[str, Any]] = {}
    for argument in arguments or []:
        if not (match := _LINE_PROPERTY.fullmatch(argument)):
            raise InputError(f"{argument!r} must have the form LABEL:PROPERTY=VALUE")
        lines.setdefault(match[1], {}).update(parse_settings([match[2]]))
    return lines


def _parse_pair(argument: str) -> tuple[str, str]:
    """Parse NAME=TEXT. The name may contain = inside parentheses, as a variant's label does."""
    if not (match := re.fullmatch(r"((?:\(.*?\)|[^=(])+)=(.*)", argument, re.DOTALL)):
        raise InputError(f"{argument!r} must have the form NAME=VALUE")
    return match[1], match[2]
