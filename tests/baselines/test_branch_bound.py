"""Tests of `branch_bound`, and of the reduction and tree search that it uses."""

import itertools
import math
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import branch_bound, milp, ratio_rule
from baselines.search import presolve, tree
from baselines.search.bounds import Bounds
from baselines.search.dual import Dual
from baselines.search.heuristics.flips import cost_of_choice
from baselines.search.presolve import reduce
from baselines.search.reduction.shrinking import restrict_to_window
from baselines.search.settings import TreeSettings
from generators import generate
from stochmatroid import GraphicMatroid, Instance, PartitionMatroid, evaluate, read_instance
from stochmatroid.clock import Deadline
from stochmatroid.evaluation import independent_part
from tests.baselines.test_exact import assert_proves, needs_data
from tests.support.known import SET_COVER_OPTIMA, SHARED
from tests.support.strategies import KINDS, cases, random_case

branch_and_bound = sys.modules["baselines.branch_bound"]
HARD_STYLES = ("cover", "outage", "ties", "closed", "extreme")


def use_only_the_tree(patch, max_steps=3):
    """Disable presolve and heuristics, which would solve small instances before the first node."""
    patch.setattr(branch_and_bound, "fix_by_reduced_costs", lambda _, reduced, __: Dual(reduced))
    patch.setattr(branch_and_bound, "WORK_BETWEEN_CLOCK_CHECKS", 0)
    patch.setattr("baselines.search.bounds._pruned_ratio_rule", lambda *_: [])
    # A good incumbent would hide incorrect pruning, so solutions are found only at leaves.
    settings = TreeSettings(max_steps=max_steps, round_every=0, heuristic_fraction=0.0)
    patch.setattr(branch_and_bound, "EXACT_TREE", settings)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), stop=st.integers(0, 30))
def test_matches_enumeration_and_is_valid_at_any_time_limit(kind, data, stop):
    instance, problem = data.draw(st.one_of(cases(kind, style) for style in (None, *HARD_STYLES)))
    optimum, checks = float(problem.optimum()), itertools.count()
    assert_proves(branch_bound(instance), optimum)
    with pytest.MonkeyPatch.context() as patch:
        use_only_the_tree(patch)
        assert_proves(branch_bound(instance), optimum)
        patch.setattr(Deadline, "remaining", lambda _: 60.0 * (next(checks) < stop))
        stopped = branch_bound(instance, time_limit=60)
    assert stopped.lower_bound <= optimum * (1 + 1e-9)
    assert stopped.cost == pytest.approx(float(problem.cost(stopped.first_stage)), rel=1e-9, abs=0)


def partition_instance(seed):
    rng = np.random.default_rng(seed)
    matroid = PartitionMatroid(rng.integers(0, 3, 30), [3, 4, 5])
    return Instance(matroid, rng.uniform(0.9, 1.1, 30), 3.0 * (rng.random((12, 30)) < 0.8))


FAMILIES = {
    "outage": lambda seed: generate("grid", "outage", side=4, scenarios=6, seed=seed),
    "ties": lambda seed: generate("grid", "integer", side=7, high=4, scenarios=6, seed=seed),
    "cut": lambda seed: generate("complete", "cut", nodes=9, probabilities="random", seed=seed),
    "gf2": lambda seed: generate("sparse-matrix", "outage", rank=9, scenarios=8, seed=seed),
    "gf5": lambda seed: generate("sparse-matrix", "hyperplane", rank=10, field=5, seed=seed),
    "cover": lambda seed: generate("set-cover", items=25, max_weight=2, seed=seed),
    "partition": partition_instance,
}


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_tree_alone_equals_milp(family, monkeypatch):
    use_only_the_tree(monkeypatch, max_steps=60)
    nodes = 0
    for instance in map(FAMILIES[family], range(20)):
        solution, other = branch_bound(instance), milp(instance)
        assert other.status == "optimal"
        assert_proves(solution, other.cost)
        nodes += solution.details["nodes"]
    assert nodes > 20


@pytest.mark.slow
def test_open_nodes_bound_the_optimum_and_memory_is_bounded():
    instance = generate("grid", "outage", side=5, seed=1)
    optimum = milp(instance).cost
    settings = TreeSettings(max_queued_bytes=10_000, max_multipliers=1, max_steps=20)
    problem = reduce(Bounds(instance, Deadline(None)))
    start = np.zeros(len(problem.candidates), bool)
    search = tree.Tree(
        problem.kernels, problem.blocks, Dual(problem).multipliers, start, 1e-9, settings
    )
    while not search.exhausted:
        search.explore(0)
        assert problem.constant + min(search.open_bound, search.cost) <= optimum * (1 + 1e-9)
        assert len(search._queue) <= 6
        assert search._state.open_nodes <= len(start) + 1
    assert search.nodes > 20
    assert problem.constant + search.cost == pytest.approx(optimum)


@pytest.mark.slow
def test_independent_parts_are_solved_separately():
    one = generate("grid", "outage", side=5, seed=1)
    edges = np.vstack([one.matroid.edges + 25 * copy for copy in range(8)])
    many = Instance(
        GraphicMatroid(edges), np.tile(one.first_stage, 8), np.tile(one.second_stage, 8)
    )
    solution = branch_bound(many)
    assert_proves(solution, 8 * milp(one).cost)
    assert solution.details["nodes"] < 2000


@pytest.mark.parametrize(("seed", "optimum"), [(3, 38.87520), (4, 39.49296), (9, 39.08443)])
def test_matches_independently_computed_optima(seed, optimum):
    solution = branch_bound(generate("grid", "outage", side=7, seed=seed))
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(optimum, abs=5e-6))
    times, costs, bounds = np.array(solution.history).T
    assert (np.diff([times, -costs, bounds]) >= 0).all()
    assert (costs[0] > costs[-1] == solution.cost) and (bounds[0] < bounds[-1])


@needs_data
@pytest.mark.parametrize("name", ["scp41", "scp61", "stn15"])
def test_published_set_cover_optima(name):
    instance = read_instance(SHARED / f"data/orlib-scp/{name}.txt")
    assert_proves(branch_bound(instance), SET_COVER_OPTIMA[name])


@pytest.mark.parametrize("family", FAMILIES)
def test_window_costs_match_the_evaluator(family):
    rng, compared = np.random.default_rng(0), 0
    for instance in map(FAMILIES[family], range(6)):
        if (problem := reduce(Bounds(instance, Deadline(None)))) is None:
            continue
        chosen = rng.random(len(problem.candidates)) < 0.2
        free = np.flatnonzero(rng.random(len(chosen)) < 0.6)
        subproblem, differences = restrict_to_window(problem, chosen, free), []
        for _ in range(4 * bool(len(subproblem.candidates))):
            subproblem_choice = rng.random(len(subproblem.candidates)) < 0.3
            chosen[free] = np.isin(
                problem.candidates[free], subproblem.candidates[subproblem_choice]
            )
            bought = problem.first_stage(chosen)
            basis = instance.matroid.kernels.scan(bought)
            spare = instance.first_stage[np.setdiff1d(bought, basis)].sum()
            subproblem_cost = subproblem.constant + cost_of_choice(
                subproblem.kernels.scanner(), subproblem.blocks, subproblem_choice
            )
            differences.append(evaluate(instance, basis).cost + spare - subproblem_cost)
        compared += len(differences)
        assert differences == pytest.approx([0] * len(differences), abs=1e-9)
    assert compared


@pytest.mark.parametrize("style", HARD_STYLES)
@pytest.mark.parametrize("kind", ["graphic", "gf5"])
def test_is_no_worse_than_pruned_ratio_rule_at_time_limit_zero(kind, style):
    for seed in range(30):
        instance, _ = random_case(kind, seed, style)
        limit = ratio_rule(instance, prune=True).cost * (1 + 1e-9)
        assert branch_bound(instance, time_limit=0).cost <= limit


@pytest.mark.parametrize("style", HARD_STYLES)
@pytest.mark.parametrize("kind", ["graphic", "gf5", "partition"])
def test_fixing_preserves_an_optimum_without_a_good_incumbent(kind, style, monkeypatch):
    monkeypatch.setattr("baselines.search.bounds._pruned_ratio_rule", lambda *_: [])
    monkeypatch.setattr(presolve, "fix_elements", lambda _, offered, __: (offered[:0], offered))
    for seed in range(40):
        instance, definition = random_case(kind, seed, style)
        bounds = Bounds(instance, Deadline(None))
        problem = reduce(bounds)
        problem = problem and presolve._fix_profitable(bounds, problem)
        costs = [bounds.upper]
        for chosen in (
            itertools.product([False, True], repeat=len(problem.candidates)) if problem else []
        ):
            basis = independent_part(instance, problem.first_stage(np.array(chosen)))
            costs.append(float(definition.cost(basis.tolist())))
        assert min(costs) == pytest.approx(float(definition.optimum()), rel=1e-6, abs=0)


@pytest.mark.parametrize("first_stage_cost", [None, math.inf])
def test_prohibitively_expensive_elements_are_not_candidates(first_stage_cost):
    cover = generate("set-cover", items=30, sets=90, max_weight=50)
    first_stage = np.append(
        cover.first_stage[:90], np.full(cover.elements - 90, first_stage_cost or 1e6)
    )
    problem = reduce(
        Bounds(Instance(cover.matroid, first_stage, cover.second_stage), Deadline(None))
    )
    assert 0 < problem.candidates.max() < 90
