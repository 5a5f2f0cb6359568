"""Versioning of the user's folders, so that a change of data invalidates cached results.

Each folder is scanned when a run starts and when it ends. Its version is part of the key of every
job whose code it contains. The rules are in docs/running.md, under "When results are recomputed".
"""

import glob
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from harness.jobs.specs import Job
from harness.user_code import folders, locations
from harness.user_code.inputs import inputs_of
from harness.user_code.listings import Listing, list_folder
from harness.user_code.tracking_warnings import TrackingWarnings
from harness.user_code.untracked import Untracked
from harness.user_code.versions import Version, read_format_1_outputs

# The number of versions kept per folder. Restoring the data of one restores its results.
_MAX_VERSIONS = 5


class Tracker:
    """A tracker of the folders of a suite's code, during one run into the output folder `out`."""

    def __init__(
        self, out: Path, untracked: Untracked, keep_rows: bool, streams: Sequence[os.stat_result]
    ) -> None:
        self._streams = streams
        self._out = out.resolve()
        self._untracked = untracked
        self._keep_rows = keep_rows
        self._listings: dict[Path, Listing] = {}
        self._warnings = TrackingWarnings(untracked, [])
        self._jobs_in: dict[Path, list[Job]] = {}
        self._current: dict[Path, Version] = {}
        # All versions that the store knows, latest first.
        self.versions: list[Version] = []
        # For each new version, by name, the changed files that invalidated the previous version.
        self.causes: dict[str, list[Path]] = {}

    def list_folders(self, code_folders: Iterable[Path]) -> None:
        """Take the initial snapshot of each of these folders that does not have one yet."""
        for folder in code_folders:
            if folder not in self._listings:
                self._listings[folder] = list_folder(folder, self._untracked_patterns(folder))

    def start(self, jobs: Sequence[Job], known: list[Version]) -> list[Job]:
        """Return the jobs with their folders' versions, given the `known` stored versions."""
        self.versions = known
        self._warnings = TrackingWarnings(self._untracked, jobs)
        self._jobs_in = locations.jobs_by_folder(jobs)
        self.list_folders(self._jobs_in)
        for folder in self._jobs_in:
            self._make_current(folder, self._version_for(folder))
        return [replace(job, data_versions=self._version_names(job)) for job in jobs]

    def end(self, has_finished: bool) -> None:
        """Scan the folders again, and record the files that appeared or changed during the run."""
        for folder, version in self._current.items():
            listing = list_folder(folder, self._untracked_patterns(folder))
            if locations.has_moved_code(self._jobs_in[folder]):
                # Only a cluster can continue without the code, using the copy made at the start.
                listing = listing.ignoring_moves(self._listings[folder])
            # The code may name a file that has only now appeared.
            self._add_inputs([version], listing)
            self._end_version(version, listing)
            if version.edited:
                self._warnings.changed_during_run(folder, version.edited)
            if has_finished:
                version.replaces = ""

    def _version_names(self, job: Job) -> tuple[str, ...]:
        return tuple(self._current[folder].name for folder in locations.folders_of(job))

    def _relative_path(self, folder: Path) -> str:
        return os.path.relpath(folder, self._out)

    def _untracked_patterns(self, folder: Path) -> list[str]:
        """Return the untracked patterns, including those for results that may not exist yet."""
        results = [self._out, *(self._out / name for name in folders.RESULTS)]
        result_patterns = [glob.escape(os.path.relpath(path, folder)) for path in results]
        return self._untracked.relative_to(folder) + result_patterns

    def _earlier_versions(self, folder: Path) -> list[Version]:
        """Return the earlier versions of a folder, latest first."""
        listing = self._listings[folder]
        earlier = [
            version for version in self.versions if version.folder == self._relative_path(folder)
        ]
        if earlier:
            return earlier
        # The results may have moved without the code, so identify the folder by its contents.
        taken = set(map(self._relative_path, self._jobs_in))
        return [
            version
            for version in self.versions
            if version.folder not in taken
            and version.stamps is None
            and version.contents == listing.contents
        ]

    def _version_for(self, folder: Path) -> Version:
        """Return an earlier version whose results are still valid, or else a new version."""
        listing = self._listings[folder]
        if listing.is_too_large:
            self._warnings.too_large(folder)
        earlier = self._earlier_versions(folder)
        self._add_inputs(earlier, listing)
        for version in earlier:
            version.streams = [*version.streams, *listing.names_of(self._streams)]
            if version.stamps is not None:
                # That run was killed before its final scan, so use the current scan instead.
                self._end_version(version, listing)
            version.untracked = self._untracked_patterns(folder)
        if earlier:
            self._warnings.not_inputs(folder, earlier[0].unnamed_changes(listing))
        kept = _reusable_version(earlier, listing, self._keep_rows)
        if kept is None:
            return self._new_version(folder, earlier)
        if ignored := _invalidating_changes(kept, listing):
            self._warnings.kept_despite(folder, ignored)
            # The code itself may write these files, and would then do so in this run too.
            kept.untracked += map(glob.escape, ignored)
            kept.replaces = ""
        return kept

    def _add_inputs(self, versions: list[Version], listing: Listing) -> None:
        """Add the inputs of this run's code to those that the versions have from earlier runs."""
        if versions:
            inputs = inputs_of(self._jobs_in[listing.folder], listing)
            for version in versions:
                version.named = sorted(inputs.named.union(version.named))
                version.may_read_any_file |= inputs.may_read_any_file

    def _new_version(self, folder: Path, earlier: list[Version]) -> Version:
        relative = self._relative_path(folder)
        version = Version(
            relative, self._listings[folder].contents, untracked=self._untracked_patterns(folder)
        )
        self._add_inputs([version], self._listings[folder])
        if earlier:
            changes = _invalidating_changes(earlier[0], self._listings[folder])
            self._warnings.changed_between_runs(folder, changes, known_before=earlier[0].contents)
            self.causes[version.name] = [folder / file for file in changes]
            version.outputs = earlier[0].outputs
            version.replaces = earlier[0].name
        elif outputs := read_format_1_outputs(self._out).get(relative):
            self._warnings.treated_as_output(folder, outputs)
            version.outputs = outputs
        return version

    def _make_current(self, folder: Path, version: Version) -> None:
        version.folder = self._relative_path(folder)
        listing = self._listings[folder]
        version.start(listing, listing.names_of(self._streams))
        self._current[folder] = version
        rest = [other for other in self.versions if other is not version]
        of_this_folder = [other for other in rest if other.folder == version.folder]
        of_other_folders = [other for other in rest if other.folder != version.folder]
        self.versions = [version, *of_this_folder[: _MAX_VERSIONS - 1], *of_other_folders]

    def _end_version(self, version: Version, listing: Listing) -> None:
        self._warnings.not_inputs(listing.folder, version.unnamed_changes(listing))
        known_outputs = set(version.outputs)
        version.end(listing)
        if new_outputs := sorted(set(version.outputs) - known_outputs):
            self._warnings.treated_as_output(listing.folder, new_outputs)


def _invalidating_changes(version: Version, listing: Listing) -> list[str]:
    """Return the changed files that invalidate a version's results."""
    changed = listing.changed_files(version.contents, listing.contents)
    changed.update(version.edited, version.ignored_changes)
    return sorted(filter(version.is_input, changed))


def _reusable_version(earlier: list[Version], listing: Listing, keep_rows: bool) -> Version | None:
    """Return an earlier version that is still valid or that `keep_rows` retains, or None."""
    valid = [version for version in earlier if not _invalidating_changes(version, listing)]
    if not valid:
        return earlier[0] if earlier and keep_rows else None
    # A user may interrupt a recomputation and follow the warning's advice, so prefer the version
    # that the unfinished one replaced.
    for replaced in earlier:
        if replaced.name == valid[0].replaces and (keep_rows or replaced in valid):
            return replaced
    return valid[0]
