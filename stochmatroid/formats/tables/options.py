"""The column roles that the user specifies with flags or arguments."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

Names = str | Iterable[Any] | None


@dataclass(frozen=True)
class ColumnOptions:
    """The column names that the user gave for each role, or None where there are none."""

    nodes: Names = None
    first_stage: Any = None
    scenarios: Names = None
    ignore: Names = None
    scenario_column: Any = None


def split_names(given: Names, known: Iterable[str] = ()) -> list[str]:
    """Return column names from a list, or from a single string such as `calm,storm`."""
    if given is None:
        return []
    if isinstance(given, str):
        given = [given] if given in known else next(csv.reader([given], skipinitialspace=True))
    return [str(name).strip() for name in given]
