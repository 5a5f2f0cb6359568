"""What a study hands to the report."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from matplotlib.figure import Figure

from harness.report.series import Series
from harness.report.table import Table

_SERIES_PER_FIGURE, _MOST_FIGURES = 10, 4


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Section:
    title: str
    answer: str
    plots: list[Plot]  # the first is shown, and the others are folded away
    tables: list[Table]
    findings: list[str] = field(default_factory=list)  # at most three
    # Its files are written as ever, but it is beside the point of this report.
    in_appendix: bool = False


def paged(
    name: str, caption: str, series: Sequence[Series], draw: Callable[[Sequence[Series]], Figure]
) -> list[Plot]:
    """As many figures as the series need, up to a limit that the caption then states."""
    shown = min(len(series), _SERIES_PER_FIGURE * _MOST_FIGURES)
    if shown < len(series):
        caption += f" Only {shown} of {len(series)} series are drawn; the table has them all."
    size = math.ceil(shown / math.ceil(shown / _SERIES_PER_FIGURE)) if shown else 1
    pages = [series[start : min(start + size, shown)] for start in range(0, shown, size)]
    return [
        Plot(f"{name}-{number}" if number > 1 else name, caption, draw(page))
        for number, page in enumerate(pages, 1)
    ]
