"""What the sections of the core experiment share: its runs, its methods and their plain names."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from harness.figures import canvas, style
from harness.jobs.methods import BUILT_IN
from harness.report.results import Results
from harness.study_list import CORE

# In inches.
_ACROSS_A_PAGE = [7.0, 2.4]
_MOST_IN_A_ROW = 5
_USUAL_FONT = 7


@dataclass(frozen=True)
class Form:
    """A method with some options, and its name in figures and tables."""

    method: str
    options: dict[str, Any]
    name: str
    # Its column in the CSV files, if that differs. Released column names do not change.
    csv_name: str = ""


GREEDY = Form("greedy", {}, "Greedy")
DRS = Form("drs", {}, "DRS", "DRS rounding")
BASE_LP = Form("drs", {"lp": "base"}, "Base LP", "Base-LP rounding")
MILP = Form("milp-plain", {}, "MILP")
PRUNED = Form("greedy", {"prune": True}, "Greedy, pruned")
FINER = Form("greedy", {"grid_steps": 8}, "Greedy, finer grid", "Finer greedy")
FINER_PRUNED = Form(
    "greedy", {"grid_steps": 8, "prune": True}, "Greedy, finer grid, pruned", "Finer, pruned"
)
DRS_PRUNED = Form("drs", {"prune": True}, "DRS, pruned")
BASE_LP_PRUNED = Form("drs", {"lp": "base", "prune": True}, "Base LP, pruned")
SEARCH = Form("branch-bound", {}, "Branch and bound")
TABULATED = (GREEDY, DRS, BASE_LP, PRUNED, DRS_PRUNED, BASE_LP_PRUNED, FINER, FINER_PRUNED)
DRAWN = (GREEDY, DRS, BASE_LP)
GREEDIES = (GREEDY, PRUNED, FINER)
TIMED = (GREEDY, DRS, BASE_LP, MILP, SEARCH)
_FORMS = (*TABULATED, MILP, SEARCH)
_FAMILIES = {
    "erdos-renyi/uniform": "Graphic, uniform",
    "erdos-renyi/outage": "Graphic, outage",
    "sparse-matrix/uniform": "Linear, uniform",
    "sparse-matrix/outage": "Linear, outage",
    "set-cover": "Graphic, set cover",
    "mixed graphs": "Graphic matroids",
    "mixed matrices": "Linear matroids",
}


def has_core(results: Results) -> bool:
    runs = results.chosen({**results.scope, "studies": CORE})
    return results.subject in set(runs["algorithm"])


def part_of_the_core(results: Results, study: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the runs of one part and their `where`. There are none unless the subject answered."""
    where = {**results.scope, "studies": study}
    runs = results.chosen(where)
    has_subject = runs["ratio"][runs["algorithm"] == results.subject].notna().any()
    return (runs if has_subject else runs[:0]), where


def label_of(runs: pd.DataFrame, *forms: Form) -> str | None:
    """Return the label of the first of these forms that the runs have."""
    firsts = runs[["algorithm", "method", "options"]].drop_duplicates("algorithm")
    for form in forms:
        for run in firsts.itertuples():
            if (run.method, run.options) == (form.method, form.options):
                return str(run.algorithm)
    return None


def labels_of(results: Results, runs: pd.DataFrame, forms: tuple[Form, ...]) -> list[str]:
    """Return the subject, users' algorithms, and these forms, as far as the runs have them."""
    own = [
        label
        for label in results.labels(runs)
        if label == results.subject or results.methods[label] not in BUILT_IN
    ]
    return list(dict.fromkeys([*own, *filter(None, (label_of(runs, form) for form in forms))]))


def family_name(family: str) -> str:
    return _FAMILIES.get(family, family)


def csv_names(runs: pd.DataFrame, shown: list[str]) -> dict[str, str]:
    """Return the column names in CSV files, for the labels where they differ from `plain_names`."""
    names = {label_of(runs, form): form.csv_name for form in _FORMS if form.csv_name}
    return {label: names[label] for label in shown if label in names and names[label] not in shown}


def plain_names(runs: pd.DataFrame, shown: list[str]) -> dict[str, str]:
    """Return the `labels` of a figure or table of these algorithms."""
    names = {label: form.name for form in _FORMS if (label := label_of(runs, form)) in shown}
    families = [family for family in runs["family"].unique() if family in _FAMILIES]
    # A user's algorithm may be called as one of ours is here.
    free = {str(label): name for label, name in names.items() if name not in shown}
    return free | {family: family_name(family) for family in families}


def look_of(runs: pd.DataFrame, shown: list[str], panels: int) -> dict[str, Any]:
    """Return the arguments that put panels side by side on one scale, with pruned forms dashed."""
    look: dict[str, Any] = {"algorithms": shown, "labels": plain_names(runs, shown), "sharey": True}
    pruned = (label_of(runs, form) for form in (DRS_PRUNED, BASE_LP_PRUNED))
    look["lines"] = {label: {"linestyle": "--"} for label in pruned if label in shown}
    is_usual_look = (
        canvas.width() == style.COLUMN_WIDTH and style.points("font.size") <= _USUAL_FONT
    )
    if panels > 1 and is_usual_look:
        look["size"] = _ACROSS_A_PAGE if panels <= _MOST_IN_A_ROW else _ACROSS_A_PAGE[0]
    return look
