"""How many scenarios are enough? Costs on the sample, and on scenarios not yet seen."""

import math

import numpy as np
import pandas as pd

from harness.analysis import formatting
from harness.analysis.derived import baseline_of
from harness.analysis.settings import settings
from harness.report.section import Section
from harness.report.studies import random_graphs
from harness.report.studies.results import Results
from harness.report.studies.wording import listed, span

_ENOUGH = 0.01


def sampling(results: Results) -> Section | None:
    subject = results.subject
    runs, where = results.of("sampling")
    if runs["test_cost"].isna().all():
        return None
    runs = runs.assign(setting=settings(runs, "scenarios"))
    sweeps = {
        str(name): part
        for name, part in runs.groupby("setting", sort=False)
        if part["test_cost"].notna().any()
    }
    if len(sweeps) < runs["setting"].nunique():
        where["setting"] = list(sweeps)
    baselines = {name: baseline_of(part) for name, part in sweeps.items()}
    scale = (
        "A relative cost is divided by the test cost of a baseline's plan from the largest sample "
        "of the same seed. The baseline is an exact method, or else the algorithm that does best. "
        f"Here it is {listed(list(dict.fromkeys(name or 'none' for name in baselines.values())))}."
    )
    table = results.table(
        "sampling",
        "Mean cost in and out of sample.",
        scale,
        rows=["setting", "scenarios"],
        value=["cost", "test_cost", "test_error", "seen", "unseen"],
        where=where,
    )[0]
    plots = []
    if swept := [name for name, part in sweeps.items() if part["scenarios"].nunique() > 1]:
        plots = results.pages(
            "sampling",
            f"Mean cost on test scenarios, and on the sample itself, with 95% bands. {scale}",
            "setting",
            x="scenarios",
            y=["unseen", "seen"],
            algorithms=list(dict.fromkeys([subject, *baselines.values()])),
            panels="setting",
            where=where | {"setting": swept},
        )
    numbers = {name: table.numbers[table.numbers["series"] == name] for name in swept}
    findings = [_finding(name, numbers[name], baselines[name], subject) for name in swept[:2]]
    tables = [table]
    for optima, sentence in random_graphs.optimum(runs):
        tables.append(optima)
        findings.append(sentence)
    answer = f"Plans from k = {span(runs['scenarios'])} scenarios were priced on unseen ones."
    if needs := list(filter(None, (_need(name, numbers[name], subject) for name in swept))):
        answer = (
            f"To come within {_ENOUGH:.0%} of its cost out of sample with the most scenarios "
            f"tried, {subject} needs {listed(needs)}."
        )
    return Section("How many scenarios are enough?", answer, plots, tables, findings)


def _need(setting: str, numbers: pd.DataFrame, subject: str) -> str:
    """Name the least k from which the subject stays near its cost at the largest."""
    rows = numbers[numbers["algorithm"] == subject]
    costs = rows["unseen"].to_numpy()
    if rows[["errors", "timeouts"]].any(axis=None) or len(rows) < 2 or not math.isfinite(costs[-1]):
        return ""
    too_dear = np.flatnonzero(~(costs <= (1 + _ENOUGH) * costs[-1]))
    enough = too_dear.max(initial=-1) + 1
    count = "all" if enough == len(rows) - 1 else "k ="
    return f"{count} {rows['x'].iloc[enough]:,.0f} on {setting}"


def _finding(setting: str, numbers: pd.DataFrame, best: str, subject: str) -> str:
    """State the sampling error: what the best algorithm loses by having fewer scenarios."""
    unseen = numbers.pivot(index="x", columns="algorithm", values="unseen").replace(
        math.inf, math.nan
    )
    if best not in unseen or unseen[best].iloc[[0, -1]].isna().any():
        return ""
    fewest, most = unseen.index[[0, -1]]
    text = (
        f"{setting}: out of sample, the plan of {best} from k = {fewest:,.0f} costs "
        f"{_relative(unseen[best].iloc[0] - 1)} than its plan from k = {most:,.0f}."
    )
    if numbers[["errors", "timeouts"]].any(axis=None):
        return f"{text} Some runs were stopped or failed, and the table counts them."
    if subject != best and subject in unseen and unseen[subject].notna().all():
        lost = unseen[subject].iloc[-1] / unseen[best].iloc[-1] - 1
        text += f" From k = {most:,.0f}, {subject} costs {_relative(lost)} than {best}."
    return text


def _relative(change: float) -> str:
    return f"{formatting.percent(abs(change), 1)} {'less' if change < 0 else 'more'}"
