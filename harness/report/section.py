"""The sections and figures that studies contribute to a report."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from matplotlib.figure import Figure

from harness.tables.table import Table


@dataclass(frozen=True)
class Plot:
    """A figure of a report, before it is rendered."""

    name: str
    caption: str
    figure: Figure
    # The Python code that reproduces the figure.
    call: str
    # Identifies the data shown, so that duplicate figures can be found. It may be empty.
    content: frozenset[Hashable]
    # Whether the figure is on the second page even if its section is on the first.
    is_further: bool = False


@dataclass(frozen=True)
class Section:
    """The figures and tables of one study.

    The first page has the report's first table, and the figures and counts of each section that is
    not marked `is_further`. If such a section has counts, its tables are collapsed below them.
    Everything else is on the second page.
    """

    title: str
    plots: list[Plot]
    tables: list[Table]
    # Sentences that count runs, proofs or failures. A report draws no conclusions.
    counts: list[str] = field(default_factory=list)
    is_further: bool = False
