"""The stored versions of the user's folders. A result belongs to one version of each folder."""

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
# In format version 1, the data is in this file beside the store.
FORMAT_1_FILE = "store.sqlite.folders"


@dataclass
class Version:
    """A state of one folder's data. File names are relative to that folder."""

    # The folder's path relative to the output folder, so that both can move together.
    folder: str
    # The content markers of the files when a suite last started or ended under this version.
    contents: dict[str, str] = field(default_factory=dict)
    name: str = field(default_factory=lambda: uuid.uuid4().hex)
    # The files that first appeared during a run, and may therefore change during runs.
    outputs: list[str] = field(default_factory=list)
    # The files named by any code that ran under this version, except the modules that it loads.
    named: list[str] = field(default_factory=list)
    # Whether some of that code lists a directory or is an external program.
    may_read_any_file: bool = False
    # The files that changed while no code named them. They invalidate the results if code names
    # them later.
    ignored_changes: list[str] = field(default_factory=list)
    # The files to which the last run's standard output and error were redirected.
    streams: list[str] = field(default_factory=list)
    untracked: list[str] = field(default_factory=list)
    # The inputs that changed during a run. If there are any, the results may mix old and new data.
    edited: list[str] = field(default_factory=list)
    # The stamps at the start of a run that has not ended, or was killed.
    stamps: dict[str, str] | None = None
    # The name of the previous version, until a run has finished under this one.
    replaces: str = ""

    def is_input(self, name: str) -> bool:
        """Return whether a change of this file invalidates the results."""
        return self._is_tracked(name) and self._could_be_read(name)

    def unnamed_changes(self, listing: Listing) -> list[str]:
        """Return the tracked files that have changed, but which the code is assumed not to read."""
        changed = filter(self._is_tracked, listing.changed_files(self.contents, listing.contents))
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
        """Begin a run, and accept the folder's current contents as this version's data."""
        self._accept(listing)
        self.streams = streams
        self.stamps = listing.stamps
        self.outputs = [name for name in self.outputs if name in listing.contents]
        self.edited = []

    def end(self, listing: Listing) -> None:
        """End the run. New files are recorded as outputs, and other changed inputs as edited."""
        assert self.stamps is not None
        changed = set(filter(self.is_input, listing.changed_files(self.stamps, listing.stamps)))
        self.outputs = sorted({*self.outputs, *(changed - self.stamps.keys())})
        self.edited = sorted(changed - set(self.outputs))
        self._accept(listing)
        self.stamps = None


def to_stored(versions: list[Version]) -> dict[str, Any]:
    """Return the versions as the JSON value that a store keeps."""
    return {"version": FORMAT_VERSION, "folders": [asdict(version) for version in versions]}


def from_stored(stored: dict[str, Any] | None) -> list[Version]:
    """Return the versions in a store's JSON value, latest first."""
    if stored is None:
        return []
    if stored["version"] == 2:
        return [_from_format_2(**fields) for fields in stored["folders"]]
    if stored["version"] != FORMAT_VERSION:
        raise _unsupported_version("the store's record of your folders", stored["version"])
    return [Version(**fields) for fields in stored["folders"]]


def _from_format_2(named_scripts: list[str], **fields: Any) -> Version:
    # An unfinished run keeps the rule of format 2, under which every file is an input.
    is_unfinished = fields["stamps"] is not None
    return Version(named=named_scripts, may_read_any_file=is_unfinished, **fields)


def read_format_1_outputs(out: Path) -> dict[str, list[str]]:
    """Return the outputs of each folder from a file in format version 1, if there is one.

    The rest of that file is not needed, since an upgrade recomputes all results of user code.
    """
    path = out / FORMAT_1_FILE
    if not path.is_file():
        return {}
    try:
        stored = json.loads(path.read_text("utf-8-sig"))
        is_known = stored["version"] == 1
        folders = stored["folders"] if is_known else {}
        outputs = {name: list(folder["outputs"]) for name, folder in folders.items()}
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"{path} is corrupt; delete it, which loses no results") from None
    if not is_known:
        raise _unsupported_version(str(path), stored["version"])
    return outputs


def edited_during_runs(versions: list[Version], out: Path) -> dict[str, str]:
    """Return an edited file for each version, by name, whose results must not be shown.

    A run that is in progress, or was killed, is checked against the current state of the folder.
    """
    edited = {}
    for version in versions:
        folder = (out / version.folder).resolve()
        # If the store was copied without the code, there is no folder to compare with.
        if version.stamps is not None and folder.is_dir():
            version.end(list_folder(folder, version.untracked))
        if version.edited:
            edited[version.name] = version.edited[0]
    return edited


def _unsupported_version(subject: str, version: object) -> InputError:
    return InputError(
        f"{subject} has format version {version}, which this release does not read, so upgrade "
        "stochmatroid"
    )
