"""Reuse of optima, bounds and baseline results from another table of runs."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from harness.jobs.methods import BUILT_IN, EXACT
from harness.jobs.specs import Job
from harness.results.published import RUNS, published_runs, read_runs
from harness.results.references import SOLVED, Record
from stochmatroid.errors import InputError

_OUTCOME_COLUMNS = (
    *("status", "reason", "cost", "lower_bound", "bought", "details", "instance_hash"),
    *("matroid", "rank", "elements", "scenarios", "wait_and_see", "test_cost", "test_error"),
    *("simple_cost", "history", "first_stage_cost"),
)


class PublishedResults:
    """The published results, or those of any runs.csv, indexed for reuse.

    `source` is "published", an output folder or a runs.csv. With `rerun_rivals`, only the results
    of exact methods are reused. The labels in `rerun` are always computed.
    """

    def __init__(self, source: str, rerun_rivals: bool, rerun: Collection[str] = ()) -> None:
        self._rerun = rerun
        path = Path(source) / RUNS if Path(source).is_dir() else Path(source)
        is_published = source.lower() == "published"
        self._source_name = "published" if is_published else str(path)
        rows = published_runs() if is_published else read_runs(path)
        self._methods = EXACT if rerun_rivals else tuple(BUILT_IN)
        usable = [r for r in rows if r["instance_hash"] and r["reference"] is not None]
        if not usable:
            raise InputError(f"{self._source_name} has no references with an instance_hash")
        # An oracle's hash does not identify it, so different oracles may share a hash.
        usable = [row for row in usable if row["matroid"] != "oracle"]
        # The last row of an instance wins: a proven optimum, or else the highest bound.
        usable.sort(key=lambda row: (row["reference_kind"] == "optimum", row["reference"]))
        self._references = {
            row["instance_hash"]: {
                "value": row["reference"],
                "kind": row["reference_kind"],
                "gap": row["gap"],
                "source": f"{self._source_name}: {row['reference_source']}",
            }
            for row in usable
        }
        self._runs: dict[tuple[str, str], list[Record]] = defaultdict(list)
        for row in usable:
            self._runs[row["instance_hash"], row["method"]].append(row)

    def first_jobs(self, jobs: Sequence[Job]) -> list[Job]:
        """Return the jobs to compute first, which yield the hash of every instance.

        These are the jobs that are never reused, and one job for each instance that has no such
        job.
        """
        first = [job for job in jobs if not self._may_reuse(job)]
        hashed = {job.instance.name for job in first}
        for job in sorted(jobs, key=lambda job: job.algorithm.method in EXACT):
            if job.instance.name not in hashed:
                hashed.add(job.instance.name)
                first.append(job)
        return first

    def apply_to(self, jobs: Sequence[Job], first_records: list[Record]) -> list[Job]:
        """Return the jobs with the references and outcomes that can be reused for them."""
        hashes = {r["instance"]: r["instance_hash"] for r in first_records if "instance_hash" in r}
        computed = {job.key for job in self.first_jobs(jobs)}
        updated = []
        for job in jobs:
            instance_hash = hashes.get(job.instance.name, "")
            reference = self._references.get(instance_hash)
            is_reusable = job.key not in computed and self._may_reuse(job)
            outcome = self._find_outcome(job, instance_hash) if is_reusable else None
            updated.append(replace(job, reused_reference=reference, reused_outcome=outcome))
        return updated

    def _may_reuse(self, job: Job) -> bool:
        """Return whether the job is a built-in baseline whose result may be reused.

        The results of user code are never reused, since it may have changed under the same name.
        """
        must_compute = job.is_subject or job.algorithm.label in self._rerun
        return job.algorithm.method in self._methods and not must_compute

    def _find_outcome(self, job: Job, instance_hash: str) -> Record | None:
        for row in self._runs.get((instance_hash, job.algorithm.method), []):
            if _is_same_run(row, job):
                return {key: row[key] for key in _OUTCOME_COLUMNS if row[key] is not None} | {
                    "lower_bound": row["lower_bound"],
                    "borrowed_from": row["borrowed_from"] or self._source_name,
                    "borrowed_seconds": row["seconds"] or row["borrowed_seconds"],
                }
        return None


def _has_test_scenarios(job: Job) -> bool:
    return bool({"test_scenarios", "sample"} & job.instance.recipe["parameters"].keys())


def _is_same_run(row: Record, job: Job) -> bool:
    """Return whether a row is the same run as the job, with the same seed and test scenarios."""
    options, recipe = json.loads(json.dumps([job.algorithm.options, job.instance.recipe]))
    tested = row["test_cost"] is not None or _has_test_scenarios(job)
    # The hash covers only the sample, not the file or code that provides the test scenarios.
    same_test = row["recipe"] == recipe and not job.instance.attachments.files
    same = (row["options"], row["seed"], row["repeat"]) == (options, job.instance.seed, job.repeat)
    seconds = row["seconds"] or row["borrowed_seconds"] or 0.0
    in_time = not row["time_limit_reached"] and seconds <= job.limits.seconds
    return (
        same
        and row["status"] in (*SOLVED, "timeout")
        and (in_time or row["time_limit"] == job.limits.seconds)
        and (not tested or same_test)
    )
