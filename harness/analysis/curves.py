"""A setting is a family with values of its parameters: the runs that belong on one curve."""

from typing import Any

import pandas as pd

from harness.spelling import briefly
from harness.study_list import WORSENS_WITH

SIZES = ("rank", "elements", "scenarios")
# Changing one of these draws another structure of the same kind, whose size differs by chance.
_ABOUT_COSTS = {
    *("scenarios", "test_scenarios", "sample", "probabilities", "first_stage_scale", "low", "high"),
    *("mean", "spread", "q", "dear", "centres", "shock", "struck", "damage", "calm", "closed"),
    *("field", "nonzeros", "max_weight", "eps", "later_high"),
}
# A named family may scale these together, as in "k = 2r".
_SCALED_TOGETHER = {*SIZES, "nodes", "side", "items", "sets", "places", "petals", "density"}
# A size was varied on purpose if it grows by this factor.
_ON_PURPOSE = 1.2


def nominal_size(runs: pd.DataFrame, size: str) -> pd.Series:
    """Return each run's size as the mean over its seeds, among which it may differ by chance."""
    instances = runs.drop_duplicates(["point", "instance"])
    return runs["point"].map(instances.groupby("point")[size].mean().round())


def settings(runs: pd.DataFrame, swept: str | None = None) -> pd.Series:
    """Return each run's family with the parameters that vary in it, but for those of `swept`."""
    names = {}
    for family, points in runs.drop_duplicates("point").groupby("family", sort=False):
        shown = varying(points) - {swept}
        if swept in SIZES and shown:
            shown -= size_parameters(runs[runs["family"] == family], str(swept))
        for point, parameters in zip(points["point"], points["parameters"], strict=True):
            names[point] = f"{family} {_written(parameters, shown)}".strip()
    return runs["point"].map(names)


def settings_that_sweep(runs: pd.DataFrame, size: str) -> list[str]:
    """Return the settings in which a size, such as "rank", was varied on purpose."""
    ranges = nominal_size(runs, size).groupby(settings(runs, size), sort=False).agg(["min", "max"])
    is_swept = (ranges["max"] > ranges["min"]) & (ranges["max"] >= _ON_PURPOSE * ranges["min"])
    return list(ranges.index[is_swept])


def varying(runs: pd.DataFrame) -> set[str]:
    """Return the parameters that have more than one value among these runs."""
    return set(differing(runs.drop_duplicates("point")["parameters"].tolist()))


def differing(choices: list[dict[str, Any]]) -> list[str]:
    """Return the names whose values differ among these choices, in the order of appearance."""
    names = dict.fromkeys(name for choice in choices for name in choice)
    return [name for name in names if len({str(choice.get(name)) for choice in choices}) > 1]


def size_parameters(family: pd.DataFrame, size: str) -> set[str]:
    """Return the parameter through which a family sweeps a size, if there is one.

    Only a family that its suite has named can have several, which then change together.
    """
    points = family.groupby("point").agg(
        parameters=("parameters", "first"),
        mean=(size, "mean"),
        low=(size, "min"),
        high=(size, "max"),
    )
    recipe = family["recipe"].iloc[0]
    varied = varying(family)
    candidates = varied
    if size in varied:
        candidates = {size}
    elif "scenarios" not in (size, WORSENS_WITH.get(recipe.get("shape"))):
        candidates = varied - _ABOUT_COSTS

    def growth(names: set[str]) -> float:
        """Return the factor by which they change the size beyond chance, all else being equal."""
        alike = points.groupby([_written(given, varied - names) for given in points["parameters"]])
        is_apart = alike["low"].max() > alike["high"].min()
        return max((alike["mean"].max() / alike["mean"].min())[is_apart], default=1.0)

    strongest = max(({name} for name in sorted(candidates)), key=growth, default=set())
    if growth(strongest) >= _ON_PURPOSE:
        return strongest
    together = varied & _SCALED_TOGETHER
    default_name = "/".join(filter(None, [recipe.get("shape"), recipe.get("costs")]))
    is_named = family["family"].iloc[0] != default_name
    return together if is_named and growth(together) >= _ON_PURPOSE else set()


def _written(parameters: dict[str, Any], shown: set[str]) -> str:
    names = sorted(shown & parameters.keys())
    return " ".join(f"{name}={briefly(parameters[name])}" for name in names)
