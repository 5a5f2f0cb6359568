"""Snapshots of the files in a user's folder."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from harness.user_code import folders
from harness.user_code.digests import digest_of

# A larger file is compared by size and modification time instead of by content.
_MAX_DIGESTED_BYTES = 2**20


@dataclass(frozen=True)
class Listing:
    """A snapshot of a folder's files by relative path, excluding suites and untracked files."""

    folder: Path
    # Content markers, which are also equal in a copy of the folder, except for large files whose
    # modification time differs.
    contents: dict[str, str]
    # Inode numbers and times, which change with every write, even one that restores the content.
    stamps: dict[str, str]
    is_too_large: bool

    def changed_files(self, before: Mapping[str, str], after: Mapping[str, str]) -> set[str]:
        """Return the files that were changed, added or deleted between two sets of markers."""
        changed = {name for name in after if after[name] != before.get(name)}
        # A file that still exists but is no longer listed has become untracked, not changed.
        deleted = {name for name in before.keys() - after if not os.path.isfile(self.folder / name)}
        return changed | deleted

    def names_of(self, files: Sequence[os.stat_result]) -> list[str]:
        """Return the names under which these open files are listed."""
        inodes = tuple(f"{file.st_ino} " for file in files)
        candidates = [name for name, stamp in self.stamps.items() if stamp.startswith(inodes)]
        return [name for name in candidates if _is_one_of(self.folder / name, files)]

    def ignoring_moves(self, earlier: "Listing") -> "Listing":
        """Return a listing of the earlier files, updated for those that still exist."""
        contents = {name: self.contents.get(name, old) for name, old in earlier.contents.items()}
        stamps = {name: self.stamps.get(name, old) for name, old in earlier.stamps.items()}
        return replace(self, contents=contents, stamps=stamps)


def _is_one_of(path: Path, files: Sequence[os.stat_result]) -> bool:
    return path.is_file() and any(os.path.samestat(path.stat(), file) for file in files)


def list_folder(folder: Path, untracked: Sequence[str]) -> Listing:
    """Scan a folder, and return a snapshot of its tracked files."""
    scan = folders.scan_folder(folder, untracked)
    contents = {}
    stamps = {}
    for path in scan.files:
        name = path.relative_to(folder).as_posix()
        if folders.is_suite(path):
            continue
        try:
            status = path.stat()
        except FileNotFoundError:
            continue  # The file was deleted after the scan.
        stamps[name] = f"{status.st_ino} {status.st_mtime_ns} {status.st_ctime_ns}"
        if status.st_size <= _MAX_DIGESTED_BYTES:
            contents[name] = digest_of(path)
        else:
            contents[name] = f"{status.st_size} {status.st_mtime_ns}"
    return Listing(folder, contents, stamps, scan.is_too_large)
