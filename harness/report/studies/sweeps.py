"""A figure and a table for every parameter that a suite sweeps."""

import re
from typing import Any

from harness.analysis.curves import varying
from harness.report.results import QUALITY, Results
from harness.report.section import Section
from harness.report.studies import casts, scopes
from harness.report.studies.core import has_core
from harness.report.studies.question import Exhibit, Question


def sweeps(results: Results) -> Section | None:
    """Plot the sweeps of the blocks that name this study, and of those that name none."""
    assigned = [name for name in ("", "sweeps") if len(results.chosen({"studies": name}))]
    where = dict(results.scope)
    if (results.runs["studies"] != "").any():
        where["studies"] = assigned
    sections = {}
    for name, families in _families_by_parameter(results, where).items():
        scope = scopes.parameter_sweep(results, where | {"family": families}, name)
        if scope and not _has_own_study(results, name, scope):
            sections[name] = _question(name, scope)(results)
    found = {name: section for name, section in sections.items() if section}
    if not found:
        return None
    return Section(
        "Ratio against other parameters",
        [plot for section in found.values() for plot in section.plots],
        [table for section in found.values() for table in section.tables],
        is_further=has_core(results),
    )


def _families_by_parameter(results: Results, where: dict[str, Any]) -> dict[str, list[str]]:
    """Return the families in which each parameter has several values."""
    families: dict[str, list[str]] = {}
    for family, runs in results.chosen(where).groupby("family", sort=False):
        for name in sorted(varying(runs)):
            families.setdefault(name, []).append(str(family))
    return families


def _has_own_study(results: Results, name: str, where: dict[str, Any]) -> bool:
    """Return whether the study of the rank, or of k, already has all runs of this sweep."""
    scope = scopes.size_sweep(results, name, name) if name in ("rank", "scenarios") else None
    if scope is None:
        return False
    points = set(results.chosen(where, name)["point"])
    return points <= set(results.chosen(scope, name)["point"])


def _question(name: str, where: dict[str, Any]) -> Question:
    shared: dict[str, Any] = {
        "name": "sweep-" + re.sub(r"\W", "_", name),
        "caption": f"Ratio against {name}.",
    }
    x = f"parameters.{name}"
    figure = Exhibit(
        arguments={"x": x, "panels": "setting"}, cast=casts.leading_heuristics, **shared
    )
    return Question(
        text=name,
        scope=lambda _: where,
        figures=[figure],
        table=Exhibit(arguments={"rows": ["setting", x], "value": QUALITY}, **shared),
    )
