"""Copies of users' folders, for a machine or a moment at which their code is not where it was."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from harness.jobs.specs import Files
from harness.user_code import folders

LARGEST_COPY = 100 * 2**20


@dataclass(frozen=True)
class Copy:
    # By absolute path.
    files: Files = field(default_factory=dict)
    # Why it is not whole. It is empty if nothing is missing.
    fault: str = ""


def packed(places: Iterable[Path], more: Iterable[Path] = ()) -> Copy:
    """Return a copy of these folders' files, and of `more`."""
    too_large = Copy(
        fault=f"your folder is too large to send: the limit is {LARGEST_COPY // 2**20} MB in "
        f"{folders.MOST_FILES:,} files"
    )
    paths = {path for path in more if path.is_file()}
    unreadable = []
    for place in places:
        found = folders.files_in(place)
        if found.is_too_large:
            return too_large
        paths.update(found.files)
        unreadable += found.unreadable_folders
    files = {}
    room = LARGEST_COPY
    for path in sorted(paths):
        try:
            room -= path.stat().st_size
            if room < 0:
                return too_large
            files[os.path.abspath(path)] = path.read_bytes()
        except OSError:
            unreadable.append(path)
    return Copy(files, f"{unreadable[0]} cannot be read for a copy" if unreadable else "")


def unpack(files: Files, root: str) -> None:
    """Write the files below `root`, in the layout that they had."""
    for name, content in files.items():
        path = Path(root + name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        path.chmod(0o700)
