"""`run --dry-run`: what a suite would compute, why, and how long the published runs took."""

import json
import os
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from harness.escaping import one_line
from harness.jobs.specs import Job, Row
from harness.results.published import published_runs
from harness.results.references import Record
from harness.results.store import Store
from harness.running.runner import changed_sources
from harness.spelling import counted
from harness.suites.expansion import Suite

NOT_RUN = "not run yet"


class BlockPlan(NamedTuple):
    block: str
    instances: int
    runs: int
    # The runs that have a published time, and the sum of those times.
    timed_runs: int
    seconds: float
    done: int
    to_compute: int


def reasons_to_compute(
    store: Store, jobs: list[Job], causes: Mapping[str, list[Path]], rerun: Collection[str]
) -> dict[Row, str]:
    """Return why each job that is not done would be computed.

    `causes` has the changed files behind each new version of a user's folder.
    """
    finished = store.finished()
    stored = store.stored()
    ever_run = store.rows_ever_run()
    reasons = {}
    for job in jobs:
        changed = changed_sources(job, finished.get(job.key, {}))
        changed += [os.path.relpath(f) for name in job.data_versions for f in causes.get(name, [])]
        if job.row not in ever_run and job.key not in stored:
            reasons[job.row] = NOT_RUN
        elif changed:
            reasons[job.row] = f"{changed[0]} changed"
        elif job.key not in stored:
            reasons[job.row] = "the code, its data, an option or a limit changed"
        elif job.key not in finished:
            reasons[job.row] = "the last try was a timeout or an error"
        elif job.algorithm.label in rerun:
            reasons[job.row] = "--rerun names the algorithm"
    return reasons


def dry_run(suite: Suite, reasons: Mapping[Row, str], may_borrow: bool) -> list[BlockPlan]:
    """Print the blocks of a suite and the `reasons` to compute its runs. Return the blocks."""
    times = _published_times()
    blocks = [_planned(name, jobs, times, reasons) for name, jobs in suite.blocks.items()]
    total = _planned("in all", suite.jobs, times, reasons)
    _print_table([*blocks, total])
    if total.timed_runs:
        print("Times are those of the published runs, without starting, building or the report.")
    if total.runs < sum(plan.runs for plan in blocks):
        print("A run that several blocks share is made once.")
    done = counted(total.done, "run", "is/are")
    print(f"{done} done, and {counted(total.to_compute, '', 'is/are')} to compute.")
    for reason, count in Counter(reasons.values()).most_common():
        print(f"  {count:,}: {one_line(reason)}")
    if may_borrow and reasons:
        print("Those that --references has are borrowed instead.")
    return blocks


def _print_table(plans: list[BlockPlan]) -> None:
    width = max(len(plan.block) for plan in plans)
    print(f"{'block':<{width}}  instances     runs  to compute  time of all on one core")
    for plan in plans:
        time = "unknown" if plan.timed_runs == 0 else _duration(plan.seconds)
        if 0 < plan.timed_runs < plan.runs:
            time += f" for {plan.timed_runs:,} of the runs"
        counts = f"{plan.instances:>9,}  {plan.runs:>7,}  {plan.to_compute:>10,}"
        print(f"{one_line(plan.block):<{width}}  {counts}  {time}")


def _planned(
    name: str, jobs: list[Job], published: dict[str, list[Record]], reasons: Mapping[Row, str]
) -> BlockPlan:
    known = []
    for job in jobs:
        method = job.algorithm
        if runs := published.get(_setting(job.instance.name, method.method, method.options)):
            known.append(_expected_seconds(runs, job.limits.seconds))
    to_compute = sum(job.row in reasons for job in jobs)
    return BlockPlan(
        block=name,
        instances=len({job.instance.name for job in jobs}),
        runs=len(jobs),
        timed_runs=len(known),
        seconds=sum(known),
        done=len(jobs) - to_compute,
        to_compute=to_compute,
    )


def _expected_seconds(runs: list[Record], limit: float) -> float:
    """Return the mean time of these runs. One that met a shorter limit may take all of this one."""
    alike = [run for run in runs if run["time_limit"] == limit] or runs
    times = []
    for run in alike:
        is_cut_short = run["time_limit_reached"] and run["time_limit"] < limit
        times.append(limit if is_cut_short else min(run["seconds"], limit))
    return statistics.fmean(times)


def _published_times() -> dict[str, list[Record]]:
    times = defaultdict(list)
    for run in published_runs():
        if run["seconds"] is not None:
            times[_setting(run["instance"], run["method"], run["options"])].append(run)
    return times


def _setting(instance: str, method: str, options: dict[str, Any]) -> str:
    """Name a run without its seed, since other seeds take about as long."""
    return json.dumps([re.sub(r" seed=\d+$", "", instance), method, options], sort_keys=True)


def _duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
