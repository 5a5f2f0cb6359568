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
    look = core.look_of(runs, core.labels_of(results, runs, core.DRAWN), runs["family"].nunique())
    look["labels"][_SHARE] = "first-stage share of the optimal cost"
    del look["lines"]
    caption = f"Small instances of every kind ({sizes_of(runs)})."
    plot = results.plot(
        "space", caption, x=_SHARE, y="excess", panels="family", where=where, **look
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
        labels=core.plain_names(runs, labels) | {_SHARE: "First-stage share"},
        against=results.subject,
    )
    return Section("Small instances of every family", [plot], [table], is_further=True)
