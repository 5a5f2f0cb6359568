"""How bad can it get? Instances that were built, or searched for, to be bad."""

from typing import Any

import pandas as pd

from harness.analysis.derived import entries
from harness.analysis.settings import nominal_size, settings, settings_that_sweep
from harness.report.section import Plot, Section
from harness.report.studies.families import MOST_DOTS
from harness.report.studies.results import Results
from harness.report.studies.wording import counted, listed, ratio_of, sizes_of
from harness.studies import WORSENS_WITH
from stochmatroid.greedy import harmonic_number


def worst(results: Results) -> Section | None:
    runs, where = results.of("worst")
    # Only a suite can say that other instances belong here.
    if "studies" not in where:
        runs, where = results.of("worst", worst_case=True)
    if runs["ratio"].isna().all():
        return None
    plots: list[Plot] = []
    for shape, name in (("staircase", "staircase"), ("trap", "worst"), ("harmonic", "worst")):
        taken = name in [plot.name for plot in plots]
        plots += _plot(results, f"{name}-2" if taken else name, where | {"structure": shape})
    caption = "The ratio of every run on the bad instances."
    shown = {
        "rows": "instance",
        "beside": ["rank", "scenarios"],
        "algorithms": results.labels(runs),
    }
    table = results.table("worst", caption, where=where, **shown)[0]
    findings = [_on_the_staircase(results), _by_family(runs, results.subject)]
    answer = _answer(results.runs, results.subject)
    return Section("How bad can it get?", answer, plots, [table], findings)


def _answer(runs: pd.DataFrame, subject: str) -> str:
    """Name the subject's worst run of all, which may well be on an ordinary instance."""
    if (run := _worst_run(runs, subject)) is None:
        return f"{subject} gave no answer."
    answer = (
        f"The worst ratio of {subject} among all these runs is {ratio_of(run)}, on "
        f"{_name(run)} (rank {run['rank']:,.0f}, k = {run['scenarios']:,.0f}). Its true worst "
        "case may be larger."
    )
    missing = int((runs["ratio"].isna() & (runs["algorithm"] == subject)).sum())
    return f"{answer} It gave no answer on {counted(missing, 'instance')}." if missing else answer


def headline(results: Results) -> str:
    """Say what the staircase shows of the paper's analysis, if the greedy is the subject."""
    found = _staircase_ends(results.runs, results.subject)
    if results.methods[results.subject] != "greedy" or len(found) < 2:
        return ""
    first, last = found
    if not last["ratio"] > max(first["ratio"], harmonic_number(int(last["scenarios"]))):
        return ""
    return (
        f"The log r in the greedy's guarantee is needed. On the staircase its ratio grows from "
        f"{first['ratio']:.2f} at rank {first['rank']:,.0f} to {last['ratio']:.2f} at rank "
        f"{last['rank']:,.0f} and k = {last['scenarios']:.0f}, "
        f"where H(k) is {harmonic_number(int(last['scenarios'])):.2f}."
    )


def _is_staircase(runs: pd.DataFrame) -> pd.Series:
    return entries(runs["recipe"], "shape") == "staircase"


def _staircase_ends(runs: pd.DataFrame, label: str) -> list[dict]:
    found = runs[_is_staircase(runs) & (runs["algorithm"] == label)]
    found = found[(found["reference_kind"] == "optimum") & found["ratio"].notna()]
    ordered = (
        found.sort_values(["rank", "ratio"]).drop_duplicates("rank", keep="last").to_dict("records")
    )
    return ordered[:1] + ordered[1:][-1:]


def _worst_run(runs: pd.DataFrame, label: str) -> dict | None:
    found = runs[(runs["algorithm"] == label) & runs["ratio"].notna()]
    return found.loc[found["ratio"].idxmax()].to_dict() if len(found) else None


def _name(run: dict) -> str:
    return str(run["recipe"].get("file", run["family"]))


def _on_the_staircase(results: Results) -> str:
    stairs = results.runs[_is_staircase(results.runs) & results.runs["ratio"].notna()]
    if stairs.empty:
        return ""
    top = stairs.sort_values("rank").iloc[-1]
    largest = stairs[stairs["instance"] == top["instance"]]
    ratios = [
        f"{label} has {ratio_of(_worst_run(largest, label) or {})}"
        for label in results.labels(largest, exact=False)[:3]
    ]
    return f"On the largest staircase ({sizes_of(largest)}), {listed(ratios)}."


def _by_family(runs: pd.DataFrame, subject: str) -> str:
    built = runs[entries(runs["recipe"], "shape").isin(["trap", "harmonic"])]
    found = filter(None, (_worst_run(part, subject) for _, part in built.groupby("family")))
    parts = [
        f"{ratio_of(run)} on {run['family']} (rank {run['rank']:,.0f}, k = {run['scenarios']:,.0f})"
        for run in found
    ]
    return f"{subject} reaches {listed(parts)}." if parts else ""


def _plot(results: Results, name: str, where: dict[str, Any]) -> list[Plot]:
    """Draw one generator against the size with which it gets worse, if that was varied."""
    runs = results.chosen(where)
    size = WORSENS_WITH[where["structure"]]
    swept = settings_that_sweep(runs, size) if len(runs) else []
    if not swept:
        return []
    caption = (
        "Ratios on instances that are built to be bad for the greedy. Equal curves cover each "
        "other. Unless it is set, the k of a staircase grows with the logarithm of its rank. The "
        "dotted line is H(k) = 1 + 1/2 + … + 1/k, which is added to what the call draws."
    )
    labels = results.labels(runs, exact=False)[:MOST_DOTS]
    shown = {"x": size, "algorithms": labels, "panels": "setting"}
    plot = results.plot(name, caption, **shown, where=where | {"setting": swept})
    names = settings(runs, size)
    for axes, setting in zip(plot.figure.axes, swept, strict=False):
        part = runs[names == setting]
        scenarios = part["scenarios"].groupby(nominal_size(part, size)).max().astype(int)
        axes.plot(scenarios.index, scenarios.map(harmonic_number), ":", color="#444444")
    return [plot]
