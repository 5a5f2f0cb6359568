"""The validated arguments of a plot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from harness.analysis.display_names import DisplayNames
from harness.analysis.filters import Where
from harness.analysis.pipeline import Query
from harness.value_text import as_list, is_number
from stochmatroid.errors import InputError, unknown_name_error

_SCALES = ("linear", "log", "ratio")
_KINDS_WITH_X = ("sweep", "dots", "box")
# The kinds whose x axis is fixed, with the values that each can show. Empty means all values.
_KINDS_WITH_FIXED_X: dict[str, tuple[str, ...]] = {
    "scatter": (),
    "solved": (),
    "profile": ("ratio", "excess", "seconds"),
    "progress": ("ratio", "excess"),
}


@dataclass(frozen=True, kw_only=True)
class PlotRequest:
    """The arguments of `harness.plot` that determine what a figure shows."""

    x: str | None = None
    y: str | Sequence[str] = "ratio"
    kind: str = "sweep"
    algorithms: Sequence[str] | None = None
    panels: str | None = None
    where: Where | None = None
    labels: Mapping[Any, str] | None = None
    colors: Mapping[str, Any] | None = None
    lines: Mapping[str, Mapping[str, Any]] | None = None
    xscale: str | None = None
    yscale: str | None = None
    sharey: bool = False
    size: float | Sequence[float] | None = None
    repeats: str = "mean"
    reference: str = "optimum"
    markup: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.x, str | None):
            raise InputError(f"x is {self.x!r}; give one name, and use `panels` for another")
        self._check_kind()
        for scale in filter(None, (self.xscale, self.yscale)):
            if scale not in _SCALES:
                raise unknown_name_error("scale", scale, _SCALES)
        inches = as_list(self.size)
        if len(inches) > 2 or not all(is_number(side) and 1 <= side <= 60 for side in inches):
            raise InputError(
                f"the size is {self.size}; give a width, or a width and a height, "
                "from 1 to 60 inches"
            )

    def query(self) -> Query:
        return Query(
            by=[*as_list(self.panels), self.x or "column.algorithm"],
            values=["seconds"] if self.kind == "solved" else as_list(self.y),
            algorithms=as_list(self.algorithms),
            where=self.where or {},
            repeats=self.repeats,
            reference=self.reference,
        )

    def naming(self) -> DisplayNames:
        return DisplayNames(self.labels or {}, self.markup)

    def _check_kind(self) -> None:
        if self.kind not in (*_KINDS_WITH_X, *_KINDS_WITH_FIXED_X):
            raise unknown_name_error("kind", self.kind, (*_KINDS_WITH_X, *_KINDS_WITH_FIXED_X))
        if self.kind == "sweep" and self.x is None:
            raise InputError("a sweep needs a variable for its x axis; give x, such as x = rank")
        if self.kind in _KINDS_WITH_FIXED_X and self.x is not None:
            raise InputError(f"the kind {self.kind} has a fixed x axis; omit x")
        possible = _KINDS_WITH_FIXED_X.get(self.kind, ())
        for name in as_list(self.y):
            if possible and name not in possible:
                raise unknown_name_error(f"value for the kind {self.kind}:", name, possible)
