"""The kinds of plot. Each module plots one statistic of a list of cells into one Axes."""

from collections.abc import Callable

from harness.figures.kinds import box, dots, profile, progress, scatter, solved, sweep
from harness.figures.panel import Panel

KINDS: dict[str, Callable[[Panel], None]] = {
    "sweep": sweep.draw,
    "dots": dots.draw,
    "box": box.draw,
    "scatter": scatter.draw,
    "solved": solved.draw,
    "profile": profile.draw,
    "progress": progress.draw,
}
