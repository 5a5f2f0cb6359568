"""`plot` and `table`, which hand their options on to the Python functions."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from harness.analysis.request import TableRequest
from harness.figures.plotting import PlotRequest
from harness.figures.style import COLUMN_WIDTH, Look
from harness.report import exhibits
from stochmatroid import InputError


def plot(folder: Path, out: Path, look: Look, height: float | None, **options: Any) -> str:
    size = None if height is None else (look.width or COLUMN_WIDTH, height)
    colors = _pairs(options.pop("colors"))
    exhibits.plot(
        folder, PlotRequest(size=size, colors=colors, **_parsed(options)), look, None, out
    )
    return f"Figure: {out}"


def table(folder: Path, out: Path | None, caption: str | None, **options: Any) -> str:
    if len(options["value"]) == 1:
        options["value"] = options["value"][0]
    made = exhibits.table(folder, TableRequest(**_parsed(options)), caption, out)[0]
    return made.markdown().rstrip() if out is None else f"Table: {out}"


def _parsed(options: dict[str, Any]) -> dict[str, Any]:
    where: dict[str, list[str]] = {}
    for word in options["where"] or []:
        for name, value in _pairs([word]).items():
            where.setdefault(name, []).append(value)
    return options | {"where": where, "labels": _pairs(options["labels"])}


def _pairs(words: Sequence[str] | None) -> dict[str, str]:
    """Read NAME=TEXT arguments. A name may hold an = in brackets, as a variant's label does."""
    pairs = {}
    for word in words or []:
        if not (found := re.fullmatch(r"((?:\(.*?\)|[^=(])+)=(.*)", word, re.DOTALL)):
            raise InputError(f"{word!r} must have the form NAME=VALUE")
        pairs[found[1]] = found[2]
    return pairs
