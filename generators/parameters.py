"""Parameter types, and validation of parameter values against a function's signature."""

import inspect
import typing
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Annotated, Any

from annotated_types import Interval

from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.signatures import parameters_of

Count = Annotated[int, Interval(ge=1)]
NonNegative = Annotated[float, Interval(ge=0, le=1e100)]
Proportion = Annotated[float, Interval(ge=0, le=1)]

# The harness supplies these to any function that declares them. Users cannot set them.
SUPPLIED = ("rng", "seed", "time_limit")


@lru_cache(maxsize=256)
def settable_parameters(
    function: Callable[..., Any], skip: int = 0
) -> dict[str, inspect.Parameter]:
    """Return the parameters that a user can set: all but the first `skip` and `SUPPLIED`."""
    parameters = list(_parameters(function).values())[skip:]
    named = (p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY))
    return {parameter.name: parameter for parameter in named if parameter.name not in SUPPLIED}


def takes_any_keyword(function: Callable[..., Any]) -> bool:
    return any(p.kind == p.VAR_KEYWORD for p in _parameters(function).values())


def supplied_arguments(function: Callable[..., Any], **available: Any) -> dict[str, Any]:
    """Return the available arguments that the function declares and that are not None."""
    names = _parameters(function)
    return {name: value for name, value in available.items() if name in names and value is not None}


def _parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """Return a function's parameters.

    A wrapper that accepts arbitrary keywords also has the parameters of the wrapped function.
    """
    if not (inspect.isfunction(function) and hasattr(function, "__wrapped__")):
        return parameters_of(function)
    declared = parameters_of(function, follow_wrapped=False)
    if all(p.kind != p.VAR_KEYWORD for p in declared.values()):
        return declared
    named = {
        name: p for name, p in declared.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    }
    positional_count = sum(p.kind != p.KEYWORD_ONLY for p in named.values())
    wrapped = _parameters(function.__wrapped__)
    if positional_count == 0:
        return wrapped | named
    # The wrapped function's first parameter is the wrapper's first, possibly under another name.
    return named | {name: p for name, p in list(wrapped.items())[1:] if name not in named}


def normalise_keys(known: Collection[str], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return `given` with its keys matched to `known`, ignoring case and hyphens."""
    spellings = {name.lower(): name for name in known}
    result = {}
    for written, value in given.items():
        normalised = written.strip().lower().replace("-", "_")
        name = written if written in known else spellings.get(normalised, written)
        if name in result:
            raise InputError(f"{name} is set twice")
        result[name] = value
    return result


def validate_arguments(
    function: Callable[..., Any], given: Mapping[str, Any], skip: int = 0
) -> dict[str, Any]:
    """Validate the given values and convert them to their declared types.

    Values that equal their default are omitted. Writing out a default, or adding a parameter in a
    later release, therefore does not change the random seed.
    """
    known = settable_parameters(function, skip)
    given, values = normalise_keys(known, given), {}
    for name, value in given.items():
        if name not in known:
            if name in SUPPLIED or not takes_any_keyword(function):
                raise unknown_name_error("parameter", name, known)
            values[name] = value
        elif (value := _convert_value(function, name, value)) != known[name].default:
            values[name] = value
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in given:
            raise InputError(f"the parameter {name!r} is missing")
    return values


def _convert_value(function: Callable[..., Any], name: str, value: Any) -> Any:
    from pydantic import ValidationError  # Imported here so that `solve` starts faster.

    adapter = _type_adapter(function, name)
    if adapter is None:
        return value
    problem = ""
    for attempt in (value, value.strip().lower()) if isinstance(value, str) else (value,):
        try:
            result = adapter.validate_python(attempt)
        except ValidationError as error:
            problem = problem or error.errors()[0]["msg"].replace("Input should", "it should")
        else:
            # Parameters are stored as JSON, so values of other types are kept as given.
            return result if type(result) in (bool, int, float, str) else value
    raise InputError(f"{name} is {value!r}; {problem}")


@lru_cache(maxsize=256)
def _type_adapter(function: Callable[..., Any], name: str) -> Any:
    from pydantic import TypeAdapter

    try:
        return TypeAdapter(typing.get_type_hints(function, include_extras=True)[name])
    except Exception:  # The annotation is missing, or pydantic does not support it.
        return None
