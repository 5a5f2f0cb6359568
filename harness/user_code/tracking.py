"""Gives each of a user's folders a version, so that no row outlives its data.

A folder is listed when a run starts and when it ends. Its version is part of the keys of the jobs
whose code lies there. The rule is stated in docs/running.md, under "What a row depends on".
"""

import glob
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from harness.jobs.specs import Job
from harness.user_code import folders, places
from harness.user_code.inputs import inputs_of
from harness.user_code.listings import Listing, list_folder
from harness.user_code.tracking_notes import Notes
from harness.user_code.untracked import Untracked
from harness.user_code.versions import Version, outputs_in_first_format

# So many versions of a folder are remembered, and their rows return if the data does.
_MOST_VERSIONS = 5


class Tracker:
    """Follows the folders of a suite's code through one run into the output folder `out`."""

    def __init__(
        self, out: Path, untracked: Untracked, keep_rows: bool, streams: Sequence[os.stat_result]
    ) -> None:
        self._streams = streams
        self._out = out.resolve()
        self._untracked = untracked
        self._keep_rows = keep_rows
        self._listings: dict[Path, Listing] = {}
        self._notes = Notes(untracked, [])
        self._jobs_in: dict[Path, list[Job]] = {}
        self._current: dict[Path, Version] = {}
        # All versions that the store knows, the latest first.
        self.versions: list[Version] = []
        # For each new version, by its name, the files whose change retired the one before.
        self.causes: dict[str, list[Path]] = {}

    def list_folders(self, code_folders: Iterable[Path]) -> None:
        """List these folders for the start of the run, unless that has been done."""
        for place in code_folders:
            if place not in self._listings:
                self._listings[place] = list_folder(place, self._patterns(place))

    def start(self, jobs: Sequence[Job], known: list[Version]) -> list[Job]:
        """Return the jobs with their folders' versions, given those that the store knows."""
        self.versions = known
        self._notes = Notes(self._untracked, jobs)
        self._jobs_in = places.jobs_by_folder(jobs)
        self.list_folders(self._jobs_in)
        for place in self._jobs_in:
            self._make_current(place, self._version_for(place))
        return [replace(job, data_versions=self._names_for(job)) for job in jobs]

    def end(self, has_finished: bool) -> None:
        """List the folders again, and note what appeared or was edited during the run."""
        for place, version in self._current.items():
            listing = list_folder(place, self._patterns(place))
            if places.is_moved_away(self._jobs_in[place]):
                # Only a cluster goes on without the code, from the copy that it got at the start.
                listing = listing.as_if_nothing_moved(self._listings[place])
            # A file that has appeared may be one that the code names.
            self._add_inputs([version], listing)
            self._end(version, listing)
            if version.edited:
                self._notes.edited_during_the_run(place, version.edited)
            if has_finished:
                version.replaces = ""

    def _names_for(self, job: Job) -> tuple[str, ...]:
        return tuple(self._current[place].name for place in places.folders_of(job))

    def _name_of(self, place: Path) -> str:
        return os.path.relpath(place, self._out)

    def _patterns(self, place: Path) -> list[str]:
        """Return the suite's patterns, and those for the results, which may not be there yet."""
        results = [self._out, *(self._out / name for name in folders.RESULTS)]
        ours = [glob.escape(os.path.relpath(path, place)) for path in results]
        return self._untracked.seen_from(place) + ours

    def _earlier_versions(self, place: Path) -> list[Version]:
        """Return the versions that a folder has had, the latest first."""
        listing = self._listings[place]
        earlier = [version for version in self.versions if version.folder == self._name_of(place)]
        if earlier:
            return earlier
        # The results may have moved without the code. The folder is then known by its files.
        taken = set(map(self._name_of, self._jobs_in))
        return [
            version
            for version in self.versions
            if version.folder not in taken
            and version.stamps is None
            and version.contents == listing.contents
        ]

    def _version_for(self, place: Path) -> Version:
        """Return the version to run under: an earlier one whose rows still hold, or a new one."""
        listing = self._listings[place]
        if listing.is_too_large:
            self._notes.too_large(place)
        earlier = self._earlier_versions(place)
        self._add_inputs(earlier, listing)
        for version in earlier:
            version.streams = [*version.streams, *listing.names_of(self._streams)]
            if version.stamps is not None:
                # Its run was killed, so the folder is scanned for that run now.
                self._end(version, listing)
            version.untracked = self._patterns(place)
        if earlier:
            self._notes.not_inputs(place, earlier[0].unnamed_changes(listing))
        kept = _kept_version(earlier, listing, self._keep_rows)
        if kept is None:
            return self._new_version(place, earlier)
        if overruled := _changes(kept, listing):
            self._notes.kept_despite(place, overruled)
            # The code may be what writes them, and then does so in this run too.
            kept.untracked += map(glob.escape, overruled)
            kept.replaces = ""
        return kept

    def _add_inputs(self, versions: list[Version], listing: Listing) -> None:
        """Add the inputs of this run's code to those that the versions have from earlier runs."""
        if versions:
            inputs = inputs_of(self._jobs_in[listing.place], listing)
            for version in versions:
                version.named = sorted(inputs.named.union(version.named))
                version.may_read_any_file |= inputs.may_read_any_file

    def _new_version(self, place: Path, earlier: list[Version]) -> Version:
        folder = self._name_of(place)
        version = Version(folder, self._listings[place].contents, untracked=self._patterns(place))
        self._add_inputs([version], self._listings[place])
        if earlier:
            changes = _changes(earlier[0], self._listings[place])
            self._notes.changed(place, changes, known_before=earlier[0].contents)
            self.causes[version.name] = [place / name for name in changes]
            version.outputs = earlier[0].outputs
            version.replaces = earlier[0].name
        elif outputs := outputs_in_first_format(self._out).get(folder):
            self._notes.taken_for_output(place, outputs)
            version.outputs = outputs
        return version

    def _make_current(self, place: Path, version: Version) -> None:
        version.folder = self._name_of(place)
        listing = self._listings[place]
        version.start(listing, listing.names_of(self._streams))
        self._current[place] = version
        rest = [other for other in self.versions if other is not version]
        of_this_folder = [other for other in rest if other.folder == version.folder]
        of_other_folders = [other for other in rest if other.folder != version.folder]
        self.versions = [version, *of_this_folder[: _MOST_VERSIONS - 1], *of_other_folders]

    def _end(self, version: Version, listing: Listing) -> None:
        self._notes.not_inputs(listing.place, version.unnamed_changes(listing))
        known_outputs = set(version.outputs)
        version.end(listing)
        if new_outputs := sorted(set(version.outputs) - known_outputs):
            self._notes.taken_for_output(listing.place, new_outputs)


def _changes(version: Version, listing: Listing) -> list[str]:
    """Return the files because of which a version's rows no longer hold."""
    changed = listing.differing(version.contents, listing.contents)
    changed.update(version.edited, version.ignored_changes)
    return sorted(filter(version.is_data, changed))


def _kept_version(earlier: list[Version], listing: Listing, keep_rows: bool) -> Version | None:
    """Return the earlier version whose rows hold, or which `keep_rows` keeps, if there is one."""
    holding = [version for version in earlier if not _changes(version, listing)]
    if not holding:
        return earlier[0] if earlier and keep_rows else None
    # A user who reads that rows are computed anew may stop that run, and follow the note's advice.
    for replaced in earlier:
        if replaced.name == holding[0].replaces and (keep_rows or replaced in holding):
            return replaced
    return holding[0]
