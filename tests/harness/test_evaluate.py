"""Tests of reading, evaluating and plotting first-stage solutions."""

import json

import numpy as np
import pytest

from generators import distribution
from harness.commands.evaluate import tail_mean
from harness.figures.layout import node_positions
from stochmatroid import GraphicMatroid, InputError, evaluate, greedy, read_instance
from stochmatroid.formats.plans import parse_plan
from tests.support.commands import cli, rows_in
from tests.support.known import ROOT

ROADS = ROOT / "examples/roads.csv"


@pytest.mark.parametrize(
    "text",
    [
        "0,2",
        "0\n2\n",
        "[0, 2]",
        '{"first_stage": [0, 2]}',
        "Harbour-Market, Mill - Market",
        "Harbour,Market\nMarket,Mill",
        '[["Market", "Harbour"], "Market - Mill"]',
        '{"first_stage": [5, 1], "first_stage_labels": [["Harbour","Market"], ["Market","Mill"]]}',
    ],
)
def test_solution_is_parsed_from_every_format(text):
    assert parse_plan(text, read_instance(ROADS)) == [0, 2]


def test_unknown_and_ambiguous_labels_are_rejected(write):
    instance = read_instance(write("a.csv", "id,from,to,now,s\n1,a,b,1,2\n0,a,b,1,2\n"))
    assert parse_plan("1", instance, by_label=True) == [0]
    for text, message in (("a-c", "matches no element"), ("a-b", r"the elements \[0, 1\]")):
        with pytest.raises(InputError, match=message):
            parse_plan(text, instance)


def test_evaluate_accepts_the_output_of_solve(write):
    solved = cli("solve", ROADS, "--json").stdout
    printed = json.loads(cli("evaluate", ROADS, write("plan.json", solved), "--json").stdout)
    assert printed["cost"] == json.loads(solved)["cost"]
    assert np.dot(printed["scenario_costs"], [0.7, 0.3]) == pytest.approx(printed["cost"])
    assert printed["worst_5_percent"] == pytest.approx(max(printed["scenario_costs"]))
    assert "closes a circuit" in cli("evaluate", ROADS, "0,1,2", code=2).stderr


def test_tail_mean_counts_a_boundary_scenario_in_part():
    costs, probabilities = np.array([1, np.inf, 10, 20]), np.array([0.9, 0, 0.08, 0.02])
    assert tail_mean(costs, probabilities, 0.05) == pytest.approx((0.02 * 20 + 0.03 * 10) / 0.05)


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_suite_evaluates_solutions_out_of_sample(write, tmp_path):
    write("net.txt", "1 2 4\n2 3 2\n1 3 5\n3 4 1\n1 4 7")
    text = f"""algorithms = ["greedy", "branch-bound"]
        seeds = 2
        [[instances]]
        structure = "grid"
        side = 3
        scenarios = [1, 4]
        test_scenarios = 50
        [[instances]]
        files = "{ROADS}"
        sample = [1, 4]
        [[instances]]
        structure = "network"
        network = ["net.txt", "sndlib/polska"]
        costs = "storm"
    """
    cli("run", write("a.toml", text), "--out", tmp_path / "out")
    rows, source = rows_in(tmp_path / "out"), distribution("grid", side=3)
    expected = source.estimate(greedy(source.sample(1)).first_stage, 50)
    assert (float(rows[0]["test_cost"]), float(rows[0]["test_error"])) == (
        expected.cost,
        expected.standard_error,
    )
    optimum = evaluate(
        read_instance(ROADS),
        json.loads(cli("solve", ROADS, "--algorithm", "milp", "--json").stdout)["first_stage"],
    )
    assert all(float(row["test_cost"]) >= optimum.cost - 1e-9 for row in rows[8:16])
    assert {row["test_cost"] for row in rows[16:]} == {""}
    page = (tmp_path / "out/further-studies.html").read_text()
    assert "tables/sampling.tex" in page
    assert "SNDlib" in page
    (tmp_path / "net.txt").unlink()
    assert "24 confirmed" in cli("verify", tmp_path / "out").stdout


@pytest.mark.slow
def test_saa_prints_one_json_object():
    arguments = ["grid", "side=3", "scenarios=5", "--costs", "inflated", "--replications", 4]
    printed = json.loads(cli("saa", *arguments, "--jobs", 1, "--json").stdout)
    assert printed["cost_interval"][0] < printed["cost"] < printed["cost_interval"][1]
    assert (printed["scenarios"], len(printed["gaps"])) == (5, 4)


def test_grid_without_coordinates_is_laid_out_along_the_axes():
    edges = distribution("grid", side=6).matroid.edges
    steps = np.abs(np.diff(node_positions(GraphicMatroid(edges))[edges], axis=1)[:, 0])
    assert (steps.min(axis=1) < 0.2 * steps.max(axis=1)).all()
