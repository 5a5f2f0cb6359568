"""Whether the runs can be trusted, and every run that did not end well."""

from operator import attrgetter
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis import formatting
from harness.jobs.methods import EXACT
from harness.report.results import Results
from harness.report.section import Section
from harness.report.wording import limits_of
from harness.results.references import WAIT_AND_SEE
from harness.spelling import counted, listed
from harness.tables.table import Column, listing
from stochmatroid.solution import OPTIMALITY_TOLERANCE, refutes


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
            f"REFUTED: {counted(refuting['instance'].nunique(), 'reused reference')} cannot be "
            f"right and went unused; {first['algorithm']} costs {first['cost']:.10g} on "
            f"{first['instance']}, below {first['refuted']:.10g}."
        )
    if differing := _disagreements(runs):
        return f"The exact methods DISAGREE on {counted(differing, 'instance')}."
    return ""


def census(runs: pd.DataFrame) -> str:
    """Count the runs, the proven optima, and what did not end well."""
    instances = runs.drop_duplicates("instance_id")
    kinds = instances["reference_kind"]
    text = (
        f"The report has {counted(len(runs), 'run')} on {counted(len(instances), 'instance')}. The "
        f"optimum is proven for {(kinds == 'optimum').sum():,}"
    )
    if bounds := int((kinds == "bound").sum()):
        text += f", and {counted(bounds, '', 'has/have')} only a lower bound"
    if pd.notna(gap := instances["gap"][kinds == "bound"].max()):
        text += f" (largest gap {formatting.percent(gap, 2)})"
    if unknown := int(instances["reference"].isna().sum()):
        text += f"; {counted(unknown, '', 'has/have')} no reference"
    stopped = runs["time_limit_reached"]
    events = {
        f"reached {limits_of(runs[stopped])}": stopped.sum(),
        "gave an infeasible solution": (runs["status"] == "infeasible").sum(),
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
    counts = list(filter(None, [census(runs), _agreement(runs), *_reuse(results)]))
    return Section("Runs, proofs and failures", [], tables, counts)


def _proofs(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the proofs of the instances that more than one exact method finished."""
    proofs = runs[runs["method"].isin(EXACT) & (runs["status"] == "optimal")]
    return proofs[proofs.groupby("instance")["method"].transform("nunique") > 1]


def _disagreements(runs: pd.DataFrame) -> int:
    costs = _proofs(runs).groupby("instance")["cost"].agg(["min", "max"])
    # Where two proofs contradict each other, one of them has become an error.
    failed = runs[runs["method"].isin(EXACT) & (runs["status"] == "error")]
    cheapest = failed["instance"].map(runs.groupby("instance")["cost"].min())
    refuted = sum(map(refutes, cheapest, failed["lower_bound"]))
    return int((costs["max"] > costs["min"] * (1 + OPTIMALITY_TOLERANCE)).sum() + refuted)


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


def _reuse(results: Results) -> list[str]:
    """Count the references and the results that were taken from another table."""
    runs = results.all_draws
    sources = runs.drop_duplicates("instance")["reference_source"]
    sentences = []
    if references := int((~sources.isin(["", WAIT_AND_SEE, *results.methods])).sum()):
        sentences.append(
            f"For {counted(references, 'instance')} the reference is reused from another table, "
            "which the column reference_source of runs.csv names."
        )
    if reused := int((runs["borrowed_from"] != "").sum()):
        sentences.append(
            f"{counted(reused, 'result', 'is/are')} reused. Their times are in brackets, and are "
            "not compared with local times; --rerun-rivals measures them here."
        )
    return sentences


def _reason(run: Any) -> str:
    if run.status == "infeasible":
        return "its solution needs a closed element"
    return f"returned its incumbent at the {run.time_limit:g} s limit"
