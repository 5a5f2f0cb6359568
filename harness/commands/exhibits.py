"""`plot` and `table`: their words become the arguments of the Python functions."""

import re
from collections.abc import Sequence
from typing import Any

from harness.commands.name_values import parse_settings
from stochmatroid import InputError

_PROPERTY_OF_A_LINE = re.compile(r"(.+):(\w+=.*)", re.DOTALL)


def where_of(words: Sequence[str] | None) -> dict[str, list[str]]:
    """Read NAME=VALUE arguments. A name may be given several times, once for each value."""
    where: dict[str, list[str]] = {}
    for name, value in map(_pair, words or []):
        where.setdefault(name, []).append(value)
    return where


def pairs_of(words: Sequence[str] | None) -> dict[str, str]:
    return dict(map(_pair, words or []))


def lines_of(words: Sequence[str] | None) -> dict[str, dict[str, Any]]:
    """Read LABEL:PROPERTY=VALUE arguments."""
    lines: dict[str, dict[str, Any]] = {}
    for word in words or []:
        if not (found := _PROPERTY_OF_A_LINE.fullmatch(word)):
            raise InputError(f"{word!r} must have the form LABEL:PROPERTY=VALUE")
        lines.setdefault(found[1], {}).update(parse_settings([found[2]]))
    return lines


def _pair(word: str) -> tuple[str, str]:
    """Read NAME=TEXT. A name may hold an = in brackets, as a variant's label does."""
    if not (found := re.fullmatch(r"((?:\(.*?\)|[^=(])+)=(.*)", word, re.DOTALL)):
        raise InputError(f"{word!r} must have the form NAME=VALUE")
    return found[1], found[2]
