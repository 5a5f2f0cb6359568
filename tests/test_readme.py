"""Computes the README's numbers again from the published rows, in plain pandas."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results" / "published"
README = (ROOT / "README.md").read_text()
PROSE = " ".join(README.split())
FAMILIES = {
    "Graphs, uniform": "erdos-renyi/uniform",
    "Graphs, outage": "erdos-renyi/outage",
    "Matrices, uniform": "sparse-matrix/uniform",
    "Matrices, outage": "sparse-matrix/outage",
    "Set covers": "set-cover",
}
LABELS = {
    "Greedy": "greedy",
    "DRS rounding": "drs",
    "DRS, pruned": "drs, pruned",
    "Finer greedy": "8× finer grid",
    "Base-LP rounding": "base LP",
}


@pytest.fixture(scope="module")
def runs():
    rows = pd.read_csv(PUBLISHED / "paper" / "runs.csv", low_memory=False)
    prices = [json.loads(text).get("first_stage_scale", 1) for text in rows["parameters"]]
    return rows.assign(price=prices)


def study(runs, name):
    return runs[[name in names.split() for names in runs["studies"]]]


def core(runs):
    return runs[runs["studies"].str.contains("core-")]


def excess(ratios):
    return 100 * (np.exp(np.log(ratios).mean()) - 1)


def wins_ties_losses(runs, algorithm):
    costs = runs.pivot_table(index="instance_hash", columns="algorithm", values="cost")
    factors = (costs[algorithm] / costs["greedy"]).dropna()
    return (factors < 1 - 1e-9).sum(), (abs(factors - 1) <= 1e-9).sum(), (factors > 1 + 1e-9).sum()


def test_every_entry_of_the_table(runs):
    start = README.index("| Family | Price |")
    lines = README[start : README.index("\n\n", start)].splitlines()
    header, _, *rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    sweep = study(runs, "core-price")
    assert len(rows) == 10
    family = None
    for name, price, *entries in rows:
        family = FAMILIES.get(name, family)
        point = sweep[(sweep["family"] == family) & (sweep["price"] == float(price))]
        for heading, entry in zip(header[2:], entries, strict=True):
            ratios = point["ratio"][point["algorithm"] == LABELS[heading]]
            assert len(ratios) == (20 if entry else 0)
            assert entry == (f"{excess(ratios):.1f}%" if len(ratios) else "")
    assert set(sweep["reference_kind"]) == {"optimum"}
    ranks, scenarios = sweep["rank"], sweep["scenarios"]
    sizes = f"r from {ranks.min()} to {ranks.max()} and k from {scenarios.min()} to "
    assert f"over 20 seeds, with {sizes}{scenarios.max()}." in PROSE


def test_pruned_rounding_wins_on_set_covers(runs):
    covers = study(runs, "core-price").query("family == 'set-cover'")
    means = covers.pivot_table(index="price", columns="algorithm", values="ratio", aggfunc=excess)
    forms = means.filter(regex="greedy|finer")
    assert forms.shape == (5, 4)
    assert (means["drs, pruned"] < forms.min(axis=1)).all()
    assert "pruned DRS beats every form of the greedy at every price" in PROSE


def test_the_share_paid_now(runs):
    graphs = study(runs, "core-space").query("matroid == 'graphic'")
    optima = graphs.query("algorithm == 'branch-bound'").set_index("instance_hash")
    shares = graphs["instance_hash"].map(optima["first_stage_cost"] / optima["cost"])
    wins, _, losses = wins_ties_losses(graphs[(shares > 0) & (shares <= 0.3)], "drs")
    assert f"On {len(optima)} small graphs" in PROSE
    assert f"DRS wins {wins} and loses {losses} against the greedy where" in PROSE
    wins, _, losses = wins_ties_losses(graphs[shares > 0.3], "drs")
    assert f"higher, DRS wins {wins} and loses {losses}." in PROSE


def test_the_time_of_the_milp(runs):
    factors = []
    for name, size in (("core-rank", "rank"), ("core-scenarios", "scenarios")):
        for _, family in study(runs, name).groupby("family"):
            milp = family[family["algorithm"] == "milp-plain"]
            largest = milp[milp[size] == milp[size].max()]
            same = family[family["instance_hash"].isin(largest["instance_hash"])]
            greedy = same[same["algorithm"] == "greedy"]
            factors.append(largest["seconds"].median() / greedy["seconds"].median())
    low, high = (float(f"{factor:.2g}") for factor in (min(factors), max(factors)))
    assert f"it takes {low:g} to {high:g} times as long" in PROSE
    assert set(core(runs).query("algorithm == 'milp-plain'")["status"]) == {"optimal"}


def test_growth_and_the_worst_ratios(runs):

    def p_of_a_rise(name, family, size):
        rows = study(runs, name).query("algorithm == 'greedy'")
        rows = rows[rows["family"] == family]
        return linregress(np.log(rows[size]), np.log(rows["ratio"]), alternative="greater").pvalue

    assert p_of_a_rise("core-rank", "erdos-renyi/uniform", "rank") < 0.025
    assert p_of_a_rise("core-rank", "sparse-matrix/outage", "rank") < 0.025
    assert p_of_a_rise("core-scenarios", "set-cover", "scenarios") < 0.025
    level, low, high = re.search(r"off at (\S+)% from rank (\d+) to ([\d,]+)\.", PROSE).groups()
    graphs = study(runs, "core-rank").query("family == 'erdos-renyi/uniform'")
    means = graphs.query("algorithm == 'greedy'").groupby("rank")["ratio"].agg(excess)
    assert {f"{mean:.1f}" for mean in means.loc[int(low) :]} == {level}
    assert f"{means.index[-1]:,}" == high
    worst = core(runs).groupby("algorithm")["ratio"].max()
    instances = core(runs)["instance_hash"].nunique()
    said = (
        f"{instances:,} instances is {worst['greedy']:.2f}, and that of DRS is {worst['drs']:.2f}"
    )
    assert said in PROSE


def test_the_ratio_rule(runs):
    small = study(runs, "summary")
    wins, ties, losses = wins_ties_losses(small, "ratio-rule")
    assert f"{wins} wins, {ties} ties and {losses} losses on {wins + ties + losses} of" in PROSE
    assert small["family"].nunique() == 12
    counts = wins_ties_losses(pd.read_csv(PUBLISHED / "literature" / "runs.csv"), "ratio-rule")
    assert f"wins {counts[0]} of the literature's {sum(counts)} grids" in PROSE
