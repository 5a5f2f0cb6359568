"""Estimates of the optimum on complete graphs with U(0, 1) costs, and two known limits."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from harness.analysis.derived import values_of_key
from harness.analysis.number_format import format_number, format_range
from harness.analysis.statistics import confidence_interval
from harness.jobs.methods import EXACT
from harness.report.results import Results
from harness.tables.table import Column, Entry, Mark, Table, attribute_column, table_from_records

_ZETA_3 = 1.2020569031595942


class Estimate(NamedTuple):
    """The estimates for one size. The fields are the columns of random-graphs.csv."""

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
    first_stage_scale: float
    unproven: int


def build_tables(results: Results, where: dict[str, Any]) -> list[Table]:
    """Return the table, if an exact method was tested on such graphs of two sizes."""
    runs = results.select(where, "scenarios")
    is_plain = list(map(_has_unit_uniform_costs, runs["recipe"], runs["parameters"]))
    runs = runs.loc[is_plain].dropna(subset="test_cost")
    scales = values_of_key(runs["parameters"], "first_stage_scale").astype(float)
    rows = [row for scale, part in runs.groupby(scales) for row in _rows(part, float(scale))]
    if not rows:
        return []
    legend = (
        "In sample: the optimum of a sample, which underestimates the true optimum on average. "
        "Out of sample: the test cost of that solution, which overestimates it. Interval: from the "
        "lower 95% confidence limit of the former to the upper limit of the latter. Above "
        "wait-and-see: the same interval for the difference from the wait-and-see bound on the "
        "same instance, which varies far less. Threshold: the test cost of the threshold rule with "
        "threshold 1/n. At first_stage_scale = 1 and as n grows, the wait-and-see bound tends to "
        f"{_ZETA_3 / 2:.3f} and the cost of the best threshold rule to "
        f"{_ZETA_3 - 0.5:.3f} (Flaxman, Frieze and Krivelevich)."
    )
    caption = "Estimates of the true optimum on the complete graph with n nodes and U(0, 1) costs."
    return [table_from_records("random-graphs", caption, _COLUMNS, rows, legend)]


def _has_unit_uniform_costs(recipe: dict[str, Any], parameters: dict[str, Any]) -> bool:
    """Return whether an instance is a complete graph with U(0, 1) costs and equal probabilities."""
    generator = recipe.get("shape"), recipe.get("costs")
    costs = parameters.get("low"), parameters.get("high")
    is_equal = parameters.get("probabilities", "equal") == "equal"
    return generator == ("complete", "uniform") and costs == (0, 1) and is_equal


def _rows(runs: pd.DataFrame, scale: float) -> list[Estimate]:
    """Return a row for each size at one first-stage cost scale, if there are at least two."""
    exact = runs[runs["method"].isin(EXACT)].drop_duplicates("instance")
    exact = exact[exact["scenarios"] == exact.groupby("rank")["scenarios"].transform("max")]
    if exact["rank"].nunique() < 2:
        return []
    return [_row(part, runs, scale) for _, part in exact.groupby("rank")]


def _row(exact: pd.DataFrame, runs: pd.DataFrame, scale: float) -> Estimate:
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
        series="complete/uniform" + ("" if scale == 1 else f" first_stage_scale={scale:g}"),
        nodes=nodes,
        k=exact["scenarios"].iloc[0],
        seeds=len(exact),
        hindsight=hindsight.mean(),
        seen=exact["reference"].mean(),
        unseen=exact["test_cost"].mean(),
        low=confidence_interval(exact["reference"].to_numpy())[0],
        high=confidence_interval(exact["test_cost"].to_numpy())[1],
        over_low=confidence_interval((exact["reference"] - hindsight).to_numpy())[0],
        over_high=confidence_interval((exact["test_cost"] - hindsight).to_numpy())[1],
        threshold=rule["test_cost"].mean(),
        first_stage_scale=scale,
        unproven=int((exact["reference_kind"] == "bound").sum()),
    )


def _in_sample_column(heading: str, text: Callable[[Estimate], str]) -> Column[Estimate]:
    """Return a column that depends on the samples' optima, which may be only lower bounds."""
    return Column(heading, lambda row: Entry(text(row)).marked(Mark.BOUND, row.unproven > 0))


_COLUMNS: list[Column[Estimate]] = [
    attribute_column("n", "nodes"),
    attribute_column("k", "k", ",.0f"),
    attribute_column("Seeds", "seeds"),
    attribute_column("Wait-and-see", "hindsight", ".3f"),
    _in_sample_column("In sample", lambda row: format_number(row.seen, ".3f")),
    attribute_column("Out of sample", "unseen", ".3f"),
    _in_sample_column("Interval", lambda row: format_range(row.low, row.high, ".3f")),
    _in_sample_column(
        "Above wait-and-see", lambda row: format_range(row.over_low, row.over_high, ".3f")
    ),
    attribute_column("Threshold", "threshold", ".3f"),
]
