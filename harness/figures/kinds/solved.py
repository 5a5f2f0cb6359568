"""The number of instances solved to optimality within a given time, excluding stopped runs."""

import numpy as np
import pandas as pd

from harness.figures.panel import Panel
from harness.figures.ticks import set_up_numeric_axis
from stochmatroid.solution import OPTIMALITY_TOLERANCE


def draw(panel: Panel) -> None:
    total = max(cell.quality.measured for cell in panel.cells)
    set_up_numeric_axis(panel.axes.xaxis, panel.request.xscale or "log")
    set_up_numeric_axis(panel.axes.yaxis, panel.request.yscale or "linear", range(total + 1))
    panel.set_axis_labels(
        panel.value_title, panel.naming.of("solved", default=_y_title(panel, total))
    )
    cells = [cell for cell in panel.cells if cell.timing.borrowed_seconds is None]
    cells = [cell for cell in cells if cell.quality.measured]
    if not cells:
        return
    seconds = pd.concat([cell.runs["seconds"] for cell in cells])
    for cell in cells:
        runs = cell.runs[cell.runs["measured"]]
        is_solved = (runs["ratio"] <= 1 + OPTIMALITY_TOLERANCE) & ~runs["time_limit_reached"]
        times = np.sort(runs["seconds"][is_solved].dropna())
        x = [seconds.min(), *times, seconds.max()]
        panel.draw_steps(cell.algorithm, x, [*range(len(times) + 1), len(times)])
        panel.mark_cells(cell.algorithm, [seconds.max()], [len(times)], [cell])


def _y_title(panel: Panel, total: int) -> str:
    """Return the y-axis title. `labels` also accepts the shorter key "solved, of N"."""
    return panel.naming.of(f"solved (out of {total:,})", f"solved, of {total:,}")
