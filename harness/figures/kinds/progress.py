"""Progress curves: the mean ratio of the incumbent against time."""

import numpy as np

from harness.analysis.histories import mean_ratio_over_time
from harness.figures.panel import Panel
from harness.figures.ticks import set_up_numeric_axis


def draw(panel: Panel) -> None:
    set_up_numeric_axis(panel.axes.xaxis, panel.request.xscale or "log")
    set_up_numeric_axis(panel.axes.yaxis, panel.value_scale)
    panel.set_axis_labels(panel.naming.of("seconds"), panel.value_title)
    curves = [mean_ratio_over_time(panel.analysis, cell) for cell in panel.cells]
    # A solution remains available after its run has ended, so all curves end at the same time.
    end = 1.3 * max((times[-1] for times, _ in curves if len(times)), default=1.0)
    for cell, (times, ratios) in zip(panel.cells, curves, strict=True):
        x = np.append(times, end)
        y = np.append(ratios, ratios[-1] if len(ratios) else cell.quality.mean_ratio)
        if panel.value.name == "excess":
            y = 100 * (y - 1)
        panel.draw_steps(cell.algorithm, x, y)
        panel.mark_cells(cell.algorithm, x[-1:], y[-1:], [cell])
        if cell.timing.borrowed_seconds is not None:
            _mark_reused_times(panel, cell.algorithm)


def _mark_reused_times(panel: Panel, label: str) -> None:
    """Dash a line whose times were measured elsewhere, unless the user has set its style."""
    overrides = (panel.request.lines or {}).get(label, {})
    if overrides.keys().isdisjoint({"linestyle", "ls", "dashes"}):
        panel.lines[label].set_linestyle("--")
    panel.add_remark(f"timed on another machine: {label}")
