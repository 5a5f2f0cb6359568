"""Dolan-Moré performance profiles."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.report import style
from harness.report.section import Plot
from harness.report.studies.results import MOST_SERIES, Results

_NEAR = 1.01


def performance_profile(times: pd.DataFrame) -> pd.DataFrame:
    """Each time over the best on its instance (a row); infinite where the task was not done."""
    return times.div(times.min(axis=1), axis=0).fillna(math.inf)


def profiles(runs: pd.DataFrame, results: Results) -> list[Plot]:
    counts, palette = runs[runs["borrowed_from"] == ""]["algorithm"].value_counts(), results.palette
    instances = runs["instance"].nunique()
    everywhere = [name for name in results.by_interest if counts[name] == instances][:MOST_SERIES]
    if len(everywhere) < 2 or runs.empty:
        return []
    runs = runs[runs["algorithm"].isin(everywhere)]
    tasks = {
        "finish within the limit": runs["ratio"].notna() & ~runs["time_limit_reached"],
        f"be within {_NEAR - 1:.0%} of the reference": runs["ratio"] <= _NEAR,
    }
    figure: Figure
    figure, panels = style.panels(2)
    for axes, (task, done) in zip(panels, tasks.items(), strict=True):
        times = runs.assign(time=runs["seconds"].where(done))
        factors = performance_profile(
            times.pivot(index="instance", columns="algorithm", values="time")
        )
        values = factors.to_numpy()
        end = 2 * values.max(initial=5.0, where=np.isfinite(values))
        for algorithm in everywhere:
            own = np.sort(factors[algorithm].to_numpy())
            x = np.unique([1.0, *own[np.isfinite(own)], end])
            share = np.searchsorted(own, x, side="right") / len(own)
            axes.step(x, share, where="post", markevery=[0, -1], **palette.look(algorithm))
        style.log_scale(axes, [1.0, end + 1e-3])
        axes.set(ylim=(-0.03, 1.03), title=style.wrapped(task, 22))
    figure.supxlabel("time, as a multiple of the fastest")
    figure.supylabel("share of instances")
    palette.legend(figure, everywhere)
    caption = (
        f"Dolan-Moré performance profiles over {runs['instance'].nunique()} instances, for the "
        "algorithms that ran on all of them. A run that misses the goal counts as infinitely slow."
    )
    return [Plot("profiles", caption, figure)]
