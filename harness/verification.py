"""Verification of stored solutions, and comparison of local costs with published costs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from generators.networks import describe_storm_correction
from harness.jobs import instances
from harness.jobs.specs import Attachments, Job, Limits
from harness.results.references import SOLVED, Record
from harness.results.store import Store
from harness.running import building, pool
from harness.running.environment import environment
from harness.suites import algorithm_specs
from harness.suites.blocks import MIN_SETUP_LIMIT
from harness.suites.rebuilding import Copies, spec_of, with_stored_code
from harness.user_code import locations, pickling
from stochmatroid import InputError, Instance, InvalidSolution, Matroid, evaluate


class Outcome(Enum):
    """The result of checking one run. The value is the text that is printed."""

    CONFIRMED = "confirmed"
    REPRODUCED = "reproduced"
    REUSED = "reused"
    NO_SOLUTION = "without a solution"
    NO_PUBLISHED_COST = "without a published cost"
    NOT_RUN = "not run locally"
    NOT_REBUILT = "cannot be rebuilt"
    NOT_REPEATABLE = "cannot be run again"
    TIME_LIMITED = "changed by a time limit"
    DIFFERENT = "different"
    WRONG = "wrong"


@dataclass(frozen=True)
class Verdict:
    """The outcome of checking one run, with an optional explanation."""

    instance: str
    algorithm: str
    outcome: Outcome
    remark: str = ""

    @property
    def failed(self) -> bool:
        return self.outcome in (Outcome.WRONG, Outcome.DIFFERENT)


def verify_solutions(store: Store) -> Iterator[Verdict]:
    """Rebuild each instance, and evaluate every stored first-stage solution again."""
    by_instance = defaultdict(list)
    for record in store.records():
        if record.get("borrowed_from"):
            yield _verdict(record, Outcome.REUSED)
        elif record["status"] in SOLVED:
            by_instance[record["instance"]].append(record)
        else:
            remark = record["reason"] if record["status"] == "pending" else record["status"]
            yield _verdict(record, Outcome.NO_SOLUTION, remark)
    roots: Copies = {}
    for runs in by_instance.values():
        attachments = store.attachments(runs[0])
        if references := locations.references_in(runs[0]["recipe"]):
            try:
                placed = with_stored_code(references, attachments, roots)
                yield from pool.call_in_worker(
                    str([references, placed.root]), _verify_instance, runs, placed
                )
            except InputError as error:
                yield from (_verdict(run, Outcome.NOT_REBUILT, str(error)) for run in runs)
        else:
            yield from _verify_instance(runs, attachments)


def _verify_instance(runs: list[Record], attachments: Attachments) -> list[Verdict]:
    # A user's generator may read data that has since changed, which does not make a result wrong.
    failure = Outcome.NOT_REBUILT if locations.references_in(runs[0]["recipe"]) else Outcome.WRONG
    try:
        instance = building.build(runs[0]["recipe"], runs[0]["seed"], attachments)
    except Exception as error:  # A user's generator may raise anything.
        return [_verdict(run, failure, f"building the instance failed: {error}") for run in runs]
    rebuilt_hash, verdicts = instances.instance_hash(instance), []
    for run in runs:
        try:
            if run["instance_hash"] != rebuilt_hash:
                cause = _describe_correction(run, instance.matroid)
                cause = cause or _describe_version_changes(run.get("environment", {}))
                remark = f"the rebuilt instance differs from the one that was solved{cause}"
                verdicts.append(_verdict(run, failure, remark))
                continue
            _check_solution(run, instance, attachments)
            verdicts.append(_verdict(run, Outcome.CONFIRMED))
        except InvalidSolution as error:
            verdicts.append(_verdict(run, Outcome.WRONG, str(error)))
    return verdicts


def _check_solution(run: Record, instance: Instance, attachments: Attachments) -> None:
    solution = evaluate(instance, run["first_stage"], lower_bound=run["lower_bound"])
    if not _is_close(solution.cost, run["cost"]):
        raise InvalidSolution(f"its stored cost is {run['cost']!r}, but it costs {solution.cost!r}")
    if run["status"] == "optimal" and solution.status != "optimal":
        raise InvalidSolution("it is stored as optimal, but its lower bound does not prove this")
    if "test_cost" in run:
        test = building.out_of_sample(run["recipe"], run["seed"], attachments, run["first_stage"])
        if test is None or not _is_close(test.cost, run["test_cost"]):
            raise InvalidSolution(
                f"its test cost differs from the stored value {run['test_cost']!r}"
            )


def compare_costs(
    published: list[Record], local: list[Record], environments: Sequence[Record] = ()
) -> Iterator[Verdict]:
    """Yield a verdict for each published run, by comparing its cost with that of the local run.

    `environments` lists the software environments of the published runs.
    """
    local_runs = {(run["instance"], run["algorithm"], run.get("repeat", 0)): run for run in local}
    for expected in published:
        actual = local_runs.get((expected["instance"], expected["algorithm"], expected["repeat"]))
        if expected["cost"] is None:
            yield _verdict(expected, Outcome.NO_PUBLISHED_COST, expected["status"])
        elif actual is None or actual["status"] == "pending":
            yield _verdict(expected, Outcome.NOT_RUN)
        elif actual.get("borrowed_from") and not expected["borrowed_from"]:
            yield _verdict(expected, Outcome.REUSED)
        elif actual.get("cost") is not None and _is_close(actual["cost"], expected["cost"]):
            yield _verdict(expected, Outcome.REPRODUCED)
        else:
            yield _explain_difference(expected, actual, environments)


def _explain_difference(
    expected: Record, actual: Record, environments: Sequence[Record]
) -> Verdict:
    """Return the verdict on a cost that differs from the published one, with any known cause."""
    remark = f"published {expected['cost']!r}, local {actual.get('cost', actual.get('reason'))!r}"
    if expected["instance_hash"] not in ("", actual.get("instance_hash", "")):
        cause = _describe_correction(expected) or "".join(
            dict.fromkeys(map(_describe_version_changes, environments))
        )
        return _verdict(expected, Outcome.DIFFERENT, f"{remark}, on a different instance{cause}")
    if expected["time_limit_reached"] or actual["time_limit_reached"]:
        return _verdict(expected, Outcome.TIME_LIMITED, remark)
    return _verdict(expected, Outcome.DIFFERENT, remark)


def unrepeatable_reason(row: Record) -> str:
    """Return why a published run cannot be repeated, or an empty string if it can."""
    names = [row["method"], *locations.references_in(row["recipe"])]
    if pickled := [name for name in names if pickling.is_pickled(name)]:
        return (
            f"{pickled[0]} was a function given to run_suite, and runs.csv does not store its code"
        )
    return ""


def rebuild_jobs(published: list[Record], folder: Path) -> list[Job]:
    """Return the jobs that produced the published results. User files are found in `folder`."""
    jobs, specified = [], {}
    for row in published:
        if not row["recipe"] or not row["method"] or not row["time_limit"]:
            raise InputError(f"{row['instance']} cannot be run again: its recipe is missing")
        instance = spec_of(row, folder)
        if (key := str([row["method"], row["options"], row["algorithm"]])) not in specified:
            specified[key] = algorithm_specs.specify(
                row["method"], row["options"], folder, row["algorithm"]
            )
        limits = Limits(row["time_limit"], max(row["time_limit"], MIN_SETUP_LIMIT))
        jobs.append(Job(instance, specified[key], limits, repeat=row["repeat"]))
    return jobs


def _describe_correction(run: Record, matroid: Matroid | None = None) -> str:
    """Describe any correction to the storm costs of this run's network that changed its hash."""
    recipe = run["recipe"]
    if recipe.get("shape") != "network" or recipe.get("costs") != "storm":
        return ""
    cause = describe_storm_correction(str(recipe["parameters"]["network"]), matroid)
    return f" ({cause}; run it again)" if cause else ""


def _describe_version_changes(recorded: Record) -> str:
    """Describe the packages used to generate instances whose versions have changed."""
    current = environment()
    packages = ("stochmatroid", "numpy", "scipy", "topohub", "python")
    names = (name for name in packages if recorded.get(name, current[name]) != current[name])
    changes = ", ".join(f"{name} was {recorded[name]} and is now {current[name]}" for name in names)
    return f" ({changes})" if changes else ""


def _verdict(record: Record, outcome: Outcome, remark: str = "") -> Verdict:
    return Verdict(record["instance"], record["algorithm"], outcome, remark)


def _is_close(cost: float, other: float) -> bool:
    return math.isclose(cost, other, rel_tol=1e-9)
