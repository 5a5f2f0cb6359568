"""Tests of the cover search and of row weighting."""

import itertools

import numpy as np
import pytest

from baselines import branch_bound, greedy_ls
from baselines.search.bounds import Bounds
from baselines.search.heuristics.covers import CoverSearch
from baselines.search.heuristics.flips import cost_of_choice
from baselines.search.heuristics.weighting import RowWeighting
from baselines.search.presolve import reduce
from generators import generate
from stochmatroid import Instance
from stochmatroid.clock import Deadline


def make_cover_search(instance):
    bounds = Bounds(instance, Deadline(None))
    return bounds, CoverSearch(bounds, reduce(bounds), np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(6))
def test_row_weighting_equals_enumeration(seed):
    cover = generate("set-cover", items=14, sets=10, density=0.3, seed=seed)
    # The second stage is so cheap that some items are best left uncovered.
    instance = Instance(cover.matroid, cover.first_stage, cover.second_stage / 6)
    problem = reduce(Bounds(instance, Deadline(None)))
    scanner, count = problem.kernels.scanner(), len(problem.candidates)
    choices = map(np.array, itertools.product([False, True], repeat=count))
    least = min(cost_of_choice(scanner, problem.blocks, choice) for choice in choices)
    search = RowWeighting(problem.blocks, np.zeros(count, bool), 1e-9)
    found = search.run(2000, np.random.default_rng(0))
    assert cost_of_choice(scanner, problem.blocks, found) == pytest.approx(least)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "costs", "size"),
    [
        ("sparse-matrix", "hyperplane", {"rank": 24, "scenarios": 48}),
        ("complete", "cut", {"nodes": 30, "scenarios": 30}),
        ("set-cover", None, {"items": 60, "sets": 200, "density": 0.05, "max_weight": 1}),
    ],
)
def test_cover_search_is_near_optimal_where_the_ratio_rule_is_not(shape, costs, size):
    instance = generate(shape, costs, seed=5, **size)
    bounds, search = make_cover_search(instance)
    before, optimum = bounds.upper, branch_bound(instance).cost
    search.run_until_stalled(3)
    assert bounds.solution().cost == pytest.approx(bounds.upper)
    assert bounds.upper <= 1.002 * optimum < before


@pytest.mark.parametrize("costs", ["storm", "outage"])
def test_cover_search_does_not_apply_if_many_items_are_heavy(costs):
    assert not make_cover_search(generate("grid", costs, side=8, scenarios=20))[1].applies


@pytest.mark.slow
def test_a_time_limit_that_is_not_reached_has_no_effect():
    instance = generate("sparse-matrix", "hyperplane", rank=14, scenarios=28)
    assert greedy_ls(instance, seed=3) == greedy_ls(instance, seed=3, time_limit=600)
