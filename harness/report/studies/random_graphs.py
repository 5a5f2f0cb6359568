"""The optimum on the complete graph with U(0, 1) costs, between the two known limits."""

import math
from collections.abc import Iterator

import pandas as pd

from harness.jobs.methods import EXACT
from harness.report import columns
from harness.report.statistics import interval
from harness.report.table import Column, Row, Table

_ZETA_3 = 1.2020569031595942


def optimum(runs: pd.DataFrame) -> Iterator[tuple[Table, str]]:
    """Nothing, unless an exact method was tested on such graphs of several sizes."""
    plain = [
        (recipe.get("shape"), recipe.get("costs"), given.get("low"), given.get("high"))
        == ("complete", "uniform", 0, 1)
        for recipe, given in zip(runs["recipe"], runs["parameters"], strict=True)
    ]
    runs = runs.loc[plain].dropna(subset="test_cost")
    exact = runs[runs["method"].isin(EXACT)].drop_duplicates("instance")
    exact = exact[exact["scenarios"] == exact.groupby("rank")["scenarios"].transform("max")]
    if exact["rank"].nunique() < 2:
        return
    rows = [_row(own, runs) for _, own in exact.groupby("rank")]
    caption = (
        "The true optimum on n nodes with U(0, 1) costs. A sample's optimum is too low on average, "
        "and its plan's test cost too high; the interval runs from the lower 95% limit of the one "
        "to the upper limit of the other. Over W: the same for the difference from wait-and-see "
        "on the same instance, which varies far less. 1/n: the test cost of the threshold rule."
    )
    shown = [
        *(
            columns.plain(heading, key, ",.0f")
            for heading, key in (("n", "nodes"), ("k", "k"), ("Seeds", "seeds"))
        ),
        *(
            columns.plain(heading, key, ".3f")
            for heading, key in (("W", "hindsight"), ("In", "seen"), ("Out", "unseen"))
        ),
        Column("Interval", lambda row: columns.between(row["low"], row["high"], ".3f")),
        Column("Over W", lambda row: columns.between(row["over_low"], row["over_high"], ".3f")),
        columns.plain("1/n", "threshold", ".3f"),
    ]
    last = rows[-1]
    finding = (
        f"On the complete graph of {last['nodes']:,} nodes with U(0, 1) costs, the true optimum is "
        f"estimated at {last['low']:.3f} to {last['high']:.3f}. As n grows, wait-and-see tends to "
        f"{_ZETA_3 / 2:.3f} and the best threshold rule to {_ZETA_3 - 0.5:.3f} (Flaxman, Frieze "
        "and Krivelevich)."
    )
    yield Table("random-graphs", caption, shown, rows), finding


def _row(exact: pd.DataFrame, runs: pd.DataFrame) -> Row:
    nodes, hindsight = int(exact["rank"].iloc[0]) + 1, exact["wait_and_see"]
    rule = runs[runs["instance"].isin(exact["instance"]) & (runs["method"] == "threshold")]
    rule = rule.loc[
        [
            math.isclose(options.get("alpha") or 0, 1 / nodes, rel_tol=1e-2)
            for options in rule["options"]
        ]
    ]
    return {
        "series": "complete/uniform",
        "nodes": nodes,
        "k": exact["scenarios"].iloc[0],
        "seeds": len(exact),
        "hindsight": hindsight.mean(),
        "seen": exact["reference"].mean(),
        "unseen": exact["test_cost"].mean(),
        "low": interval(exact["reference"].to_numpy())[0],
        "high": interval(exact["test_cost"].to_numpy())[1],
        "over_low": interval((exact["reference"] - hindsight).to_numpy())[0],
        "over_high": interval((exact["test_cost"] - hindsight).to_numpy())[1],
        "threshold": rule["test_cost"].mean(),
    }
