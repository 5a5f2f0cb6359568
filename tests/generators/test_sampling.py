import math

import numpy as np
import pytest

from baselines import saa, threshold
from generators import distribution, generate
from stochmatroid import (
    Distribution,
    InputError,
    Instance,
    UniformMatroid,
    evaluate,
    greedy,
    read_instance,
    wait_and_see,
)
from tests.support.known import DATA
from tests.support.reference import exact_problem

MODELS = ["uniform", "integer", "inflated", "outage", "cut", "storm"]


def costs_with_sampler(matroid, scenarios, rng):
    first_stage = rng.uniform(1, 2, matroid.size)
    return (
        first_stage,
        lambda rng, count: first_stage * rng.lognormal(0, 0.5, (count, len(first_stage))),
    )


def costs_as_arrays(matroid, scenarios, rng):
    first_stage, draw = costs_with_sampler(matroid, scenarios, rng)
    return first_stage, draw(rng, scenarios)


@pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
@pytest.mark.parametrize("costs", [*MODELS, costs_with_sampler, costs_as_arrays])
def test_a_larger_sample_extends_a_smaller_one_on_the_same_first_stage(costs):
    small, large = (
        generate("geometric", costs, nodes=12, scenarios=k, test_scenarios=n)
        for k, n in ((3, 50), (150, 70))
    )
    assert (small.matroid.edges == large.matroid.edges).all()
    assert (small.first_stage == large.first_stage).all()
    assert (small.second_stage == large.second_stage[:3]).all()
    assert len(np.unique(large.second_stage, axis=0)) > 10
    assert (
        distribution("geometric", costs, nodes=12).sample(3).second_stage == small.second_stage
    ).all()


def test_sampled_scenarios_depend_on_the_first_stage_costs():
    sample = generate("grid", "inflated", side=4, scenarios=100, test_scenarios=2)
    factors = sample.second_stage / sample.first_stage
    assert 0.6 <= factors.min() < factors.max() <= 1.8


def test_an_estimate_is_the_mean_over_new_scenarios():
    base, batches = generate("grid", side=3), []

    def draw(rng, count):
        batches.append(1e6 + rng.random((count, base.elements)))
        return batches[-1]

    source = Distribution(base.matroid, base.first_stage, draw)
    estimate, rows = source.estimate([0, 3], 150), np.vstack(batches)[:150]
    costs = [evaluate(Instance(base.matroid, base.first_stage, [row]), [0, 3]).cost for row in rows]
    assert estimate.cost == pytest.approx(np.mean(costs), rel=1e-14)
    assert estimate.standard_error == pytest.approx(np.std(costs, ddof=1) / math.sqrt(150))
    assert not np.isin(source.sample(150).second_stage[:, 0], rows[:, 0]).any()
    with pytest.raises(InputError, match="equally likely"):
        generate("grid", side=3, test_scenarios=5, probabilities="random")


@pytest.mark.slow
def test_costs_approach_the_limits_of_flaxman_frieze_and_krivelevich():
    sources = [distribution("complete", nodes=300, seed=seed) for seed in range(30)]
    solutions = [threshold(source.sample(1), alpha=1 / 300).first_stage for source in sources]
    threshold_costs = [
        source.estimate(solution, 4).cost
        for source, solution in zip(sources, solutions, strict=True)
    ]
    wait_and_see_costs = [wait_and_see(source.sample(4)) for source in sources]
    for values, limit in ((threshold_costs, 0.702), (wait_and_see_costs, 0.601)):
        assert np.mean(values) == pytest.approx(limit, abs=3 * np.std(values) / math.sqrt(30))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the solution costs")
def test_the_gap_bound_has_its_nominal_coverage():
    instance = generate("complete", "cut", nodes=4, scenarios=12, shock=5, probabilities="random")
    optimum = float(exact_problem(instance).optimum())

    # Use a sampler, because `saa` would compute an exact bound for the instance itself.
    def draw(rng, count):
        return rng.choice(instance.second_stage, count, p=instance.probabilities)

    source = Distribution(instance.matroid, instance.first_stage, draw)
    sizes = {"scenarios": 5, "candidates": 1, "replications": 8, "test_scenarios": 20}
    results = [saa(source, greedy, seed=seed, **sizes) for seed in range(80)]
    gaps = np.array([evaluate(instance, result.first_stage).cost - optimum for result in results])
    assert (gaps > 1e-3).mean() > 0.5
    assert (gaps <= np.array([result.gap_bound for result in results]) + 1e-9).mean() >= 0.9
    assert np.mean([result.optimum_bound <= optimum for result in results]) >= 0.9


@pytest.mark.slow
def test_saa_with_a_time_limit_and_in_parallel():
    source = distribution("grid", "outage", side=4)
    settings = {"scenarios": 6, "replications": 4, "test_scenarios": 300}
    proven, time_limited = (
        saa(source, greedy, **settings),
        saa(source, greedy, time_limit=0, **settings),
    )
    assert (proven.unproven, time_limited.unproven) == (0, 4)
    assert all(np.array(time_limited.gaps) > proven.gaps)
    assert saa(source, greedy, jobs=2, **settings) == proven
    low, high = proven.cost_interval
    assert low < source.estimate(proven.first_stage, 5000, 7).cost < high


@pytest.mark.parametrize("seed", range(6))
def test_the_gap_of_a_finite_instance_is_exact(seed):
    result = saa(read_instance(DATA / "inputs/rare-scenario.json"), seed=seed)
    assert result.exact
    assert (result.optimum_bound, result.gap_bound) == pytest.approx((2, result.cost - 2))


@pytest.mark.slow
def test_saa_warns_if_test_scenarios_contradict_the_samples():
    def draw(rng, count):
        return np.where(rng.random((count, 1)) < 1e-3, 1e5, 1.0)

    rare = Distribution(UniformMatroid(1, 1), [2], draw, seed=1)
    with pytest.warns(UserWarning, match="miss rare"):
        result = saa(rare, scenarios=5, replications=5, test_scenarios=20_000)
    assert result.contradicted
    assert not saa(distribution("grid", side=3), scenarios=5).contradicted
