"""Recomputes the numbers in the README and docs/results.md from the published runs.

It uses plain pandas, and none of the project's analysis code.
"""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests.support.known import ROOT

README = " ".join((ROOT / "README.md").read_text().split())
RESULTS = " ".join((ROOT / "docs/results.md").read_text().split())
GRAPHIC = "erdos-renyi/uniform"
LINEAR = "sparse-matrix/uniform"
GRAPHIC_OUTAGE = "erdos-renyi/outage"
LINEAR_OUTAGE = "sparse-matrix/outage"
CUT = "complete/cut, k = n"
UNIT_COVER = "set-cover, unit weights"
RULE = "ratio-rule, pruned"
FINER = "8× finer grid"
ROWS = {
    "Graphic, uniform, λ = 1": (GRAPHIC, 1),
    "Graphic, uniform, λ = 4": (GRAPHIC, 4),
    "Linear, uniform, λ = 1": (LINEAR, 1),
    "Linear, uniform, λ = 4": (LINEAR, 4),
    "Graphic, outage": (GRAPHIC_OUTAGE, 1),
    "Linear, outage": (LINEAR_OUTAGE, 1),
    "Graphic, cut": (CUT, 1),
    "Graphic, unit cover": (UNIT_COVER, 1),
}


@cache
def published(suite):
    runs = pd.read_csv(ROOT / "results/published" / suite / "runs.csv", low_memory=False)
    parameters = pd.DataFrame(list(map(json.loads, runs["parameters"])))
    runs = runs.join(parameters[parameters.columns.difference(runs.columns)])
    point = runs["instance"].str.replace(r" seed=\d+", "", regex=True)
    best = runs.groupby("instance")["cost"].transform("min")
    return runs.assign(
        scale=runs.get("first_stage_scale", pd.Series(1, runs.index)).fillna(1),
        size=runs.groupby(point)["elements"].transform("mean").round().astype(int),
        to_best=runs["cost"] / np.fmin(best, runs["best_known"]),
    )


def select(runs, **conditions):
    for column, wanted in conditions.items():
        runs = runs[runs[column].isin(wanted if isinstance(wanted, list) else [wanted])]
    assert len(runs)
    return runs


def study(name, **conditions):
    runs = published("paper")
    return select(runs[[name in names.split() for names in runs["studies"]]], **conditions)


def geometric_mean(ratios):
    return np.exp(np.log(ratios).mean(skipna=False))


def ratio(runs, algorithm, column="ratio"):
    return f"{geometric_mean(select(runs, algorithm=algorithm)[column]):.3f}"


def core(name, algorithm, **conditions):
    """Return the mean ratio at one point of the core, which must have 20 proven optima."""
    runs = study(f"core-{name}", algorithm=algorithm, **conditions)
    assert runs["reference_kind"].tolist() == ["optimum"] * 20
    return ratio(runs, algorithm)


def seconds(runs, algorithm):
    return f"{select(runs, algorithm=algorithm)['seconds'].median():#.2g}".rstrip(".")


def large(row):
    family, scale = ROWS[row]
    return select(published("large"), family=family, scale=scale)


def last_and_first_failing_size(runs, algorithm):
    stopped = select(runs, algorithm=algorithm).groupby("size")["time_limit_reached"].any()
    assert stopped.tolist() == [False] * (len(stopped) - 1) + [True]
    return stopped.index[-2], stopped.index[-1]


def rounding_in(runs):
    return "drs" if (runs["matroid"] == "graphic").all() else "base LP"


def readme_row(row):
    runs = large(row)
    rounding = rounding_in(runs)
    size, _ = last_and_first_failing_size(runs, rounding)
    point = select(runs, size=size)
    mark = "" if (point["reference_kind"] == "optimum").all() else "¶"
    cells = [row, f"{size:,}"]
    for algorithm in ("greedy", rounding):
        assert len(select(point, algorithm=algorithm)) == 5
        cells += [ratio(point, algorithm, "to_best") + mark, seconds(point, algorithm)]
    solved, _ = last_and_first_failing_size(runs, "milp-plain")
    cells += [f"{solved:,}", seconds(select(runs, size=solved), "milp-plain")]
    return f"| {' | '.join(cells)} |"


def results_row(row):
    """Describe the largest size at which branch-bound has returned a Lagrangian bound each time."""
    runs = large(row)
    search = select(runs, algorithm="branch-bound")
    is_bounded = (
        (search["lower_bound"] > search["wait_and_see"] * (1 + 1e-9)).groupby(search["size"]).all()
    )
    point = select(runs, size=is_bounded[is_bounded].index.max())
    cells = [row, f"{point['size'].max():,}", f"{point['gap'].max():.2%}"]
    for algorithm in ("greedy", RULE, "branch-bound"):
        cells += [f"{ratio(point, algorithm, 'to_best')} ({seconds(point, algorithm)} s)"]
    return f"| {' | '.join(cells)} |"


@pytest.mark.parametrize("row", ROWS)
def test_the_tables(row):
    assert readme_row(row) in README
    assert results_row(row) in RESULTS


def assert_states(page, *statements):
    assert [statement for statement in statements if statement not in page] == []


def mean_ratios(runs, by, algorithm):
    return select(runs, algorithm=algorithm).groupby(by)["ratio"].agg(geometric_mean)


def test_uniform_costs():
    greedy, drs = (
        [core("price", algorithm, family=GRAPHIC, scale=scale, rank=31) for scale in (0.25, 1, 4)]
        for algorithm in ("greedy", "drs")
    )
    base_lp = mean_ratios(study("core-price", family=LINEAR, rank=32), "scale", "base LP")
    finer, rule = (core("price", x, family=GRAPHIC, scale=4) for x in (FINER, RULE))
    assert_states(
        RESULTS,
        "is {} at λ = 0.25, {} at λ = 1 and {} at λ = 4.".format(*greedy),
        "That of DRS is {}, {} and {}.".format(*drs),
        f"within {base_lp.max():.3f} at every λ from {base_lp.index[0]} to {base_lp.index[-1]:g}",
        f"the greedy reaches {core('price', 'greedy', family=LINEAR, scale=4)} at λ = 4",
        f"from {greedy[2]} to {finer}, and pruned `ratio-rule` has {rule}",
    )
    graphs = study("core-price", family=GRAPHIC)
    wins = mean_ratios(graphs, "scale", "greedy") < mean_ratios(graphs, "scale", "drs")
    assert wins.tolist() == (wins.index <= 1).tolist()
    ranks = study("core-price")["rank"]
    assert_states(README, f"ranks {ranks.min()} to {ranks.max()},", "than DRS at λ ≤ 1")


def test_outage_costs_and_covers():
    def at_one(algorithm, family, **sizes):
        return core("price", algorithm, family=family, scale=1, **sizes)

    graphs = [at_one(x, GRAPHIC_OUTAGE, rank=15) for x in ("greedy", "drs", FINER)]
    matrices = [at_one(x, LINEAR_OUTAGE, rank=12) for x in ("greedy", "base LP")]
    small = [at_one(x, "set-cover", items=20) for x in ("drs", "greedy")]
    big = [core("scenarios", x, family="set-cover", items=128) for x in ("drs", "greedy")]
    pruned = [core("scenarios", x, family="set-cover", items=32) for x in ("drs, pruned", "greedy")]
    unit = [at_one(x, UNIT_COVER, items=30) for x in ("drs", "greedy", "drs, pruned")]
    assert_states(
        RESULTS,
        f"is {graphs[0]} against {graphs[1]} for DRS",
        f"({graphs[2]} against {graphs[0]})",
        "and {} against {} on linear".format(*matrices),
        "DRS has the ratio {} and the greedy {}".format(*small),
        "on 32 items, their ratios are {} and {}".format(*pruned),
        "128 items, they have {} and {}".format(*big),
        "they have {} and {}, and pruning improves DRS only to {}".format(*unit),
        f"({at_one(FINER, UNIT_COVER)} for both)",
    )
    at_two = [core("price", x, family=GRAPHIC_OUTAGE, scale=2) for x in ("greedy", "drs")]
    assert max(map(float, at_two)) <= 1.02


def test_growth():
    low, high = (
        [core("rank", "greedy", family=GRAPHIC, scale=scale, rank=rank) for rank in (7, 2047)]
        for scale in (1, 4)
    )
    largest = select(published("large"), family=GRAPHIC, rank=32767)
    limits = [ratio(select(largest, scale=scale), "greedy") for scale in (1, 4)]

    def ends(algorithm, family, **sizes):
        points = [
            core("scenarios", algorithm, family=family, scenarios=k, **sizes) for k in (2, 128)
        ]
        return "from {} to {}".format(*points)

    assert_states(
        RESULTS,
        "it is {} at rank 7 and {} at rank 2,047".format(*low),
        "it rises from {} to {}".format(*high),
        "at rank 32,767, it is {} and {}".format(*limits),
        f"DRS rises {ends('drs', GRAPHIC_OUTAGE, rank=11)}",
        f"base-LP rounding {ends('base LP', LINEAR_OUTAGE, rank=12)}",
        f"ratio rises {ends('greedy', 'set-cover')}",
    )
    outages = study("core-scenarios", family=[GRAPHIC_OUTAGE, LINEAR_OUTAGE])
    assert mean_ratios(outages, ["family", "scenarios"], "greedy").max() < 1.04


def test_the_size_and_the_worst_ratios_of_the_core():
    runs = published("paper")
    runs = runs[runs["studies"].str.contains("core-")]
    assert set(runs["reference_kind"]) == {"optimum"}
    worst = runs.groupby("algorithm")["ratio"].max()
    staircase = study("worst", family="staircase", algorithm="greedy").nlargest(1, "ratio").iloc[0]
    assert_states(
        RESULTS,
        f"has {runs['instance'].nunique():,} small instances",
        f"core is {worst['greedy']:.2f}, and that of DRS is {worst['drs']:.2f}",
        f"reaches {staircase['ratio']:.2f} on a staircase of rank {staircase['rank']:,}",
    )


def test_where_the_methods_stop():
    milp = {row: last_and_first_failing_size(large(row), "milp-plain")[1] for row in ROWS}
    assert {round(size, -2) for row, size in milp.items() if "outage" in row} == {100}
    graphs = [row for row in ROWS if row.startswith("Graphic") and "cover" not in row]
    assert {round(last_and_first_failing_size(large(row), "drs")[1], -3) for row in graphs} == {
        6000
    }
    greedy = select(published("large"), algorithm="greedy", nodes=32768)
    assert greedy["seconds"].max() < 1
    slowest = greedy.groupby(["family", "scale"])["seconds"].median().max()
    outages = select(published("large"), family=[GRAPHIC_OUTAGE, LINEAR_OUTAGE])
    unproven = select(outages, reference_kind="bound").groupby("family")["size"].min()
    assert unproven.round(-2).tolist() == [400, 400]
    assert max(milp.values()) <= 1600
    assert_states(RESULTS, f"at {max(milp.values()):,} elements", f"at most {slowest:.2f} s")


def test_branch_bound_is_best_wherever_it_answers():
    runs = published("large")
    means = runs.groupby(["family", "scale", "size", "algorithm"])["to_best"].agg(geometric_mean)
    means = means.unstack()
    assert not (means.min(axis=1) < means["branch-bound"] - 1e-9).any()
    killed = select(runs, algorithm="branch-bound", status="timeout")
    assert killed[["elements", "scenarios"]].to_numpy().tolist() == [[24976, 224]] * 5
    assert_states(RESULTS, f"`ratio-rule` took {seconds(select(runs, size=24976), RULE)} s")


@pytest.mark.parametrize(
    ("name", "instances", "algorithms", "statement"),
    [
        (
            "summary",
            120,
            ["greedy", "ratio-rule", "wolsey", "greedy-ls"],
            "is {} for the greedy, {} for `ratio-rule`, {} for `wolsey` and {} for `greedy-ls`",
        ),
        ("summary", 60, ["drs", "drs, pruned"], "that of DRS from {} to {}"),
        (
            "ablation",
            170,
            ["greedy", "greedy, pruned", FINER, "no preprocessing"],
            "of {} becomes {} with pruning, {} with the finer grid and {} without",
        ),
        ("planning", 70, ["mean-value", "greedy"], "has the ratio {}, and the greedy {}"),
        ("networks", 60, ["greedy", "drs"], "ratio is {} and that of DRS is {}"),
    ],
)
def test_further_studies(name, instances, algorithms, statement):
    runs = study(name, algorithm=algorithms)
    assert set(runs["algorithm"].value_counts()) == {instances}
    assert_states(RESULTS, statement.format(*(ratio(runs, x) for x in algorithms)))


def test_rank_and_scenarios_together():
    ratios = mean_ratios(study("rank", family="hyperplane, k = 2r"), "rank", "greedy")
    assert_states(RESULTS, f"from {ratios[4]:.3f} at rank 4 to {ratios[28]:.3f} at rank 28")


def test_sampled_scenarios():
    runs = study("sampling", family="grid/uniform", rank=63, algorithm="branch-bound")
    costs = runs.pivot_table(index="seed", columns="scenarios", values="test_cost")
    one, ten = ((costs[k] / costs[100]).mean() - 1 for k in (1, 10))
    assert_states(RESULTS, f"costs {one:.1%} more out of sample", f"the difference is {ten:.1%}")


def test_the_hard_instances():
    runs = published("hard")
    search, local, rule, greedy = (
        ratio(runs, x, "to_best") for x in ("branch-bound", "greedy-ls", RULE, "greedy")
    )
    proofs = select(runs, status="optimal")["algorithm"].value_counts()
    milliseconds = 1000 * select(runs, algorithm=RULE)["seconds"].median()
    assert_states(
        RESULTS,
        f"{search} for `branch-bound`, {local} for `greedy-ls`, {rule} for pruned",
        f"and {greedy} for the greedy. `milp` proves {proofs['milp']} optima",
        f"`branch-bound` {proofs['branch-bound']} and the textbook MILP {proofs['milp-plain']}",
    )
    assert_states(
        README,
        f"On {runs['instance'].nunique()} hard instances",
        f"{search} for `branch-bound` (limit 10 s), {rule} for pruned",
        f"(median {milliseconds:.0f} ms) and {greedy} for the greedy",
    )


def test_the_literature_and_the_public_instances():
    grids = published("literature")
    proofs = select(grids, algorithm="branch-bound", status="optimal")
    files = select(published("public"), algorithm="branch-bound", status="optimal")
    assert_states(
        RESULTS,
        f"proves {len(proofs)} of the {grids['instance'].nunique()} optima",
        f"median of {seconds(grids, 'branch-bound')} s",
        f"more than {select(grids, algorithm='ratio-rule')['ratio'].max() - 1:.2%} above",
        f"solves all {len(files)} OR-Library",
        f"each within {files['seconds'].max():.1f} s",
        f"mean ratio is {ratio(published('public'), 'greedy')}",
    )
