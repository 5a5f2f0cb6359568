"""Finds the parameters that a curve does not hold fixed."""

import pandas as pd

from harness.analysis.cells import Cell
from harness.analysis.curves import SIZES, differing_keys, size_parameters, varying_parameters
from harness.analysis.group_keys import Key
from harness.analysis.pipeline import Analysis
from harness.value_text import is_number


def pooled_parameters(analysis: Analysis) -> list[str]:
    """Return the variables other than x that vary within a curve.

    They are generator parameters, "family", "structure" or "costs". The last key is x, and the
    result is empty unless it is numeric.
    """
    x = analysis.keys[-1]
    if not all(is_number(level) for level in x.levels if level is not None):
        return []
    curves: dict[tuple, list[Cell]] = {}
    for cell in analysis.cells:
        curves.setdefault((*cell.key[:-1], cell.algorithm), []).append(cell)
    names = [name for cells in curves.values() for name in _pooled_in_curve(cells, x)]
    return list(dict.fromkeys(names))


def _pooled_in_curve(cells: list[Cell], x: Key) -> list[str]:
    runs = pd.concat([cell.runs for cell in cells])
    names = {name for cell in cells for name in varying_parameters(cell.runs)}
    # Any other x, such as a user-defined column, may be a function of the parameters.
    if x.name in SIZES or x.full_name.startswith("parameters."):
        names |= varying_parameters(runs) - _parameters_determining(x, runs)
        return _names_of_differences(runs, names - {x.name})
    return [name for cell in cells for name in _names_of_differences(cell.runs, names)]


def _parameters_determining(x: Key, runs: pd.DataFrame) -> set[str]:
    """Return the parameters that determine x, if x is a size."""
    if x.name not in SIZES:
        return set()
    found = [size_parameters(family, x.name) for _, family in runs.groupby("family")]
    return {name for names in found if len(names) == 1 for name in names}


def _names_of_differences(runs: pd.DataFrame, parameters: set[str]) -> list[str]:
    """Return what distinguishes the generators of these runs, and the `parameters` they share."""
    points = runs.drop_duplicates("point")
    generators = [
        {"structure": recipe.get("shape"), "costs": recipe.get("costs")}
        for recipe in points["recipe"]
    ]
    names = differing_keys(generators)
    if not names:
        return sorted(parameters)
    # Different generators have different parameters, so name only the common ones.
    common = parameters.intersection(*points["parameters"])
    return [*(["family"] if points["family"].nunique() > 1 else names), *sorted(common)]
