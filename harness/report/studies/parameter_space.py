"""Results on small instances across all structures, cost models, cost scales and values of k."""

from harness.report.captions import describe_sizes
from harness.report.results import Results
from harness.report.section import Section
from harness.report.studies import core

_SHARE = "optimum_pays_now"


def build_section(results: Results) -> Section | None:
    """Return the section on small instances, or None if the subject has no results on them."""
    runs, where = core.assigned_runs(results, "core-space")
    runs = runs.assign(share=results.variable(runs, _SHARE))
    if runs["share"][runs["algorithm"] == results.subject].isna().all():
        return None
    plot = core.sweep_plot(
        results,
        "space",
        f"Ratio on small instances of every family ({describe_sizes(runs)}).",
        core.MAIN,
        x=_SHARE,
        panels="family",
        where=where,
        labels={_SHARE: "first-stage share of the optimal cost"},
    )
    labels = core.labels_of(results, runs, core.TABULATED)
    table = results.table(
        "space",
        "Cost and paired comparisons, by the first-stage share of the optimal cost.",
        csv_labels={_SHARE: "Paid now"},
        rows=["family", _SHARE],
        value=["excess", "worst"],
        algorithms=labels,
        where=where,
        labels=core.display_labels(runs, labels) | {_SHARE: "First-stage share"},
        against=results.subject,
    )
    return Section("Small instances of every family", [plot], [table], is_further=True)
