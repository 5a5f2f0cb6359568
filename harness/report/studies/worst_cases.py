"""Results on the worst-case instances, whether constructed or found by search."""

from typing import Any

import pandas as pd

from harness.analysis.curves import nominal_size, setting_names, settings_that_sweep
from harness.analysis.group_keys import order_levels
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.report.studies.algorithm_selection import MAX_DOTS
from harness.study_list import WORSENS_WITH
from stochmatroid.greedy import harmonic_number

_FIGURE_NAMES = {"staircase": "staircase", "trap": "worst", "harmonic": "worst"}
# Marker sizes in points. The first curve is drawn on top, so none hides a later one.
_NESTED_MARKER_SIZES = (3, 6.5, 8.5, 12.5)
_GREY = "#444444"


def build_section(results: Results) -> Section | None:
    """Return the section on worst-case instances, or None if they have no ratios."""
    runs, where = results.study_runs("worst")
    # Other instances are included only if the suite assigns them to this study.
    if "studies" not in where:
        runs, where = results.study_runs("worst", worst_case=True)
    if runs["ratio"].isna().all():
        return None
    plots: list[Plot] = []
    for shape, name in _FIGURE_NAMES.items():
        is_taken = name in [plot.name for plot in plots]
        plots += _plot(results, f"{name}-2" if is_taken else name, where | {"structure": shape})
    table = results.table(
        "worst",
        "Ratio of each run on the worst-case instances.",
        rows="instance",
        beside=["rank", "scenarios"],
        algorithms=results.labels(runs),
        where=where,
    )
    return Section("Worst-case instances", plots, [table], is_further=True)


def _plot(results: Results, name: str, where: dict[str, Any]) -> list[Plot]:
    """Plot one generator's ratios against the size with which they grow, if that was varied."""
    runs = results.select(where)
    size = WORSENS_WITH[where["structure"]]
    swept = settings_that_sweep(runs, size) if len(runs) else []
    if not swept:
        return []
    runs = runs.assign(setting=setting_names(runs, size))
    runs = runs[runs["setting"].isin(swept)]
    labels = results.labels(runs, exact=False)[:MAX_DOTS]
    plot = results.plot(
        name,
        "Ratio on worst-case instances for the greedy. Coinciding curves have nested markers. The "
        "dotted line is H(k) = 1 + 1/2 + … + 1/k. The Python code omits that line, and the values "
        "of k on the rank axis.",
        x=size,
        algorithms=labels,
        panels="setting",
        where=where | {"setting": swept},
        labels={setting: _title(where["structure"], setting) for setting in swept},
        lines={
            x: {"markersize": points}
            for x, points in zip(labels, _NESTED_MARKER_SIZES, strict=False)
        },
    )
    for axes, setting in zip(plot.figure.axes, order_levels(swept, []), strict=False):
        _show_scenarios(axes, runs[runs["setting"] == setting], size)
    return [plot]


def _title(structure: str, setting: str) -> str:
    """Return a panel's title, such as "Trap instances, k = 1" for "trap scenarios=1"."""
    family, *parameters = setting.split(" ")
    if family != structure:
        return setting
    equations = [x.replace("scenarios=", "k=").replace("=", " = ") for x in parameters]
    return ", ".join([f"{structure.capitalize()} instances", *equations])


def _show_scenarios(axes: Any, runs: pd.DataFrame, size: str) -> None:
    """Add the curve H(k), and add k to the tick labels if it grows with the rank."""
    scenarios = runs["scenarios"].groupby(nominal_size(runs, size)).max().astype(int)
    harmonic = scenarios.map(harmonic_number)
    axes.plot(scenarios.index, harmonic, ":", color=_GREY, zorder=3.5)
    middle = len(harmonic) // 2
    place = harmonic.index[middle], harmonic.iloc[middle]
    offset = (-10, 8) if scenarios.nunique() == 1 else (8, -12)
    axes.annotate("H(k)", place, offset, textcoords="offset points", color=_GREY)
    if size == "rank" and scenarios.nunique() > 1:
        axes.set_xticks(scenarios.index, [f"{r:,.0f}\n({k})" for r, k in scenarios.items()])
        axes.set_xlabel("rank r (scenarios k)")
