"""Optima and bounds taken from another table of runs, in place of running the exact methods."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harness.jobs.methods import EXACT
from harness.jobs.specs import Job
from harness.results.published import RUNS, read_runs
from harness.results.references import Record
from harness.suites.shipped import PUBLISHED_RUNS
from stochmatroid.errors import InputError


def first_jobs(jobs: Sequence[Job]) -> list[Job]:
    """Those that run in any case. They tell each instance's hash, and so whether it is covered."""
    hashed = {job.instance.name for job in jobs if not _is_spared(job)}
    return [job for job in jobs if not _is_spared(job) or job.instance.name not in hashed]


class Lender:
    def __init__(self, source: str) -> None:
        path = PUBLISHED_RUNS if source.lower() == "published" else Path(source)
        path = path / RUNS if path.is_dir() else path
        title = "published" if path == PUBLISHED_RUNS else str(path)
        usable = [r for r in read_runs(path) if r["instance_hash"] and r["reference"] is not None]
        if not usable:
            raise InputError(f"{path} has no references with an instance_hash")
        # Of several for one instance, a proven optimum or else the highest bound comes last.
        usable.sort(key=lambda row: (row["reference_kind"] == "optimum", row["reference"]))
        self._references = {
            row["instance_hash"]: {
                "value": row["reference"],
                "kind": row["reference_kind"],
                "gap": row["gap"],
                "source": f"{title}: {row['reference_source']}",
            }
            for row in usable
        }

    def lend_to(self, jobs: Sequence[Job], records: list[Record]) -> list[Job]:
        known = {
            record["instance"]: self._references[record["instance_hash"]]
            for record in records
            if record.get("instance_hash") in self._references
        }
        ran = {job.key for job in first_jobs(jobs)}
        return [
            replace(job, borrowed=known.get(job.instance.name))
            for job in jobs
            if job.key in ran or job.instance.name not in known
        ]


def _is_spared(job: Job) -> bool:
    return job.algorithm.method in EXACT and not job.is_subject
