"""Every run, by family and algorithm; and every run that did not end well."""

from itertools import combinations

import pandas as pd

from harness.jobs.methods import EXACT
from harness.report import columns
from harness.report.section import Section
from harness.report.series import by_family
from harness.report.statistics import duel, with_holm
from harness.report.studies.common import (
    Results,
    counted,
    mean_of,
    own,
    pooled_rows,
    series_rows,
    sizes_of,
)
from harness.report.table import Column, Table
from stochmatroid.solution import OPTIMALITY_TOLERANCE


def overview(results: Results) -> Section:
    runs, subject = results.runs, results.subject
    families, pooled = by_family(runs), pooled_rows(runs, subject)
    rows = series_rows(families, subject) + (pooled if len(families) > 1 else [])
    instances = runs.drop_duplicates("instance")
    unproven = instances[instances["reference_kind"] != "optimum"]
    gap = unproven["gap"].max()
    findings = [
        f"{counted(len(runs), 'run')} on {counted(len(instances), 'instance')}. The optimum is "
        f"proven for {len(instances) - len(unproven):,}"
        + (
            f"; the other {len(unproven):,} are measured against a lower bound"
            if len(unproven)
            else ""
        )
        + (
            "."
            if pd.isna(gap)
            else f", which the best plan exceeds by at most {columns.percent(gap, 2)}."
        ),
        f"{counted(sum(row['timeouts'] for row in pooled), 'run')} reached the time limit, "
        f"{sum(row['infeasible'] for row in pooled):,} gave an infeasible plan, and "
        f"{sum(row['errors'] for row in pooled):,} failed or are pending.",
        *_agreement(runs),
        *_borrowed(instances),
    ]
    tables = [
        results.paired_table("ratios", "Cost over reference, by family.", rows),
        _runtimes(rows),
    ]
    pairs = _all_pairs(runs)
    return Section("Overview", _answer(results), [], tables + [pairs] * bool(pairs.rows), findings)


def _answer(results: Results) -> str:
    runs, subject = results.runs, results.subject
    if len(refuting := runs[runs["refuted"].notna()]):
        first = refuting.iloc[0]
        return (
            f"REFUTED: {counted(refuting['instance'].nunique(), 'borrowed reference')} cannot be "
            f"right and went unused; {first['algorithm']} costs {first['cost']:.10g} on "
            f"{first['instance']}, below {first['refuted']:.10g}."
        )
    runs = runs[runs["algorithm"] == subject]
    # Instances that were built to be bad would swamp a mean of random ones.
    kind = "random " if runs["random"].any() else ""
    runs = runs[runs["random"]] if kind else runs
    for row in own(pooled_rows(runs, subject), subject):
        return (
            f"On {counted(row['runs'], kind + 'instance')} ({sizes_of(runs)}), {subject} has a "
            f"mean "
            f"ratio of {mean_of(row)} and is optimal on {columns.percent(row['share_optimal'])}."
        )
    return f"{subject} gave no answer."


def _agreement(runs: pd.DataFrame) -> list[str]:
    proofs = runs[runs["method"].isin(EXACT) & (runs["status"] == "optimal")].groupby("instance")
    costs = proofs["cost"].agg(["min", "max"])[proofs["method"].nunique() > 1]
    # Where two proofs contradict each other, one of them has become an error.
    refuted = runs["method"].isin(EXACT) & runs["reason"].str.contains("below the lower bound")
    differing = int(
        (costs["max"] > costs["min"] * (1 + OPTIMALITY_TOLERANCE)).sum() + refuted.sum()
    )
    if len(costs) + differing == 0:
        return []
    verdict = f"They DISAGREE on {differing:,}" if differing else "They agree on every one"
    return [f"{' and '.join(EXACT)} both finish on {counted(len(costs), 'instance')}. {verdict}."]


def _borrowed(instances: pd.DataFrame) -> list[str]:
    lent = instances["reference_source"].str.extract(r"^(.*?): ")[0].dropna()
    return [
        f"The references of {counted(count, 'instance')} were taken, by instance hash, from "
        + ("the published runs" if source == "published" else str(source))
        + ". The column reference_source in runs.csv says whose bound each is."
        for source, count in lent.value_counts().items()
    ]


def _all_pairs(runs: pd.DataFrame) -> Table:
    groups = dict(list(runs.groupby("algorithm", observed=True)))
    duels = (
        {"series": one, "algorithm": other} | duel(groups[one], groups[other])
        for one, other in combinations(groups, 2)
    )
    rows = with_holm([row for row in duels if row["wins"] + row["ties"] + row["losses"]])
    caption = (
        "Every algorithm against every other, on the instances that both ran on. W/T/L: wins, ties "
        "and losses of the one in the heading. Cost: the geometric mean of its cost over its "
        f"rival's, where both have a feasible plan. {columns.P_LEGEND}"
    )
    shown = [
        columns.text("Against", "algorithm"),
        columns.plain("Cost", "cost_ratio", ".4f"),
        *columns.DUEL,
    ]
    return Table("pairs", caption, shown, rows, grouped_by="Algorithm")


def _runtimes(rows: list[dict]) -> Table:
    quartiles = Column(
        "Quartiles (s)",
        lambda row: f"{columns.seconds(row['seconds_q1'])}–{columns.seconds(row['seconds_q3'])}",
    )
    slowest = Column("Slowest (s)", lambda r: columns.seconds(r["seconds_max"], r["timeouts"] > 0))
    return Table(
        "runtimes",
        "Median seconds on one thread, by family, without generation or compilation. "
        f"{columns.TIME_LEGEND} T/O: runs that reached the time limit. Err.: failed or pending.",
        [
            columns.ALGORITHM,
            columns.RUNS,
            columns.MEDIAN_TIME,
            quartiles,
            slowest,
            *columns.FAILURES,
        ],
        rows,
    )


def failures(results: Results) -> Section:
    runs = results.runs
    troubled = runs[
        runs["time_limit_reached"] | runs["status"].isin(["error", "pending", "infeasible"])
    ]
    rows = [
        {"series": run["instance"], "algorithm": run["algorithm"], "status": run["status"]}
        | {"reason": run["reason"] or _reason(run)}
        for run in troubled.to_dict("records")
    ]
    shown = [columns.ALGORITHM, columns.text("Status", "status"), columns.text("Reason", "reason")]
    table = Table(
        "failures", "Runs that were stopped, failed, are infeasible or pending.", shown, rows
    )
    answer = f"{counted(len(rows), 'run')} reached a limit, failed or gave an infeasible plan."
    return Section("Timeouts and errors", answer, [], [table] if rows else [])


def _reason(run: dict) -> str:
    if run["status"] == "infeasible":
        return "its plan needs a closed element"
    return f"returned its best at the {run['time_limit']:g} s limit"
