"""Validation of an algorithm's name and options, which yields an `AlgorithmSpec`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from generators.parameters import settable_parameters, takes_any_keyword, validate_arguments
from harness.jobs.methods import BUILT_IN
from harness.jobs.sources import installed_code, project_fingerprint
from harness.jobs.specs import AlgorithmSpec, Attachments, Sources, digest
from harness.running import pool
from harness.running.algorithms import built_in
from harness.user_code import digests, loading, programs
from stochmatroid import GraphicMatroid, Instance
from stochmatroid.compiling.kernel import interpreting_for
from stochmatroid.errors import unknown_name_error


def specify(
    name: str,
    options: Mapping[str, Any],
    folder: Path = Path(),
    label: str | None = None,
    depends_on: Sequence[str] = (),
) -> AlgorithmSpec:
    """Validate an algorithm's name and options, and return its specification.

    `depends_on` names additional files on which its results depend.
    """
    # A user's code may change the working directory.
    folder = folder.absolute()
    sources = digests.source_digests(digests.dependency_files(depends_on, folder), folder)
    attachments, method = Attachments({}, str(folder)), name.strip()
    if method == programs.METHOD and method in options:
        options, label = dict(options), label or " ".join(options[method])
        program_files, external_files = programs.files_of(options, folder)
        sources |= digests.source_digests(program_files, folder)
        code = digest(digests.source_digests(external_files, folder), installed_code())
    elif loading.is_reference(method):
        attachments = Attachments(loading.attached_files(method, folder), str(folder))
        owner = str(folder / loading.file_of(method))
        options, imported = pool.call_in_worker(
            owner, _validate_user_options, method, attachments, options
        )
        sources |= imported
        code = digest(loading.identifying_files(attachments.files), installed_code())
    else:
        method = method.lower().replace("_", "-")
        if method not in BUILT_IN:
            raise unknown_name_error("algorithm", name, BUILT_IN)
        options = validate_arguments(built_in(method), options, skip=1)
        code = project_fingerprint(BUILT_IN[method].function.partition(":")[0])
        if options:
            # The built-in algorithms validate their options, and are instant on an empty instance.
            with interpreting_for(math.inf, even_if_compiled=True):
                built_in(method)(Instance(GraphicMatroid([]), [], [[]]), **options)
    if label is None:
        label = label_with_options(method, dict(sorted(options.items())))
    fingerprint = digest(method, options, code, sources)
    return AlgorithmSpec(label, method, options, replace(attachments, sources=sources), fingerprint)


def label_with_options(title: str, options: dict[str, Any]) -> str:
    """Return a label such as `drs(prune=True)`, with the options in the order given."""
    settings = ", ".join(f"{key}={value}" for key, value in options.items())
    return f"{title}({settings})" if settings else title


def _validate_user_options(
    method: str, attachments: Attachments, options: Mapping[str, Any]
) -> tuple[dict[str, Any], Sources]:
    with loading.user_function(method, attachments) as function:
        options = validate_arguments(function, options, skip=1)
    return options, loading.loaded_sources([method], attachments)


def takes_option(name: str | None, options: Mapping[str, Any], folder: Path, option: str) -> bool:
    """Return whether a user's function, or a program if `name` is None, takes this option."""
    if name is None:
        return f"{{{option}}}" in str(options.get(programs.METHOD))
    method = name.strip()
    if not loading.is_reference(method):
        return False
    attachments = Attachments(loading.attached_files(method, folder), str(folder.absolute()))
    owner = str(folder.absolute() / loading.file_of(method))
    return bool(pool.call_in_worker(owner, _function_takes_option, method, attachments, option))


def _function_takes_option(method: str, attachments: Attachments, option: str) -> bool:
    with loading.user_function(method, attachments) as function:
        return option in settable_parameters(function, skip=1) or takes_any_keyword(function)


def added_algorithms(references: Sequence[str]) -> list[AlgorithmSpec]:
    """Return the specifications of the algorithms that --with adds.

    A user's function is labelled by its name, unless another algorithm has that name.
    """
    names = [reference.rpartition(":")[2].strip() for reference in references]
    specs = []
    for reference, name in zip(references, names, strict=True):
        is_name_free = (
            loading.is_reference(reference) and names.count(name) == 1 and name not in BUILT_IN
        )
        specs.append(specify(reference, {}, Path.cwd(), name if is_name_free else None))
    return specs
