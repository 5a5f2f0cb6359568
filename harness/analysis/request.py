"""From a request to its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from harness.analysis.cells import Grouping, Where, filtered, grouped, listed_names
from harness.analysis.runs import per_instance
from harness.analysis.values import Value, with_values
from harness.analysis.variables import variable
from stochmatroid.errors import InputError


@dataclass(frozen=True)
class TableRequest:
    """What a table is to show. The fields are the arguments of `harness.table`."""

    rows: str | Sequence[str] | None = "family"
    value: str | Sequence[str] = "ratio"
    algorithms: Sequence[str] | None = None
    where: Where | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    beside: str | Sequence[str] | None = None
    against: str | None = None
    repeats: str = "mean"
    reference: str = "optimum"
    matched: bool = True


def cells_for(runs: pd.DataFrame, request: TableRequest) -> tuple[Grouping, dict[str, Value]]:
    """Return a request's cells, and its values by name."""
    by = listed_names(request.rows)
    names = listed_names(request.value)
    runs = per_instance(runs, request.repeats, request.reference)
    runs = filtered(runs, request.where, by[-1] if by else None)
    if runs.empty:
        raise InputError("none of these instances has a best known plan")
    runs, values = with_values(runs, names)
    runs = runs.assign(**{name: variable(runs, name) for name in listed_names(request.beside)})
    algorithms = listed_names(request.algorithms)
    grouping = grouped(runs, by, algorithms, request.matched, request.against)
    notes = list(grouping.notes)
    if any(cell.runs["is_repeated"].any() for cell in grouping.cells):
        notes.append(f"A repeated run counts once, with the {request.repeats} of its draws.")
    if not request.matched:
        notes.append("An algorithm has a mean only where it answered all its instances.")
    if request.reference == "best-known":
        notes.append("The reference is the best known plan.")
    return replace(grouping, notes=notes), dict(zip(names, values, strict=True))
