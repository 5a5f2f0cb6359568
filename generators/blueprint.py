"""Construction of an instance from the names of its generators, their parameters and a seed."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

from generators.catalogue import COST_MODELS, GENERATORS, SHAPES, STRUCTURES, check_parameters
from generators.parameters import (
    Count,
    NonNegative,
    normalise_keys,
    settable_parameters,
    supplied_arguments,
    takes_any_keyword,
    validate_arguments,
)
from stochmatroid.arrays import Floats, as_count, as_floats
from stochmatroid.distribution import Distribution
from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.instance import Instance, scaled_costs, with_scaled_first_stage
from stochmatroid.limits import check_instance_size
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.matroid import Matroid
from stochmatroid.notes import warn_input

_NO_USER_FUNCTIONS: dict[str, Callable[..., Any]] = {}
# The k that is passed to a cost model when the result must not depend on the sample size.
_NOMINAL_SCENARIOS = 10
# Limits on the pool of scenarios that represents the distribution of a user's cost model.
_MAX_POOL_SCENARIOS = 10_000
_MAX_POOL_COSTS = 20_000_000
_SCALE = "first_stage_scale"
_SAMPLE_SIZES = ("scenarios", "test_scenarios")


def _probabilities(
    rng: np.random.Generator,
    scenarios: Count = 10,
    probabilities: Literal["equal", "random"] = "equal",
    test_scenarios: Annotated[int, Interval(ge=2)] | None = None,
) -> Floats:
    if probabilities == "equal":
        return np.full(scenarios, 1 / scenarios)
    return rng.dirichlet(np.ones(scenarios))


def _declare_scale(first_stage_scale: NonNegative = 1.0) -> None:
    """Declare the type and default of `first_stage_scale`, which every generator accepts."""


# A function that builds part of an instance, and the number of positional arguments it receives.
_Step = tuple[Callable[..., Any], int]


def _find_steps(
    shape: str, cost_model: str | None, user_functions: Mapping[str, Callable[..., Any]]
) -> list[_Step]:
    if cost_model is None:
        return [(_find_function("generator", shape, GENERATORS, user_functions), 0)]
    return [
        (_find_function("structure", shape, STRUCTURES, user_functions), 0),
        (_probabilities, 0),
        (_find_function("cost model", cost_model, COST_MODELS, user_functions), 2),
    ]


def _extract_scale(
    extra: dict[str, Any], steps: list[_Step], known_names: Iterable[str]
) -> dict[str, Any]:
    """Return `first_stage_scale` if it is among the extra parameters, and reject any other."""
    # A user's function that accepts the scale, by name or through **kwargs, applies it itself.
    if any(takes_any_keyword(function) for function, _ in steps):
        return {}
    scale_setting = normalise_keys([_SCALE], extra)
    for name in scale_setting:
        if name != _SCALE:
            raise unknown_name_error("parameter", name, {*known_names, _SCALE})
    return validate_arguments(_declare_scale, scale_setting)


def _step_arguments(
    step: _Step, parameters: dict[str, Any], extra: dict[str, Any]
) -> dict[str, Any]:
    function, skip = step
    declared = {
        name: parameters[name] for name in settable_parameters(function, skip) if name in parameters
    }
    return validate_arguments(
        function, declared | extra if takes_any_keyword(function) else declared, skip
    )


class Blueprint:
    """A validated specification of instances: a structure with a cost model, or a generator.

    `user_functions` maps the names in `shape` and `cost_model` to user-defined functions.
    """

    def __init__(
        self,
        shape: str,
        cost_model: str | None,
        parameters: Mapping[str, Any],
        user_functions: Mapping[str, Callable[..., Any]] = _NO_USER_FUNCTIONS,
    ) -> None:
        self.shape = shape
        self.cost_model = cost_model
        # A user's matroid is named after its kind, which can also be a built-in structure's name.
        built_in = None if shape in user_functions else SHAPES.get(shape)
        self.kind = built_in.kind if built_in else None
        self._steps = _find_steps(shape, cost_model, user_functions)
        defaults: dict[str, Any] = {}
        for step in self._steps:
            defaults |= {
                name: parameter.default for name, parameter in settable_parameters(*step).items()
            }
        parameters = normalise_keys(defaults, parameters)
        extra = {name: value for name, value in parameters.items() if name not in defaults}
        scale_setting = _extract_scale(extra, self._steps, defaults)
        self._arguments = [_step_arguments(step, parameters, extra) for step in self._steps]
        # The scale does not enter the seed, so a sweep of it uses the same underlying instance.
        self._seed_parameters = dict(
            sorted(item for part in self._arguments for item in part.items())
        )
        self._scale = scale_setting.get(_SCALE, 1.0)
        self.parameters = dict(sorted((self._seed_parameters | scale_setting).items()))
        self.values = defaults | self.parameters
        check_parameters(shape, built_in, cost_model, self.values)

    @property
    def family(self) -> str:
        return self.shape if self.cost_model is None else f"{self.shape}/{self.cost_model}"

    def name(self, seed: int) -> str:
        settings = [f"{name}={value}" for name, value in self.parameters.items()]
        return " ".join([self.family, *settings, f"seed={seed}"])

    def build(self, seed: int) -> Instance:
        """Generate the instance, which depends only on this specification and the seed."""
        if self.cost_model is not None and self.values["test_scenarios"]:
            instance = self.distribution(seed).sample(self.values["scenarios"])
        else:
            instance = with_scaled_first_stage(self._build_unscaled(seed), self._scale)
        instance.name = self.name(seed)
        return instance

    def _build_unscaled(self, seed: int) -> Instance:
        steps = _StepRunner(self, self._seed_parameters, seed)
        if self.cost_model is None:
            return _check_type(steps.run(0), Instance, self.shape)  # type: ignore[no-any-return]
        matroid = _check_type(steps.run(0), Matroid, self.shape)
        check_instance_size(matroid.size, self.values["scenarios"])
        probabilities = steps.run(1)
        first_stage, scenario_costs = steps.run(2, matroid, len(probabilities))
        second_stage = (
            scenario_costs(steps.rng, len(probabilities))
            if callable(scenario_costs)
            else scenario_costs
        )
        if self.cost_model in COST_MODELS:
            second_stage.flags.writeable = False  # Avoids a copy of the largest array.
        return Instance(matroid, first_stage, second_stage, probabilities)

    def structure(self, seed: int) -> Matroid:
        """Generate the matroid alone, without costs."""
        steps = _StepRunner(self, self._seed_parameters, seed)
        return _check_type(steps.run(0), Matroid, self.shape)  # type: ignore[no-any-return]

    def distribution(self, seed: int) -> Distribution:
        """Return the distribution of the scenarios, which does not depend on their number."""
        if self.cost_model is None:
            return Distribution.of(self.build(seed), seed)
        fixed = {
            name: value
            for name, value in self._seed_parameters.items()
            if name not in _SAMPLE_SIZES
        }
        steps = _StepRunner(self, fixed | {"sampled": True}, seed)
        matroid = _check_type(steps.run(0), Matroid, self.shape)
        first_stage, scenario_costs = steps.run(2, matroid, _NOMINAL_SCENARIOS)
        if callable(scenario_costs):
            return Distribution(
                matroid, self._scale_first_stage(first_stage), scenario_costs, steps.entropy
            )
        if self.cost_model not in COST_MODELS:
            return _pooled_distribution(steps, matroid, self._scale)
        model, arguments = self._steps[2][0], self._arguments[2]
        if "shock" in self.values and "shock" not in arguments:
            arguments = arguments | {"shock": _NOMINAL_SCENARIOS}

        def draw(rng: np.random.Generator, count: int) -> Floats:
            return model(matroid, count, rng, **arguments)[1]  # type: ignore[no-any-return]

        return Distribution(matroid, self._scale_first_stage(first_stage), draw, steps.entropy)

    def _scale_first_stage(self, first_stage: Any) -> Any:
        if self._scale == 1:
            return first_stage
        return scaled_costs(as_floats(first_stage, "first_stage"), self._scale)


class _StepRunner:
    """A runner for the steps of a blueprint, which share one random number generator."""

    def __init__(self, blueprint: Blueprint, parameters: Mapping[str, Any], seed: int) -> None:
        identity = json.dumps([blueprint.family, parameters, seed], sort_keys=True)
        self.entropy = int.from_bytes(hashlib.sha256(identity.encode()).digest())
        self.rng, self._blueprint = np.random.default_rng(self.entropy), blueprint

    def run(self, index: int, *inputs: Any) -> Any:
        function = self._blueprint._steps[index][0]
        extra_arguments = supplied_arguments(function, rng=self.rng, seed=self.entropy % 2**32)
        return function(*inputs, **self._blueprint._arguments[index], **extra_arguments)


def _pooled_distribution(steps: _StepRunner, matroid: Matroid, scale: float) -> Distribution:
    """Return the empirical distribution of the scenarios from one call of a cost model.

    If a user's model returns arrays, its scenarios may depend on its first-stage costs in any way.
    Scenarios from separate calls therefore cannot be mixed.
    """
    count = max(2, min(_MAX_POOL_SCENARIOS, _MAX_POOL_COSTS // max(matroid.size, 1)))
    warn_input(
        f"the cost model returns its scenarios as an array, so {count:,} of them represent its "
        "distribution; to sample new scenarios, return a function draw(rng, count) instead"
    )
    pool = Instance(matroid, *steps.run(2, matroid, count))
    return Distribution.of(with_scaled_first_stage(pool, scale), steps.entropy)


def generate(shape: Any, costs: Any = None, *, seed: int = 0, **parameters: Any) -> Instance:
    """Generate an instance. A suite creates the same one from the same arguments.

    Parameters
    ----------
    shape
        The name of a structure or a generator, or else a matroid or a networkx graph.
    costs
        The name of a cost model, or your own cost model as a function. The default for a
        structure is "uniform".
    seed
        The random seed.
    **parameters
        The parameters of the shape and the cost model, as shown by `stochmatroid list`. Every shape
        also accepts `first_stage_scale`, which multiplies the first-stage costs and changes
        nothing else.

    Returns
    -------
    Instance
        The instance. Later releases generate the same one from the same arguments.

    Raises
    ------
    InputError
        If a name or a parameter is unknown, or a value is out of range.

    Examples
    --------
    >>> generate("grid", "outage", side=6, scenarios=10).rank
    35
    """
    return _make_blueprint(shape, costs, parameters).build(as_count(seed, "seed"))


def distribution(
    shape: Any, costs: Any = None, *, seed: int = 0, **parameters: Any
) -> Distribution:
    """Return the distribution that `generate` samples from when it is given `test_scenarios`.

    Parameters
    ----------
    shape
        The name of a structure or a generator, or else a matroid or a networkx graph.
    costs
        The name of a cost model, or your own cost model as a function. The default for a
        structure is "uniform".
    seed
        The random seed.
    **parameters
        The parameters of the shape and the cost model, as shown by `stochmatroid list`. Every shape
        also accepts `first_stage_scale`, which multiplies the first-stage costs and changes
        nothing else.

    Returns
    -------
    Distribution
        The matroid, its first-stage costs and the distribution of its scenarios. For a generator,
        this is the distribution of the generated instance's own scenarios.

    Raises
    ------
    InputError
        If a name or a parameter is unknown, or a value is out of range.
    """
    return _make_blueprint(shape, costs, parameters).distribution(as_count(seed, "seed"))


def _make_blueprint(shape: Any, costs: Any, parameters: Mapping[str, Any]) -> Blueprint:
    user_functions: dict[str, Callable[..., Any]] = {}
    if not isinstance(shape, str):
        matroid = shape if isinstance(shape, Matroid) else GraphicMatroid(shape)
        shape, user_functions[matroid.kind] = matroid.kind, lambda: matroid
    if callable(costs):
        user_functions["own"], costs = costs, "own"
    costs = "uniform" if costs is None and (shape in STRUCTURES or user_functions) else costs
    parameters = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
    return Blueprint(shape, costs, parameters, user_functions)


def _find_function(
    kind: str, name: str, *catalogues: Mapping[str, Callable[..., Any]]
) -> Callable[..., Any]:
    for catalogue in reversed(catalogues):
        if name in catalogue:
            return catalogue[name]
    raise unknown_name_error(kind, name, catalogues[0])


def _check_type(value: Any, expected: type, source: str) -> Any:
    if not isinstance(value, expected):
        raise InputError(f"{source} returned a {type(value).__name__}, not a {expected.__name__}")
    return value
