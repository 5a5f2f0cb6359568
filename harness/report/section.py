"""What a study hands to the report."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from matplotlib.figure import Figure

from harness.tables.table import Table


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    figure: Figure
    # The Python call that plots it.
    call: str
    # Identifies the means that it shows, so that duplicates can be found. It may be empty.
    content: frozenset[Hashable]
    # Whether it is on the second page even if its section is on the first.
    is_further: bool = False


@dataclass(frozen=True)
class Section:
    """The figures and tables of one study.

    The first page has the first table of the report, and the figures and counts of the leading
    sections. A table that goes with counts is folded below them. The rest is on the second page.
    """

    title: str
    plots: list[Plot]
    tables: list[Table]
    # Sentences that count runs, proofs or failures. A report draws no conclusions.
    counts: list[str] = field(default_factory=list)
    is_further: bool = False
