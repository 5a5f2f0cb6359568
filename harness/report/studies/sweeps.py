"""A figure against every parameter that a suite sweeps."""

import re

from harness.analysis.settings import settings, varying
from harness.report.section import Section
from harness.report.studies.growth import LETTERS, MOST_LINES, highest_mean, sweeps_of
from harness.report.studies.results import QUALITY, Results
from harness.report.studies.wording import RATIO_BANDS, listed

_MOST_PANELS = 10


def sweeps(results: Results) -> Section | None:
    """Draw the sweeps of the blocks that name this study, and of those that name none."""
    assigned = [name for name in ("", "sweeps") if len(results.chosen({"studies": name}))]
    runs = results.chosen({**results.scope, "studies": assigned})
    families: dict[str, list[str]] = {}
    for family, part in runs.groupby("family", sort=False):
        for name in sorted(varying(part)):
            # The rank and the scenarios have studies of their own.
            if (
                name not in LETTERS
                or not part.index.isin(sweeps_of(results, name, name)[0].index).all()
            ):
                families.setdefault(name, []).append(str(family))
    if not families:
        return None
    plots = []
    tables = []
    findings = []
    for name, swept in families.items():
        where = {**results.scope, "studies": assigned, "family": swept}
        if not (results.runs["studies"] != "").any():
            del where["studies"]
        runs = results.chosen(where)
        by = "setting" if settings(runs, name).nunique() <= _MOST_PANELS else "family"
        output = "sweep-" + re.sub(r"\W", "_", name)
        labels = results.labels(runs, exact=False)[:MOST_LINES]
        caption = f"Ratio against {name}. {RATIO_BANDS}"
        plots += results.pages(
            output, caption, by, x=f"parameters.{name}", algorithms=labels, panels=by, where=where
        )
        shown = {"value": QUALITY, "algorithms": results.labels(runs), "where": where}
        table, cells = results.table(
            output, f"Ratio against {name}.", rows=[by, f"parameters.{name}"], **shown
        )
        tables.append(table)
        findings.append(highest_mean(results, cells, name))
    title = f"How does the ratio change with {listed(list(families))}?"
    return Section(title, findings[0], plots, tables, findings[1:])
