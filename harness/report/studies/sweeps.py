"""A figure and a table for every parameter that a suite sweeps."""

import re
from typing import Any

from harness.analysis.curves import settings, varying
from harness.report.results import QUALITY, Results
from harness.report.section import Section
from harness.report.studies import casts, scopes
from harness.report.studies.question import Exhibit, Question
from harness.spelling import listed

_MOST_PANELS = 10


def sweeps(results: Results) -> Section | None:
    """Draw the sweeps of the blocks that name this study, and of those that name none."""
    assigned = [name for name in ("", "sweeps") if len(results.chosen({"studies": name}))]
    where = dict(results.scope)
    if (results.runs["studies"] != "").any():
        where["studies"] = assigned
    families = _families_by_parameter(results, where)
    asked = (_question(results, name, where | {"family": families[name]}) for name in families)
    sections = [section for question in asked if (section := question(results))]
    if not sections:
        return None
    return Section(
        f"How does the ratio change with {listed(list(families))}?",
        [plot for section in sections for plot in section.plots],
        [table for section in sections for table in section.tables],
        is_further=True,
    )


def _families_by_parameter(results: Results, where: dict[str, Any]) -> dict[str, list[str]]:
    """Return the families that sweep each parameter. Rank and k have studies of their own."""
    elsewhere = {}
    for size in ("rank", "scenarios"):
        scope = scopes.size_sweep(results, size, size)
        elsewhere[size] = set() if scope is None else set(results.chosen(scope, size)["point"])
    families: dict[str, list[str]] = {}
    for family, runs in results.chosen(where).groupby("family", sort=False):
        for name in sorted(varying(runs)):
            if not set(runs["point"]) <= elsewhere.get(name, set()):
                families.setdefault(name, []).append(str(family))
    return families


def _question(results: Results, name: str, where: dict[str, Any]) -> Question:
    panels = settings(results.chosen(where), name).nunique()
    by = "setting" if panels <= _MOST_PANELS else "family"
    shared: dict[str, Any] = {
        "name": "sweep-" + re.sub(r"\W", "_", name),
        "caption": f"Ratio against {name}.",
    }
    x = f"parameters.{name}"
    return Question(
        text=name,
        scope=lambda _: where,
        figures=[Exhibit(arguments={"x": x, "panels": by}, cast=casts.heuristics, **shared)],
        table=Exhibit(arguments={"rows": [by, x], "value": QUALITY}, **shared),
    )
