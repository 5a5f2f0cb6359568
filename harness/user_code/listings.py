"""What a user's folder holds at one moment."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from harness.user_code import folders
from harness.user_code.digests import digest_of

# A larger file is known by its size and time, and not by its content.
_LARGEST_DIGESTED = 2**20


@dataclass(frozen=True)
class Listing:
    """A folder's files by their names in it, without suites and untracked files."""

    place: Path
    # These are equal for equal contents, also in a copy of the folder.
    contents: dict[str, str]
    # These change with every write, even with one that puts the old content back.
    stamps: dict[str, str]
    is_too_large: bool

    def differing(self, then: Mapping[str, str], now: Mapping[str, str]) -> set[str]:
        """Return the files that changed, appeared or went, given earlier and present marks."""
        changed = {name for name in now if now[name] != then.get(name)}
        # A file that is there but no longer listed has become untracked, which is no change.
        gone = {name for name in then.keys() - now if not os.path.isfile(self.place / name)}
        return changed | gone

    def names_of(self, files: Sequence[os.stat_result]) -> list[str]:
        """Return the names under which these open files are listed."""
        inodes = tuple(f"{file.st_ino} " for file in files)
        candidates = [name for name, stamp in self.stamps.items() if stamp.startswith(inodes)]
        return [name for name in candidates if _is_one_of(self.place / name, files)]

    def as_if_nothing_moved(self, earlier: "Listing") -> "Listing":
        """Return the files of an earlier listing, with the edits to those that are still there."""
        contents = {name: self.contents.get(name, old) for name, old in earlier.contents.items()}
        stamps = {name: self.stamps.get(name, old) for name, old in earlier.stamps.items()}
        return replace(self, contents=contents, stamps=stamps)


def _is_one_of(path: Path, files: Sequence[os.stat_result]) -> bool:
    return path.is_file() and any(os.path.samestat(path.stat(), file) for file in files)


def list_folder(place: Path, untracked: Sequence[str]) -> Listing:
    found = folders.files_in(place, untracked)
    contents = {}
    stamps = {}
    for path in found.files:
        name = path.relative_to(place).as_posix()
        if folders.is_suite(path):
            continue
        try:
            status = path.stat()
        except FileNotFoundError:
            continue  # It went since it was found.
        stamps[name] = f"{status.st_ino} {status.st_mtime_ns} {status.st_ctime_ns}"
        if status.st_size <= _LARGEST_DIGESTED:
            contents[name] = digest_of(path)
        else:
            contents[name] = f"{status.st_size} {status.st_mtime_ns}"
    return Listing(place, contents, stamps, found.is_too_large)
