"""The runs, algorithms and figure layout that the sections of the main study share."""

from typing import Any

import pandas as pd

from harness.analysis.curves import setting_names
from harness.analysis.filters import Where
from harness.figures import canvas, style
from harness.jobs.methods import BUILT_IN
from harness.report import display_names
from harness.report.display_names import NamedAlgorithm, label_of
from harness.report.results import Results
from harness.report.section import Plot
from harness.study_list import CORE

# In inches.
_PAGE_WIDTH = 7.0
_SINGLE_ROW_HEIGHT = 2.4
_MAX_PANELS_PER_ROW = 5
_DEFAULT_FONT_SIZE = 7

# A panel shows either DRS or base-LP rounding, so each figure has at most four of these curves.
MAIN = (display_names.GREEDY, display_names.DRS, display_names.BASE_LP)
TIMED = (*MAIN, display_names.MILP, display_names.BRANCH_BOUND)
VARIANTS = (
    display_names.GREEDY,
    display_names.FINER,
    display_names.DRS_PRUNED,
    display_names.BASE_LP_PRUNED,
    display_names.RULE_PRUNED,
)
GREEDY_VARIANTS = (
    display_names.GREEDY,
    display_names.PRUNED,
    display_names.FINER,
    display_names.RULE_PRUNED,
)
TABULATED = (
    *MAIN,
    *(display_names.PRUNED, display_names.DRS_PRUNED, display_names.BASE_LP_PRUNED),
    *(display_names.FINER, display_names.FINER_PRUNED, display_names.RULE_PRUNED),
)


def has_core(results: Results) -> bool:
    """Return whether the subject has runs in the core experiment."""
    runs = results.select({**results.base_filter, "studies": CORE})
    return results.subject in set(runs["algorithm"])


def assigned_runs(results: Results, study: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return a study's runs and their `where`. The runs are empty if the subject has no ratio."""
    where = {**results.base_filter, "studies": study}
    runs = results.select(where)
    has_subject = runs["ratio"][runs["algorithm"] == results.subject].notna().any()
    return (runs if has_subject else runs[:0]), where


def labels_of(
    results: Results, runs: pd.DataFrame, wanted: tuple[NamedAlgorithm, ...]
) -> list[str]:
    """Return the labels of the subject, users' algorithms and `wanted` that occur in the runs."""
    own = [
        label
        for label in results.labels(runs)
        if label == results.subject or results.methods[label] not in BUILT_IN
    ]
    return list(dict.fromkeys([*own, *filter(None, (label_of(runs, named) for named in wanted))]))


def display_labels(
    runs: pd.DataFrame, shown: list[str], swept: str | None = None
) -> dict[str, str]:
    """Return the argument `labels` for a figure or table of these algorithms and groups."""
    algorithms = {x: name for x, name in display_names.algorithm_names(runs).items() if x in shown}
    groups = setting_names(runs, swept) if swept else runs["family"]
    names = {group: display_names.setting_name(group) for group in groups.unique()}
    return algorithms | {group: name for group, name in names.items() if name != group}


def with_one_rounding(results: Results, where: Where) -> dict[str, Any]:
    """Restrict base-LP rounding to the instances on which it replaces DRS."""
    beside_drs = results.select({**where, "base_lp_beside_drs": True})
    if beside_drs.empty or results.subject in set(beside_drs["algorithm"]):
        return dict(where)
    return {**where, "base_lp_beside_drs": False}


def sweep_plot(
    results: Results,
    name: str,
    caption: str,
    wanted: tuple[NamedAlgorithm, ...],
    *,
    x: str,
    where: Where,
    y: str = "ratio",
    panels: str = "setting",
    **arguments: Any,
) -> Plot:
    """Plot the `wanted` algorithms against `x`, in panels that fill the width of a page.

    Further `arguments` go to `harness.plot`.
    """
    where = with_one_rounding(results, where)
    runs = results.select(where, x)
    shown = labels_of(results, runs, wanted)
    labels = display_labels(runs, shown, x if panels == "setting" else None)
    arguments["labels"] = labels | arguments.get("labels", {})
    if y == "ratio":
        arguments["yscale"] = "ratio"
    arguments |= _size_argument(results.variable(runs, panels, x).nunique())
    shared = {"x": x, "y": y, "panels": panels, "algorithms": shown, "where": where}
    return results.plot(name, caption, **shared, **({"sharey": True} | arguments))


def page_width() -> dict[str, Any]:
    """Return the argument `size` for a full page, unless the user chose a width or font size."""
    is_default = (
        canvas.figure_width() == style.COLUMN_WIDTH
        and style.font_points("font.size") <= _DEFAULT_FONT_SIZE
    )
    return {"size": _PAGE_WIDTH} if is_default else {}


def _size_argument(panels: int) -> dict[str, Any]:
    if panels == 1 or not page_width():
        return {}
    return (
        {"size": [_PAGE_WIDTH, _SINGLE_ROW_HEIGHT]}
        if panels <= _MAX_PANELS_PER_ROW
        else page_width()
    )
