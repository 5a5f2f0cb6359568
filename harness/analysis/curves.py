"""Identifies settings. A setting is a family with fixed parameter values, and forms one curve."""

from typing import Any

import pandas as pd

from harness.study_list import WORSENS_WITH
from harness.value_text import format_short

SIZES = ("rank", "elements", "scenarios")
# Changing one of these samples another structure of the same kind, whose size differs by chance.
_NON_SIZE_PARAMETERS = {
    *("scenarios", "test_scenarios", "sample", "probabilities", "first_stage_scale", "low", "high"),
    *("mean", "spread", "q", "dear", "centres", "shock", "struck", "damage", "calm", "closed"),
    *("field", "nonzeros", "max_weight", "eps", "later_high"),
}
# A named family may scale these together, as in "k = 2r".
_SCALED_TOGETHER = {*SIZES, "nodes", "side", "items", "sets", "places", "petals", "density"}
# A size counts as swept if it grows by at least this factor.
_MIN_SWEEP_FACTOR = 1.2


def nominal_size(runs: pd.DataFrame, size: str) -> pd.Series:
    """Return each run's size averaged over the seeds, since it may vary randomly between them."""
    instances = runs.drop_duplicates(["point", "instance"])
    return runs["point"].map(instances.groupby("point")[size].mean().round())


def setting_names(runs: pd.DataFrame, swept: str | None = None) -> pd.Series:
    """Return the name of each run's setting, which is its family and the parameters that vary.

    Parameters that determine the variable `swept` are omitted from the name.
    """
    names = {}
    for family, points in runs.drop_duplicates("point").groupby("family", sort=False):
        shown = varying_parameters(points) - {swept}
        if swept in SIZES and shown:
            shown -= size_parameters(runs[runs["family"] == family], str(swept))
        for point, parameters in zip(points["point"], points["parameters"], strict=True):
            names[point] = f"{family} {_format_parameters(parameters, shown)}".strip()
    return runs["point"].map(names)


def settings_that_sweep(runs: pd.DataFrame, size: str) -> list[str]:
    """Return the settings in which a size, such as "rank", is swept."""
    ranges = (
        nominal_size(runs, size).groupby(setting_names(runs, size), sort=False).agg(["min", "max"])
    )
    is_swept = (ranges["max"] > ranges["min"]) & (
        ranges["max"] >= _MIN_SWEEP_FACTOR * ranges["min"]
    )
    return list(ranges.index[is_swept])


def varying_parameters(runs: pd.DataFrame) -> set[str]:
    """Return the parameters that have more than one value among these runs."""
    return set(differing_keys(runs.drop_duplicates("point")["parameters"].tolist()))


def differing_keys(choices: list[dict[str, Any]]) -> list[str]:
    """Return the keys whose values differ among these dicts, in order of appearance."""
    names = dict.fromkeys(name for choice in choices for name in choice)
    return [name for name in names if len({str(choice.get(name)) for choice in choices}) > 1]


def size_parameters(family: pd.DataFrame, size: str) -> set[str]:
    """Return the parameters through which a family sweeps a size.

    There is at most one, unless the suite names the family. Several may then vary together.
    """
    points = family.groupby("point").agg(
        parameters=("parameters", "first"),
        mean=(size, "mean"),
        low=(size, "min"),
        high=(size, "max"),
    )
    recipe = family["recipe"].iloc[0]
    varied = varying_parameters(family)
    candidates = varied
    if size in varied:
        candidates = {size}
    elif "scenarios" not in (size, WORSENS_WITH.get(recipe.get("shape"))):
        candidates = varied - _NON_SIZE_PARAMETERS

    def growth(names: set[str]) -> float:
        """Return the factor by which these parameters change the size, with the others fixed.

        Changes within the random variation between seeds are ignored.
        """
        groups = points.groupby(
            [_format_parameters(given, varied - names) for given in points["parameters"]]
        )
        is_separated = groups["low"].max() > groups["high"].min()
        return max((groups["mean"].max() / groups["mean"].min())[is_separated], default=1.0)

    strongest = max(({name} for name in sorted(candidates)), key=growth, default=set())
    if growth(strongest) >= _MIN_SWEEP_FACTOR:
        return strongest
    together = varied & _SCALED_TOGETHER
    default_name = "/".join(filter(None, [recipe.get("shape"), recipe.get("costs")]))
    is_named = family["family"].iloc[0] != default_name
    return together if is_named and growth(together) >= _MIN_SWEEP_FACTOR else set()


def _format_parameters(parameters: dict[str, Any], shown: set[str]) -> str:
    names = sorted(shown & parameters.keys())
    return " ".join(f"{name}={format_short(parameters[name])}" for name in names)
