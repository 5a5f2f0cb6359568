"""The check across all structures, cost models, cost scales and k."""

from harness.report.results import Results
from harness.report.section import Section
from harness.report.studies import core
from harness.report.wording import sizes_of

_SHARE = "optimum_pays_now"


def space(results: Results) -> Section | None:
    runs, where = core.part_of_the_core(results, "core-space")
    runs = runs.assign(share=results.variable(runs, _SHARE))
    if runs["share"][runs["algorithm"] == results.subject].isna().all():
        return None
    plot = core.sweep_plot(
        results,
        "space",
        f"Small instances of every kind ({sizes_of(runs)}).",
        core.NAMED,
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
        labels=core.display_names(runs, labels) | {_SHARE: "First-stage share"},
        against=results.subject,
    )
    return Section("Small instances of every family", [plot], [table], is_further=True)
