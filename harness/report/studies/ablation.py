"""What do the parts of the paper's greedy earn, and the methods that go on from it?"""

import pandas as pd

from harness.report.section import Section
from harness.report.series import by_size
from harness.report.studies.common import lane_plots, paired_table, series_rows, side_by_side
from harness.report.studies.results import Results
from harness.report.studies.wording import listed, mean_of, sizes_of, tally
from harness.report.table import Row

_BEYOND = ("ratio-rule", "lagrangian", "greedy-ls")


def ablation(results: Results) -> Section | None:
    runs = results.of("ablation")
    runs = runs[runs["method"].isin(["greedy", *_BEYOND])]
    whole = results.plainest("greedy", runs)
    variants = [
        label
        for label in runs.loc[runs["method"] == "greedy", "algorithm"].unique()
        if label != whole
    ]
    if whole is None or not variants:
        return None
    changed = [*variants, *filter(None, [results.plainest("ratio-rule", runs)])][:3]
    all_series = by_size(runs)
    rows = series_rows(all_series, whole)
    drawn = [row for label in (whole, *changed) for row in rows if row["algorithm"] == label]
    figures = lane_plots("ablation", "The greedy's variants.", all_series, drawn, results.palette)
    table = paired_table("ablation", "The greedy's variants.", rows, whole)
    relevant = results.methods[results.subject] == "greedy"
    findings = [_effect(rows, label, whole) for label in changed] if relevant else []
    title, answer = "What do the greedy's parts earn?", _answer(runs, whole, changed)
    return Section(title, answer, figures, [table], findings, in_appendix=not relevant)


def _answer(runs: pd.DataFrame, whole: str, changed: list[str]) -> str:
    means = side_by_side(runs, [whole, *changed])
    if not means:
        return "The variants ran on different instances, so the table has each by itself."
    parts = listed([f"{mean_of(means[label])} for “{label}”" for label in changed])
    return (
        f"On the same {means[whole]['runs']:,} instances ({sizes_of(runs)}), {whole} averages "
        f"{mean_of(means[whole])}, against {parts}."
    )


def _effect(rows: list[Row], label: str, whole: str) -> str:
    duels = [row for row in rows if row["algorithm"] == label and row.get("met")]
    wins, losses, met = (sum(row[key] for row in duels) for key in ("wins", "losses", "met"))
    return (
        f"{tally(rows, label, whole)}. It lowers the cost of {wins:,} of {met:,} instances, and "
        f"raises that of {losses:,}."
    )
