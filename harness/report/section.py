"""What a study hands to the report."""

from dataclasses import dataclass, field

from matplotlib.figure import Figure

from harness.tables.table import Table


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    figure: Figure
    # The Python that draws it, if `harness.plot` does.
    call: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    answer: str
    plots: list[Plot]  # the first is shown, and the others are folded away
    tables: list[Table]
    findings: list[str] = field(default_factory=list)
    # Its files are written as ever, but it is beside the point of this report.
    in_appendix: bool = False
    # It shows all its figures and tables, as the opening of a report does.
    is_unfolded: bool = False

    def __post_init__(self) -> None:
        # A study gives an empty finding where it has nothing to say.
        self.findings[:] = filter(None, self.findings)
