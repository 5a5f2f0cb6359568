"""Tests that the Benders decomposition of `milp` gives valid bounds and optimal solutions."""

import csv
import itertools
import json
import math
from fractions import Fraction

import numpy as np
import pytest

from baselines import branch_bound, milp
from baselines.formulations.split_model import benders_cut
from baselines.search.bounds import Bounds
from baselines.search.heuristics.covers import CoverSearch
from baselines.search.heuristics.flips import cost_of_choice, offer_choice
from baselines.search.presolve import reduce
from baselines.search.reduction.split import Split
from benchmarks.compact_models import solve_compact_model
from generators import generate
from harness.jobs.methods import BUILT_IN
from harness.running.algorithms import built_in
from stochmatroid import (
    CographicMatroid,
    GraphicMatroid,
    Instance,
    LinearMatroid,
    OracleMatroid,
    PartitionMatroid,
    TransversalMatroid,
    evaluate,
)
from stochmatroid.clock import Deadline
from tests.support import reference
from tests.support.known import SHARED

EDGES = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 3), (1, 4), (2, 5), (0, 2)]
MATRIX = np.hstack([np.eye(5, dtype=int), np.random.default_rng(0).integers(-1, 2, (5, 5))])
SLOTS = [[place % 5, (place + 1 + place // 5) % 5] for place in range(10)]
BLOCKS = [0] * 6 + [1] * 4
MATROIDS = {
    "graphic": (GraphicMatroid(EDGES), reference.forest_test(EDGES)),
    "cographic": (CographicMatroid(EDGES), reference.connectivity_test(EDGES)),
    "gf2": (LinearMatroid(MATRIX, 2), reference.column_test(MATRIX.tolist(), 2)),
    "rational": (LinearMatroid(MATRIX, "Q"), reference.column_test(MATRIX.tolist(), "Q")),
    "transversal": (TransversalMatroid(SLOTS), reference.matching_test(SLOTS)),
    "partition": (PartitionMatroid(BLOCKS, [4, 3]), reference.capacity_test(BLOCKS, [4, 3])),
    "oracle": (OracleMatroid(10, reference.forest_test(EDGES)), reference.forest_test(EDGES)),
}


def hyperplane_case(kind, seed):
    """Return an instance with heavy and light costs, and its reference problem.

    In each scenario, the elements outside a hyperplane are expensive, and one of them must be
    bought. Costs take a few values, so they tie. Some elements are unavailable, probabilities
    differ, and two elements are so cheap that their light gain may decide whether to buy them.
    """
    matroid, is_independent = MATROIDS[kind]
    rng = np.random.default_rng(seed)
    first_stage = rng.integers(10, 15, matroid.size) * Fraction(1, 10)
    first_stage[rng.choice(matroid.size, 2)] = Fraction(1, 10)
    second_stage = rng.integers(1, 5, (6, matroid.size)) * Fraction(1, 20)
    for costs in second_stage:
        spanning = matroid.minimum_base(rng.random(matroid.size))[:-1].tolist()
        for element in set(range(matroid.size)) - set(spanning):
            if is_independent(sorted([*spanning, element])):
                costs[element] = [2, 8, 8, 30, math.inf][rng.integers(5)]
    weights = rng.integers(1, 4, len(second_stage)).tolist()
    probabilities = [Fraction(weight, sum(weights)) for weight in weights]
    data = first_stage.tolist(), second_stage.tolist(), probabilities
    return Instance(matroid, *data), reference.Problem(is_independent, *data)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("kind", MATROIDS)
def test_the_split_equals_enumeration(kind, solver, monkeypatch):
    # Without heuristics, the solver must find the optimum, so an invalid bound is detected.
    monkeypatch.setattr(CoverSearch, "run_round", lambda *_: False)
    monkeypatch.setitem(milp.__globals__, "offer_polished", offer_choice)
    split = 0
    for seed in range(40):
        instance, problem = hyperplane_case(kind, seed)
        solution = milp(instance, solver=solver)
        if solution.details["split"]:
            optimum = float(problem.optimum())
            assert (solution.status, solution.cost) == ("optimal", pytest.approx(optimum))
            assert solution.lower_bound <= optimum * (1 + 1e-9)
            if (split := split + 1) == 5:
                break
    assert split == 5


@pytest.mark.parametrize("seed", range(4))
def test_a_benders_cut_is_tight_at_its_choice_and_valid_at_all_others(seed):
    problem = reduce(Bounds(hyperplane_case("graphic", seed)[0], Deadline(None)))
    split = Split(problem)
    free = split.light._replace(first_stage_costs=0 * split.light.first_stage_costs)
    choices = np.array(list(itertools.product([False, True], repeat=len(problem.candidates))))
    costs = np.array([cost_of_choice(problem.kernels.scanner(), free, c) for c in choices])
    assert costs.max() > 0
    for index in range(0, len(choices), 7):
        intercept, slopes = benders_cut(split, choices[index])
        assert intercept - slopes @ choices[index] == pytest.approx(costs[index])
        assert (intercept - choices @ slopes <= costs + 1e-12).all()


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize(
    "request_",
    [
        {"shape": "grid", "costs": "cut", "side": 10, "centres": 25, "seed": 7},
        {"shape": "complete", "costs": "cut", "nodes": 25, "scenarios": 25, "seed": 1},
        {"shape": "sparse-matrix", "costs": "hyperplane", "rank": 16, "scenarios": 32},
        {"shape": "grid", "costs": "cut", "side": 9, "centres": 20, "probabilities": "random"},
    ],
)
def test_the_split_equals_branch_bound(request_, solver):
    instance = generate(**request_)
    solution = milp(instance, solver=solver)
    assert (solution.status, solution.details["split"]) == ("optimal", True)
    assert solution.cost == pytest.approx(branch_bound(instance).cost, rel=1e-6)


@pytest.mark.slow
@pytest.mark.skipif(not SHARED.is_dir(), reason="the known solutions in ../shared are absent")
def test_no_bound_exceeds_a_known_solution_at_a_time_limit():
    with (SHARED / "cases/better-plans.csv").open() as table:
        rows = list(csv.DictReader(table))
    for row in rows[::6]:
        instance = generate(**json.loads(row["generate"]))
        solution = milp(instance, solver="highs", time_limit=1.5)
        assert solution.lower_bound <= evaluate(instance, json.loads(row["first_stage"])).cost


@pytest.mark.slow
@pytest.mark.parametrize("costs", ["cut", "outage"])
@pytest.mark.parametrize("name", BUILT_IN)
def test_costs_near_the_smallest_float(name, costs):
    plain = generate("complete", costs, nodes=6, scenarios=8, seed=3)
    scale = 2.0**-1013
    tiny = Instance(plain.matroid, scale * plain.first_stage, scale * plain.second_stage)
    solution = built_in(name)(tiny)
    optimum = branch_bound(plain).cost
    assert (solution.lower_bound or 0) / scale <= optimum * (1 + 1e-9)
    assert solution.cost / scale >= optimum * (1 - 1e-9)
    assert solution.status == "optimal" or not BUILT_IN[name].exact


@pytest.mark.slow
@pytest.mark.parametrize(
    "request_",
    [
        {"shape": "grid", "costs": "outage", "side": 4},
        {"shape": "cographic-grid", "costs": "outage", "side": 4},
        {"shape": "transversal", "costs": "outage", "places": 8},
        {"shape": "set-cover", "items": 15},
    ],
)
def test_the_compact_model_proves_the_same_optimum(request_):
    instance = generate(**request_)
    solution = solve_compact_model(instance)
    assert solution.status == "optimal"
    assert solution.cost == pytest.approx(milp(instance).cost, rel=1e-6)
