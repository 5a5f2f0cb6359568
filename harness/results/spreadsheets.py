"""CSV in which text stays text: a spreadsheet must not run a label as a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

_RISKY = re.compile(r"'*\s*[=+\-@\t\r]")
# An algorithm may print these. A NUL makes a file binary, and the csv module leaves a lone carriage
# return unquoted, so that it would end the row.
_UNREADABLE = str.maketrans({"\0": "\N{REPLACEMENT CHARACTER}", "\r": "\n"})


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in (header, *rows))
    return text.getvalue()


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        text = value.translate(_UNREADABLE)
        return f"'{text}" if _RISKY.match(text) else text
    return "" if isinstance(value, float) and math.isnan(value) else value
