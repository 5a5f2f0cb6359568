"""Which code of a user a job runs, and in which folders that lies."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from harness.jobs.specs import Job
from harness.user_code import loading, programs


def references_in(recipe: Mapping[str, Any]) -> list[str]:
    """Return the users' functions that build an instance."""
    return user_references(recipe.get("shape", ""), recipe.get("costs"))


def references_of(job: Job) -> dict[str, list[str]]:
    """Return the users' functions that each part of the job runs."""
    method = job.algorithm.method
    return {
        "instance": references_in(job.instance.recipe),
        "algorithm": user_references(method, None),
    }


def folders_of(job: Job) -> list[Path]:
    """Return the folders whose data the users' code of a job may read. None lies in another."""
    places = set()
    for part, references in references_of(job).items():
        attachments = job.attached()[part]
        if references or (part == "algorithm" and job.algorithm.method == programs.METHOD):
            places |= _folders(attachments.folder, tuple(attachments.sources))
        for reference in references:
            places |= {place.resolve() for place in loading.import_path(reference, attachments)}
    return sorted(place for place in places if places.isdisjoint(place.parents))


@cache
def _folders(folder: str, sources: tuple[str, ...]) -> set[Path]:
    modules = [Path(folder, name) for name in sources if name.endswith(".py")]
    return {Path(folder).resolve(), *(module.resolve().parent for module in modules)}


def lacking_code(job: Job) -> list[str]:
    """Return the files of the job's Python code that this machine lacks, or has otherwise."""
    parts = [part for part, references in references_of(job).items() if references]
    return [name for part in parts for name in loading.lacking(job.attached()[part])]


def scripts_of(job: Job) -> list[Path]:
    """Return the scripts whose functions the job was given."""
    return [
        job.attached()[part].place(name).resolve()
        for part, references in references_of(job).items()
        for reference in references
        for name in loading.setting(reference, job.attached()[part]).get("scripts", [])
    ]


def user_references(shape: str, costs: str | None) -> list[str]:
    return [name for name in (shape, costs) if name and loading.is_reference(name)]
