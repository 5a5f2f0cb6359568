"""Tests of the matroid classes and their kernels against exact references."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from generators import generate
from stochmatroid import GraphicMatroid, InputError, LinearMatroid, PartitionMatroid, UniformMatroid
from stochmatroid.kernels.compiled import kernel
from stochmatroid.kernels.protocol import Kernels
from stochmatroid.kernels.sorting import SortingSpace, sort_incrementally
from stochmatroid.matroids.fields import is_prime
from stochmatroid.recourse import Recourse, cost_of, gains
from tests.support.reference import column_test
from tests.support.strategies import KINDS, cases, subsets


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_independence_matches_the_definition(kind, data):
    instance, problem = data.draw(cases(kind))
    assert instance.rank == problem.rank(problem.ground)
    for subset in subsets(min(instance.elements, 6), 4):
        assert instance.matroid.is_independent(subset) == problem.is_independent(subset)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_gains_are_differences_of_recourse(kind, data):
    instance, problem = data.draw(cases(kind, "spread"))
    bought = data.draw(st.lists(st.sampled_from(problem.ground), max_size=4))
    state = Recourse(instance).after(np.array(bought, np.int64))
    before = problem.recourse(bought)
    expected = [float(before - problem.recourse([*bought, e])) for e in problem.ground]
    assert cost_of(state) == pytest.approx(float(before))
    assert gains(state, np.arange(instance.elements)) == pytest.approx(expected)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_minors_and_their_circuits(kind, data):
    instance, problem = data.draw(cases(kind))
    elements = st.sampled_from(problem.ground)
    contract = data.draw(st.lists(elements, max_size=2))
    keep = data.draw(st.lists(elements, min_size=1, max_size=5))
    first = (np.empty(0, np.int64), np.arange(instance.elements))
    minors = instance.matroid.kernels.minors(
        [first, (np.array(contract, np.int64), np.array(keep))]
    )

    def rank(positions):
        return problem.rank(contract + [keep[p] for p in positions]) - problem.rank(contract)

    for subset in subsets(len(keep), 5):
        assert len(minors.scan(np.array(subset, np.int64) + instance.elements)) == rank(subset)
    items = np.arange(len(keep)) + instance.elements
    base = minors.scan(items)
    base_positions = (base - instance.elements).tolist()
    batches = minors.circuits(base, items)
    circuits = [c for batch in batches for c in np.split(batch.positions, batch.starts[1:-1])]
    for item, found in zip(range(len(keep)), circuits, strict=True):
        swaps = [
            [*base_positions[:out], *base_positions[out + 1 :], item] for out in range(len(base))
        ]
        assert sorted(found) == [out for out, swap in enumerate(swaps) if rank(swap) == len(base)]


@pytest.mark.parametrize("field", [2, 3, 65537, 2**31 - 1, 2**31 + 11, 2**62 - 57])
def test_elimination_with_entries_from_the_whole_field(field):
    rng = np.random.default_rng(field)
    left, right = (rng.integers(0, field, shape).astype(object) for shape in [(70, 66), (66, 75)])
    matrix = ((left @ right) % field).tolist()
    matroid = LinearMatroid(matrix, field)
    base, independent = matroid.minimum_base(np.arange(75)).tolist(), column_test(matrix, field)
    assert 60 <= matroid.rank <= 66
    assert independent(base)
    assert not independent([*base, min(set(range(75)) - set(base))])


@pytest.mark.parametrize("height", [1, 33, 63, 64, 65])
@pytest.mark.parametrize("density", [0.04, 0.5])
def test_binary_vectors_around_the_size_of_a_word(height, density):
    rng = np.random.default_rng(height)
    matrix = np.hstack([rng.random((height, 140)) < density, np.eye(height)]).astype(int)
    kernels, size = LinearMatroid(matrix, 2).kernels, matrix.shape[1]
    # Find the columns that the earlier ones do not span, using Python integers as bit vectors.
    pivots, expected = [], []
    for element, column in enumerate(matrix.T):
        vector = int("".join(map(str, column)), 2)
        for pivot in pivots:
            vector = min(vector, vector ^ pivot)
        pivots += [vector] * bool(vector)
        expected += [element] * bool(vector)
    base = kernels.scan(np.arange(size))
    assert base.tolist() == expected
    assert kernels.scan(np.arange(size), height // 2).tolist() == expected[: height // 2]
    # The base class's method uses the tracer, as the search algorithms do.
    for part in (base, base[: height // 2 + 1]):
        spanned = [e for e in range(size) if len(kernels.scan(np.append(part, e))) == len(part)]
        [circuits] = Kernels.circuits(kernels, part, np.array(spanned))
        found = np.split(circuits.positions, circuits.starts[1:-1])
        sums = [matrix[:, part[positions]].sum(axis=1) % 2 for positions in found]
        assert np.array_equal(sums, matrix.T[spanned])


def test_rational_rank_is_exact():
    hilbert = [[Fraction(1, i + j + 1) for j in range(20)] for i in range(20)]
    assert LinearMatroid(hilbert, "Q").rank == 20
    assert LinearMatroid([[0.1, 0.3], [0.2, 0.6]], "Q").rank == 1
    assert LinearMatroid([["1/3", 1], [1, 3]], "Q").rank == 1
    assert LinearMatroid([[10**30, 10**30 + 1], [10**30 + 1, 10**30 + 2]], "Q").rank == 2
    assert LinearMatroid([[2**53 + 1, 2**53], [0.5, 0.5]], "Q").rank == 2
    for common_prime in (2**31 - 1, 2**61 - 1, 10**9 + 7):
        assert LinearMatroid([[common_prime]], "Q").rank == 1


def test_sparse_matrix_and_networkx_graph():
    assert LinearMatroid(sparse.csr_array([[1, 1, 0], [0, 1, 1], [1, 0, 1]]), 2).rank == 2
    graph = nx.MultiGraph([("a", "b"), ("a", "b"), ("c", "c"), ("d", "e")])
    assert (GraphicMatroid(graph).size, GraphicMatroid(graph).rank) == (4, 2)


def test_long_circuits_are_returned_in_batches():
    path = [(node, node + 1) for node in range(3000)]
    kernels = GraphicMatroid(path + [(0, 3000)] * 500).kernels
    batches = list(kernels.circuits(np.arange(3000), np.arange(3000, 3500)))
    assert len(batches) > 1
    assert np.concatenate([np.diff(batch.starts) for batch in batches]).tolist() == [3000] * 500


def test_primes_agree_with_trial_division():
    by_division = [n for n in range(2, 2000) if all(n % d for d in range(2, n))]
    assert [n for n in range(2000) if is_prime(n)] == by_division
    assert not is_prime(3215031751)  # A strong pseudoprime to bases 2, 3, 5 and 7.


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: LinearMatroid([[1]], 4), "field 4 is not prime"),
        (lambda: LinearMatroid([[1]], 2**89 - 1), "too large"),
        (lambda: LinearMatroid([[0.5]], 5), "integers"),
        (lambda: LinearMatroid([[float("nan")]]), r"matrix\[0\]\[0\] is nan"),
        (lambda: LinearMatroid([["1e999999999"]]), "must be numbers"),
        (lambda: LinearMatroid([[1, 2], [3]]), "different lengths"),
        (lambda: LinearMatroid(sparse.coo_array((10**6, 10**6))), "too many"),
        (lambda: GraphicMatroid([[0, 1, 2]]), "one pair of nodes"),
        (lambda: GraphicMatroid([[0, -1]]), "integers"),
        (lambda: GraphicMatroid([[0, 1.5]]), "integers"),
        (lambda: GraphicMatroid([[0, 3]], 3), "node 3"),
        (lambda: GraphicMatroid([[0, 1]], 10**12), "too many"),
        (lambda: PartitionMatroid([0, 2], [1, 1]), "block 2 has no capacity"),
        (lambda: UniformMatroid(2, 3), "rank 3"),
    ],
)
def test_an_invalid_matroid_is_rejected_with_the_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    "values",
    [[0.0, -0.0, 1, 20], [5e-324, 1e-9, 1e150, np.inf], [-1, 0, 1], [0] * 9 + [2, 1], None],
)
def test_radix_sort_agrees_with_a_stable_sort(values):
    rng = np.random.default_rng(0)
    costs = rng.random(5000) if values is None else rng.choice(values, 5000)
    assert UniformMatroid(5000, 5000).minimum_base(costs).tolist() == sorted(
        range(5000), key=costs.__getitem__
    )


@kernel
def compiled_sort_again(items, keys, space):
    sort_incrementally(items, keys, space)


@pytest.mark.parametrize("sort", [sort_incrementally, compiled_sort_again])
@pytest.mark.filterwarnings("error")
def test_sort_again_handles_any_length_and_range_of_keys(sort):
    rng, space = np.random.default_rng(0), SortingSpace.new(1000)
    for count in (0, 1, 24, 25, 32, 33, 127, 128, 129, 1000, 40):
        for values in ([0.0], [0, 1e-9, 0.25, 1e150], 1 + rng.random(99) / 1e6, rng.random(99)):
            keys, items = rng.choice(values, count), rng.permutation(count).astype(np.uint32)
            sort(items, keys, space)
            assert sorted(items) == list(range(count))
            assert keys[items].tolist() == sorted(keys)


@pytest.mark.slow
@pytest.mark.parametrize("field", [2, 5, 2**61 - 1])
def test_elimination_with_fill_in_matches_the_definition(field):
    matroid = generate("sparse-matrix", rank=70, elements=90, field=field).matroid
    independent = column_test(matroid.matrix.tolist(), field)
    base = matroid.minimum_base(np.random.default_rng(0).random(90)).tolist()
    assert len(base) == 70 and independent(base)
    for element in sorted(set(range(90)) - set(base))[:1]:
        circuit = matroid.fundamental_circuit(element, base)
        assert not independent(circuit)
        assert all(independent([e for e in circuit if e != out]) for out in circuit[::10])
