"""Whether the runs can be trusted, and every run that did not end well."""

from operator import attrgetter
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis import formatting
from harness.jobs.methods import EXACT
from harness.report.results import Results
from harness.report.section import Section
from harness.report.wording import limits_of
from harness.spelling import counted, listed
from harness.tables.table import Column, listing
from stochmatroid.solution import OPTIMALITY_TOLERANCE


class Failure(NamedTuple):
    series: str
    algorithm: str
    status: str
    reason: str


def alarm(runs: pd.DataFrame) -> str:
    """Return what must be said before anything else, which is usually nothing."""
    if len(refuting := runs[runs["refuted"].notna()]):
        first = refuting.iloc[0]
        return (
            f"REFUTED: {counted(refuting['instance'].nunique(), 'borrowed reference')} cannot be "
            f"right and went unused; {first['algorithm']} costs {first['cost']:.10g} on "
            f"{first['instance']}, below {first['refuted']:.10g}."
        )
    if differing := _disagreements(runs):
        return f"The exact methods DISAGREE on {counted(differing, 'instance')}."
    return ""


def census(runs: pd.DataFrame) -> str:
    """Count the runs, the proven optima, and what did not end well."""
    instances = runs.drop_duplicates("instance_id")
    unproven = instances[instances["reference_kind"] != "optimum"]
    text = (
        f"The report has {counted(len(runs), 'run')} on {counted(len(instances), 'instance')}. The "
        f"optimum is proven for {len(instances) - len(unproven):,}"
    )
    if len(unproven):
        text += f". That leaves {len(unproven):,} measured against a lower bound"
    if pd.notna(gap := unproven["gap"].max()):
        text += f", where the widest gap is {formatting.percent(gap, 2)}"
    stopped = runs["time_limit_reached"]
    events = {
        f"reached {limits_of(runs[stopped])}": stopped.sum(),
        "gave an infeasible plan": (runs["status"] == "infeasible").sum(),
        "failed": (runs["status"] == "error").sum(),
        "did not run yet": (runs["status"] == "pending").sum(),
    }
    told = [f"{counted(count, 'run')} {words}" for words, count in events.items() if count]
    return f"{text}. {listed(told) if told else 'No run was stopped or failed'}."


def checks(results: Results) -> Section:
    runs = results.all_draws
    troubled = runs[
        runs["time_limit_reached"] | runs["status"].isin(["error", "pending", "infeasible"])
    ]
    rows = [
        Failure(run.instance, run.algorithm, run.status, run.reason or _reason(run))
        for run in troubled.itertuples()
    ]
    columns: list[Column[Failure]] = [
        Column(name.capitalize(), attrgetter(name), is_numeric=False)
        for name in Failure._fields[1:]
    ]
    caption = "Runs that were stopped, failed, are infeasible or pending."
    tables = [listing("failures", caption, columns, rows)] if rows else []
    sentences = [census(runs), _agreement(runs), *_borrowed(runs)]
    return Section("Timeouts, errors and checks", [], tables, sentences)


def _proofs(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the proofs of the instances that more than one exact method finished."""
    proofs = runs[runs["method"].isin(EXACT) & (runs["status"] == "optimal")]
    return proofs[proofs.groupby("instance")["method"].transform("nunique") > 1]


def _disagreements(runs: pd.DataFrame) -> int:
    costs = _proofs(runs).groupby("instance")["cost"].agg(["min", "max"])
    # Where two proofs contradict each other, one of them has become an error.
    refuted = runs["method"].isin(EXACT) & runs["reason"].str.contains("below the lower bound")
    return int((costs["max"] > costs["min"] * (1 + OPTIMALITY_TOLERANCE)).sum() + refuted.sum())


def _agreement(runs: pd.DataFrame) -> str:
    proofs = _proofs(runs)
    if proofs.empty or _disagreements(runs):
        return ""
    apart = proofs["instance"][proofs["method"] == "milp-plain"].nunique()
    shared = proofs["instance"].nunique() - apart
    both = f"{counted(apart, 'instance')}, wherever both prove an optimum"
    text = f"milp-plain and another exact method agree on {both}."
    rest = f"milp and branch-bound agree on {shared:,}, but share their reductions and bounds."
    return " ".join(part for part, count in ((text, apart), (rest, shared)) if count)


def _borrowed(runs: pd.DataFrame) -> tuple[str, str]:
    instances = runs.drop_duplicates("instance")
    lent = instances["reference_source"].str.extract(r"^(.*?): ")[0].dropna()
    sources = ["the published runs" if name == "published" else name for name in lent.unique()]
    references = rivals = ""
    if sources:
        references = (
            f"For {counted(len(lent), 'instance')} the reference was taken, by instance hash, "
            f"from {listed(sources)}. In runs.csv, reference_source says whose bound each is."
        )
    if count := int((runs["borrowed_from"] != "").sum()):
        rivals = (
            f"Rivals have {counted(count, 'borrowed run')}. Such times stand in brackets, and "
            "rank no local time; --rerun-rivals measures them here."
        )
    return references, rivals


def _reason(run: Any) -> str:
    if run.status == "infeasible":
        return "its plan needs a closed element"
    return f"returned its best at the {run.time_limit:g} s limit"
