"""Real networks, and users' own."""

import pandas as pd

from harness.report.section import Section
from harness.report.series import Series
from harness.report.studies.common import (
    answered,
    lane_plots,
    paired_table,
    pooled_rows,
    rivals_in_words,
    series_rows,
    widely_run,
)
from harness.report.studies.results import Results
from harness.report.studies.wording import counted, mean_of, sizes_of
from stochmatroid import credits


def networks(results: Results) -> Section | None:
    runs, subject = results.of("networks"), results.subject
    runs = runs.loc[[recipe.get("shape") == "network" for recipe in runs["recipe"]]]
    if runs.empty:
        return None
    names = {str(parameters["network"]) for parameters in runs["parameters"]}
    public = any(name.lower().startswith(("sndlib/", "topozoo/")) for name in names)
    credit = [credits.NETWORKS] if public else []
    all_series = _by_network(runs, named_alone=runs["point"].nunique() == len(names))
    rows = series_rows(all_series, subject)
    drawn, caption = widely_run(results, rows), "Ratios on each network."
    figures = lane_plots("networks", caption, all_series, drawn, results.palette)
    table = paired_table("networks", " ".join([caption, *credit]), rows, subject)
    means = [f"averages {mean_of(row)}" for row in answered(pooled_rows(runs), subject)]
    outcome = means[0] if means else "gave no answer"
    answer = f"On {counted(len(names), 'network')} ({sizes_of(runs)}), {subject} {outcome}."
    findings = rivals_in_words(results, runs, rows, "networks", 2) + credit
    return Section("What happens on real networks?", answer, figures, [table], findings)


def _by_network(runs: pd.DataFrame, named_alone: bool) -> list[Series]:
    all_series = []
    for _, group in runs.groupby("point", sort=False):
        name, instance = str(group["parameters"].iloc[0]["network"]), group["instance"].iloc[0]
        description = instance.rpartition(" seed=")[0].replace("network=", "")
        all_series.append(Series(name if named_alone else description, description, group))
    return all_series
