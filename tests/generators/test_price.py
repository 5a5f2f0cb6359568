"""`first_stage_scale`, which every generator takes."""

import math

import numpy as np
import pytest

from generators import distribution, generate
from generators.blueprint import Blueprint
from stochmatroid import InputError, Instance, UniformMatroid

REQUESTS = [
    {"shape": "erdos-renyi", "nodes": 8},
    {"shape": "grid", "side": 3, "costs": "cut", "test_scenarios": 5},
    {"shape": "grid", "side": 3, "costs": "storm", "test_scenarios": 5},
    {"shape": "sparse-matrix", "rank": 4, "costs": "outage", "probabilities": "random"},
    {"shape": "set-cover", "items": 4},
    {"shape": "staircase", "petals": 4},
]


@pytest.mark.parametrize("request_", REQUESTS, ids=str)
def test_the_scale_multiplies_the_first_stage_of_the_same_draw(request_):
    plain = generate(**request_, seed=3)
    dear = generate(**request_, seed=3, first_stage_scale=4)
    assert np.array_equal(dear.first_stage, 4 * plain.first_stage)
    assert np.array_equal(dear.second_stage, plain.second_stage)
    assert np.array_equal(dear.probabilities, plain.probabilities)
    assert "first_stage_scale=4.0" in dear.name
    assert generate(**request_, seed=3, first_stage_scale=1).name == plain.name


@pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
def test_a_users_costs_are_scaled_and_a_closed_element_stays_closed():
    def costs(matroid, scenarios):
        return [2, math.inf], np.ones((scenarios, 2))

    for make in (generate, distribution):
        made = make(UniformMatroid(2, 1), costs, first_stage_scale=0)
        assert made.first_stage.tolist() == [0, math.inf]


def test_a_users_generator_that_takes_the_scale_is_given_it():
    def named(first_stage_scale=1.0):
        return Instance(UniformMatroid(1, 1), [first_stage_scale + 1], [[9]])

    def any_keyword(**options):
        return named(**options)

    for function in (named, any_keyword):
        blueprint = Blueprint("mine", None, {"first_stage_scale": 3}, {"mine": function})
        assert blueprint.build(0).first_stage.tolist() == [4]


@pytest.mark.parametrize("scale", [-1, math.inf, math.nan, "high"])
def test_a_bad_scale_is_refused(scale):
    with pytest.raises(InputError, match="first_stage_scale"):
        generate("grid", side=2, first_stage_scale=scale)
