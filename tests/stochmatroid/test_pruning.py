"""Tests of pruning against its definition."""

from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines import drs, ratio_rule
from generators import generate
from stochmatroid import Instance, Plan, UniformMatroid, greedy, pruning
from tests.support.strategies import KINDS, cases


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), small_rank=st.sampled_from([2, 64]))
def test_pruning_equals_its_definition_in_exact_arithmetic(kind, data, small_rank):
    instance, problem = data.draw(cases(kind, "ties") | cases(kind, "outage"))
    kept = instance.matroid.minimum_base(instance.first_stage).tolist()
    plan = Plan(instance, kept)
    for element in sorted(kept, key=lambda e: (-instance.first_stage[e], e)):
        without = [other for other in kept if other != element]
        if problem.cost(without) < problem.cost(kept) * (1 - 1e-13):
            kept = without
    # With _SMALL_RANK = 2, even these small instances are contracted, and recursively.
    with patch.multiple(pruning, _SMALL_RANK=small_rank, _FEW_TESTS=1, _MAX_BATCHES=2):
        assert plan.prune().elements == tuple(sorted(kept))


@pytest.mark.slow
@pytest.mark.parametrize(
    "shape",
    [
        {"shape": "grid", "side": 30},
        {"shape": "sparse-matrix", "rank": 150},
        {"shape": "sparse-matrix", "rank": 80, "field": 5},
    ],
)
@pytest.mark.parametrize("costs", ["outage", "integer"])
def test_contracting_gives_the_result_of_single_removals(shape, costs):
    instance = generate(costs=costs, scenarios=3, **shape)
    base = instance.matroid.minimum_base(instance.first_stage).tolist()
    expected = Plan(instance, base)
    for element in sorted(base, key=lambda e: (-instance.first_stage[e], e)):
        if instance.first_stage[element] > expected.loss(element) + 1e-9:
            expected.remove(element)
    assert len(expected) < len(base) - 10
    assert Plan(instance, base).prune().elements == expected.elements


def test_removal_is_by_decreasing_cost_and_then_by_lowest_index():
    def pruned(first_stage_costs):
        instance = Instance(UniformMatroid(3, 2), [*first_stage_costs, 99], [[9, 9, 0]])
        return Plan(instance, [0, 1]).prune().elements

    assert (pruned([2, 3]), pruned([3, 2]), pruned([2, 2])) == ((0,), (1,), (1,))


@pytest.mark.parametrize("algorithm", [greedy, drs, ratio_rule])
def test_the_prune_option_prunes_the_default_solution(algorithm):
    instance = generate("grid", "outage", side=12)
    plain, pruned = algorithm(instance), algorithm(instance, prune=True)
    assert pruned.first_stage == Plan(instance, plain.first_stage).prune().elements
    assert pruned.cost < plain.cost
