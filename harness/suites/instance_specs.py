"""Validation of instance recipes, which yields an `InstanceSpec` for each seed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from generators.networks import FILE_STRUCTURES, is_file, make_file_structures
from generators.parameters import (
    Count,
    NonNegative,
    normalise_keys,
    settable_parameters,
    validate_arguments,
)
from harness.jobs.sources import installed_code, project_fingerprint
from harness.jobs.specs import Attachments, InstanceSpec, digest
from harness.running import pool
from harness.running.building import blueprint, build
from harness.user_code import loading
from harness.user_code.locations import user_references
from stochmatroid import InputError
from stochmatroid.formats.text import read_bytes


def from_generator(
    shape: str, costs: str | None, parameters: Mapping[str, Any], seeds: Iterable[int], folder: Path
) -> list[InstanceSpec]:
    """Validate a generator and its parameters, and specify its instances without building them."""
    references = user_references(shape, costs)
    files: dict[str, bytes] = {}
    for reference in references:
        files |= loading.attached_files(reference, folder)
    source = (
        str(normalise_keys([shape], parameters).get(shape, "")) if shape in FILE_STRUCTURES else ""
    )
    if source and (shape == "matrix" or is_file(source)):
        files[source] = read_bytes(folder / source)
    request = (shape, costs, parameters, Attachments(files, str(folder.absolute())), list(seeds))
    if references:
        owner = str([folder / loading.file_of(reference) for reference in references])
        specs = pool.call_in_worker(owner, _generated_specs, *request)
    else:
        specs = _generated_specs(*request)
    return _with_matroid_kind(specs, shape) if source and specs else specs


def _with_matroid_kind(specs: list[InstanceSpec], shape: str) -> list[InstanceSpec]:
    """Return the specs with the kind of matroid that a structure's file contains.

    Reading the file here also rejects an invalid one before any job runs.
    """
    settings = specs[0].settings
    read = make_file_structures(specs[0].attachments.files.__getitem__)[shape]
    kind = read(
        **{name: settings[name] for name in settable_parameters(read) if name in settings}
    ).kind
    return [replace(spec, matroid=kind) for spec in specs]


def _generated_specs(
    shape: str,
    costs: str | None,
    parameters: Mapping[str, Any],
    attachments: Attachments,
    seeds: list[int],
) -> list[InstanceSpec]:
    generator = blueprint(shape, costs, parameters, attachments)
    references = user_references(shape, costs)
    attachments = replace(attachments, sources=loading.loaded_sources(references, attachments))
    recipe = {"shape": shape, "costs": costs, "parameters": generator.parameters}
    project_code = installed_code() if references else project_fingerprint("generators.blueprint")
    code = digest(
        recipe, loading.identifying_files(attachments.files), attachments.sources, project_code
    )
    defaults = {k: v for k, v in generator.values.items() if isinstance(v, int | float | str)}
    shared = recipe, defaults | generator.parameters, generator.kind, attachments, code
    return [InstanceSpec(generator.name(seed), generator.family, seed, *shared) for seed in seeds]


def from_file(
    name: str, family: str, parameters: Mapping[str, Any], seeds: Iterable[int], folder: Path
) -> list[InstanceSpec]:
    """Specify the instances of a file, which is read here so that errors are found early."""
    parameters = dict(parameters)
    # The test uses all of a file's scenarios, so this key only marks `scenarios` as a count.
    if parameters.pop("test_scenarios", None) and "sample" not in parameters:
        if not isinstance(parameters.get("scenarios"), int):
            raise InputError("for a file, set the number of training scenarios, as in sample = 5")
        parameters["sample"] = parameters.pop("scenarios")
    options = dict(sorted(validate_arguments(_reading_options, parameters).items()))
    attachments = Attachments({name: read_bytes(folder / name)}, str(folder))
    recipe = {"file": name, "parameters": options}
    kind = build(recipe, 0, attachments).matroid.kind
    project_code = project_fingerprint("stochmatroid.formats.files", "stochmatroid.distribution")
    code = digest(recipe, attachments.files, project_code)
    title = " ".join([name, *(f"{key}={value}" for key, value in options.items())])
    shared = recipe, options, kind, attachments, code
    names = {seed: f"{title} seed={seed}" if seed else title for seed in seeds}
    return [InstanceSpec(name, family, seed, *shared) for seed, name in names.items()]


def _reading_options(
    format: str | None = None,
    first_stage_scale: NonNegative = 1.0,
    encoding: str | None = None,
    decimal: str | None = None,
    probabilities: str | list[float | str] | dict[str, float | str] | None = None,
    sheet: str | None = None,
    nodes: str | list[str | int] | None = None,
    first_stage: str | int | None = None,
    scenarios: str | list[str | int] | None = None,
    ignore: str | list[str | int] | None = None,
    scenario_column: str | None = None,
    sample: Count | None = None,
) -> None:
    """Declare the parameters that a block of files may set."""
