"""Where does the subject lose, and how hard is each family?"""

import pandas as pd

from harness.jobs.methods import EXACT
from harness.report import columns
from harness.report.section import Section, paged
from harness.report.series import Series, by_size
from harness.report.studies.common import (
    MARKS,
    Results,
    against_subject,
    lane_figure,
    mean_of,
    own,
    pooled_rows,
    series_rows,
    sizes_of,
    span,
)
from harness.report.table import Row, Table

_STAGES = {"fixing": "Fixing", "lagrangian": "Bound", "search": "Search", "open": "Open"}
_STAGE_OF = {
    "bounds": "fixing",
    "fixing": "fixing",
    "lagrangian": "lagrangian",
    "annealing": "lagrangian",
}


def families(results: Results) -> Section | None:
    runs, subject = results.of("families"), results.subject
    variants = (runs["method"] == "greedy") & ~runs["algorithm"].isin(["greedy", subject])
    runs = runs[~(variants & runs["studies"].str.contains("ablation"))]
    if runs.empty:
        return None
    all_series = by_size(runs)
    rows = series_rows(all_series, subject)
    drawn = results.worth_drawing(rows)
    caption = f"The geometric mean ratio by family, with its 95% interval. {MARKS}"
    figures = paged(
        "families", caption, all_series, lambda page: lane_figure(page, drawn, results.palette)
    )
    hardness = [_hardness(series) for series in all_series]
    tables = [
        results.paired_table("families", "Ratios by family.", rows),
        _hardness_table(hardness),
    ]

    titles = {series.description: series.title for series in all_series}
    ranked = [
        f"{mean_of(row)} on {titles[row['series']]}"
        for row in sorted(own(rows, subject), key=lambda row: row["mean_ratio"])
    ]
    answer = f"{subject} gave no answer on these families."
    if ranked:
        ends = " to ".join(dict.fromkeys([ranked[0], ranked[-1]]))
        answer = f"{subject} averages {'from ' * (len(ranked) > 1)}{ends} ({sizes_of(runs)})."
    findings = against_subject(results.worth_drawing(pooled_rows(runs, subject)), subject)
    total = {key: sum(row[key] for row in hardness) for key in ("instances", "free", *_STAGES)}
    if any(total[stage] for stage in _STAGES if stage != "open"):
        findings.append(
            "Of these {instances:,} instances, {fixing:,} are settled by the fixing rules alone, "
            "{lagrangian:,} by the Lagrangian bound, and {search:,} need a search; {open:,} are "
            "left open.".format(**total)
        )
    if total["free"]:
        findings.append(f"The optimum is 0, which is degenerate, on {total['free']:,} of them.")
    return Section(f"Where does {subject} lose?", answer, figures, tables, findings)


def _hardness(series: Series) -> Row:
    instances = series.runs.drop_duplicates("instance")
    proofs = series.runs[series.runs["method"].isin(EXACT) & (series.runs["status"] == "optimal")]
    fastest = proofs.sort_values("seconds").drop_duplicates("instance")
    # By branch-bound where it ran, so that the choice does not hang on timings.
    firsts = proofs.sort_values("method", kind="stable").drop_duplicates("instance")
    stages = pd.Series([_STAGE_OF.get(d.get("phase"), "search") for d in firsts["details"]])
    proven = instances["reference_kind"] == "optimum"
    return {
        "series": series.description,
        "instances": len(instances),
        "rank": span(instances["rank"]),
        "elements": span(instances["elements"]),
        **{stage: int((stages == stage).sum()) for stage in _STAGES},
        "open": int((~proven).sum()),
        "free": int((proven & (instances["reference"] == 0)).sum()),
        "seconds": fastest["seconds"].median(),
    }


def _hardness_table(rows: list[Row]) -> Table:
    caption = (
        "How hard each family is. Instances that an exact method proved by the wait-and-see bound "
        "and the fixing rules, by the Lagrangian bound, or only by an LP or a search; and those "
        "left open. Zero: the optimum is 0. Time: the median of the fastest proof."
    )
    shown = [
        columns.text("Rank", "rank"),
        columns.text("Elements", "elements"),
        columns.plain("Count", "instances"),
        *(columns.plain(heading, stage) for stage, heading in _STAGES.items()),
        columns.plain("Zero", "free"),
        columns.plain("Time (s)", "seconds", ".3g"),
    ]
    return Table("hardness", caption, shown, rows)
