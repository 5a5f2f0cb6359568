"""The opening figure: how ratios and times are spread, with their tails in sight."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from harness.report import style
from harness.report.studies.wording import RATIO_AXIS, RATIO_SCALE
from harness.report.style import Palette

CAPTION = (
    "Above, the share of instances with at least the ratio on the axis; each curve ends "
    "at the worst. Below, the share that is finished in a given time. The algorithms of one column "
    "ran on the same instances; a dotted curve adds those on which a rival was not run. "
    f"A run without an answer counts as worse than any. {RATIO_SCALE}"
)


def figure(
    by_kind: dict[str, pd.DataFrame], subject_runs: pd.DataFrame, palette: Palette
) -> Figure:
    """A column for each of the first two kinds of matroid."""
    shown = dict(list(by_kind.items())[:2])
    drawn = Figure((style.COLUMN_WIDTH, 3.0), layout="constrained")
    ratio_panels, time_panels = drawn.subplots(
        2, len(shown), squeeze=False, sharex="row", sharey="row"
    )
    everything = pd.concat(shown.values())
    ratios = np.append(everything["ratio"], subject_runs["ratio"])
    largest, most = float(ratios.max(initial=1.1, where=np.isfinite(ratios))), 7
    notes: dict[str, Line2D] = {}
    for (kind, runs), above, below in zip(shown.items(), ratio_panels, time_panels, strict=True):
        for label, own in runs.groupby("algorithm", observed=True):
            _tail(above, own, 2 * largest, palette.look(str(label)))
            if own["borrowed_seconds"].isna().all():
                _finished(below, own, palette.look(str(label)))
        # Its worst cases must not be hidden because a rival did not run there.
        whole = subject_runs[subject_runs["kind"] == kind]
        most = max(most, len(whole), runs["instance"].nunique())
        if len(whole) > runs["instance"].nunique():
            subject = whole["algorithm"].iloc[0]
            look = {"color": palette.look(subject)["color"], "linestyle": ":"}
            _tail(above, whole, 2 * largest, look)
            notes.update([style.key(f"{style.wrapped(subject, 30)}, all instances", **look)])
        above.set(title=f"{kind}, n = {runs['instance'].nunique():,}", xlabel=RATIO_AXIS)
        below.set_xlabel("seconds*" if runs["interpreted"].any() else "seconds")

    style.ratio_scale(ratio_panels[0], max(largest, 1.7), "x")
    ratio_panels[0].set(yscale="log", ylim=(0.6 / most, 1.3), ylabel="share at or above")
    style.log_scale(time_panels[0], everything["seconds"].dropna())
    time_panels[0].set(ylim=(-0.03, 1.05), ylabel="share finished")
    for axes in (ratio_panels[0], time_panels[0]):
        axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
        axes.yaxis.set_minor_locator(NullLocator())
    if everything["interpreted"].any():
        notes.update([style.key("* partly in the interpreter")])
    if (everything["reference_kind"] == "bound").any():
        notes.update([style.key("some ratios are against a bound")])
    palette.legend(drawn, everything["algorithm"].sort_values().unique(), list(notes.items()))
    return drawn


def _tail(axes: Axes, runs: pd.DataFrame, beyond: float, look: dict) -> None:
    ratios = np.sort(runs["ratio"].fillna(np.inf).clip(1, beyond).to_numpy())
    shares = np.arange(len(ratios), 0, -1) / len(ratios)
    axes.step(np.append(1, ratios) - 1, np.append(1, shares), where="pre", markevery=[-1], **look)


def _finished(axes: Axes, runs: pd.DataFrame, look: dict) -> None:
    done = runs["ratio"].notna() & ~runs["time_limit_reached"]
    seconds = np.sort(runs.loc[done, "seconds"].dropna().to_numpy())
    if len(seconds):
        shares = np.arange(len(seconds) + 1) / len(runs)
        axes.step(np.append(seconds[0], seconds), shares, where="post", markevery=[-1], **look)
