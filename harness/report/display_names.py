"""The display names of the built-in algorithms and core families in the main study."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class NamedAlgorithm:
    """A method with specific options, and its name in figures and tables."""

    method: str
    options: dict[str, Any]
    name: str
    # Its column name in CSV files, if that differs. Programs rely on it, so it must not change.
    csv_name: str = ""


GREEDY = NamedAlgorithm("greedy", {}, "Greedy")
DRS = NamedAlgorithm("drs", {}, "DRS", "DRS rounding")
BASE_LP = NamedAlgorithm("drs", {"lp": "base"}, "Base LP", "Base-LP rounding")
MILP = NamedAlgorithm("milp-plain", {}, "MILP")
PRUNED = NamedAlgorithm("greedy", {"prune": True}, "Greedy, pruned")
FINER = NamedAlgorithm("greedy", {"grid_steps": 8}, "Greedy, finer grid", "Finer greedy")
FINER_PRUNED = NamedAlgorithm(
    "greedy", {"grid_steps": 8, "prune": True}, "Greedy, finer grid, pruned", "Finer, pruned"
)
DRS_PRUNED = NamedAlgorithm("drs", {"prune": True}, "DRS, pruned")
BASE_LP_PRUNED = NamedAlgorithm("drs", {"lp": "base", "prune": True}, "Base LP, pruned")
RULE_PRUNED = NamedAlgorithm("ratio-rule", {"prune": True}, "Ratio rule, pruned")
BRANCH_BOUND = NamedAlgorithm("branch-bound", {}, "Branch and bound")
_BEST_OF_TEN = {"prune": True, "roundings": 10, "keep": "best"}
_ALGORITHMS = (
    *(GREEDY, DRS, BASE_LP, MILP, PRUNED, FINER, FINER_PRUNED, DRS_PRUNED, BASE_LP_PRUNED),
    *(RULE_PRUNED, BRANCH_BOUND),
    NamedAlgorithm("greedy", {"preprocess": False}, "Greedy, no preprocessing"),
    NamedAlgorithm("drs", _BEST_OF_TEN, "DRS, pruned, best of 10"),
    NamedAlgorithm("drs", {"lp": "base", **_BEST_OF_TEN}, "Base LP, pruned, best of 10"),
    NamedAlgorithm("milp", {}, "MILP with reductions"),
    NamedAlgorithm("ratio-rule", {}, "Ratio rule"),
    NamedAlgorithm("wolsey", {}, "Wolsey"),
    NamedAlgorithm("greedy-ls", {}, "Greedy-LS"),
    NamedAlgorithm("lagrangian", {}, "Lagrangian"),
    NamedAlgorithm("threshold", {}, "Threshold"),
    NamedAlgorithm("mean-value", {}, "Mean value"),
    NamedAlgorithm("buy-now", {}, "Buy now"),
    NamedAlgorithm("wait", {}, "Wait"),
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


def label_of(runs: pd.DataFrame, *candidates: NamedAlgorithm) -> str | None:
    """Return the label of the first of these algorithms that occurs in the runs, or None."""
    distinct = runs[["algorithm", "method", "options"]].drop_duplicates("algorithm")
    for named in candidates:
        for run in distinct.itertuples():
            if (run.method, run.options) == (named.method, named.options):
                return str(run.algorithm)
    return None


def algorithm_names(runs: pd.DataFrame) -> dict[str, str]:
    """Return the display name of each label that represents a named algorithm."""
    distinct = runs.drop_duplicates("algorithm")
    names = {label: named.name for named in _ALGORITHMS if (label := label_of(distinct, named))}
    # A user's algorithm may have one of these names as its label.
    labels = set(distinct["algorithm"])
    return {label: name for label, name in names.items() if name not in labels}


def csv_names(runs: pd.DataFrame, shown: list[str]) -> dict[str, str]:
    """Return the column names in CSV files, for the labels whose display names differ."""
    names = {label_of(runs, named): named.csv_name for named in _ALGORITHMS if named.csv_name}
    return {label: names[label] for label in shown if label in names and names[label] not in shown}


def setting_name(setting: str) -> str:
    """Return the display name of a family, or of a family at one first-stage cost scale."""
    family, _, scale = setting.partition(" first_stage_scale=")
    if family not in _FAMILIES or " " in scale:
        return setting
    return f"{_FAMILIES[family]}, λ = {scale}" if scale else _FAMILIES[family]
