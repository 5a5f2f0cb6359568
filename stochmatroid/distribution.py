"""Scenario distributions, for sampling instances and for out-of-sample evaluation."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stochmatroid.arrays import Floats, as_count
from stochmatroid.errors import InputError
from stochmatroid.evaluation import evaluate, recourse_costs
from stochmatroid.instance import Instance
from stochmatroid.limits import check_instance_size
from stochmatroid.matroids.matroid import Matroid

Draw = Callable[[np.random.Generator, int], ArrayLike]
# Changing these constants would change the samples of every seed.
_COSTS_PER_BATCH, _MAX_BATCH_SIZE = 2**16, 64
_TRAINING, _TESTING = 0, 1


@dataclass(frozen=True)
class Estimate:
    """An estimate of a first-stage solution's expected cost, from test scenarios.

    Parameters
    ----------
    cost
        The mean total cost. It is `inf` if the solution cannot be completed in some scenario.
    standard_error
        The standard error of the mean, in the same unit as the costs.
    scenarios
        The number of test scenarios.
    """

    cost: float
    standard_error: float
    scenarios: int


class Distribution:
    """A problem whose scenarios are sampled from a distribution rather than enumerated.

    The first sample uses the same random numbers as `numpy.random.default_rng(seed)`. Generate
    random first-stage costs from a different seed, or scenario 0 may be equal to them.

    Parameters
    ----------
    matroid
        The matroid, with m elements.
    first_stage
        The first-stage costs, of shape (m,).
    draw
        A function `draw(rng, count)` that returns the second-stage costs of independent scenarios,
        as an array of shape (count, m).
    seed
        The random seed.
    """

    def __init__(self, matroid: Matroid, first_stage: ArrayLike, draw: Draw, seed: int = 0) -> None:
        checked = Instance(matroid, first_stage, np.zeros((1, getattr(matroid, "size", 0))))
        self.matroid, self.first_stage = matroid, checked.first_stage
        self._draw, self._seed = draw, as_count(seed, "seed")
        self._instance: Instance | None = None

    @classmethod
    def of(cls, instance: Instance, seed: int = 0) -> "Distribution":
        """Return the distribution that samples an instance's scenarios with replacement.

        Parameters
        ----------
        instance
            The instance, with m elements and k scenarios.
        seed
            The random seed.

        Returns
        -------
        Distribution
            A distribution whose `estimate` evaluates solutions exactly, on all k scenarios.
        """

        def draw(rng: np.random.Generator, count: int) -> Floats:
            return instance.second_stage[
                rng.choice(instance.scenarios, count, p=instance.probabilities)
            ]

        distribution = cls(instance.matroid, instance.first_stage, draw, seed)
        distribution._instance = instance
        return distribution

    def sample(self, scenarios: int, number: int = 0) -> Instance:
        """Sample an instance with equally likely scenarios.

        Parameters
        ----------
        scenarios
            The number of scenarios to sample.
        number
            The index of the sample. Samples with different indices are independent.

        Returns
        -------
        Instance
            The sampled instance. A smaller sample with the same index is a prefix of it.
        """
        if as_count(scenarios, "scenarios") < 1:
            raise InputError("scenarios must be at least 1")
        check_instance_size(self.matroid.size, scenarios)
        batches = self._batches(_TRAINING, number, scenarios)
        costs = np.concatenate([batch.second_stage for batch in batches])
        costs.flags.writeable = False
        return Instance(
            self.matroid,
            self.first_stage,
            costs,
            labels=self._instance.labels if self._instance else None,
        )

    def estimate(self, first_stage: Iterable[int], scenarios: int, number: int = 0) -> Estimate:
        """Evaluate a first-stage solution on test scenarios that are independent of all samples.

        Parameters
        ----------
        first_stage
            The elements bought in the first stage.
        scenarios
            The number of test scenarios. They are sampled in batches, so memory use is constant.
        number
            The index of the test set. Test sets with different indices are independent.

        Returns
        -------
        Estimate
            The mean total cost and its standard error.
        """
        if self._instance is not None:
            return Estimate(
                evaluate(self._instance, first_stage).cost, 0.0, self._instance.scenarios
            )
        if as_count(scenarios, "the number of test scenarios") < 2:
            raise InputError("a standard error needs at least 2 test scenarios")
        first_stage_only = evaluate(
            Instance(self.matroid, self.first_stage, [np.zeros(self.matroid.size)]), first_stage
        )
        bought = np.array(first_stage_only.first_stage, np.int64)
        count, mean, squares = 0, 0.0, 0.0
        for batch in self._batches(_TESTING, number, scenarios):
            costs = recourse_costs(batch, bought)
            if np.isinf(costs).any():
                return Estimate(math.inf, math.nan, scenarios)
            # Chan's update of a mean and a sum of squared deviations.
            shift, fraction = costs.mean() - mean, len(costs) / (count + len(costs))
            squares += len(costs) * costs.var() + shift**2 * count * fraction
            count, mean = count + len(costs), mean + shift * fraction
        return Estimate(
            float(first_stage_only.cost + mean), math.sqrt(squares / (count - 1) / count), count
        )

    def _batches(self, stream: int, number: int, scenarios: int) -> Iterator[Instance]:
        size = max(1, min(_COSTS_PER_BATCH // max(self.matroid.size, 1), _MAX_BATCH_SIZE))
        rng = np.random.default_rng([self._seed, stream, as_count(number, "number")])
        for start in range(0, scenarios, size):
            # Sample a full batch, so that the scenarios do not depend on how many are requested.
            costs = np.asarray(self._draw(rng, size))
            if costs.shape[:1] != (size,):
                raise InputError(f"draw returned shape {costs.shape}; expected {size} scenarios")
            yield Instance(self.matroid, self.first_stage, costs[: scenarios - start])
