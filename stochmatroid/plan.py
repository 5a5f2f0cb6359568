"""A first stage that can be changed one element at a time."""

import math
import operator
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from stochmatroid.arrays import Flags, Floats, Indices
from stochmatroid.errors import InvalidSolution
from stochmatroid.evaluation import checked_first_stage
from stochmatroid.instance import Instance
from stochmatroid.kernels.protocol import Completions
from stochmatroid.limits import CLOSED
from stochmatroid.pruning import pruned
from stochmatroid.recourse import Recourse, buy_one, cost_of, gain_of, gains
from stochmatroid.removal import all_losses, still_needed
from stochmatroid.solution import brief

# Finding all losses at once takes about as long as finding this many singly.
_SINGLE_LOSSES = 4


class Plan:
    """A first stage that you can change, and that knows what each change would gain.

    It runs on the same kernels as our own algorithms, and an algorithm may return it. `in`, `len`
    and loops work on its elements. It may hold, or still need, a closed element, and its cost is
    then `inf`. A gain or a loss is `inf` if it spares some scenario a closed element, or makes one
    need it.

    Parameters
    ----------
    instance
        The problem, with m elements and k scenarios.
    bought
        The elements to start from.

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
        self._bought[checked_first_stage(instance, bought)] = True
        self._recourse = Recourse(instance)
        self._scanner = instance.matroid.kernels.scanner()
        # They follow purchases, and are made anew when they are next needed after a removal.
        self._completions: Completions | None = None
        self._known = _Snapshot(self)

    @property
    def elements(self) -> tuple[int, ...]:
        """What is bought now, in ascending order."""
        return tuple(self._known.bought.tolist())

    @property
    def cost(self) -> float:
        """The expected total: the prices of its elements, and the cheapest completions."""
        if self._completions is None:
            later = self._recourse.weights[self._known.needed].sum()
        else:
            later = cost_of(self._completions)
        return _or_infinite(self.instance.first_stage[self._known.bought].sum() + later)

    def gain(self, element: int) -> float:
        """Return how far the expected later cost falls if an element is added.

        Parameters
        ----------
        element
            An index from 0 to m - 1.

        Returns
        -------
        float
            The gain, without the element's price. It is 0 if the element cannot be added.
        """
        return _or_infinite(gain_of(self._current_completions(), self._checked(element)))

    def gains(self) -> Floats:
        """Return the gain of every element.

        Returns
        -------
        ndarray
            The gains, in the shape (m,).
        """
        found = gains(self._current_completions(), np.arange(len(self._bought)))
        return np.where(found < CLOSED, found, math.inf)

    def loss(self, element: int) -> float:
        """Return how far the expected later cost rises if an element is removed.

        Parameters
        ----------
        element
            An index from 0 to m - 1.

        Returns
        -------
        float
            The loss, without the price that is saved.

        Raises
        ------
        InvalidSolution
            If the element is not in the plan.
        """
        return _or_infinite(self._known.loss(self._held(element)))

    def add(self, element: int) -> None:
        """Buy an element now.

        Parameters
        ----------
        element
            An index from 0 to m - 1.

        Raises
        ------
        InvalidSolution
            If the plan would not be independent. Nothing is then changed.
        """
        element, completions = self._checked(element), self._completions
        if self._bought[element]:
            raise InvalidSolution(f"element {element} is in the plan already")
        # Whatever has a gain is independent, which spares the test.
        if completions is None or gain_of(completions, element) == 0:
            wanted = np.append(self._known.bought, element)
            if len(self.instance.matroid.kernels.scan(wanted)) < len(wanted):
                raise InvalidSolution(f"element {element} closes a circuit with the plan")
        if completions is not None:
            buy_one(completions, element)
        self._bought[element] = True
        self._known = _Snapshot(self)

    def remove(self, element: int) -> None:
        """Leave an element to the scenarios.

        Parameters
        ----------
        element
            An index from 0 to m - 1.

        Raises
        ------
        InvalidSolution
            If the element is not in the plan.
        """
        element = self._held(element)
        needed = self._known.needed_without.get(element)
        self._bought[element] = False
        self._completions, self._known = None, _Snapshot(self)
        if needed is not None:
            self._known.needed = needed

    def prune(self) -> "Plan":
        """Remove each element whose price is above its loss, the dearest first.

        Among equal prices the lowest index goes first. Losses only grow, so one pass is enough.

        Returns
        -------
        Plan
            This plan.
        """
        kept = pruned(self._recourse, self.instance.first_stage, self._known.bought)
        self._bought[np.setdiff1d(self._known.bought, kept)] = False
        self._completions = None
        self._known = _Snapshot(self)
        return self

    def copy(self) -> "Plan":
        """Copy the plan, which is far quicker than making a new one.

        Returns
        -------
        Plan
            A plan that changes apart from this one.
        """
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._bought, twin._scanner = self._bought.copy(), self.instance.matroid.kernels.scanner()
        twin._completions, twin._known = None, _Snapshot(twin)
        return twin

    __copy__ = copy

    def _current_completions(self) -> Completions:
        if self._completions is None:
            self._completions = self._recourse.after(self._known.bought)
        return self._completions

    def _checked(self, element: Any) -> int:
        # Kernels do not check bounds, so nothing unchecked may reach them.
        try:
            index = operator.index(element)
        except TypeError:
            raise InvalidSolution(f"{element!r} is no element; expected a whole number") from None
        if not 0 <= index < len(self._bought):
            size = len(self._bought)
            raise InvalidSolution(f"element {index} does not exist; there are {size}, from 0")
        return index

    def _held(self, element: Any) -> int:
        if not self._bought[index := self._checked(element)]:
            raise InvalidSolution(f"element {index} is not in the plan")
        return index

    def __iter__(self) -> Iterator[int]:
        return iter(self.elements)

    def __len__(self) -> int:
        return len(self._known.bought)

    def __contains__(self, element: Any) -> bool:
        return element in range(len(self._bought)) and bool(self._bought[int(element)])

    def __repr__(self) -> str:
        cost = self.cost
        status = "feasible" if cost < math.inf else "infeasible"
        return f"Plan({status}, cost={cost:.10g}, elements={brief(self.elements)})"


class _Snapshot:
    """What has been worked out about a plan since it last changed."""

    def __init__(self, plan: Plan) -> None:
        self._flags, self._recourse, self._scanner = plan._bought, plan._recourse, plan._scanner
        self.needed_without: dict[int, Flags] = {}

    @cached_property
    def bought(self) -> Indices:
        return np.flatnonzero(self._flags)

    @cached_property
    def needed(self) -> Flags:
        return still_needed(self._scanner, self.bought, self._recourse.bases)

    @cached_property
    def losses(self) -> Floats:
        recourse = self._recourse
        tracer = recourse.matroid.kernels.tracer()
        return all_losses(tracer, self.bought, recourse.bases, recourse.weights, self.needed)

    def loss(self, element: int) -> float:
        if len(self.needed_without) == _SINGLE_LOSSES:
            return self.losses[self.bought.searchsorted(element)]
        others = self.bought[self.bought != element]
        self.needed_without[element] = still_needed(self._scanner, others, self._recourse.bases)
        # Each scenario needs what it did before, and one element more.
        return self._recourse.weights[self.needed_without[element] > self.needed].sum()


def _or_infinite(cost: float) -> float:
    return float(cost) if cost < CLOSED else math.inf
