"""Copies of the user's folders, for running code that is missing from its original location."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from harness.jobs.specs import Files
from harness.user_code import folders

MAX_COPY_BYTES = 100 * 2**20


@dataclass(frozen=True)
class Copy:
    """The contents of the files in some folders."""

    # Keyed by absolute path.
    files: Files = field(default_factory=dict)
    # The reason why the copy is incomplete, or an empty string.
    error: str = ""


def pack(directories: Iterable[Path], extra_files: Iterable[Path] = ()) -> Copy:
    """Return a copy of the files in these folders, and of `extra_files`."""
    too_large = Copy(
        error=f"your folder is too large to send: the limit is {MAX_COPY_BYTES // 2**20} MB in "
        f"{folders.MAX_FILES:,} files"
    )
    paths = {path for path in extra_files if path.is_file()}
    unreadable = []
    for directory in directories:
        scan = folders.scan_folder(directory)
        if scan.is_too_large:
            return too_large
        paths.update(scan.files)
        unreadable += scan.unreadable_folders
    files = {}
    remaining_bytes = MAX_COPY_BYTES
    for path in sorted(paths):
        try:
            remaining_bytes -= path.stat().st_size
            if remaining_bytes < 0:
                return too_large
            files[os.path.abspath(path)] = path.read_bytes()
        except OSError:
            unreadable.append(path)
    return Copy(
        files, f"{unreadable[0]} cannot be copied because it is unreadable" if unreadable else ""
    )


def unpack(files: Files, root: str) -> None:
    """Write the files under `root`, preserving their folder structure."""
    for name, content in files.items():
        path = Path(root + name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        path.chmod(0o700)
