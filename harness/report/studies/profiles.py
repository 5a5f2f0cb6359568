"""Dolan-Moré performance profiles."""

import math

import numpy as np
import pandas as pd

from harness.figures import canvas, style
from harness.figures.palette import Palette
from harness.report.section import Plot
from harness.report.studies.growth import MOST_LINES
from harness.report.studies.results import Results
from harness.report.studies.wording import not_drawn

_NEAR = 1.01


def performance_profile(times: pd.DataFrame) -> pd.DataFrame:
    """Divide each time by the best of its row. A task that was not done takes infinitely long."""
    return times.div(times.min(axis=1), axis=0).fillna(math.inf)


def profiles(results: Results, runs: pd.DataFrame) -> list[Plot]:
    labels = results.labels(runs)
    counts = runs[runs["borrowed_from"] == ""]["algorithm"].value_counts()
    instances = runs["instance"].nunique()
    everywhere = [label for label in labels if counts.get(label) == instances][:MOST_LINES]
    if len(everywhere) < 2:
        return []
    runs = runs[runs["algorithm"].isin(everywhere)]
    palette = Palette(results.methods)
    tasks = {
        "finish within the limit": runs["ratio"].notna() & ~runs["time_limit_reached"],
        f"be within {_NEAR - 1:.0%} of the reference": runs["ratio"] <= _NEAR,
    }
    figure, panels = canvas.grid(2, min(2, canvas.columns_that_fit()))
    keys = []
    for axes, (task, done) in zip(panels, tasks.items(), strict=True):
        times = runs.assign(time=runs["seconds"].where(done))
        factors = performance_profile(
            times.pivot(index="instance", columns="algorithm", values="time")
        )
        values = factors.to_numpy()
        end = 2 * values.max(initial=5.0, where=np.isfinite(values))
        for algorithm in everywhere:
            sorted_factors = np.sort(factors[algorithm].to_numpy())
            x = np.unique([1.0, *sorted_factors[np.isfinite(sorted_factors)], end])
            share = np.searchsorted(sorted_factors, x, side="right") / len(sorted_factors)
            look = palette.look(algorithm)
            keys += axes.step(x, share, where="post", markevery=[0, -1], label=algorithm, **look)
        canvas.number_axis(axes.xaxis, "log")
        axes.set(ylim=(-0.03, 1.03), title=style.wrapped(task, 20))
        axes.set(xlabel="time / fastest", ylabel="share of instances")
    canvas.legend(figure, keys)
    caption = (
        f"Dolan-Moré performance profiles over {instances} instances, for algorithms that ran here "
        "on all of them. A run that misses the goal counts as infinitely slow."
    )
    if others := [label for label in labels if label not in everywhere]:
        caption += f" {not_drawn(others)}"
    return [Plot("profiles", caption, figure)]
