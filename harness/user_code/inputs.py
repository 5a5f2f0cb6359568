"""Finds the files in a user's folder that the code of some jobs could read.

A file that the code names is followed in turn, since a script may import a module and a
configuration file may name a data file.
"""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from harness.jobs.specs import Attachments, Job
from harness.user_code import loading, pickling, places, programs
from harness.user_code.listings import Listing
from harness.user_code.mentions import Mentions

# A larger text file is taken to be data, of which a folder may hold too much to scan.
_LARGEST_CONFIGURATION = 2**16


class Inputs(NamedTuple):
    # The listed files that the code names, except the modules that it loads on import.
    named: set[str]
    may_read_any_file: bool


def inputs_of(jobs: Iterable[Job], listing: Listing) -> Inputs:
    """Return the inputs of the users' code in these jobs, among the files of one folder."""
    named: set[str] = set()
    may_read_any_file = False
    for mentions, loaded in _pieces_of_code(jobs):
        for name in _named_files(mentions, listing):
            if not (name.endswith(".py") and (listing.place / name).resolve() in loaded):
                named.add(name)
        may_read_any_file |= mentions.may_read_any_file
    return Inputs(named, may_read_any_file)


def _pieces_of_code(jobs: Iterable[Job]) -> Iterable[tuple[Mentions, set[Path]]]:
    """Return what each generator and algorithm mentions, with the files that it has loaded."""
    pieces: dict[str, tuple[Mentions, set[Path]]] = {}
    seen = set()
    for job in jobs:
        for part, references in places.references_of(job).items():
            spec = getattr(job, part)
            is_program = part == "algorithm" and spec.method == programs.METHOD
            if spec.fingerprint in seen or not (references or is_program):
                continue
            seen.add(spec.fingerprint)
            key = json.dumps([spec.attachments.folder, references, spec.attachments.sources])
            if key not in pieces:
                pieces[key] = _analysed(references, spec.attachments)
            mentions, _ = pieces[key]
            mentions.add_values(spec.options if part == "algorithm" else spec.recipe["parameters"])
            if is_program:
                mentions.add_command(" ".join(spec.options[programs.METHOD]))
    return pieces.values()


def _analysed(references: list[str], attachments: Attachments) -> tuple[Mentions, set[Path]]:
    mentions = Mentions()
    names = [*attachments.sources]
    for reference in references:
        if pickling.is_pickled(reference):
            mentions.add_pickle(attachments.files[reference])
        else:
            names.append(loading.file_of(reference))
    loaded = {Path(os.path.normpath(Path(attachments.folder, name))).resolve() for name in names}
    for path in loaded:
        mentions.add_file(path)
    return mentions, loaded


def _named_files(mentions: Mentions, listing: Listing) -> set[str]:
    """Return the listed files that are named directly or through others, and add their mentions."""
    scripts = {name for name in listing.contents if name.endswith(".py")}
    others = listing.contents.keys() - scripts
    named: set[str] = set()
    while True:
        new = _named_scripts(mentions.modules, scripts, listing.place) - named
        new.update(filter(mentions.names, others - named))
        if not new:
            return named
        named |= new
        for name in new:
            mentions.add_file(listing.place / name, _LARGEST_CONFIGURATION)


def _named_scripts(modules: set[str], scripts: set[str], folder: Path) -> set[str]:
    """Return the Python files that these dotted names may refer to, judged by their last names."""
    # An import that starts with none of these is of an installed package. A relative one has "".
    local = {"", *(part for name in scripts for part in Path(name).with_suffix("").parts)}
    paths = [module.split(".") for module in modules]
    words = {word for path in paths if path[0] in local for word in path}
    return {name for name in scripts if _module_name(folder / name) in words}


def _module_name(path: Path) -> str:
    return path.parent.name if path.stem in ("__init__", "__main__") else path.stem
