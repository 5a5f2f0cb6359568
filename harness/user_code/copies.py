"""Copies of users' folders, for a machine or a moment at which their code is not where it was."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from harness.jobs.specs import Files
from harness.user_code import folders

LARGEST_COPY = 100 * 2**20


def packed(places: Iterable[Path], more: Iterable[Path] = ()) -> Files | None:
    """Return these folders' files, and more, by absolute path. None if they are too large."""
    paths = {path for path in more if path.is_file()}
    for place in places:
        files, is_whole = folders.files_in(place)
        if not is_whole:
            return None
        paths.update(files)
    copy = {}
    room = LARGEST_COPY
    for path in paths:
        with suppress(OSError):
            if (room := room - path.stat().st_size) < 0:
                return None
            copy[os.path.abspath(path)] = path.read_bytes()
    return copy


def unpack(copy: Files, root: str) -> None:
    """Write the files below `root`, in the layout that they had."""
    for name, content in copy.items():
        path = Path(root + name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        path.chmod(0o700)
