"""Which code of a user a job runs, and in which folders that lies."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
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
    return outermost(places)


def outermost(places: set[Path]) -> list[Path]:
    return sorted(place for place in places if places.isdisjoint(place.parents))


def jobs_by_folder(jobs: Iterable[Job]) -> dict[Path, list[Job]]:
    jobs_in = defaultdict(list)
    for job in jobs:
        for place in folders_of(job):
            jobs_in[place].append(job)
    return dict(jobs_in)


@cache
def _folders(folder: str, sources: tuple[str, ...]) -> set[Path]:
    modules = [Path(folder, name) for name in sources if name.endswith(".py")]
    return {Path(folder).resolve(), *(module.resolve().parent for module in modules)}


def lacking_code(job: Job) -> list[str]:
    """Return the files of the job's Python code that this machine lacks, or has otherwise."""
    parts = [part for part, references in references_of(job).items() if references]
    return [name for part in parts for name in loading.lacking(job.attached()[part])]


def is_moved_away(jobs: Iterable[Job]) -> bool:
    """Return whether a Python file that one of these jobs names is no longer where it was."""
    attached = [attachments for job in jobs for attachments in job.attached().values()]
    files = {(each.folder, name) for each in attached for name in each.files}
    return any(name.endswith(".py") and not Path(folder, name).exists() for folder, name in files)


def files_of(jobs: Iterable[Job]) -> set[Path]:
    """Return the files that are part of these jobs: inputs, code, and the calling script."""
    names: set[tuple[str, str]] = set()
    for job in jobs:
        for part, references in references_of(job).items():
            attached = job.attached()[part]
            settings = [loading.setting(reference, attached) for reference in references]
            scripts = [name for setting in settings for name in setting.get("scripts", [])]
            its_names = (*attached.files, *attached.sources, *scripts)
            names.update((attached.folder, name) for name in its_names)
    return {Path(os.path.normpath(Path(folder, name))).resolve() for folder, name in names}


def user_references(shape: str, costs: str | None) -> list[str]:
    return [name for name in (shape, costs) if name and loading.is_reference(name)]
