"""A figure and a table for every parameter that a suite sweeps."""

import re
from typing import Any

from harness.analysis.curves import varying_parameters
from harness.report.results import DEFAULT_VALUES, Results
from harness.report.section import Section
from harness.report.studies import algorithm_selection, run_filters
from harness.report.studies.core import has_core
from harness.report.studies.specs import OutputSpec, StudySpec


def build_section(results: Results) -> Section | None:
    """Return the parameter sweeps of the blocks that are assigned to this study or to none."""
    assigned = [name for name in ("", "sweeps") if len(results.select({"studies": name}))]
    where = dict(results.base_filter)
    if (results.runs["studies"] != "").any():
        where["studies"] = assigned
    sections = {}
    for name, families in _families_by_parameter(results, where).items():
        swept = run_filters.parameter_sweep(results, where | {"family": families}, name)
        if swept and not _has_own_study(results, name, swept):
            sections[name] = _sweep_study(name, swept)(results)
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
    for family, runs in results.select(where).groupby("family", sort=False):
        for name in sorted(varying_parameters(runs)):
            families.setdefault(name, []).append(str(family))
    return families


def _has_own_study(results: Results, name: str, where: dict[str, Any]) -> bool:
    """Return whether the study of the rank, or of k, already has all runs of this sweep."""
    swept = run_filters.size_sweep(results, name, name) if name in ("rank", "scenarios") else None
    if swept is None:
        return False
    points = set(results.select(where, name)["point"])
    return points <= set(results.select(swept, name)["point"])


def _sweep_study(name: str, where: dict[str, Any]) -> StudySpec:
    shared: dict[str, Any] = {
        "name": "sweep-" + re.sub(r"\W", "_", name),
        "caption": f"Ratio against {name}.",
    }
    x = f"parameters.{name}"
    figure = OutputSpec(
        arguments={"x": x, "panels": "setting"},
        algorithms=algorithm_selection.leading_heuristics,
        **shared,
    )
    return StudySpec(
        title=name,
        run_filter=lambda _: where,
        figures=[figure],
        table=OutputSpec(arguments={"rows": ["setting", x], "value": DEFAULT_VALUES}, **shared),
    )
