"""The output of `run --dry-run`: which runs would be computed, why, and their published times."""

import json
import os
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from harness.escaping import one_line
from harness.jobs.specs import Job, RunId
from harness.results.published import published_runs
from harness.results.references import Record
from harness.results.store import Store
from harness.running.runner import changed_sources
from harness.suites.expansion import Suite
from harness.value_text import counted

NOT_RUN = "not run yet"


class BlockSummary(NamedTuple):
    """The run counts and estimated time of one block of a suite."""

    block: str
    instances: int
    runs: int
    # The number of runs that have a published time, and the sum of those times.
    timed_runs: int
    seconds: float
    done: int
    to_compute: int


def reasons_to_compute(
    store: Store, jobs: list[Job], causes: Mapping[str, list[Path]], rerun: Collection[str]
) -> dict[RunId, str]:
    """Return the reason for computing each job that has no valid cached result.

    `causes` maps each new version of a user's folder to the files that changed.
    """
    finished = store.finished_sources()
    stored = store.stored_sources()
    ever_run = store.rows_ever_run()
    reasons = {}
    for job in jobs:
        changed = changed_sources(job, finished.get(job.key, {}))
        changed += [os.path.relpath(f) for name in job.data_versions for f in causes.get(name, [])]
        if job.run_id not in ever_run and job.key not in stored:
            reasons[job.run_id] = NOT_RUN
        elif changed:
            reasons[job.run_id] = f"{changed[0]} changed"
        elif job.key not in stored:
            reasons[job.run_id] = "the code, its data, an option or a limit changed"
        elif job.key not in finished:
            reasons[job.run_id] = "the last attempt ended in a timeout or an error"
        elif job.algorithm.label in rerun:
            reasons[job.run_id] = "requested with --rerun"
    return reasons


def print_dry_run(
    suite: Suite, reasons: Mapping[RunId, str], may_reuse: bool
) -> list[BlockSummary]:
    """Print the blocks of a suite and the reasons to compute its runs, and return the blocks."""
    times = _published_times()
    blocks = [_summarise_block(name, jobs, times, reasons) for name, jobs in suite.blocks.items()]
    total = _summarise_block("total", suite.jobs, times, reasons)
    _print_table([*blocks, total])
    if total.timed_runs:
        print(
            "Times are from the published runs, excluding start-up, instance building and reports."
        )
    if total.runs < sum(summary.runs for summary in blocks):
        print("A run that belongs to several blocks is computed only once.")
    done = counted(total.done, "run", "is/are")
    print(f"{done} done, and {counted(total.to_compute, '', 'is/are')} to be computed.")
    for reason, count in Counter(reasons.values()).most_common():
        print(f"  {count:,}: {one_line(reason)}")
    if may_reuse and reasons:
        print("Results that are available from --references will be reused instead.")
    return blocks


def _print_table(summaries: list[BlockSummary]) -> None:
    width = max(len(summary.block) for summary in summaries)
    print(f"{'block':<{width}}  instances     runs  to compute  total time on one core")
    for summary in summaries:
        time = "unknown" if summary.timed_runs == 0 else _format_duration(summary.seconds)
        if 0 < summary.timed_runs < summary.runs:
            time += f" for {summary.timed_runs:,} of the runs"
        counts = f"{summary.instances:>9,}  {summary.runs:>7,}  {summary.to_compute:>10,}"
        print(f"{one_line(summary.block):<{width}}  {counts}  {time}")


def _summarise_block(
    name: str, jobs: list[Job], published: dict[str, list[Record]], reasons: Mapping[RunId, str]
) -> BlockSummary:
    estimates = []
    for job in jobs:
        method = job.algorithm
        if runs := published.get(_timing_key(job.instance.name, method.method, method.options)):
            estimates.append(_expected_seconds(runs, job.limits.seconds))
    to_compute = sum(job.run_id in reasons for job in jobs)
    return BlockSummary(
        block=name,
        instances=len({job.instance.name for job in jobs}),
        runs=len(jobs),
        timed_runs=len(estimates),
        seconds=sum(estimates),
        done=len(jobs) - to_compute,
        to_compute=to_compute,
    )


def _expected_seconds(runs: list[Record], limit: float) -> float:
    """Estimate a run's time under `limit` as the mean time of the published `runs`.

    A published run that was stopped by a shorter limit is assumed to use all of `limit`.
    """
    comparable = [run for run in runs if run["time_limit"] == limit] or runs
    times = []
    for run in comparable:
        hit_shorter_limit = run["time_limit_reached"] and run["time_limit"] < limit
        times.append(limit if hit_shorter_limit else min(run["seconds"], limit))
    return statistics.fmean(times)


def _published_times() -> dict[str, list[Record]]:
    times = defaultdict(list)
    for run in published_runs():
        if run["seconds"] is not None:
            times[_timing_key(run["instance"], run["method"], run["options"])].append(run)
    return times


def _timing_key(instance: str, method: str, options: dict[str, Any]) -> str:
    """Return a key for a run that ignores its seed, because other seeds take about as long."""
    return json.dumps([re.sub(r" seed=\d+$", "", instance), method, options], sort_keys=True)


def _format_duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
