"""A matroid with its first-stage costs and its scenarios."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochmatroid.arrays import Flags, Floats, as_floats
from stochmatroid.errors import InputError
from stochmatroid.labelled import aligned_costs, has_labels, in_order_of
from stochmatroid.limits import LARGEST_COST, check_instance_size
from stochmatroid.matroids.matroid import Matroid

PROBABILITY_ROUNDING = 1e-3


class Instance:
    """A matroid of m elements, with their costs now and in each of k scenarios.

    A cost of `inf`, or a masked one, closes an element: it cannot be bought in that stage or
    scenario. Costs and probabilities in a dict, a Series or a DataFrame are matched by their
    labels. Every argument is an attribute too, and the arrays are read-only copies.

    Parameters
    ----------
    matroid
        The sets of elements that may be bought together.
    first_stage
        Each element's cost now, in the shape (m,).
    second_stage
        Each element's cost in each scenario, in the shape (k, m), and in the same unit.
    probabilities
        The scenarios' probabilities, in the shape (k,). By default they are equal.
    name
        The name of the instance.
    labels
        A name for each element.
    scenario_names
        A name for each scenario. By default they are the labels of the rows, if there are any.

    Raises
    ------
    InputError
        If a shape or a label does not fit, a cost is negative, or a scenario cannot be completed.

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
            first_stage, second_stage, scenario_names = aligned_costs(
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
                "a row of costs for each of at least one scenario"
            )
        check_instance_size(size, shape[0])
        _check_costs(self.first_stage, "first_stage")
        _check_costs(self.second_stage, "second_stage")
        self.labels = _as_names(labels, size, "labels", "elements")
        self.scenario_names = _as_names(scenario_names, shape[0], "scenario_names", "scenarios")
        ordered = in_order_of(self.scenario_names, probabilities)
        self.probabilities = _as_probabilities(ordered, shape[0])
        if self.first_stage.max(initial=0) == math.inf:
            self._check_completable()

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
        """The size of every base, r."""
        return self.matroid.rank

    def labels_of(self, elements: Iterable[int]) -> list[Any]:
        """Return the names of some elements.

        Parameters
        ----------
        elements
            Indices from 0 to m - 1.

        Returns
        -------
        list
            Each element's own label, or else an edge's two nodes, or else its index.
        """
        label = self.matroid._label if self.labels is None else self.labels.__getitem__
        return [label(int(element)) for element in elements]

    def _check_completable(self) -> None:
        open_now = self.first_stage < math.inf
        for scenario in np.flatnonzero(self.probabilities):
            usable = np.flatnonzero(open_now | (self.second_stage[scenario] < math.inf))
            if (reach := len(self.matroid.kernels.scan(usable))) < self.rank:
                name = repr(self.scenario_names[scenario]) if self.scenario_names else scenario
                raise InputError(
                    f"scenario {name} can never be completed: what is open in it or in the first "
                    f"stage has rank {reach}, and a base needs {self.rank}; give more elements a "
                    "finite cost"
                )

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"Instance({name}{self.matroid!r}, scenarios={self.scenarios})"


def scaled_costs(costs: Floats, scale: float) -> Floats:
    """Multiply costs by a scale. What cannot be bought stays so, even at a scale of 0."""
    return np.multiply(costs, scale, out=costs.copy(), where=costs < math.inf)


def with_scaled_first_stage(instance: Instance, scale: float) -> Instance:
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


def cost_problem(cost: float) -> str | None:
    if math.isnan(cost):
        return "costs must be finite numbers, or inf for an element that cannot be bought"
    if cost < 0:
        return (
            "costs must be non-negative. Adding one constant to every cost, in both stages, keeps "
            "the best plan"
        )
    too_large = LARGEST_COST < cost < math.inf
    return f"costs must be at most {LARGEST_COST:g}, or inf" if too_large else None


def are_costs(values: Floats) -> Flags:
    return (values >= 0) & ((values <= LARGEST_COST) | (values == math.inf))


def _check_costs(costs: Floats, name: str) -> None:
    if costs.min(initial=0) >= 0 and costs.max(initial=0) <= LARGEST_COST:
        return
    if len(faults := np.argwhere(~are_costs(costs))):
        place = faults[0]
        cost = costs[tuple(place)]
        index = "".join(f"[{axis}]" for axis in place)
        shown = "NaN" if math.isnan(cost) else f"{cost:g}"
        raise InputError(f"{name}{index} is {shown}; {cost_problem(cost)}")


def _as_probabilities(values: ArrayLike | None, scenarios: int) -> Floats:
    equal = np.full(scenarios, 1 / scenarios)
    given = as_floats(equal if values is None else values, "probabilities")
    if given.shape != (scenarios,):
        raise InputError(
            f"probabilities has shape {given.shape}; expected ({scenarios},), one per scenario"
        )
    if len(faults := np.flatnonzero(~((given >= 0) & np.isfinite(given)))):
        index = faults[0]
        raise InputError(f"probabilities[{index}] is {given[index]:g}; it must be from 0 to 1")
    total = float(given.sum())
    if abs(total - 1) > PROBABILITY_ROUNDING + 1e-12:
        raise InputError(f"probabilities sum to {total:g}; they must sum to 1")
    # Leaving a sum that is already 1 alone lets a saved instance read back bit for bit.
    return given if abs(total - 1) < 1e-14 else as_floats(given / total, "probabilities")


def _as_names(names: Sequence[Any] | None, count: int, what: str, of: str) -> tuple | None:
    if names is not None and len(names) != count:
        raise InputError(f"there are {len(names)} {what} for {count} {of}")
    return None if names is None else tuple(names)
