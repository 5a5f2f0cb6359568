"""CSV output in which text is escaped, so that a spreadsheet cannot run it as a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

_FORMULA_START = re.compile(r"'*\s*[=+\-@\t\r]")
# An algorithm may print these characters. A NUL makes a file binary, and the csv module does not
# quote a lone carriage return, which would then end the row.
_CONTROL_REPLACEMENTS = str.maketrans({"\0": "\N{REPLACEMENT CHARACTER}", "\r": "\n"})


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return a table as CSV text, with an apostrophe before text that resembles a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        map(_escape_cell, row) for row in (header, *rows)
    )
    return text.getvalue()


def unescape_cell(cell: str) -> str:
    """Remove the apostrophe that `to_csv` adds before text that resembles a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA_START.match(cell) else cell


def _escape_cell(value: Any) -> Any:
    if isinstance(value, str):
        text = value.translate(_CONTROL_REPLACEMENTS)
        return f"'{text}" if _FORMULA_START.match(text) else text
    return "" if isinstance(value, float) and math.isnan(value) else value
