"""Figures of how a run's plan and bound improve while it goes on."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from harness.analysis.cells import Cell
from harness.figures import canvas, style
from harness.figures.palette import Palette
from harness.report.section import Plot
from harness.report.studies.results import Results

_NEAR = 0.01
_MOST_PANELS = 10


def values_at(run: Any, times: np.ndarray) -> np.ndarray:
    """Return a run's best cost and its bound at these times. Without a plan, it costs infinity."""
    # Its checked plan is there when it ends, whatever its history says.
    moments = [[0, np.inf, 0], *(run.history or []), [run.seconds, run.cost, run.lower_bound]]
    known = np.array(moments[: 1 if np.isnan(run.ratio) else None], float)
    known[:, 0] = np.minimum.accumulate(np.nan_to_num(known[::-1, 0], nan=np.inf))[::-1]
    # Times in a table are rounded.
    return known[np.searchsorted(known[:, 0], times * 1.001, side="right") - 1, 1:].T


def median_gap(runs: pd.DataFrame, times: np.ndarray) -> np.ndarray:
    """Return the median of cost over bound, less 1. It is infinite while most have no bound."""
    costs, bounds = np.stack([values_at(run, times) for run in runs.itertuples()], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.where(costs == bounds, 0, costs / bounds - 1)
    return np.median(np.nan_to_num(gaps, nan=np.inf, posinf=np.inf), axis=0)


def gaps_over_time(runs: pd.DataFrame, reference: str, times: np.ndarray) -> dict[str, np.ndarray]:
    """Return, by algorithm, how far each run is above the column `reference` at these times."""
    runs = runs.assign(seconds=runs["seconds"].fillna(runs["borrowed_seconds"]))
    gaps = {}
    for label, part in runs.groupby("algorithm", sort=False):
        costs = np.array([values_at(run, times)[0] for run in part.itertuples()])
        targets = part[reference].to_numpy()[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            gaps[str(label)] = np.where(costs == targets, 0, costs / targets - 1)
    return gaps


def quality_plot(results: Results, runs: pd.DataFrame, reference: str) -> Plot:
    """Draw how near each algorithm is to the column `reference` after a given time."""
    end = 1.3 * runs["time_limit"].max()
    times = np.geomspace(min(1e-3, end / 10), end, 120)
    gaps = gaps_over_time(runs, reference, times)
    figure, (above, below) = canvas.grid(2, 1, 17)
    palette = Palette(results.methods)
    borrowed = set(runs["algorithm"][runs["borrowed_seconds"].notna()])
    keys = []
    for label in results.labels(runs):
        look = palette.look(label) | {"linestyle": "--" if label in borrowed else "-"}
        step: dict[str, Any] = {"where": "post", "markevery": [-1], "label": label} | look
        keys += above.step(times, 100 * np.median(gaps[label], axis=0), **step)
        below.step(times, 100 * (gaps[label] <= _NEAR).mean(axis=0), **step)
    target = reference.replace("_", " ")
    _percent_axis(above, f"median % above {target}")
    below.set(xlabel="seconds", ylabel=f"% within {_NEAR:.0%} of it", ylim=(-4, 104))
    for axes in (above, below):
        canvas.number_axis(axes.xaxis, "log")
        axes.set_xlim(times[0] / 1.2, times[-1] * 1.2)
    keys += [style.key("timed on another machine", linestyle="--")] if borrowed else []
    canvas.legend(figure, keys)
    caption = (
        f"The best plan that each algorithm has after a given time, against the {target}, on the "
        "instances that it ran on. A run without a plan yet counts as worse than any, so a median "
        "starts once half have one. The upper axis is logarithmic above 0.1%."
    )
    return Plot("quality-vs-time", caption, figure)


def gap_plots(results: Results, largest: list[Cell]) -> list[Plot]:
    """Draw each anytime method's own gap, from its cell of the largest size in each setting."""
    panels: dict[str, list[Cell]] = {}
    for cell in largest:
        if cell.runs["history"].map(bool).any() and cell.runs["seconds"].notna().all():
            panels.setdefault(f"{cell.key[0]}, {cell.key[1]:,.0f} elements", []).append(cell)
    titles = list(panels)[:_MOST_PANELS]
    if not titles:
        return []
    columns = min(len(titles), canvas.columns_that_fit())
    figure, all_axes = canvas.grid(len(titles), columns)
    palette = Palette(results.methods)
    keys = []
    for axes, title in zip(all_axes, titles, strict=True):
        for cell in panels[title]:
            end = cell.runs["seconds"].max() + 1e-6
            times = np.geomspace(end / 200, end, 60)
            look = palette.look(cell.algorithm)
            gaps = 100 * median_gap(cell.runs, times)
            keys += axes.step(
                times, gaps, where="post", markevery=[-1], label=cell.algorithm, **look
            )
        canvas.number_axis(axes.xaxis, "log")
        _percent_axis(axes, "% above own bound")
        letters = canvas.letters_in(canvas.width() / columns) - 7
        axes.set(title=style.wrapped(title, letters), xlabel="seconds")
    canvas.legend(figure, keys)
    caption = (
        "The median, over the largest instances, of how far each anytime method's best cost is "
        "above its own lower bound. A line ends when its slowest run does. At 0 the optimum is "
        "proven. The axis is logarithmic above 0.1%."
    )
    return [Plot("gap-vs-time", caption, figure)]


def _percent_axis(axes: Axes, title: str) -> None:
    axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
    axes.set_yticks([0, 0.1, 1, 10, 100], ["0", "0.1", "1", "10", "100"])
    axes.set(ylim=(-0.03, 100), ylabel=style.wrapped(title, 20))
    axes.minorticks_off()
