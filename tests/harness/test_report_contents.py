"""Tests of what a report shows on each page, and of which runs its sweeps and tables cover."""

import itertools
import math
import re

import pandas as pd
import pytest

from harness.figures import style
from harness.report.build import write_report
from harness.report.pages import FIRST_PAGE, SECOND_PAGE
from tests.support.runs import run, saved

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_pictures")]
ALGORITHMS = ["mine.py:f", "greedy", "drs", "branch-bound", "wait", "wolsey", "ratio-rule"]


def runs_on(settings, labels=("greedy", "wait"), seeds=3, **columns):
    rows = []
    for parameters, seed, label in itertools.product(settings, range(seeds), labels):
        fields = {"family": "grid/outage", "parameters": parameters, "seed": seed}
        fields |= {
            "rank": parameters.get("side", 3) ** 2,
            "scenarios": parameters.get("scenarios", 4),
        }
        fields["elements"] = 2 * fields["rank"]
        ratio = 1 + labels.index(label) / 10 + seed / 100
        rows.append(run(label, f"{parameters} {seed}", ratio, **fields | columns))
    return rows


def report(rows, folder):
    return write_report(saved(rows, folder), style.FigureStyle())


def figures_on(page):
    return re.findall(r"\(figures/([\w-]+)\.pdf\)", page.read_text())


def test_a_report_opens_with_four_algorithms_and_the_sweeps(tmp_path):
    settings = [{"side": side, "q": q} for side in (3, 4, 5) for q in (0.5, 0.8)]
    printed = report(runs_on(settings, ALGORITHMS), tmp_path)
    assert pd.read_csv(tmp_path / "tables/summary.csv")["algorithm"].tolist() == ALGORITHMS[:4]
    assert set(pd.read_csv(tmp_path / "tables/overview.csv")["algorithm"]) == set(ALGORITHMS)
    assert [label for label in ALGORITHMS if label in printed] == ALGORITHMS[:4]
    assert (tmp_path / FIRST_PAGE).read_text().count("<table>") == 2
    assert figures_on(tmp_path / FIRST_PAGE) == [
        "summary",
        "ratio-vs-rank",
        "runtime-vs-rank",
        "sweep-q",
    ]
    # Two duplicate figures are dropped: the sweep of `side` equals that of the rank, and the ratios
    # of the only family are in the overview.
    assert figures_on(tmp_path / SECOND_PAGE) == ["overview", "scaling", "profiles"]
    assert {"sweep-side.md", "families.md"} <= {x.name for x in tmp_path.glob("tables/*")}


def test_a_sweep_holds_the_other_parameters_fixed(tmp_path):
    base = {"side": 3, "scenarios": 4, "q": 0.5, "dear": 2}
    settings = [base | {"side": side} for side in (4, 5)]
    settings += [base | {"scenarios": k} for k in (2, 8)]
    settings += [base | {"q": q, "dear": d} for q in (0.4, 0.5, 0.6) for d in (1, 2, 3)]
    report(runs_on(settings), tmp_path)
    for name in ("sweep-q", "sweep-dear", "sweep-side", "rank", "scenarios"):
        table = pd.read_csv(tmp_path / f"tables/{name}.csv")
        assert set(table["runs"]) == {3}
        assert set(table.groupby(["series", "algorithm"]).size()) == {3}
    assert "Also varying" not in (tmp_path / FIRST_PAGE).read_text()


@pytest.mark.parametrize(("family", "is_a_sweep"), [("grid/outage", False), ("k grows", True)])
def test_sizes_change_together_only_in_a_named_family(family, is_a_sweep, tmp_path):
    report(runs_on([{"side": n, "scenarios": n} for n in (3, 5)], family=family), tmp_path)
    assert (tmp_path / "tables/rank.csv").exists() == is_a_sweep
    assert ("within a curve: scenarios" in (tmp_path / FIRST_PAGE).read_text()) == is_a_sweep


def test_the_sweep_of_the_cost_scale_does_not_pool_sizes(tmp_path):
    settings = [{"side": n, "first_stage_scale": scale} for n in (3, 4) for scale in (1.0, 4.0)]
    report(runs_on(settings, ("greedy", "drs"), studies="core-price"), tmp_path)
    table = pd.read_csv(tmp_path / "tables/summary.csv")
    assert table["instances"].tolist() == [3] * 4
    assert {"Family", "Price", "Greedy", "DRS rounding", "DRS rounding p"} <= set(table)
    assert table["DRS ratio"].tolist() == pytest.approx(1 + table["DRS rounding"] / 100)


@pytest.mark.parametrize(("kind", "marks"), [("optimum", 0), ("bound", 2)])
def test_a_slope_against_lower_bounds_is_marked(kind, marks, tmp_path):
    settings = [{"side": side} for side in (3, 4, 5)]
    report(runs_on(settings, ("greedy",), studies="core-rank", reference_kind=kind), tmp_path)
    [line] = [x for x in (tmp_path / "tables/growth-rank.md").open() if "Greedy" in x]
    assert line.count("‡") == marks
    assert pd.read_csv(tmp_path / "tables/growth-rank.csv")["shape"].isna().all()


def test_the_table_of_random_graphs_does_not_pool_cost_scales(tmp_path):
    rows = []
    for side, scale in itertools.product((3, 4), (1.0, 4.0)):
        parameters = {"side": side, "low": 0.0, "high": 1.0, "first_stage_scale": scale}
        fields = {"recipe": {"shape": "complete", "costs": "uniform"}, "test_cost": scale}
        rows += runs_on([parameters], ("branch-bound",), wait_and_see=5.0, **fields)
    report(rows, tmp_path)
    table = pd.read_csv(tmp_path / "tables/random-graphs.csv")
    assert table["unseen"].tolist() == table["first_stage_scale"].tolist() == [1, 1, 4, 4]


def test_instances_that_never_ran_have_no_reference(tmp_path):
    pending = {
        "status": "pending",
        "reference": math.nan,
        "reference_kind": "",
        "seconds": math.nan,
    }
    rows = [*runs_on([{"side": 3}], seeds=1), run("greedy", "late", math.nan, **pending)]
    printed = report(rows, tmp_path)
    assert "proven for 1; 1 has no reference." in printed
    assert "bound" not in printed


def test_contradictory_proofs_are_reported_regardless_of_the_error_text(tmp_path):
    refuted = {"status": "error", "cost": 20.0, "lower_bound": 20.0, "reason": "reworded"}
    rows = [run("branch-bound", "i", 1.0, status="optimal"), run("milp", "i", math.nan, **refuted)]
    assert "DISAGREE on 1 instance" in report(rows, tmp_path)
