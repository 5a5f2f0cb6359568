"""The user code that a job runs, and the folders that contain it."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from harness.jobs.specs import Job
from harness.user_code import loading, programs


def references_in(recipe: Mapping[str, Any]) -> list[str]:
    """Return the references of the user functions that build an instance."""
    return user_references(recipe.get("shape", ""), recipe.get("costs"))


def references_of(job: Job) -> dict[str, list[str]]:
    """Return the references of the user functions that each part of a job runs."""
    method = job.algorithm.method
    return {
        "instance": references_in(job.instance.recipe),
        "algorithm": user_references(method, None),
    }


def folders_of(job: Job) -> list[Path]:
    """Return the outermost folders whose data the user code of a job may read."""
    folders = set()
    for part, references in references_of(job).items():
        attachments = job.attachments_by_part()[part]
        if references or (part == "algorithm" and job.algorithm.method == programs.METHOD):
            folders |= _code_folders(attachments.folder, tuple(attachments.sources))
        for reference in references:
            folders |= {folder.resolve() for folder in loading.import_path(reference, attachments)}
    return outermost(folders)


def outermost(folders: set[Path]) -> list[Path]:
    """Return the folders that are not inside another of them, in sorted order."""
    return sorted(folder for folder in folders if folders.isdisjoint(folder.parents))


def jobs_by_folder(jobs: Iterable[Job]) -> dict[Path, list[Job]]:
    """Group the jobs by the folders whose data they may read."""
    jobs_in = defaultdict(list)
    for job in jobs:
        for folder in folders_of(job):
            jobs_in[folder].append(job)
    return dict(jobs_in)


@cache
def _code_folders(folder: str, sources: tuple[str, ...]) -> set[Path]:
    modules = [Path(folder, name) for name in sources if name.endswith(".py")]
    return {Path(folder).resolve(), *(module.resolve().parent for module in modules)}


def missing_code(job: Job) -> list[str]:
    """Return the files of the job's Python code that are missing or differ on this machine."""
    parts = [part for part, references in references_of(job).items() if references]
    return [
        name for part in parts for name in loading.missing_files(job.attachments_by_part()[part])
    ]


def has_moved_code(jobs: Iterable[Job]) -> bool:
    """Return whether a Python file that one of these jobs names has been moved or deleted."""
    attached = [attachments for job in jobs for attachments in job.attachments_by_part().values()]
    files = {(each.folder, name) for each in attached for name in each.files}
    return any(name.endswith(".py") and not Path(folder, name).exists() for folder, name in files)


def files_of(jobs: Iterable[Job]) -> set[Path]:
    """Return the files that are part of these jobs: inputs, code, and the calling script."""
    names: set[tuple[str, str]] = set()
    for job in jobs:
        for part, references in references_of(job).items():
            attached = job.attachments_by_part()[part]
            metadata = [loading.pickle_metadata(reference, attached) for reference in references]
            scripts = [name for entry in metadata for name in entry.get("scripts", [])]
            part_names = (*attached.files, *attached.sources, *scripts)
            names.update((attached.folder, name) for name in part_names)
    return {Path(os.path.normpath(Path(folder, name))).resolve() for folder, name in names}


def user_references(shape: str, costs: str | None) -> list[str]:
    """Return those of the two names that refer to user functions."""
    return [name for name in (shape, costs) if name and loading.is_reference(name)]
