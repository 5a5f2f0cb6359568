"""Tests of `first_stage_scale`, which every generator accepts."""

import math

import numpy as np
import pytest

from generators import distribution, generate
from generators.blueprint import Blueprint
from stochmatroid import InputError, Instance, UniformMatroid

ARGUMENTS = [
    {"shape": "erdos-renyi", "nodes": 8},
    {"shape": "grid", "side": 3, "costs": "cut", "test_scenarios": 5},
    {"shape": "grid", "side": 3, "costs": "storm", "test_scenarios": 5},
    {"shape": "sparse-matrix", "rank": 4, "costs": "outage", "probabilities": "random"},
    {"shape": "set-cover", "items": 4},
    {"shape": "staircase", "petals": 4},
]


@pytest.mark.parametrize("arguments", ARGUMENTS, ids=str)
def test_the_scale_changes_only_the_first_stage_costs(arguments):
    unscaled = generate(**arguments, seed=3)
    scaled = generate(**arguments, seed=3, first_stage_scale=4)
    assert np.array_equal(scaled.first_stage, 4 * unscaled.first_stage)
    assert np.array_equal(scaled.second_stage, unscaled.second_stage)
    assert np.array_equal(scaled.probabilities, unscaled.probabilities)
    assert "first_stage_scale=4.0" in scaled.name
    assert generate(**arguments, seed=3, first_stage_scale=1).name == unscaled.name


@pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
def test_user_costs_are_scaled_and_unavailable_elements_stay_unavailable():
    def costs(matroid, scenarios):
        return [2, math.inf], np.ones((scenarios, 2))

    for create in (generate, distribution):
        result = create(UniformMatroid(2, 1), costs, first_stage_scale=0)
        assert result.first_stage.tolist() == [0, math.inf]


def test_a_user_generator_that_accepts_the_scale_receives_it():
    def named(first_stage_scale=1.0):
        return Instance(UniformMatroid(1, 1), [first_stage_scale + 1], [[9]])

    def any_keyword(**options):
        return named(**options)

    for function in (named, any_keyword):
        blueprint = Blueprint("mine", None, {"first_stage_scale": 3}, {"mine": function})
        assert blueprint.build(0).first_stage.tolist() == [4]


@pytest.mark.parametrize("scale", [-1, math.inf, math.nan, "high"])
def test_an_invalid_scale_is_rejected(scale):
    with pytest.raises(InputError, match="first_stage_scale"):
        generate("grid", side=2, first_stage_scale=scale)
