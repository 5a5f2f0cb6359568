"""A mutable first-stage solution with incremental evaluation."""

import math
import operator
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.errors import InvalidSolution
from stochmatroid.evaluation import validate_first_stage
from stochmatroid.instance import Instance
from stochmatroid.kernels.protocol import Completions
from stochmatroid.limits import UNAVAILABLE
from stochmatroid.losses import compute_losses, recourse_mask
from stochmatroid.pruning import prune_elements
from stochmatroid.recourse import Recourse, buy_one, cost_of, gain_of, gains
from stochmatroid.solution import abbreviate

# Computing all losses at once takes about as long as computing this many individually.
_SINGLE_LOSSES = 4


class Plan:
    """A mutable first-stage solution that computes the effect of adding or removing an element.

    A plan uses the same kernels as the built-in algorithms, and an algorithm may return one. It
    supports `in`, `len` and iteration over its elements. Its cost is `inf` if it contains an
    unavailable element, or if a scenario needs one. A gain is `inf` if the addition removes such a
    need, and a loss is `inf` if the removal creates one.

    Parameters
    ----------
    instance
        The instance, with m elements and k scenarios.
    bought
        The initial first-stage elements.

    Raises
    ------
    InvalidSolution
        If the elements are not independent.

    Examples
    --------
    >>> from stochmatroid import GraphicMatroid, Instance
    >>> triangle = GraphicMatroid([(0, 1), (1, 2), (0, 2)])
    >>> instance = Instance(triangle, [4, 5, 6], [[1, 9, 9], [9, 2, 9]])
    >>> plan = Plan(instance)
    >>> plan.cost, plan.gain(2)
    (10.5, 9.0)
    >>> plan.add(2)
    >>> plan.cost
    7.5
    """

    def __init__(self, instance: Instance, bought: Iterable[int] = ()) -> None:
        self.instance = instance
        self._bought = np.zeros(instance.elements, bool)
        self._bought[validate_first_stage(instance, bought)] = True
        self._recourse = Recourse(instance)
        self._scanner = instance.matroid.kernels.scanner()
        # Updated on each addition. After a removal, they are recomputed when next needed.
        self._completions: Completions | None = None
        self._snapshot = _Snapshot(self)

    @property
    def elements(self) -> tuple[int, ...]:
        """The first-stage elements, in ascending order."""
        return tuple(self._snapshot.bought.tolist())

    @property
    def cost(self) -> float:
        """The expected total cost: the first-stage cost plus the expected recourse cost."""
        if self._completions is None:
            recourse_cost = self._recourse.weights[self._snapshot.needed].sum()
        else:
            recourse_cost = cost_of(self._completions)
        return _restore_infinity(
            self.instance.first_stage[self._snapshot.bought].sum() + recourse_cost
        )

    def gain(self, element: int) -> float:
        """Return the decrease in the expected recourse cost if an element is added.

        Parameters
        ----------
        element
            An element index, from 0 to m - 1.

        Returns
        -------
        float
            The gain, excluding the element's first-stage cost. It is 0 if the element is already
            in the plan or closes a circuit with it.
        """
        return _restore_infinity(
            gain_of(self._current_completions(), self._validate_index(element))
        )

    def gains(self) -> Floats:
        """Return the gain of every element.

        Returns
        -------
        ndarray
            The gains, of shape (m,).
        """
        found = gains(self._current_completions(), np.arange(len(self._bought)))
        return np.where(found < UNAVAILABLE, found, math.inf)

    def loss(self, element: int) -> float:
        """Return the increase in the expected recourse cost if an element is removed.

        Parameters
        ----------
        element
            An element index, from 0 to m - 1.

        Returns
        -------
        float
            The loss, excluding the first-stage cost that is saved.

        Raises
        ------
        InvalidSolution
            If the element is not in the plan.
        """
        return _restore_infinity(self._snapshot.loss(self._validate_member(element)))

    def add(self, element: int) -> None:
        """Add an element to the first stage.

        Parameters
        ----------
        element
            An element index, from 0 to m - 1.

        Raises
        ------
        InvalidSolution
            If the result would not be independent. The plan is then unchanged.
        """
        element, completions = self._validate_index(element), self._completions
        if self._bought[element]:
            raise InvalidSolution(f"element {element} is already in the plan")
        # An element with positive gain cannot close a circuit, so it needs no independence test.
        if completions is None or gain_of(completions, element) == 0:
            extended = np.append(self._snapshot.bought, element)
            if len(self.instance.matroid.kernels.scan(extended)) < len(extended):
                raise InvalidSolution(f"element {element} closes a circuit with the plan")
        if completions is not None:
            buy_one(completions, element)
        self._bought[element] = True
        self._snapshot = _Snapshot(self)

    def remove(self, element: int) -> None:
        """Remove an element from the first stage.

        Parameters
        ----------
        element
            An element index, from 0 to m - 1.

        Raises
        ------
        InvalidSolution
            If the element is not in the plan.
        """
        element = self._validate_member(element)
        needed = self._snapshot.needed_without.get(element)
        self._bought[element] = False
        self._completions, self._snapshot = None, _Snapshot(self)
        if needed is not None:
            self._snapshot.needed = needed

    def prune(self) -> "Plan":
        """Remove each element whose first-stage cost exceeds its loss.

        Elements are visited in order of decreasing first-stage cost, with ties broken by the lowest
        index. Losses never decrease as elements are removed, so one pass suffices.

        Returns
        -------
        Plan
            This plan, modified in place.
        """
        kept = prune_elements(self._recourse, self.instance.first_stage, self._snapshot.bought)
        self._bought[np.setdiff1d(self._snapshot.bought, kept)] = False
        self._completions = None
        self._snapshot = _Snapshot(self)
        return self

    def copy(self) -> "Plan":
        """Return a copy of the plan. This is much faster than constructing a new one.

        Returns
        -------
        Plan
            A copy that can be modified without affecting this plan.
        """
        clone = object.__new__(type(self))
        vars(clone).update(vars(self))
        clone._bought, clone._scanner = self._bought.copy(), self.instance.matroid.kernels.scanner()
        clone._completions, clone._snapshot = None, _Snapshot(clone)
        return clone

    __copy__ = copy

    def _current_completions(self) -> Completions:
        if self._completions is None:
            self._completions = self._recourse.after(self._snapshot.bought)
        return self._completions

    def _validate_index(self, element: Any) -> int:
        # Kernels do not check bounds, so every index must be validated here.
        try:
            index = operator.index(element)
        except TypeError:
            raise InvalidSolution(f"{element!r} is not an element; expected an integer") from None
        if not 0 <= index < len(self._bought):
            size = len(self._bought)
            raise InvalidSolution(
                f"element {index} does not exist; there are {size}, numbered from 0"
            )
        return index

    def _validate_member(self, element: Any) -> int:
        if not self._bought[index := self._validate_index(element)]:
            raise InvalidSolution(f"element {index} is not in the plan")
        return index

    def __iter__(self) -> Iterator[int]:
        return iter(self.elements)

    def __len__(self) -> int:
        return len(self._snapshot.bought)

    def __contains__(self, element: Any) -> bool:
        return element in range(len(self._bought)) and bool(self._bought[int(element)])

    def __repr__(self) -> str:
        cost = self.cost
        status = "feasible" if cost < math.inf else "infeasible"
        return f"Plan({status}, cost={cost:.10g}, elements={abbreviate(self.elements)})"


class _Snapshot:
    """Values that are cached until the plan next changes."""

    def __init__(self, plan: Plan) -> None:
        self._mask, self._recourse, self._scanner = plan._bought, plan._recourse, plan._scanner
        self.needed_without: dict[int, Flags] = {}

    @cached_property
    def bought(self) -> Indices:
        return np.flatnonzero(self._mask)

    @cached_property
    def needed(self) -> Flags:
        return recourse_mask(self._scanner, self.bought, self._recourse.bases)

    @cached_property
    def losses(self) -> Floats:
        recourse = self._recourse
        tracer = recourse.matroid.kernels.tracer()
        return compute_losses(tracer, self.bought, recourse.bases, recourse.weights, self.needed)

    def loss(self, element: int) -> float:
        if len(self.needed_without) == _SINGLE_LOSSES:
            return self.losses[self.bought.searchsorted(element)]
        others = self.bought[self.bought != element]
        self.needed_without[element] = recourse_mask(self._scanner, others, self._recourse.bases)
        # Each scenario needs its previous elements and exactly one more.
        return self._recourse.weights[self.needed_without[element] > self.needed].sum()


def _restore_infinity(cost: float) -> float:
    return float(cost) if cost < UNAVAILABLE else math.inf
