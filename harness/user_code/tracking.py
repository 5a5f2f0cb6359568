"""Notices when the data in a user's folder changes, so that no row outlives it.

Each folder has a version, which is part of the keys of the jobs whose code lies there. A change
between runs makes a new version. A file that changes while a suite runs is the code's own output.
"""

import json
import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from harness.jobs.specs import Job, digest
from harness.user_code import digests, folders, places
from stochmatroid.atomic import write_atomically
from stochmatroid.notes import note

VERSION = 1
# A larger file is known by its size and time, and not by its content.
_LARGEST_DIGESTED = 2**20
_CODE = (".py", ".so")
# The size and the digest of each file, by its name in the folder.
Listing = dict[str, list]


@dataclass
class _Folder:
    path: str
    listing: Listing
    version: str
    # The version before, until a run has ended under the new one.
    earlier_version: str = ""
    outputs: list[str] = field(default_factory=list)
    is_running: bool = False


class Tracker:
    """The folders of a suite's code, with what the store in `out` last saw of them."""

    def __init__(self, out: Path, jobs: Sequence[Job]) -> None:
        self._file = out / "store.sqlite.folders"
        self._jobs = jobs
        self._places = {place for job in jobs for place in places.folders_of(job)}
        # A calling script is like a suite. Its functions are tracked as they stand in memory.
        self._scripts = {script for job in jobs for script in places.scripts_of(job)}
        self._folders: dict[str, _Folder] = {}
        with suppress(OSError, ValueError, TypeError, KeyError):
            stored = json.loads(self._file.read_text("utf-8"))
            if stored["version"] == VERSION:
                self._folders = {name: _Folder(**seen) for name, seen in stored["folders"].items()}

    def versioned_jobs(self, keep_rows: bool, started_ns: int) -> list[Job]:
        """Return the jobs with their folders' versions. The command began at `started_ns`."""
        versions = {place: self._version(place, keep_rows, started_ns) for place in self._places}
        return [
            replace(job, data_versions=tuple(versions[p] for p in places.folders_of(job)))
            for job in self._jobs
        ]

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Note what the code writes inside the block, as it happens, since a kill may come."""
        ended = threading.Event()
        known = {place: set(self._folder(place).outputs) for place in self._places}

        def watch() -> None:
            pause = 0.05
            while self._places and not ended.wait(pause):
                start = time.thread_time()
                self._note_outputs(is_running=True)
                pause = max(0.05, 50 * (time.thread_time() - start))

        self._note_outputs(is_running=True)
        (watcher := threading.Thread(target=watch, daemon=True)).start()
        try:
            yield
            for place in self._places:
                self._folder(place).earlier_version = ""
        finally:
            ended.set()
            watcher.join()
            self._note_outputs(is_running=False)
        for place in self._places:
            if new := sorted(set(self._folder(place).outputs) - known[place]):
                note(
                    f"{_named(place, new)} changed during the run, which is taken for output. If "
                    "you edited data that your code reads, run it again with --rerun LABEL"
                )

    def _folder(self, place: Path) -> _Folder:
        return self._folders[os.path.relpath(place, self._file.parent.resolve())]

    def _version(self, place: Path, keep_rows: bool, started_ns: int) -> str:
        listing, is_whole = self._listing(place)
        if not is_whole:
            note(
                f"{place} is too large to list. Only the {folders.MOST_FILES:,} files nearest its "
                "top, the modules that your code loads and those in DEPENDS_ON are tracked"
            )
        name = os.path.relpath(place, self._file.parent.resolve())
        # The results may have moved with the code, which keeps the name, or without it.
        same_path = (folder for folder in self._folders.values() if folder.path == str(place))
        folder = self._folders.get(name) or next(same_path, _Folder("", listing, digest(listing)))
        folder.path = str(place)
        self._folders = {other: seen for other, seen in self._folders.items() if seen is not folder}
        self._folders[name] = folder
        changes = [
            name
            for name in _differing(folder.listing, listing)
            if not _is_output(place / name, name, folder, started_ns)
        ]
        folder.listing = listing
        folder.outputs = [name for name in folder.outputs if name not in changes]
        if keep_rows:
            folder.version = folder.earlier_version or folder.version
        elif changes:
            folder.earlier_version = folder.version
            folder.version = digest({n: listing[n] for n in listing.keys() - folder.outputs})
            note(
                f"{_named(place, changes)} changed, so the rows of your code are computed anew. "
                "If it does not read that, --keep-rows keeps them"
            )
        return folder.version

    def _note_outputs(self, is_running: bool) -> None:
        before = {name: asdict(folder) for name, folder in self._folders.items()}
        for place in self._places:
            folder = self._folder(place)
            folder.is_running = is_running
            listing = self._listing(place)[0]
            for name in _differing(folder.listing, listing):
                # Code is no output, nor is a file that has gone. The next run finds those changed.
                if name in listing and not name.endswith(_CODE):
                    folder.listing[name] = listing[name]
                    folder.outputs += [] if name in folder.outputs else [name]
        after = {name: asdict(folder) for name, folder in self._folders.items()}
        if after != before:
            # On a full disk the next run takes the outputs for changes, which is the safe side.
            with suppress(OSError):
                write_atomically(self._file, json.dumps({"version": VERSION, "folders": after}))

    def _listing(self, place: Path) -> tuple[Listing, bool]:
        files, is_whole = folders.files_in(place)
        listing: Listing = {}
        for path in files:
            name = path.relative_to(place).as_posix()
            with suppress(OSError):
                if path not in self._scripts and folders.is_data(place, name):
                    status = path.stat()
                    is_small = status.st_size <= _LARGEST_DIGESTED
                    mark = digests.digest_of(path) if is_small else status.st_mtime_ns
                    listing[name] = [status.st_size, mark]
        return listing, is_whole


def _differing(old: Listing, new: Listing) -> list[str]:
    return sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name))


def _is_output(path: Path, name: str, folder: _Folder, started_ns: int) -> bool:
    """Return whether a change that was found before a run is no change of data."""
    if not path.is_file():
        return name in folder.outputs
    # Checking a suite imports its code, which may write already.
    if path.stat().st_ctime_ns > started_ns and not name.endswith(_CODE):
        return True
    if name not in folder.outputs:
        return False
    # What looked like output may be data that was edited during a run, and now again. So it may
    # only have been emptied or added to, unless a killed run had no time to note its last state.
    size, mark = folder.listing.get(name, [0, ""])
    with path.open("rb") as file:
        start = file.read(min(size, _LARGEST_DIGESTED))
    has_grown = digest(start) == mark or _LARGEST_DIGESTED < size < path.stat().st_size
    return folder.is_running or not start or has_grown


def _named(place: Path, names: list[str]) -> str:
    shown = ", ".join(os.path.relpath(place / name) for name in names[:3])
    return f"{shown} and {len(names) - 3:,} more" if len(names) > 3 else shown
