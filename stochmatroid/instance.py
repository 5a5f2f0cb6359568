"""The problem instance: a matroid, first-stage costs and scenarios."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochmatroid.arrays import Flags, Floats, as_floats
from stochmatroid.errors import InputError
from stochmatroid.labelled import align_costs, align_probabilities, has_labels
from stochmatroid.limits import LARGEST_COST, check_instance_size
from stochmatroid.matroids.matroid import Matroid

PROBABILITY_ROUNDING = 1e-3


class Instance:
    """A matroid with m elements, their first-stage costs, and their costs in k scenarios.

    An infinite or masked cost makes an element unavailable in that stage or scenario. Costs and
    probabilities in a dict, Series or DataFrame are aligned by label. Each parameter is also an
    attribute. The arrays are read-only, and later changes to the arguments do not affect them.

    Parameters
    ----------
    matroid
        The matroid, which defines the sets of elements that can be bought together.
    first_stage
        The first-stage costs, of shape (m,).
    second_stage
        The second-stage costs, of shape (k, m), in the same unit as the first-stage costs.
    probabilities
        The scenario probabilities, of shape (k,). By default, all scenarios are equally likely.
    name
        The name of the instance.
    labels
        A name for each element.
    scenario_names
        A name for each scenario. The default is the row labels of `second_stage`, if it has any.

    Raises
    ------
    InputError
        If shapes or labels do not match, a cost is negative, or a scenario is infeasible.

    Examples
    --------
    >>> from stochmatroid import GraphicMatroid
    >>> triangle = GraphicMatroid([(0, 1), (1, 2), (0, 2)])
    >>> instance = Instance(triangle, [4, 5, 6], [[1, 9, 9], [9, 2, 9]])
    >>> instance.elements, instance.scenarios, instance.rank
    (3, 2, 2)
    """

    def __init__(
        self,
        matroid: Matroid,
        first_stage: ArrayLike,
        second_stage: ArrayLike,
        probabilities: ArrayLike | None = None,
        *,
        name: str = "",
        labels: Sequence[Any] | None = None,
        scenario_names: Sequence[str] | None = None,
    ) -> None:
        if not isinstance(matroid, Matroid):
            raise InputError(
                f"matroid is a {type(matroid).__name__}; expected a Matroid, such as a "
                "GraphicMatroid, LinearMatroid or OracleMatroid"
            )
        self.matroid = matroid
        self.name = name
        if has_labels(first_stage, second_stage):
            first_stage, second_stage, scenario_names = align_costs(
                first_stage, second_stage, scenario_names, labels, matroid._label_lists()
            )
        self.first_stage = as_floats(first_stage, "first_stage")
        self.second_stage = as_floats(second_stage, "second_stage")
        size, shape = matroid.size, self.second_stage.shape
        if self.first_stage.shape != (size,):
            raise InputError(
                f"first_stage has shape {self.first_stage.shape}; "
                f"expected ({size},), one cost per element"
            )
        if len(shape) != 2 or shape[1] != size or shape[0] == 0:
            raise InputError(
                f"second_stage has shape {shape}; expected (scenarios, {size}), "
                "with one row per scenario and at least one row"
            )
        check_instance_size(size, shape[0])
        _check_costs(self.first_stage, "first_stage")
        _check_costs(self.second_stage, "second_stage")
        self.labels = _as_names(labels, size, "labels", "elements")
        self.scenario_names = _as_names(scenario_names, shape[0], "scenario_names", "scenarios")
        ordered = align_probabilities(self.scenario_names, probabilities)
        self.probabilities = _as_probabilities(ordered, shape[0])
        if self.first_stage.max(initial=0) == math.inf:
            self._check_feasible()

    @property
    def elements(self) -> int:
        """The number of elements, m."""
        return self.matroid.size

    @property
    def scenarios(self) -> int:
        """The number of scenarios, k."""
        return len(self.probabilities)

    @property
    def rank(self) -> int:
        """The rank of the matroid, r."""
        return self.matroid.rank

    def labels_of(self, elements: Iterable[int]) -> list[Any]:
        """Return the labels of the given elements.

        Parameters
        ----------
        elements
            Element indices, from 0 to m - 1.

        Returns
        -------
        list
            The label of each element. If the instance has no labels, an edge is identified by its
            two nodes and any other element by its index.
        """
        label = self.matroid._label if self.labels is None else self.labels.__getitem__
        return [label(int(element)) for element in elements]

    def _check_feasible(self) -> None:
        available_first = self.first_stage < math.inf
        for scenario in np.flatnonzero(self.probabilities):
            usable = np.flatnonzero(available_first | (self.second_stage[scenario] < math.inf))
            if (available_rank := len(self.matroid.kernels.scan(usable))) < self.rank:
                name = repr(self.scenario_names[scenario]) if self.scenario_names else scenario
                raise InputError(
                    f"scenario {name} is infeasible: the elements available in it or in the first "
                    f"stage have rank {available_rank}, but a base needs {self.rank}; give more "
                    "elements a finite cost"
                )

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"Instance({name}{self.matroid!r}, scenarios={self.scenarios})"


def scaled_costs(costs: Floats, scale: float) -> Floats:
    """Multiply costs by a scale factor. Infinite costs remain infinite, even if it is 0."""
    return np.multiply(costs, scale, out=costs.copy(), where=costs < math.inf)


def with_scaled_first_stage(instance: Instance, scale: float) -> Instance:
    """Return the instance with its first-stage costs multiplied by `scale`."""
    if scale == 1:
        return instance
    return Instance(
        instance.matroid,
        scaled_costs(instance.first_stage, scale),
        instance.second_stage,
        instance.probabilities,
        name=instance.name,
        labels=instance.labels,
        scenario_names=instance.scenario_names,
    )


def invalid_cost_reason(cost: float) -> str | None:
    """Return the reason why a cost is invalid, or None if it is valid."""
    if math.isnan(cost):
        return "costs must be finite numbers, or inf for an element that cannot be bought"
    if cost < 0:
        return (
            "costs must be non-negative. Adding the same constant to every cost in both stages "
            "does not change the optimal solution"
        )
    too_large = LARGEST_COST < cost < math.inf
    return f"costs must be at most {LARGEST_COST:g}, or inf" if too_large else None


def is_valid_cost(values: Floats) -> Flags:
    """Return a mask of the values that are valid costs."""
    return (values >= 0) & ((values <= LARGEST_COST) | (values == math.inf))


def _check_costs(costs: Floats, name: str) -> None:
    if costs.min(initial=0) >= 0 and costs.max(initial=0) <= LARGEST_COST:
        return
    if len(invalid := np.argwhere(~is_valid_cost(costs))):
        position = invalid[0]
        cost = costs[tuple(position)]
        index = "".join(f"[{axis}]" for axis in position)
        shown = "NaN" if math.isnan(cost) else f"{cost:g}"
        raise InputError(f"{name}{index} is {shown}; {invalid_cost_reason(cost)}")


def _as_probabilities(values: ArrayLike | None, scenarios: int) -> Floats:
    equal = np.full(scenarios, 1 / scenarios)
    given = as_floats(equal if values is None else values, "probabilities")
    if given.shape != (scenarios,):
        raise InputError(
            f"probabilities has shape {given.shape}; expected ({scenarios},), one per scenario"
        )
    if len(invalid := np.flatnonzero(~((given >= 0) & np.isfinite(given)))):
        index = invalid[0]
        raise InputError(f"probabilities[{index}] is {given[index]:g}; it must be from 0 to 1")
    total = float(given.sum())
    if abs(total - 1) > PROBABILITY_ROUNDING + 1e-12:
        raise InputError(f"probabilities sum to {total:g}; they must sum to 1")
    # A sum that is already 1 is not normalised, so that a saved instance is read back exactly.
    return given if abs(total - 1) < 1e-14 else as_floats(given / total, "probabilities")


def _as_names(names: Sequence[Any] | None, count: int, what: str, unit: str) -> tuple | None:
    if names is not None and len(names) != count:
        raise InputError(f"there are {len(names)} {what} for {count} {unit}")
    return None if names is None else tuple(names)
