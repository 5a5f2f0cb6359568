"""The built-in algorithms and the core families, under the names that the study gives them."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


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
RULE_PRUNED = Form("ratio-rule", {"prune": True}, "Ratio rule, pruned")
SEARCH = Form("branch-bound", {}, "Branch and bound")
_BEST_OF_TEN = {"prune": True, "roundings": 10, "keep": "best"}
_FORMS = (
    *(GREEDY, DRS, BASE_LP, MILP, PRUNED, FINER, FINER_PRUNED, DRS_PRUNED, BASE_LP_PRUNED),
    *(RULE_PRUNED, SEARCH),
    Form("greedy", {"preprocess": False}, "Greedy, no preprocessing"),
    Form("drs", _BEST_OF_TEN, "DRS, pruned, best of 10"),
    Form("drs", {"lp": "base", **_BEST_OF_TEN}, "Base LP, pruned, best of 10"),
    Form("milp", {}, "MILP with reductions"),
    Form("ratio-rule", {}, "Ratio rule"),
    Form("wolsey", {}, "Wolsey"),
    Form("greedy-ls", {}, "Greedy-LS"),
    Form("lagrangian", {}, "Lagrangian"),
    Form("threshold", {}, "Threshold"),
    Form("mean-value", {}, "Mean value"),
    Form("buy-now", {}, "Buy now"),
    Form("wait", {}, "Wait"),
)
_FAMILIES = {
    "erdos-renyi/uniform": "Graphic, uniform",
    "erdos-renyi/outage": "Graphic, outage",
    "sparse-matrix/uniform": "Linear, uniform",
    "sparse-matrix/outage": "Linear, outage",
    "complete/cut, k = n": "Graphic, cut",
    "set-cover": "Graphic, set cover",
    "set-cover, unit weights": "Graphic, unit cover",
    "mixed graphs": "Graphic matroids",
    "mixed matrices": "Linear matroids",
}


def label_of(runs: pd.DataFrame, *forms: Form) -> str | None:
    """Return the label of the first of these forms that the runs have."""
    firsts = runs[["algorithm", "method", "options"]].drop_duplicates("algorithm")
    for form in forms:
        for run in firsts.itertuples():
            if (run.method, run.options) == (form.method, form.options):
                return str(run.algorithm)
    return None


def algorithm_names(runs: pd.DataFrame) -> dict[str, str]:
    """Return the display name of each label that stands for one of the forms."""
    firsts = runs.drop_duplicates("algorithm")
    names = {label: form.name for form in _FORMS if (label := label_of(firsts, form))}
    # A user's algorithm may have one of these names as its label.
    labels = set(firsts["algorithm"])
    return {label: name for label, name in names.items() if name not in labels}


def csv_names(runs: pd.DataFrame, shown: list[str]) -> dict[str, str]:
    """Return the column names in CSV files, for the labels whose display names differ."""
    names = {label_of(runs, form): form.csv_name for form in _FORMS if form.csv_name}
    return {label: names[label] for label in shown if label in names and names[label] not in shown}


def setting_name(setting: str) -> str:
    """Return the display name of a family, or of a family at one first-stage cost scale."""
    family, _, scale = setting.partition(" first_stage_scale=")
    if family not in _FAMILIES or " " in scale:
        return setting
    return f"{_FAMILIES[family]}, λ = {scale}" if scale else _FAMILIES[family]
