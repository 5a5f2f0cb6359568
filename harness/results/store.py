"""The SQLite store, which caches every result of an output folder and describes its latest suite.

The table `runs` holds each job and its outcome as JSON. An outcome includes the first-stage
solution, the software versions, the hardware and the digests of the loaded modules. `plan` lists
the planned jobs of the latest suite, `suite` describes that suite, `notes` holds named JSON values,
and `files` holds the input files.
"""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from harness.jobs.methods import SKIPPED
from harness.jobs.specs import Attachments, Job, RunId, Sources, digest
from harness.results.locks import exclusive_lock, no_locks_error, require_record_locks
from harness.shipping import EXPERIMENTS
from harness.user_code import versions
from stochmatroid.errors import InputError

FILE_NAME = "store.sqlite"
VERSION = 1
_APPLICATION_ID = int.from_bytes(b"STMA")
_RESERVE_BYTES = 4 * 2**20
_MAX_SOURCE_BYTES = 200 * 2**20
_SCHEMA = f"""
BEGIN;
CREATE TABLE runs (key TEXT PRIMARY KEY, status TEXT NOT NULL, job TEXT NOT NULL,
                   outcome TEXT NOT NULL);
CREATE TABLE plan (position INTEGER PRIMARY KEY, key TEXT NOT NULL, job TEXT NOT NULL,
                   files TEXT NOT NULL);
CREATE TABLE files (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE suite (name TEXT NOT NULL, description TEXT NOT NULL, folder TEXT NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {VERSION};
COMMIT;
"""


class StoreFull(OSError):
    def __init__(self, folder: Path) -> None:
        super().__init__(
            f"{folder}: the disk is full or not writable. Stored results are safe; "
            "free some space and run the same command again"
        )


class Store:
    """An open store. Use `reading` or `writing` to obtain one."""

    def __init__(self, folder: Path, connection: sqlite3.Connection) -> None:
        self.folder, self._db = folder, connection
        self._reserve = folder / f"{FILE_NAME}.reserve"
        self.full = False

    def set_planned_jobs(self, name: str, description: str, jobs: Sequence[Job]) -> None:
        """Replace the planned jobs, which reports show. Other results remain cached."""
        digests: dict[int, str] = {}
        with self._db:
            self._db.execute("DELETE FROM plan")
            self._db.execute("DELETE FROM suite")
            # The store holds all files of a shipped suite, and the installation path is private.
            suite_folder = Path(jobs[0].instance.attachments.folder).resolve()
            folder = (
                "."
                if suite_folder == EXPERIMENTS
                else os.path.relpath(suite_folder, self.folder.resolve())
            )
            self._db.execute("INSERT INTO suite VALUES (?, ?, ?)", (name, description, folder))
            for position, job in enumerate(jobs):
                attachments = job.instance.attachments
                if id(attachments) not in digests:
                    digests[id(attachments)] = self._save_files(attachments)
                row = (position, job.key, json.dumps(job.description()), digests[id(attachments)])
                self._db.execute("INSERT INTO plan VALUES (?, ?, ?, ?)", row)

    def save(self, job: Job, outcome: dict[str, Any]) -> None:
        """Store a result. If the disk is full, delete the reserve file to do so, and set `full`."""
        row = (job.key, outcome["status"], json.dumps(job.description()), json.dumps(outcome))
        while True:
            try:
                with self._db:
                    self._db.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?)", row)
                    loaded = outcome.get("sources", {}).get("instance", {})
                    self._save_sources(loaded, job.instance.attachments.folder)
                return
            except sqlite3.OperationalError as error:
                if self.full or not _is_out_of_space(error):
                    raise
                self.full = True
                self._reserve.unlink(missing_ok=True)

    def finished_sources(self) -> dict[str, dict[str, Sources]]:
        """Return the sources that each finished run loaded, by job key.

        Timeouts and errors are excluded, as are runs that were timed with compilation disabled.
        """
        query = """SELECT key, outcome FROM runs
                   WHERE status IN ('optimal', 'feasible', 'infeasible', 'skipped')
                   AND instr(outcome, '"kernels": "interpreted"') = 0"""
        return {
            key: json.loads(stored_outcome).get("sources", {})
            for key, stored_outcome in self._db.execute(query)
        }

    def stored_sources(self) -> dict[str, dict[str, Sources]]:
        """Return the sources that each stored run loaded, by job key, including failed runs."""
        rows = self._db.execute("SELECT key, outcome FROM runs")
        return {key: json.loads(outcome).get("sources", {}) for key, outcome in rows}

    def rows_ever_run(self) -> set[RunId]:
        """Return the `RunId` of every stored result, including invalidated results."""
        jobs = (json.loads(job) for (job,) in self._db.execute("SELECT job FROM runs"))
        return {(job["instance"], job["algorithm"], job.get("repeat", 0)) for job in jobs}

    def planned(self) -> dict[str, dict[str, Any]]:
        """Return the description of each planned job, by job key."""
        return {key: json.loads(job) for key, job in self._db.execute("SELECT key, job FROM plan")}

    def invalidate(self, keys: Iterable[str]) -> None:
        """Invalidate these results. They remain in the store, under keys that match no job."""
        query = "UPDATE runs SET key = key || ' outdated ' || hex(randomblob(8)) WHERE key = ?"
        with self._db:
            self._db.executemany(query, [(key,) for key in keys])

    def set_value(self, name: str, value: Any) -> None:
        """Store a JSON value under a name, creating the table `notes` if the store lacks it."""
        with self._db:
            self._db.execute("CREATE TABLE IF NOT EXISTS notes (name TEXT PRIMARY KEY, value TEXT)")
            self._db.execute(
                "INSERT OR REPLACE INTO notes VALUES (?, ?)", (name, json.dumps(value))
            )

    def get_value(self, name: str, default: Any) -> Any:
        """Return the JSON value that is stored under a name, or `default`."""
        if not self._db.execute("SELECT 1 FROM sqlite_master WHERE name = 'notes'").fetchone():
            return default
        row = self._db.execute("SELECT value FROM notes WHERE name = ?", (name,)).fetchone()
        return default if row is None else json.loads(row[0])

    def suite(self) -> dict[str, str]:
        """Return the name, description and folder of the latest suite."""
        row = self._db.execute("SELECT name, description, folder FROM suite").fetchone()
        if row is None:
            raise InputError(f"{self.folder} contains no runs yet")
        return dict(zip(("name", "description", "folder"), row, strict=True))

    def records(self) -> list[dict[str, Any]]:
        """Return each planned job's description, merged with its outcome.

        A job is pending if it has not run, or if an input changed during the run, since its result
        may then mix old and new data. Skipped jobs are omitted.
        """
        query = """SELECT plan.job, plan.files, runs.outcome FROM plan LEFT JOIN runs USING (key)
                   ORDER BY position"""
        edited = versions.edited_during_runs(self.folder_versions(), self.folder)
        records = []
        for job, files, stored_outcome in self._db.execute(query).fetchall():
            description = json.loads(job)
            outcome = description.pop("lent_outcome", None) or json.loads(stored_outcome or "{}")
            for version in description.pop("data_versions", []):
                if version in edited:
                    outcome = _pending_outcome(f"{edited[version]} changed during the run")
            outcome = outcome or _pending_outcome("not run yet")
            if outcome["status"] != SKIPPED:
                records.append(description | {"files": json.loads(files)} | outcome)
        return records

    def folder_versions(self) -> list[versions.Version]:
        """Return the known versions of the user's folders, latest first."""
        return versions.from_stored(self.get_value("folders", None))

    def save_folder_versions(self, known: list[versions.Version]) -> None:
        if known:
            self.set_value("folders", versions.to_stored(known))

    def attachments(self, record: dict[str, Any]) -> Attachments:
        """Return the stored copies of the files from which a record's instance was built."""
        query = "SELECT content FROM files WHERE digest = ?"
        digests = record.get("sources", {}).get("instance", {}) | record["files"]
        found = {
            name: self._db.execute(query, (file_digest,)).fetchone()
            for name, file_digest in digests.items()
        }
        files = {name: row[0] for name, row in found.items() if row}
        folder = os.path.abspath(self.folder.resolve() / self.suite()["folder"])
        return Attachments(files, folder, record.get("sources", {}).get("instance", {}))

    def _save_files(self, attachments: Attachments) -> str:
        """Store the attached files, and return their digests as JSON."""
        digests = {name: digest(content) for name, content in attachments.files.items()}
        rows = [(digests[name], content) for name, content in attachments.files.items()]
        self._db.executemany("INSERT OR IGNORE INTO files VALUES (?, ?)", rows)
        return json.dumps(digests)

    def _save_sources(self, sources: Sources, folder: str) -> None:
        """Store a generator's code, so that `verify` can use it after the file has changed."""
        for name, file_digest in sources.items():
            path = Path(os.path.normpath(Path(folder, name)))
            is_stored = self._db.execute(
                "SELECT 1 FROM files WHERE digest = ?", (file_digest,)
            ).fetchone()
            if not is_stored and path.is_file() and path.stat().st_size <= _MAX_SOURCE_BYTES:
                self._save_files(Attachments({name: path.read_bytes()}))

    @contextmanager
    def _disk_reserve(self) -> Iterator[None]:
        try:
            # Use random bytes, since a file system may compress zeros. If the write fails, a
            # smaller reserve still helps.
            with suppress(OSError):
                self._reserve.write_bytes(os.urandom(_RESERVE_BYTES))
            yield
        finally:
            self._reserve.unlink(missing_ok=True)


def _pending_outcome(reason: str) -> dict[str, Any]:
    return {"status": "pending", "reason": reason}


def has_store(folder: Path) -> bool:
    return (folder / FILE_NAME).is_file()


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """Open a folder's store without taking the writer's lock, creating it if necessary."""
    path = folder / FILE_NAME
    require_record_locks(path)
    try:
        with closing(sqlite3.connect(path, timeout=120)) as connection:
            if connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0:
                connection.executescript(_SCHEMA)
            _check_version(connection, path)
            yield Store(folder, connection)
    except sqlite3.DatabaseError as error:
        if _is_lock_error(error):
            raise no_locks_error(folder) from None
        if _is_out_of_space(error):
            raise StoreFull(folder) from None
        raise InputError(f"{path} cannot be used ({error}); the file was not modified") from None


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """Open a folder's store for writing, which only one process may do at a time."""
    with (
        exclusive_lock(folder / f"{FILE_NAME}.lock"),
        reading(folder) as store,
        store._disk_reserve(),
    ):
        yield store


def _check_version(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path} is not a stochmatroid store; the file was not modified")
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version != VERSION:
        raise InputError(
            f"{path} has format version {version}; this release reads version {VERSION}, "
            "so upgrade stochmatroid"
        )


def _is_lock_error(error: sqlite3.Error) -> bool:
    name = error.sqlite_errorname
    return name.startswith("SQLITE_IOERR") and name.endswith("LOCK")


def _is_out_of_space(error: sqlite3.Error) -> bool:
    failed = error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
    return failed and not _is_lock_error(error)
