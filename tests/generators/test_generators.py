import hashlib
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from baselines import milp
from generators import generate
from harness.jobs.instances import instance_hash
from stochmatroid import InputError
from stochmatroid.set_cover import set_cover_instance


@pytest.mark.parametrize("shape", ["erdos-renyi", "geometric", "complete"])
@pytest.mark.parametrize("nodes", [1, 2, 3, 4, 60])
def test_graphs_are_simple_and_connected(shape, nodes):
    sparse = {} if shape == "complete" else {"degree": 1.5}
    instance = generate(shape, nodes=nodes, **sparse)
    graph = nx.Graph(instance.matroid.edges.tolist())
    assert instance.rank == nodes - 1
    assert (graph.number_of_edges(), nx.number_of_selfloops(graph)) == (instance.elements, 0)


def test_grid_and_mean_degree():
    grid = nx.Graph(generate("grid", side=4).matroid.edges.tolist())
    assert nx.is_isomorphic(grid, nx.grid_2d_graph(4, 4))
    for shape in ("erdos-renyi", "geometric"):
        assert generate(shape, nodes=2000, degree=10).elements == pytest.approx(10_000, rel=0.06)


@pytest.mark.parametrize("field", [2, 5, "Q"])
def test_matrices_have_the_chosen_rank(field):
    for seed in range(5):
        matroid = generate("sparse-matrix", rank=12, elements=13, field=field, seed=seed).matroid
        assert (matroid.rank, matroid.size) == (12, 13)
        assert np.count_nonzero(matroid.matrix, axis=0).max() == 3


@pytest.mark.parametrize("field", [2, 5, "Q"])
def test_every_base_has_a_column_outside_the_hyperplane(field):
    instance = generate("sparse-matrix", "hyperplane", rank=8, field=field)
    for costs in instance.second_stage:
        assert costs[instance.matroid.minimum_base(costs)].max() > 1


def test_inflated_costs_spread_around_their_mean():
    inflated = generate("grid", "inflated", side=30, mean=1.5, spread=0.2)
    factors = inflated.second_stage / inflated.first_stage
    assert (factors.min(), factors.mean(), factors.max()) == pytest.approx(
        (1.2, 1.5, 1.8), abs=0.01
    )


def test_an_outage_has_probability_q():
    outage = generate("grid", "outage", side=30, q=0.9)
    assert (outage.second_stage == 2.5).mean() == pytest.approx(0.9, abs=0.01)


def test_integer_costs_include_both_ends_of_their_ranges():
    assert set(generate("grid", "integer", side=30).second_stage.flat) == set(range(1, 21))
    narrow = generate("grid", "integer", side=30, low=0, high=19, later_high=9)
    assert (set(narrow.first_stage), set(narrow.second_stage.flat)) == ({*range(20)}, {*range(10)})


def test_random_probabilities_all_differ():
    assert len(set(generate("grid", side=2, probabilities="random").probabilities)) == 10


def test_every_base_must_cross_a_shocked_cut():
    cut = generate("grid", "cut", side=5)
    for costs in cut.second_stage:
        assert costs[cut.matroid.minimum_base(costs)].max() > 1


def test_an_instance_depends_only_on_parameter_values_and_seed():
    def hash_of(**parameters):
        return instance_hash(generate("grid", "outage", side=4, **parameters))

    assert hash_of() == hash_of(q=0.8, scenarios=10) != hash_of(seed=1)
    assert hash_of(dear=3) == hash_of(dear=3.0) != hash_of()


def test_the_set_cover_reduction_preserves_the_optimum():
    rng = np.random.default_rng(0)
    for _ in range(5):
        weights, covers = rng.uniform(1, 3, 7), [rng.choice(7, 2, replace=False) for _ in range(8)]
        choices = (list(c) for size in range(8) for c in combinations(range(7), size))
        best = min(weights[c].sum() for c in choices if all(set(c) & set(h) for h in covers))
        assert milp(set_cover_instance(weights, covers, "")).cost == pytest.approx(best)


@pytest.mark.parametrize(
    ("shape", "costs", "parameters", "message"),
    [
        ("grid", None, {}, "'side' is missing"),
        ("grid", None, {"side": 0}, "side is 0"),
        ("grid", None, {"sides": 3}, "did you mean 'side'"),
        ("grid", "outage", {"side": 3, "q": 2}, "q is 2"),
        ("grid", "uniform", {"side": 3, "low": 2}, "low <= high"),
        ("grid", "hyperplane", {"side": 3}, "linear.*grid.*graphic"),
        ("complete", None, {"nodes": 10**12}, "too many"),
        ("complete", None, {"nodes": 10**6}, "too many"),
        ("harmonic", None, {"scenarios": 10**5}, "too many"),
        ("sparse-matrix", None, {"rank": 3, "field": 6}, "not prime"),
        ("sparse-matrix", None, {"rank": 3, "elements": 2}, "cannot have rank"),
    ],
)
def test_invalid_parameters_are_rejected_with_the_cause(shape, costs, parameters, message):
    with pytest.raises(InputError, match=message):
        generate(shape, costs, **parameters)


PINNED_HASHES = [
    ("grid", "integer", {"side": 5}, "fce79d03ad28"),
    ("grid", "cut", {"side": 5, "probabilities": "random"}, "6372745c2457"),
    ("complete", "outage", {"nodes": 7}, "9b40b196bb5d"),
    ("erdos-renyi", "uniform", {"nodes": 300}, "8ec1f3f03cfe"),
    ("erdos-renyi", "inflated", {"nodes": 9, "degree": 0}, "860b84042716"),
    ("erdos-renyi", "uniform", {"nodes": 6, "degree": 9}, "791939efb992"),
    ("erdos-renyi", "uniform", {"nodes": 9, "degree": 2}, "983b66aec11f"),
    ("geometric", "inflated", {"nodes": 40}, "0436485851d9"),
    ("sparse-matrix", "hyperplane", {"rank": 9, "field": 5}, "840bebf9bb7f"),
    ("sparse-matrix", "outage", {"rank": 9, "field": "Q"}, "22b549f64ac2"),
    ("set-cover", None, {"items": 20}, "37cf1fe9fb4a"),
    ("set-cover", None, {"items": 12, "sets": 1500}, "733e0ab4c57b"),
    ("harmonic", None, {"scenarios": 5}, "e55b7c4338e2"),
]


@pytest.mark.parametrize(("shape", "costs", "parameters", "expected"), PINNED_HASHES)
def test_generated_instances_match_their_pinned_hashes(shape, costs, parameters, expected):
    hashes = (instance_hash(generate(shape, costs, seed=seed, **parameters)) for seed in range(100))
    assert hashlib.sha256("".join(hashes).encode()).hexdigest()[:12] == expected
