"""Construction of an instance from a job's recipe."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from generators.blueprint import Blueprint
from generators.networks import FILE_STRUCTURES, make_file_structures
from harness.jobs.specs import Attachments
from harness.user_code import loading
from harness.user_code.locations import user_references
from stochmatroid import Distribution, Estimate, Instance
from stochmatroid.formats.files import parse_instance


def build(recipe: Mapping[str, Any], seed: int, attachments: Attachments) -> Instance:
    """Generate or read the instance that a recipe describes."""
    if "file" not in recipe:
        return blueprint(recipe["shape"], recipe["costs"], recipe["parameters"], attachments).build(
            seed
        )
    sample = recipe["parameters"].get("sample")
    return (
        distribution(recipe, seed, attachments).sample(sample)
        if sample
        else _read_instance(recipe, attachments)
    )


def distribution(recipe: Mapping[str, Any], seed: int, attachments: Attachments) -> Distribution:
    """Return the distribution of scenarios that a recipe describes."""
    if "file" in recipe:
        return Distribution.of(_read_instance(recipe, attachments), seed)
    return blueprint(
        recipe["shape"], recipe["costs"], recipe["parameters"], attachments
    ).distribution(seed)


def out_of_sample(
    recipe: Mapping[str, Any], seed: int, attachments: Attachments, first_stage: Iterable[int]
) -> Estimate | None:
    """Evaluate a solution on test scenarios. Return None if the recipe specifies no test."""
    key = "sample" if "file" in recipe else "test_scenarios" if recipe["costs"] else ""
    count = recipe["parameters"].get(key)
    return distribution(recipe, seed, attachments).estimate(first_stage, count) if count else None


def _read_instance(recipe: Mapping[str, Any], attachments: Attachments) -> Instance:
    options = {key: value for key, value in recipe["parameters"].items() if key != "sample"}
    return parse_instance(attachments.files[recipe["file"]], recipe["file"], **options)


def blueprint(
    shape: str, costs: str | None, parameters: Mapping[str, Any], attachments: Attachments
) -> Blueprint:
    """Return the blueprint of a generated instance, with the user's functions and files loaded."""
    user_functions = {
        name: _load_bound_function(name, attachments) for name in user_references(shape, costs)
    }
    if shape in FILE_STRUCTURES:
        user_functions |= make_file_structures(attachments.files.__getitem__)
    return Blueprint(shape, costs, parameters, user_functions)


def _load_bound_function(reference: str, attachments: Attachments) -> Callable[..., Any]:
    with loading.user_function(reference, attachments) as function:
        return loading.namespace_of(reference, attachments).bind(function)
