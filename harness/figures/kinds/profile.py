"""Performance profiles: the fraction of instances on which an algorithm is within a given factor.

For times, this is the profile of Dolan and Moré, relative to the fastest algorithm shown. For
ratios, the factor is relative to the reference. A run without a feasible solution has an infinite
factor.
"""

import numpy as np
import pandas as pd

from harness.analysis.cells import Cell
from harness.figures.panel import Panel
from harness.figures.ticks import set_up_numeric_axis
from stochmatroid.errors import InputError

# Times are clipped to this, to avoid division by zero.
_MIN_SECONDS = 1e-9


def draw(panel: Panel) -> None:
    is_time = panel.value.is_time
    cells = [c for c in panel.cells if not (is_time and c.timing.borrowed_seconds is not None)]
    set_up_numeric_axis(panel.axes.xaxis, panel.request.xscale or ("log" if is_time else "linear"))
    set_up_numeric_axis(panel.axes.yaxis, panel.request.yscale or "linear")
    x_label = panel.text("time / fastest time") if is_time else panel.value_title
    panel.set_axis_labels(x_label, panel.text("fraction of instances"))
    cells = [cell for cell in cells if cell.quality.measured]
    if not cells:
        return
    factors = _time_factors(cells) if is_time else [_values(panel, cell) for cell in cells]
    if not len(factors[0]):
        return
    start, end = _x_range(panel, factors)
    for cell, values in zip(cells, factors, strict=True):
        x = np.unique([start, *values[np.isfinite(values)], end])
        fractions = np.searchsorted(np.sort(values), x, side="right") / len(values)
        panel.draw_steps(cell.algorithm, x, fractions)
        panel.mark_at_edge(cell.algorithm, (x[0], fractions[0]))
        panel.mark_cells(cell.algorithm, [end], [fractions[-1]], [cell])
    if panel.axes.get_yscale() == "linear":
        panel.axes.update_datalim([(end, 0), (end, 1)])


def _values(panel: Panel, cell: Cell) -> np.ndarray:
    values = panel.instance_values(cell)[cell.runs["measured"]]
    return values.fillna(np.inf).to_numpy()  # type: ignore[no-any-return]


def _time_factors(cells: list[Cell]) -> list[np.ndarray]:
    """Divide each time by the fastest on its instance. A stopped run takes infinitely long."""
    if not all(cell.is_matched for cell in cells):
        raise InputError(
            "a performance profile of times needs algorithms that ran on the same instances; "
            "select them with `algorithms` or `where`"
        )
    finished = [_times_to_finish(cell.runs[cell.runs["measured"]]) for cell in cells]
    times = pd.concat(finished, axis=1, ignore_index=True, join="inner")
    factors = times.div(times.min(axis=1), axis=0).fillna(np.inf)
    return [factors[column].to_numpy() for column in factors]


def _times_to_finish(runs: pd.DataFrame) -> pd.Series:
    has_finished = np.isfinite(runs["cost"]) & runs["ratio"].notna() & ~runs["time_limit_reached"]
    seconds = runs["seconds"].clip(lower=_MIN_SECONDS).where(has_finished)
    return seconds.set_axis(runs["instance_id"])


def _x_range(panel: Panel, factors: list[np.ndarray]) -> tuple[float, float]:
    """Return the x range of all curves. It extends past the last step, so that the step shows."""
    finite = np.concatenate([values[np.isfinite(values)] for values in factors])
    best = 0.0 if panel.value.name == "excess" else 1.0
    start = finite.min(initial=best)
    end = finite.max(initial=best)
    if panel.value.is_time:
        return start, 1.3 * end
    return start, end + max(0.05 * (end - start), 1e-3)
