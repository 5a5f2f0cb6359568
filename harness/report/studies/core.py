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
    """One form of a method: what figures call it, and what sentences do."""

    method: str
    options: dict[str, Any]
    name: str
    noun: str


GREEDY = Form("greedy", {}, "Greedy", "the greedy")
DRS = Form("drs", {}, "DRS rounding", "DRS rounding")
BASE_LP = Form("drs", {"lp": "base"}, "Base-LP rounding", "base-LP rounding")
MILP = Form("milp-plain", {}, "MILP", "the MILP")
PRUNED = Form("greedy", {"prune": True}, "Greedy, pruned", "the pruned greedy")
FINER = Form("greedy", {"grid_steps": 8}, "Finer greedy", "the finer greedy")
FINER_PRUNED = Form(
    "greedy", {"grid_steps": 8, "prune": True}, "Finer, pruned", "the finer, pruned greedy"
)
DRS_PRUNED = Form("drs", {"prune": True}, "DRS, pruned", "pruned DRS rounding")
BASE_LP_PRUNED = Form(
    "drs", {"lp": "base", "prune": True}, "Base LP, pruned", "pruned base-LP rounding"
)
SEARCH = Form("branch-bound", {}, "Branch and bound", "branch and bound")
TABULATED = (GREEDY, DRS, BASE_LP, PRUNED, DRS_PRUNED, BASE_LP_PRUNED, FINER, FINER_PRUNED)
DRAWN = (GREEDY, DRS, BASE_LP, FINER, DRS_PRUNED, BASE_LP_PRUNED)
GREEDIES = (GREEDY, PRUNED, FINER)
TIMED = (GREEDY, DRS, BASE_LP, MILP, SEARCH)
_FORMS = (*TABULATED, MILP, SEARCH)
# What figures call each family, and what sentences do.
_FAMILIES = {
    "erdos-renyi/uniform": ("Graphs, uniform", "uniform graphs"),
    "erdos-renyi/outage": ("Graphs, outage", "outage graphs"),
    "sparse-matrix/uniform": ("Matrices, uniform", "uniform matrices"),
    "sparse-matrix/outage": ("Matrices, outage", "outage matrices"),
    "set-cover": ("Set covers", "set covers"),
    "mixed graphs": ("Graphs", "small graphs"),
    "mixed matrices": ("Matrices", "small matrices"),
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


def rival_in(results: Results, runs: pd.DataFrame) -> str | None:
    """Return what the subject is set against: rounding for the greedy, and else the greedy."""
    if results.subject == label_of(runs, GREEDY):
        return label_of(runs, DRS, BASE_LP)
    return label_of(runs, GREEDY)


def noun_of(runs: pd.DataFrame, label: str) -> str:
    return next((form.noun for form in _FORMS if label_of(runs, form) == label), label)


def family_name(family: str) -> str:
    return _FAMILIES.get(family, (family, family))[0]


def family_noun(family: str) -> str:
    return _FAMILIES.get(family, (family, family))[1]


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
