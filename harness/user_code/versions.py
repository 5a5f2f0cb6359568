"""The versions of users' folders, as a store keeps them. A row belongs to one of each folder."""

import json
import uuid
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from harness.user_code.folders import is_document
from harness.user_code.listings import Listing, list_folder
from harness.user_code.untracked import is_untracked
from stochmatroid.errors import InputError

FORMAT_VERSION = 3
# Version 1 of the format was this file, beside the store.
FIRST_FORMAT = "store.sqlite.folders"


@dataclass
class Version:
    """A state of one folder's data. Its files go by their names in that folder."""

    # The folder's path, as seen from the output folder, so that both can move together.
    folder: str
    # The files when a suite last started or ended under this version.
    contents: dict[str, str] = field(default_factory=dict)
    name: str = field(default_factory=lambda: uuid.uuid4().hex)
    # The files that first appeared while a suite ran, and so may change while suites run.
    outputs: list[str] = field(default_factory=list)
    # The files that any code run under this version names, except the modules that it loads.
    named: list[str] = field(default_factory=list)
    # Whether some of that code lists a directory or is an external program.
    may_read_any_file: bool = False
    # The files that changed while no code named them. They count if other code names them later.
    ignored_changes: list[str] = field(default_factory=list)
    # The files to which the last run's standard output and error were redirected.
    streams: list[str] = field(default_factory=list)
    untracked: list[str] = field(default_factory=list)
    # The data that changed while a suite ran. If there is any, the rows may mix old and new data.
    edited: list[str] = field(default_factory=list)
    # The stamps at the start of a run that has not ended, or was killed.
    stamps: dict[str, str] | None = None
    # The name of the version before, until a run has finished under this one.
    replaces: str = ""

    def is_data(self, name: str) -> bool:
        """Return whether a change of this file invalidates the results."""
        return self._is_tracked(name) and self._could_be_read(name)

    def unnamed_changes(self, listing: Listing) -> list[str]:
        """Return the tracked files that have changed, but which the code is assumed not to read."""
        changed = filter(self._is_tracked, listing.differing(self.contents, listing.contents))
        return sorted(name for name in changed if not self._could_be_read(name))

    def _is_tracked(self, name: str) -> bool:
        return name not in self.streams and not is_untracked(name, self.untracked)

    def _could_be_read(self, name: str) -> bool:
        if name in self.named:
            return True
        return self.may_read_any_file and not name.endswith(".py") and not is_document(name)

    def _accept(self, listing: Listing) -> None:
        ignored = {name for name in self.ignored_changes if not self._could_be_read(name)}
        self.ignored_changes = sorted(ignored.union(self.unnamed_changes(listing)))
        self.contents = listing.contents

    def start(self, listing: Listing, streams: list[str]) -> None:
        """Take the folder as it is now for this version's data, and begin a run."""
        self._accept(listing)
        self.streams = streams
        self.stamps = listing.stamps
        self.outputs = [name for name in self.outputs if name in listing.contents]
        self.edited = []

    def end(self, listing: Listing) -> None:
        """End the run. What appeared during it is output, and other changes are edits."""
        assert self.stamps is not None
        changed = set(filter(self.is_data, listing.differing(self.stamps, listing.stamps)))
        self.outputs = sorted({*self.outputs, *(changed - self.stamps.keys())})
        self.edited = sorted(changed - set(self.outputs))
        self._accept(listing)
        self.stamps = None


def as_stored(versions: list[Version]) -> dict[str, Any]:
    return {"version": FORMAT_VERSION, "folders": [asdict(version) for version in versions]}


def from_stored(stored: dict[str, Any] | None) -> list[Version]:
    """Return the versions that a store keeps, the latest first."""
    if stored is None:
        return []
    if stored["version"] == 2:
        return [_from_second_format(**fields) for fields in stored["folders"]]
    if stored["version"] != FORMAT_VERSION:
        raise _too_new("the store's record of your folders", stored["version"])
    return [Version(**fields) for fields in stored["folders"]]


def _from_second_format(named_scripts: list[str], **fields: Any) -> Version:
    # An unfinished run is still judged by the rule that it started under: every file is an input.
    is_unfinished = fields["stamps"] is not None
    return Version(named=named_scripts, may_read_any_file=is_unfinished, **fields)


def outputs_in_first_format(out: Path) -> dict[str, list[str]]:
    """Return the outputs of each folder, as release 1.4 noted them.

    Nothing else of that file is needed, since an upgrade computes all rows of users' code anew.
    """
    path = out / FIRST_FORMAT
    if not path.is_file():
        return {}
    try:
        stored = json.loads(path.read_text("utf-8-sig"))
        is_known = stored["version"] == 1
        folders = stored["folders"] if is_known else {}
        outputs = {name: list(folder["outputs"]) for name, folder in folders.items()}
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"{path} is damaged; remove it, which loses no row") from None
    if not is_known:
        raise _too_new(str(path), stored["version"])
    return outputs


def edited_during_runs(versions: list[Version], out: Path) -> dict[str, str]:
    """Return, by the name of each version whose rows must not be shown, a file that was edited.

    A run that is going on, or was killed, is judged by the folder as it is now.
    """
    edited = {}
    for version in versions:
        place = (out / version.folder).resolve()
        # A store that was sent somewhere without the code has nothing to compare with.
        if version.stamps is not None and place.is_dir():
            version.end(list_folder(place, version.untracked))
        if version.edited:
            edited[version.name] = version.edited[0]
    return edited


def _too_new(subject: str, version: object) -> InputError:
    return InputError(
        f"{subject} has format version {version}, which this release does not read, so upgrade "
        "stochmatroid"
    )
