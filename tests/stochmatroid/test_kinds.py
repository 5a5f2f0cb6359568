"""Tests of the operations that every kind of matroid must implement."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stochmatroid
from baselines import branch_bound, milp
from generators import generate
from generators.parameters import settable_parameters
from generators.shapes import STRUCTURES
from harness.jobs.instances import instance_hash
from stochmatroid import InputError, Instance, Matroid, TransversalMatroid, greedy
from stochmatroid.formats.json_instance import instance_to_json, parse_json
from tests.support.reference import literal_greedy, matching_test
from tests.support.strategies import DERIVED_KINDS, KINDS, cases, random_matroid, subsets

ALL_KINDS = KINDS + DERIVED_KINDS


def test_every_public_matroid_is_tested_here():
    public = [getattr(stochmatroid, name) for name in stochmatroid.__all__]
    classes = {item for item in public if isinstance(item, type) and issubclass(item, Matroid)}
    tested = {type(random_matroid(kind, np.random.default_rng(0), 3)[0]) for kind in ALL_KINDS}
    assert tested == classes - {Matroid}


@pytest.mark.parametrize("kind", ALL_KINDS)
@given(data=st.data())
def test_deletion_json_round_trip_and_hash(kind, data):
    instance, problem = data.draw(cases(kind).filter(lambda case: case[0].elements > 1))
    deleted = data.draw(st.sampled_from(problem.ground))
    smaller = instance.matroid._without(deleted)[0]
    for subset in subsets(smaller.size, 3):
        assert smaller.is_independent(subset) == problem.is_independent(
            e + (e >= deleted) for e in subset
        )
    if kind != "oracle":
        reloaded = parse_json(instance_to_json(instance), "")
        assert (reloaded.matroid.kind, instance_hash(reloaded)) == (
            instance.matroid.kind,
            instance_hash(instance),
        )


@pytest.mark.slow
@pytest.mark.parametrize("kind", DERIVED_KINDS)
@given(data=st.data())
def test_independence_and_optima_agree_with_networkx(kind, data):
    instance, problem = data.draw(cases(kind))
    for subset in subsets(instance.elements, 4):
        assert instance.matroid.is_independent(subset) == problem.is_independent(subset)
    assert greedy(instance).cost == pytest.approx(float(literal_greedy(problem)))
    for exact in (milp, branch_bound):
        assert exact(instance).cost == pytest.approx(float(problem.optimum()))


def test_large_bases_against_networkx():
    posts = generate("transversal", places=100, elements=130)
    base = posts.matroid.minimum_base(posts.first_stage).tolist()
    matchable = matching_test(posts.matroid.slots)
    assert matchable(base)
    assert not any(matchable([*base, e]) for e in set(range(130)) - set(base))
    links = generate("cographic-grid", side=12)
    kept = np.delete(links.matroid.edges, links.matroid.minimum_base(links.first_stage), axis=0)
    assert nx.is_tree(nx.Graph(kept.tolist())) and len(kept) == 143


def test_transversal_slots_can_be_strings():
    matroid = TransversalMatroid([{"cook", "driver"}, ["cook"], ["cook"], []])
    assert (matroid.rank, matroid.is_independent([1, 2])) == (2, False)
    matroids = (matroid, TransversalMatroid([["cook"], ["cook", "driver"], ["cook"], []]))
    assert len({instance_hash(Instance(each, [1] * 4, [[1] * 4])) for each in matroids}) == 2
    for slots in (["cook"], [[1.5]], 3):
        with pytest.raises(InputError, match="slots"):
            TransversalMatroid(slots)


@pytest.mark.parametrize("name", STRUCTURES)
def test_each_structure_generates_its_declared_kind(name):
    size = next(iter(settable_parameters(STRUCTURES[name].function)))
    assert generate(name, **{size: 4}).matroid.kind == STRUCTURES[name].kind
