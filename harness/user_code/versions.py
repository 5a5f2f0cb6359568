"""The versions of users' folders, as a store keeps them. A row belongs to one of each folder."""

import json
import uuid
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from harness.user_code.listings import Listing, list_folder
from harness.user_code.untracked import is_untracked
from stochmatroid.errors import InputError

FORMAT_VERSION = 2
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
    # The Python files that count as data, because the code names them without loading them.
    named_scripts: list[str] = field(default_factory=list)
    untracked: list[str] = field(default_factory=list)
    # The data that changed while a suite ran. If there is any, the rows may mix old and new data.
    edited: list[str] = field(default_factory=list)
    # The stamps at the start of a run that has not ended, or was killed.
    stamps: dict[str, str] | None = None
    # The name of the version before, until a run has finished under this one.
    replaces: str = ""

    def is_data(self, name: str) -> bool:
        if is_untracked(name, self.untracked):
            return False
        return not name.endswith(".py") or name in self.named_scripts

    def start(self, listing: Listing) -> None:
        """Take the folder as it is now for this version's data, and begin a run."""
        self.contents = listing.contents
        self.stamps = listing.stamps
        self.outputs = [name for name in self.outputs if name in listing.contents]
        self.edited = []

    def end(self, listing: Listing) -> None:
        """End the run. What appeared during it is output, and other changes are edits."""
        assert self.stamps is not None
        changed = set(filter(self.is_data, listing.differing(self.stamps, listing.stamps)))
        self.outputs = sorted({*self.outputs, *(changed - self.stamps.keys())})
        self.edited = sorted(changed - set(self.outputs))
        self.contents = listing.contents
        self.stamps = None


def as_stored(versions: list[Version]) -> dict[str, Any]:
    return {"version": FORMAT_VERSION, "folders": [asdict(version) for version in versions]}


def from_stored(stored: dict[str, Any] | None) -> list[Version]:
    """Return the versions that a store keeps, the latest first."""
    if stored is None:
        return []
    if stored["version"] != FORMAT_VERSION:
        raise _too_new("the store's record of your folders", stored["version"])
    return [Version(**fields) for fields in stored["folders"]]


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
