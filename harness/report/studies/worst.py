"""The instances that were constructed, or found by search, as worst cases."""

from typing import Any

import pandas as pd

from harness.analysis.curves import nominal_size, settings, settings_that_sweep
from harness.analysis.keys import ordered
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.studies.casts import MOST_DOTS
from harness.study_list import WORSENS_WITH
from stochmatroid.greedy import harmonic_number

_FIGURES = {"staircase": "staircase", "trap": "worst", "harmonic": "worst"}


def worst(results: Results) -> Section | None:
    runs, where = results.of("worst")
    # Only a suite can say that other instances belong here.
    if "studies" not in where:
        runs, where = results.of("worst", worst_case=True)
    if runs["ratio"].isna().all():
        return None
    plots: list[Plot] = []
    for shape, name in _FIGURES.items():
        is_taken = name in [plot.name for plot in plots]
        plots += _plot(results, f"{name}-2" if is_taken else name, where | {"structure": shape})
    table = results.table(
        "worst",
        "The ratio of every run on the bad instances.",
        rows="instance",
        beside=["rank", "scenarios"],
        algorithms=results.labels(runs),
        where=where,
    )
    return Section("Worst-case instances", plots, [table], is_further=True)


def _plot(results: Results, name: str, where: dict[str, Any]) -> list[Plot]:
    """Draw one generator against the size with which it gets worse, if that was varied."""
    runs = results.chosen(where)
    size = WORSENS_WITH[where["structure"]]
    swept = settings_that_sweep(runs, size) if len(runs) else []
    if not swept:
        return []
    runs = runs.assign(setting=settings(runs, size))
    runs = runs[runs["setting"].isin(swept)]
    plot = results.plot(
        name,
        "Instances built to be bad for the greedy. The dotted line, added to the call's figure, is "
        "H(k) = 1 + 1/2 + … + 1/k.",
        x=size,
        algorithms=results.labels(runs, exact=False)[:MOST_DOTS],
        panels="setting",
        where=where | {"setting": swept},
    )
    for axes, setting in zip(plot.figure.axes, ordered(swept, []), strict=False):
        _draw_harmonic_numbers(axes, runs[runs["setting"] == setting], size)
    return [plot]


def _draw_harmonic_numbers(axes: Any, runs: pd.DataFrame, size: str) -> None:
    scenarios = runs["scenarios"].groupby(nominal_size(runs, size)).max().astype(int)
    axes.plot(scenarios.index, scenarios.map(harmonic_number), ":", color="#444444", zorder=3.5)
