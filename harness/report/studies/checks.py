"""Consistency checks on the results, and the list of runs that timed out or failed."""

from operator import attrgetter
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis import number_format
from harness.jobs.methods import EXACT
from harness.report.captions import describe_time_limit
from harness.report.results import Results
from harness.report.section import Section
from harness.results.references import WAIT_AND_SEE
from harness.tables.table import Column, table_from_records
from harness.value_text import counted, listed
from stochmatroid.solution import OPTIMALITY_TOLERANCE, refutes_bound


class Failure(NamedTuple):
    series: str
    algorithm: str
    status: str
    reason: str


def alert_text(runs: pd.DataFrame) -> str:
    """Return a warning about refuted references or contradictory proofs, or an empty string."""
    if len(refuting := runs[runs["refuted"].notna()]):
        first = refuting.iloc[0]
        return (
            f"REFUTED: {counted(refuting['instance'].nunique(), 'reused reference')} cannot be "
            f"correct and had to be discarded; {first['algorithm']} costs {first['cost']:.10g} on "
            f"{first['instance']}, below {first['refuted']:.10g}."
        )
    if differing := _count_disagreements(runs):
        return f"The exact methods DISAGREE on {counted(differing, 'instance')}."
    return ""


def run_counts_text(runs: pd.DataFrame) -> str:
    """Return sentences that count the runs, proven optima, timeouts and failures."""
    instances = runs.drop_duplicates("instance_id")
    kinds = instances["reference_kind"]
    text = (
        f"The report has {counted(len(runs), 'run')} on {counted(len(instances), 'instance')}. The "
        f"optimum is proven for {(kinds == 'optimum').sum():,}"
    )
    if bounds := int((kinds == "bound").sum()):
        text += f", and {counted(bounds, '', 'has/have')} only a lower bound"
    if pd.notna(gap := instances["gap"][kinds == "bound"].max()):
        text += f" (largest gap {number_format.format_percent(gap, 2)})"
    if unknown := int(instances["reference"].isna().sum()):
        text += f"; {counted(unknown, '', 'has/have')} no reference"
    stopped = runs["time_limit_reached"]
    events = {
        f"reached {describe_time_limit(runs[stopped])}": stopped.sum(),
        "returned an infeasible solution": (runs["status"] == "infeasible").sum(),
        "failed": (runs["status"] == "error").sum(),
        "did not run yet": (runs["status"] == "pending").sum(),
    }
    phrases = [f"{counted(count, 'run')} {words}" for words, count in events.items() if count]
    return f"{text}. {listed(phrases) if phrases else 'No run was stopped or failed'}."


def build_section(results: Results) -> Section:
    """Return the section that counts runs and proofs, and lists the failures."""
    runs = results.all_repetitions
    failed = runs[
        runs["time_limit_reached"] | runs["status"].isin(["error", "pending", "infeasible"])
    ]
    rows = [
        Failure(run.instance, run.algorithm, run.status, run.reason or _default_reason(run))
        for run in failed.itertuples()
    ]
    columns: list[Column[Failure]] = [
        Column(name.capitalize(), attrgetter(name), is_numeric=False)
        for name in Failure._fields[1:]
    ]
    caption = "Runs that timed out, failed, returned an infeasible solution or are pending."
    tables = [table_from_records("failures", caption, columns, rows)] if rows else []
    counts = list(
        filter(None, [run_counts_text(runs), _agreement_text(runs), *_reuse_sentences(results)])
    )
    return Section("Runs, proofs and failures", [], tables, counts)


def _proofs(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the optimal runs on the instances that more than one exact method solved."""
    proofs = runs[runs["method"].isin(EXACT) & (runs["status"] == "optimal")]
    return proofs[proofs.groupby("instance")["method"].transform("nunique") > 1]


def _count_disagreements(runs: pd.DataFrame) -> int:
    """Return the number of contradictions between the exact methods' proofs."""
    costs = _proofs(runs).groupby("instance")["cost"].agg(["min", "max"])
    # If two proofs contradict each other, one of the runs has been turned into an error.
    failed = runs[runs["method"].isin(EXACT) & (runs["status"] == "error")]
    cheapest = failed["instance"].map(runs.groupby("instance")["cost"].min())
    refuted = sum(map(refutes_bound, cheapest, failed["lower_bound"]))
    return int((costs["max"] > costs["min"] * (1 + OPTIMALITY_TOLERANCE)).sum() + refuted)


def _agreement_text(runs: pd.DataFrame) -> str:
    """Return sentences that count the instances on which exact methods confirm each other."""
    proofs = _proofs(runs)
    if proofs.empty or _count_disagreements(runs):
        return ""
    independent = proofs["instance"][proofs["method"] == "milp-plain"].nunique()
    shared = proofs["instance"].nunique() - independent
    both = f"{counted(independent, 'instance')}, wherever both prove an optimum"
    text = f"milp-plain and another exact method agree on {both}."
    rest = f"milp and branch-bound agree on {shared:,}, but share their reductions and bounds."
    return " ".join(part for part, count in ((text, independent), (rest, shared)) if count)


def _reuse_sentences(results: Results) -> list[str]:
    """Count the references and the results that were taken from another table."""
    runs = results.all_repetitions
    sources = runs.drop_duplicates("instance")["reference_source"]
    sentences = []
    if references := int((~sources.isin(["", WAIT_AND_SEE, *results.methods])).sum()):
        sentences.append(
            f"For {counted(references, 'instance')} the reference is reused from another table, "
            "which is named in the column reference_source of runs.csv."
        )
    if reused := int((runs["borrowed_from"] != "").sum()):
        sentences.append(
            f"{counted(reused, 'result', 'is/are')} reused. Their times are in brackets, and are "
            "not compared with local times; --rerun-rivals measures them locally."
        )
    return sentences


def _default_reason(run: Any) -> str:
    if run.status == "infeasible":
        return "its solution needs an unavailable element"
    return f"returned its incumbent at the {run.time_limit:g} s limit"
