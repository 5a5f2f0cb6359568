"""The optimum on the complete graph with U(0, 1) costs, between the two known limits."""

import math
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis.formatting import between
from harness.analysis.statistics import interval
from harness.jobs.methods import EXACT
from harness.report.results import Results
from harness.tables.table import Column, Table, attribute, listing

_ZETA_3 = 1.2020569031595942


class Estimate(NamedTuple):
    series: str
    nodes: int
    k: float
    seeds: int
    hindsight: float
    seen: float
    unseen: float
    low: float
    high: float
    over_low: float
    over_high: float
    threshold: float


def tables(results: Results, where: dict[str, Any]) -> list[Table]:
    """Return the table, if an exact method was tested on such graphs of two sizes."""
    runs = results.chosen(where, "scenarios")
    plain = [
        (recipe.get("shape"), recipe.get("costs"), given.get("low"), given.get("high"))
        == ("complete", "uniform", 0, 1)
        for recipe, given in zip(runs["recipe"], runs["parameters"], strict=True)
    ]
    runs = runs.loc[plain].dropna(subset="test_cost")
    exact = runs[runs["method"].isin(EXACT)].drop_duplicates("instance")
    exact = exact[exact["scenarios"] == exact.groupby("rank")["scenarios"].transform("max")]
    if exact["rank"].nunique() < 2:
        return []
    rows = [_row(part, runs) for _, part in exact.groupby("rank")]
    legend = (
        "W: wait-and-see. In: a sample's optimum, which is too low on average. Out: its plan's "
        "test cost, which is too high. The interval runs from the lower 95% limit of the one "
        "to the upper limit of the other. Over W: the same for the difference from wait-and-see "
        "on the same instance, which varies far less. 1/n: the test cost of the threshold rule. "
        f"As n grows, W tends to {_ZETA_3 / 2:.3f} and the best threshold rule to "
        f"{_ZETA_3 - 0.5:.3f} (Flaxman, Frieze and Krivelevich)."
    )
    shown: list[Column[Estimate]] = [
        attribute("n", "nodes"),
        attribute("k", "k", ",.0f"),
        attribute("Seeds", "seeds"),
        attribute("W", "hindsight", ".3f"),
        attribute("In", "seen", ".3f"),
        attribute("Out", "unseen", ".3f"),
        Column("Interval", lambda row: between(row.low, row.high, ".3f")),
        Column("Over W", lambda row: between(row.over_low, row.over_high, ".3f")),
        attribute("1/n", "threshold", ".3f"),
    ]
    caption = "The true optimum on n nodes with U(0, 1) costs."
    return [listing("random-graphs", caption, shown, rows, legend)]


def _row(exact: pd.DataFrame, runs: pd.DataFrame) -> Estimate:
    nodes = int(exact["rank"].iloc[0]) + 1
    hindsight = exact["wait_and_see"]
    rule = runs[runs["instance"].isin(exact["instance"]) & (runs["method"] == "threshold")]
    rule = rule.loc[
        [
            math.isclose(options.get("alpha") or 0, 1 / nodes, rel_tol=1e-2)
            for options in rule["options"]
        ]
    ]
    return Estimate(
        series="complete/uniform",
        nodes=nodes,
        k=exact["scenarios"].iloc[0],
        seeds=len(exact),
        hindsight=hindsight.mean(),
        seen=exact["reference"].mean(),
        unseen=exact["test_cost"].mean(),
        low=interval(exact["reference"].to_numpy())[0],
        high=interval(exact["test_cost"].to_numpy())[1],
        over_low=interval((exact["reference"] - hindsight).to_numpy())[0],
        over_high=interval((exact["test_cost"] - hindsight).to_numpy())[1],
        threshold=rule["test_cost"].mean(),
    )
