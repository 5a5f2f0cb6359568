"""What a study hands to the report."""

from dataclasses import dataclass, field

from matplotlib.figure import Figure

from harness.tables.table import Table


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    figure: Figure
    # The Python that draws it.
    call: str


@dataclass(frozen=True)
class Section:
    title: str
    plots: list[Plot]
    tables: list[Table]
    # Two or three, which open it. A further study has none.
    sentences: list[str] = field(default_factory=list)
    # It goes to the second page, if the report has the core experiment for its first.
    is_further: bool = False
    # How many of its figures are shown. The others are folded away.
    shown_plots: int = 1

    def __post_init__(self) -> None:
        # A study gives an empty sentence where it has nothing to say.
        self.sentences[:] = filter(None, self.sentences)
