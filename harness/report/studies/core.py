"""What the sections of the study share: their runs, their algorithms and their figures' style."""

from typing import Any

import pandas as pd

from harness.analysis.choosing import Where
from harness.analysis.curves import settings
from harness.figures import canvas, style
from harness.jobs.methods import BUILT_IN
from harness.report import forms
from harness.report.forms import Form, label_of
from harness.report.results import Results
from harness.report.section import Plot
from harness.study_list import CORE

# In inches.
_PAGE_WIDTH = 7.0
_HEIGHT_OF_ONE_ROW = 2.4
_MOST_IN_A_ROW = 5
_USUAL_FONT = 7

# A figure has one of each pair of roundings in a panel, and so at most four of these curves.
NAMED = (forms.GREEDY, forms.DRS, forms.BASE_LP)
TIMED = (*NAMED, forms.MILP, forms.SEARCH)
VARIANTS = (forms.GREEDY, forms.FINER, forms.DRS_PRUNED, forms.BASE_LP_PRUNED, forms.RULE_PRUNED)
GREEDIES = (forms.GREEDY, forms.PRUNED, forms.FINER, forms.RULE_PRUNED)
TABULATED = (
    *NAMED,
    *(forms.PRUNED, forms.DRS_PRUNED, forms.BASE_LP_PRUNED),
    *(forms.FINER, forms.FINER_PRUNED, forms.RULE_PRUNED),
)


def has_core(results: Results) -> bool:
    runs = results.chosen({**results.scope, "studies": CORE})
    return results.subject in set(runs["algorithm"])


def part_of_the_core(results: Results, study: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the runs of one part and their `where`. There are none unless the subject answered."""
    where = {**results.scope, "studies": study}
    runs = results.chosen(where)
    has_subject = runs["ratio"][runs["algorithm"] == results.subject].notna().any()
    return (runs if has_subject else runs[:0]), where


def labels_of(results: Results, runs: pd.DataFrame, wanted: tuple[Form, ...]) -> list[str]:
    """Return the subject, users' algorithms, and these forms, as far as the runs have them."""
    own = [
        label
        for label in results.labels(runs)
        if label == results.subject or results.methods[label] not in BUILT_IN
    ]
    return list(dict.fromkeys([*own, *filter(None, (label_of(runs, form) for form in wanted))]))


def display_names(runs: pd.DataFrame, shown: list[str], swept: str | None = None) -> dict[str, str]:
    """Return the `labels` of a figure or table of these algorithms, by family or setting."""
    algorithms = {x: name for x, name in forms.algorithm_names(runs).items() if x in shown}
    groups = settings(runs, swept) if swept else runs["family"]
    names = {group: forms.setting_name(group) for group in groups.unique()}
    return algorithms | {group: name for group, name in names.items() if name != group}


def with_one_rounding(results: Results, where: Where) -> dict[str, Any]:
    """Restrict base-LP rounding to the instances on which it stands in for DRS."""
    beside_drs = results.chosen({**where, "base_lp_beside_drs": True})
    if beside_drs.empty or results.subject in set(beside_drs["algorithm"]):
        return dict(where)
    return {**where, "base_lp_beside_drs": False}


def sweep_plot(
    results: Results,
    name: str,
    caption: str,
    wanted: tuple[Form, ...],
    *,
    x: str,
    where: Where,
    y: str = "ratio",
    panels: str = "setting",
    **arguments: Any,
) -> Plot:
    """Plot some forms against `x`, in panels that fill the width of a page.

    Further `arguments` go to `harness.plot`.
    """
    where = with_one_rounding(results, where)
    runs = results.chosen(where, x)
    shown = labels_of(results, runs, wanted)
    labels = display_names(runs, shown, x if panels == "setting" else None)
    arguments["labels"] = labels | arguments.get("labels", {})
    if y == "ratio":
        arguments["yscale"] = "ratio"
    arguments |= _size(results.variable(runs, panels, x).nunique())
    shared = {"x": x, "y": y, "panels": panels, "algorithms": shown, "where": where}
    return results.plot(name, caption, **shared, **({"sharey": True} | arguments))


def page_width() -> dict[str, Any]:
    """Return the argument `size` for a full page, unless the user chose a width or font size."""
    is_default = canvas.width() == style.COLUMN_WIDTH and style.points("font.size") <= _USUAL_FONT
    return {"size": _PAGE_WIDTH} if is_default else {}


def _size(panels: int) -> dict[str, Any]:
    if panels == 1 or not page_width():
        return {}
    return {"size": [_PAGE_WIDTH, _HEIGHT_OF_ONE_ROW]} if panels <= _MOST_IN_A_ROW else page_width()
