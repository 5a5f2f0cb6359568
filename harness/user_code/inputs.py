"""Detection of the files in a user's folder that the code of some jobs could read.

Files that the code names are analysed recursively, since a script may import a module and a
configuration file may name a data file.
"""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from harness.jobs.specs import Attachments, Job
from harness.user_code import loading, locations, pickling, programs
from harness.user_code.file_usage import FileUsage
from harness.user_code.listings import Listing

# A larger text file is treated as data and is not analysed, which would be too slow.
_MAX_CONFIGURATION_BYTES = 2**16


class Inputs(NamedTuple):
    """The files that some code names, and whether it may also read others."""

    # The listed files that the code names, except the modules that it loads on import.
    named: set[str]
    may_read_any_file: bool


def inputs_of(jobs: Iterable[Job], listing: Listing) -> Inputs:
    """Return the inputs of the user code in these jobs, among the files of one folder."""
    named: set[str] = set()
    may_read_any_file = False
    for usage, loaded in _analyse_jobs(jobs):
        for name in _named_files(usage, listing):
            if not (name.endswith(".py") and (listing.folder / name).resolve() in loaded):
                named.add(name)
        may_read_any_file |= usage.may_read_any_file
    return Inputs(named, may_read_any_file)


def _analyse_jobs(jobs: Iterable[Job]) -> Iterable[tuple[FileUsage, set[Path]]]:
    """Return the file usage of each generator and algorithm, with the files that it loaded."""
    analyses: dict[str, tuple[FileUsage, set[Path]]] = {}
    seen = set()
    for job in jobs:
        for part, references in locations.references_of(job).items():
            spec = getattr(job, part)
            is_program = part == "algorithm" and spec.method == programs.METHOD
            if spec.fingerprint in seen or not (references or is_program):
                continue
            seen.add(spec.fingerprint)
            key = json.dumps([spec.attachments.folder, references, spec.attachments.sources])
            if key not in analyses:
                analyses[key] = _analyse_code(references, spec.attachments)
            usage, _ = analyses[key]
            usage.add_values(spec.options if part == "algorithm" else spec.recipe["parameters"])
            if is_program:
                usage.add_command(" ".join(spec.options[programs.METHOD]))
    return analyses.values()


def _analyse_code(references: list[str], attachments: Attachments) -> tuple[FileUsage, set[Path]]:
    usage = FileUsage()
    names = [*attachments.sources]
    for reference in references:
        if pickling.is_pickled(reference):
            usage.add_pickle(attachments.files[reference])
        else:
            names.append(loading.file_of(reference))
    loaded = {attachments.resolve_path(name).resolve() for name in names}
    for path in loaded:
        usage.add_file(path)
    return usage, loaded


def _named_files(usage: FileUsage, listing: Listing) -> set[str]:
    """Return the listed files that are named directly or indirectly, and add them to `usage`."""
    scripts = {name for name in listing.contents if name.endswith(".py")}
    others = listing.contents.keys() - scripts
    named: set[str] = set()
    while True:
        new = _named_scripts(usage.modules, scripts, listing.folder) - named
        new.update(filter(usage.names_file, others - named))
        if not new:
            return named
        named |= new
        for name in new:
            usage.add_file(listing.folder / name, _MAX_CONFIGURATION_BYTES)


def _named_scripts(modules: set[str], scripts: set[str], folder: Path) -> set[str]:
    """Return the Python files whose module name is a component of one of these dotted names."""
    # Any other first component belongs to an installed package. That of a relative import is "".
    local = {"", *(part for name in scripts for part in Path(name).with_suffix("").parts)}
    paths = [module.split(".") for module in modules]
    words = {word for path in paths if path[0] in local for word in path}
    return {name for name in scripts if _module_name(folder / name) in words}


def _module_name(path: Path) -> str:
    return path.parent.name if path.stem in ("__init__", "__main__") else path.stem
