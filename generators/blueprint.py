"""From names, parameters and a seed to an instance."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

from generators.catalogue import COST_MODELS, GENERATORS, SHAPES, STRUCTURES, check_request
from generators.parameters import (
    Amount,
    Count,
    checked,
    settable,
    spelled_as,
    supplied,
    takes_any_keyword,
)
from stochmatroid.arrays import Floats, as_count, as_floats
from stochmatroid.distribution import Distribution
from stochmatroid.errors import InputError, unknown
from stochmatroid.instance import Instance, scaled_costs, with_scaled_first_stage
from stochmatroid.limits import check_instance_size
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.matroid import Matroid
from stochmatroid.notes import note

_NONE: dict[str, Callable[..., Any]] = {}
# What a cost model is told of k where nothing may depend on it.
_USUAL_SCENARIOS = 10
_POOL, _POOL_COSTS = 10_000, 20_000_000
_SCALE = "first_stage_scale"
_SAMPLING = ("scenarios", "test_scenarios")


def _probabilities(
    rng: np.random.Generator,
    scenarios: Count = 10,
    probabilities: Literal["equal", "random"] = "equal",
    test_scenarios: Annotated[int, Interval(ge=2)] | None = None,
) -> Floats:
    if probabilities == "equal":
        return np.full(scenarios, 1 / scenarios)
    return rng.dirichlet(np.ones(scenarios))


def _price(first_stage_scale: Amount = 1.0) -> None:
    """Declare the parameter that every generator takes."""


# A function that takes part in building, and how many of its first arguments `build` passes.
_Step = tuple[Callable[..., Any], int]


def _steps_of(
    shape: str, cost_model: str | None, users: Mapping[str, Callable[..., Any]]
) -> list[_Step]:
    if cost_model is None:
        return [(_find("generator", shape, GENERATORS, users), 0)]
    return [
        (_find("structure", shape, STRUCTURES, users), 0),
        (_probabilities, 0),
        (_find("cost model", cost_model, COST_MODELS, users), 2),
    ]


def _price_among(
    stray: dict[str, Any], steps: list[_Step], known_names: Iterable[str]
) -> dict[str, Any]:
    """Return the scale of the first stage, if it is set. No other stray parameter is allowed."""
    # A user's function that takes the scale itself, by name or as any keyword, is given it.
    if any(takes_any_keyword(function) for function, _ in steps):
        return {}
    price = spelled_as([_SCALE], stray)
    for name in price:
        if name != _SCALE:
            raise unknown("parameter", name, {*known_names, _SCALE})
    return checked(_price, price)


def _arguments_of(step: _Step, parameters: dict[str, Any], stray: dict[str, Any]) -> dict[str, Any]:
    function, skip = step
    own = {name: parameters[name] for name in settable(function, skip) if name in parameters}
    return checked(function, own | stray if takes_any_keyword(function) else own, skip)


class Blueprint:
    """A checked request for instances: a structure with a cost model, or a whole generator.

    `users` holds users' own functions, under the names that the request gives them.
    """

    def __init__(
        self,
        shape: str,
        cost_model: str | None,
        parameters: Mapping[str, Any],
        users: Mapping[str, Callable[..., Any]] = _NONE,
    ) -> None:
        self.shape = shape
        self.cost_model = cost_model
        # A matroid that is given goes by its kind, which may be a structure's name too.
        known = None if shape in users else SHAPES.get(shape)
        self.kind = known.kind if known else None
        self._steps = _steps_of(shape, cost_model, users)
        defaults: dict[str, Any] = {}
        for step in self._steps:
            defaults |= {name: parameter.default for name, parameter in settable(*step).items()}
        parameters = spelled_as(defaults, parameters)
        stray = {name: value for name, value in parameters.items() if name not in defaults}
        price = _price_among(stray, self._steps, defaults)
        self._arguments = [_arguments_of(step, parameters, stray) for step in self._steps]
        # The scale changes no draw, so that one instance can be followed through its prices.
        self._drawn_by = dict(sorted(item for part in self._arguments for item in part.items()))
        self._scale = price.get(_SCALE, 1.0)
        self.parameters = dict(sorted((self._drawn_by | price).items()))
        self.values = defaults | self.parameters
        check_request(shape, known, cost_model, self.values)

    @property
    def family(self) -> str:
        return self.shape if self.cost_model is None else f"{self.shape}/{self.cost_model}"

    def name(self, seed: int) -> str:
        settings = [f"{name}={value}" for name, value in self.parameters.items()]
        return " ".join([self.family, *settings, f"seed={seed}"])

    def build(self, seed: int) -> Instance:
        """Draw the instance. The random stream depends on this request and seed alone."""
        if self.cost_model is not None and self.values["test_scenarios"]:
            instance = self.distribution(seed).sample(self.values["scenarios"])
        else:
            instance = with_scaled_first_stage(self._drawn(seed), self._scale)
        instance.name = self.name(seed)
        return instance

    def _drawn(self, seed: int) -> Instance:
        steps = _Steps(self, self._drawn_by, seed)
        if self.cost_model is None:
            return _expect(steps.run(0), Instance, self.shape)  # type: ignore[no-any-return]
        matroid = _expect(steps.run(0), Matroid, self.shape)
        check_instance_size(matroid.size, self.values["scenarios"])
        probabilities = steps.run(1)
        first_stage, later = steps.run(2, matroid, len(probabilities))
        second_stage = later(steps.rng, len(probabilities)) if callable(later) else later
        if self.cost_model in COST_MODELS:
            second_stage.flags.writeable = False  # Spares a copy of the largest array.
        return Instance(matroid, first_stage, second_stage, probabilities)

    def structure(self, seed: int) -> Matroid:
        return _expect(_Steps(self, self._drawn_by, seed).run(0), Matroid, self.shape)  # type: ignore[no-any-return]

    def distribution(self, seed: int) -> Distribution:
        """Return the distribution of the scenarios, which is the same whatever their number."""
        if self.cost_model is None:
            return Distribution.of(self.build(seed), seed)
        fixed = {name: value for name, value in self._drawn_by.items() if name not in _SAMPLING}
        steps = _Steps(self, fixed | {"sampled": True}, seed)
        matroid = _expect(steps.run(0), Matroid, self.shape)
        first_stage, later = steps.run(2, matroid, _USUAL_SCENARIOS)
        if callable(later):
            return Distribution(matroid, self._scaled(first_stage), later, steps.entropy)
        if self.cost_model not in COST_MODELS:
            return _from_one_call(steps, matroid, self._scale)
        model, arguments = self._steps[2][0], self._arguments[2]
        if "shock" in self.values and "shock" not in arguments:
            arguments = arguments | {"shock": _USUAL_SCENARIOS}

        def draw(rng: np.random.Generator, count: int) -> Floats:
            return model(matroid, count, rng, **arguments)[1]  # type: ignore[no-any-return]

        return Distribution(matroid, self._scaled(first_stage), draw, steps.entropy)

    def _scaled(self, first_stage: Any) -> Any:
        if self._scale == 1:
            return first_stage
        return scaled_costs(as_floats(first_stage, "first_stage"), self._scale)


class _Steps:
    """A blueprint's functions, drawing from one stream."""

    def __init__(self, blueprint: Blueprint, parameters: Mapping[str, Any], seed: int) -> None:
        identity = json.dumps([blueprint.family, parameters, seed], sort_keys=True)
        self.entropy = int.from_bytes(hashlib.sha256(identity.encode()).digest())
        self.rng, self._blueprint = np.random.default_rng(self.entropy), blueprint

    def run(self, index: int, *inputs: Any) -> Any:
        function = self._blueprint._steps[index][0]
        offers = supplied(function, rng=self.rng, seed=self.entropy % 2**32)
        return function(*inputs, **self._blueprint._arguments[index], **offers)


def _from_one_call(steps: _Steps, matroid: Matroid, scale: float) -> Distribution:
    """Make a distribution from one call of a cost model.

    A user's model that returns arrays may tie its scenarios to its first stage in any way.
    """
    count = max(2, min(_POOL, _POOL_COSTS // max(matroid.size, 1)))
    note(
        f"the cost model returns its scenarios as an array, so {count:,} of them stand for its "
        "distribution; return a function that draws them to get fresh ones"
    )
    pool = Instance(matroid, *steps.run(2, matroid, count))
    return Distribution.of(with_scaled_first_stage(pool, scale), steps.entropy)


def generate(shape: Any, costs: Any = None, *, seed: int = 0, **parameters: Any) -> Instance:
    """Draw the instance that a suite makes from the same names, parameters and seed.

    Parameters
    ----------
    shape
        The name of a structure or a generator. It may also be a matroid or a networkx graph.
    costs
        The name of a cost model, or such a function. By default a structure gets "uniform".
    seed
        It fixes every random draw.
    **parameters
        Those of the shape and the cost model, as `stochmatroid list` shows them. All take
        `first_stage_scale`, which multiplies the first-stage costs of the same draw.

    Returns
    -------
    Instance
        It is the same in every release.

    Raises
    ------
    InputError
        If a name or a parameter is unknown, or a value is out of range.

    Examples
    --------
    >>> generate("grid", "outage", side=6, scenarios=10).rank
    35
    """
    return _requested(shape, costs, parameters).build(as_count(seed, "seed"))


def distribution(
    shape: Any, costs: Any = None, *, seed: int = 0, **parameters: Any
) -> Distribution:
    """Return the distribution that `generate` samples from when it is given `test_scenarios`.

    Parameters
    ----------
    shape
        The name of a structure or a generator. It may also be a matroid or a networkx graph.
    costs
        The name of a cost model, or such a function. By default a structure gets "uniform".
    seed
        It fixes every random draw.
    **parameters
        Those of the shape and the cost model, as `stochmatroid list` shows them. All take
        `first_stage_scale`, which multiplies the first-stage costs of the same draw.

    Returns
    -------
    Distribution
        The structure with its first-stage costs, and the draw of its scenarios.

    Raises
    ------
    InputError
        If a name or a parameter is unknown, or the shape is a generator, which has no distribution.
    """
    return _requested(shape, costs, parameters).distribution(as_count(seed, "seed"))


def _requested(shape: Any, costs: Any, parameters: Mapping[str, Any]) -> Blueprint:
    users: dict[str, Callable[..., Any]] = {}
    if not isinstance(shape, str):
        matroid = shape if isinstance(shape, Matroid) else GraphicMatroid(shape)
        shape, users[matroid.kind] = matroid.kind, lambda: matroid
    if callable(costs):
        users["own"], costs = costs, "own"
    costs = "uniform" if costs is None and (shape in STRUCTURES or users) else costs
    parameters = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
    return Blueprint(shape, costs, parameters, users)


def _find(
    kind: str, name: str, *catalogues: Mapping[str, Callable[..., Any]]
) -> Callable[..., Any]:
    for catalogue in reversed(catalogues):
        if name in catalogue:
            return catalogue[name]
    raise unknown(kind, name, catalogues[0])


def _expect(value: Any, expected: type, source: str) -> Any:
    if not isinstance(value, expected):
        raise InputError(f"{source} returned a {type(value).__name__}, not a {expected.__name__}")
    return value
