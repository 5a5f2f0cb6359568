"""Tests of `greedy_ls`, `lagrangian`, `drs` and the simple policies."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from baselines import branch_bound, buy_now, drs, greedy_ls, lagrangian, mean_value, wait
from baselines.formulations.min_cuts import find_violated_cuts
from generators import generate
from stochmatroid import GraphicMatroid, InputError, Instance, greedy
from tests.support.strategies import KINDS, cases


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_bounds_and_costs_enclose_the_enumerated_optimum(kind, data):
    instance, problem = data.draw(cases(kind))
    optimum = float(problem.optimum())
    for solution in (lagrangian(instance), improved := greedy_ls(instance)):
        assert solution.lower_bound <= optimum * (1 + 1e-12) <= solution.cost * (1 + 2e-12)
        assert solution.cost == pytest.approx(
            float(problem.cost(solution.first_stage)), rel=1e-9, abs=0
        )
    assert improved.cost <= greedy(instance).cost


@pytest.mark.parametrize("scenarios", [3, 8, 40])
def test_the_local_search_escapes_the_greedys_harmonic_worst_case(scenarios):
    instance = generate("harmonic", scenarios=scenarios)
    assert greedy(instance).cost == pytest.approx(sum(1 / j for j in range(1, scenarios + 1)))
    assert greedy_ls(instance).cost == pytest.approx(1.01)


@pytest.mark.slow
def test_local_search_solves_a_cover_that_windows_alone_miss():
    cover = generate("set-cover", items=200, sets=1000, density=0.05, max_weight=100, seed=201)
    assert greedy_ls(cover).cost == pytest.approx(branch_bound(cover).cost)


def test_local_search_is_reproducible_and_anytime():
    instance = generate("grid", "outage", side=5)
    assert greedy_ls(instance) == greedy_ls(instance)
    assert (
        greedy_ls(instance).cost < greedy_ls(instance, time_limit=0).cost <= greedy(instance).cost
    )


def all_cuts_lp(instance):
    """Return the value of the cut LP with all cuts enumerated."""
    edges, size = instance.matroid.edges, instance.elements
    graph, rows = nx.MultiGraph(edges.tolist()), []
    for component in map(sorted, nx.connected_components(graph)):
        for sides in list(product([0, 1], repeat=len(component)))[1:-1]:
            inside = np.isin(edges, np.compress(sides, component))
            for scenario in np.eye(instance.scenarios):
                rows.append(np.kron([1, *scenario], inside[:, 0] != inside[:, 1]))
    costs = np.append(instance.first_stage, instance.probabilities[:, None] * instance.second_stage)
    rows = np.reshape(rows, (-1, size * (instance.scenarios + 1)))
    return linprog(costs, -rows, -np.ones(len(rows))).fun


@given(case=cases("graphic"))
def test_drs_lp_is_at_most_the_optimum(case):
    instance, problem = case
    solution = drs(instance)
    assert solution.lower_bound <= problem.optimum() <= solution.cost * (1 + 1e-12) < np.inf
    assert solution.cost <= solution.details["sampled_cost"] * (1 + 1e-12)


@given(case=cases("graphic", "spread") | cases("graphic", "outage"))
def test_drs_lp_equals_the_lp_with_all_cuts(case):
    assert drs(case[0]).details["lp_value"] == pytest.approx(all_cuts_lp(case[0]), abs=1e-6)


@given(seed=st.integers(0, 10**6))
def test_violated_cuts_agree_with_stoer_wagner(seed):
    rng = np.random.default_rng(seed)
    edges = np.array(generate("geometric", nodes=25, seed=seed).matroid.edges)
    capacities = rng.random(len(edges)) * rng.choice([1, 2, 5])
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*edges.T, capacities, strict=True))
    found = [
        capacities[s[edges[:, 0]] != s[edges[:, 1]]].sum()
        for s in find_violated_cuts(edges, capacities, 25)
    ]
    lightest = nx.stoer_wagner(graph)[0]
    assert min(found, default=1) == pytest.approx(min(lightest, 1))


def test_drs_is_reproducible_and_raises_on_non_graphs_and_timeouts():
    instance = generate("grid", side=6)
    several = drs(instance, seed=1, roundings=4)
    assert several.cost == drs(instance, seed=1).cost == several.details["returned_costs"][0]
    assert len(set(several.details["sampled_costs"])) == 4
    with pytest.raises(InputError, match="graphs only"):
        drs(generate("sparse-matrix", rank=3))
    with pytest.raises(TimeoutError):
        drs(instance, time_limit=0)


def test_simple_policies_on_a_small_example():
    path = GraphicMatroid([[0, 1], [1, 2], [2, 3], [0, 3]])
    instance = Instance(path, [1, 5, 3, 9], [[2, 1, 2, 9], [4, 3, 4, 0]])
    assert (buy_now(instance).first_stage, buy_now(instance).cost) == ((0, 1, 2), 9)
    assert (wait(instance).first_stage, wait(instance).cost) == ((), 6)
    assert (mean_value(instance).first_stage, mean_value(instance).cost) == ((0,), 4)


def test_waiting_on_a_large_complete_graph_costs_zeta_3():
    assert wait(generate("complete", nodes=300, scenarios=40)).cost == pytest.approx(
        1.202, abs=0.03
    )
