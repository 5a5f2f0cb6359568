"""The specification of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from harness.analysis.display_names import DisplayNames
from harness.analysis.filters import Where
from harness.analysis.pipeline import Query
from harness.escaping import as_markup
from harness.value_text import as_list
from stochmatroid.errors import InputError

_MAX_DIGITS = 15


@dataclass(frozen=True, kw_only=True)
class TableRequest:
    """The arguments of `harness.table` that determine a table's content."""

    rows: str | Sequence[str] | None = "family"
    value: str | Sequence[str] = "ratio"
    algorithms: Sequence[str] | None = None
    where: Where | None = None
    labels: Mapping[Any, str] | None = None
    beside: str | Sequence[str] | None = None
    against: str | None = None
    repeats: str = "mean"
    reference: str = "optimum"
    matched: bool = True
    caption: str | None = None
    digits: int | None = None
    markup: bool = False
    notes: bool = True

    def __post_init__(self) -> None:
        is_count = isinstance(self.digits, Integral) and 0 <= self.digits <= _MAX_DIGITS
        if self.digits is not None and not is_count:
            raise InputError(f"digits is {self.digits!r}; give an integer from 0 to {_MAX_DIGITS}")

    @property
    def is_wide(self) -> bool:
        """Whether the table shows a single value, with a column for each algorithm."""
        return isinstance(self.value, str)

    def query(self) -> Query:
        return Query(
            by=list(dict.fromkeys(as_list(self.rows))),
            values=as_list(self.value),
            algorithms=as_list(self.algorithms),
            where=self.where or {},
            beside=as_list(self.beside) if self.is_wide else [],
            against=self.against,
            repeats=self.repeats,
            reference=self.reference,
            matched=self.matched,
            tests_the_value=self.is_wide,
        )

    def naming(self) -> DisplayNames:
        return DisplayNames(self.labels or {}, self.markup)

    def given_caption(self) -> str:
        """Return the caller's caption, or "" if there is none."""
        if not self.caption:
            return ""
        return as_markup(self.caption) if self.markup else self.caption
