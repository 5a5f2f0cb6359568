"""Checks stored solutions, and whether published costs can be had again."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from generators.networks import correction_to
from harness.jobs import instances
from harness.jobs.specs import Attachments, Job, Limits
from harness.results.references import SOLVED, Record
from harness.results.store import Store
from harness.running import building, pool
from harness.running.environment import environment
from harness.suites import algorithm_specs
from harness.suites.blocks import LEAST_SETUP_LIMIT
from harness.suites.rebuilding import Copies, spec_of, with_stored_code
from harness.user_code import pickling, places
from stochmatroid import InputError, Instance, InvalidSolution, Matroid, evaluate


class Outcome(Enum):
    """The result of checking one run. The value is the text that is printed."""

    CONFIRMED = "confirmed"
    REPRODUCED = "reproduced"
    REUSED = "borrowed"
    NO_SOLUTION = "without a solution"
    NO_PUBLISHED_COST = "without a published cost"
    NOT_RUN = "not run here"
    NOT_REBUILT = "cannot be rebuilt"
    NOT_REPEATABLE = "cannot be run again"
    TIME_LIMITED = "changed by a time limit"
    DIFFERENT = "different"
    WRONG = "wrong"


@dataclass(frozen=True)
class Verdict:
    instance: str
    algorithm: str
    outcome: Outcome
    remark: str = ""

    @property
    def failed(self) -> bool:
        return self.outcome in (Outcome.WRONG, Outcome.DIFFERENT)


def reprice(store: Store) -> Iterator[Verdict]:
    """Rebuild each instance, and put every stored first stage through the evaluator."""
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
        if references := places.references_in(runs[0]["recipe"]):
            try:
                placed = with_stored_code(references, attachments, roots)
                yield from pool.ask(str([references, placed.root]), _repriced, runs, placed)
            except InputError as error:
                yield from (_verdict(run, Outcome.NOT_REBUILT, str(error)) for run in runs)
        else:
            yield from _repriced(runs, attachments)


def _repriced(runs: list[Record], attachments: Attachments) -> list[Verdict]:
    # A user's generator may read data that has changed since, which says nothing against a row.
    failure = Outcome.NOT_REBUILT if places.references_in(runs[0]["recipe"]) else Outcome.WRONG
    try:
        instance = building.build(runs[0]["recipe"], runs[0]["seed"], attachments)
    except Exception as error:  # A user's generator may raise anything.
        return [_verdict(run, failure, f"building it failed: {error}") for run in runs]
    rebuilt, verdicts = instances.instance_hash(instance), []
    for run in runs:
        try:
            if run["instance_hash"] != rebuilt:
                cause = _corrected(run, instance.matroid)
                cause = cause or _other_versions(run.get("environment", {}))
                remark = f"the rebuilt instance is not the one that was solved{cause}"
                verdicts.append(_verdict(run, failure, remark))
                continue
            _check(run, instance, attachments)
            verdicts.append(_verdict(run, Outcome.CONFIRMED))
        except InvalidSolution as error:
            verdicts.append(_verdict(run, Outcome.WRONG, str(error)))
    return verdicts


def _check(run: Record, instance: Instance, attachments: Attachments) -> None:
    solution = evaluate(instance, run["first_stage"], lower_bound=run["lower_bound"])
    if not _same(solution.cost, run["cost"]):
        raise InvalidSolution(f"stored as {run['cost']!r}, but costs {solution.cost!r}")
    if run["status"] == "optimal" and solution.status != "optimal":
        raise InvalidSolution("stored as optimal without a bound that proves it")
    if "test_cost" in run:
        test = building.out_of_sample(run["recipe"], run["seed"], attachments, run["first_stage"])
        if test is None or not _same(test.cost, run["test_cost"]):
            raise InvalidSolution(f"its test cost is not {run['test_cost']!r}")


def compare_costs(
    published: list[Record], fresh: list[Record], environments: Sequence[Record] = ()
) -> Iterator[Verdict]:
    """Say which published costs the fresh runs reproduce.

    `environments` are those that the published runs were made in.
    """
    fresh_runs = {(run["instance"], run["algorithm"], run.get("repeat", 0)): run for run in fresh}
    for listed in published:
        here = fresh_runs.get((listed["instance"], listed["algorithm"], listed["repeat"]))
        if listed["cost"] is None:
            yield _verdict(listed, Outcome.NO_PUBLISHED_COST, listed["status"])
        elif here is None or here["status"] == "pending":
            yield _verdict(listed, Outcome.NOT_RUN)
        elif here.get("borrowed_from") and not listed["borrowed_from"]:
            yield _verdict(listed, Outcome.REUSED)
        elif here.get("cost") is not None and _same(here["cost"], listed["cost"]):
            yield _verdict(listed, Outcome.REPRODUCED)
        else:
            yield _difference(listed, here, environments)


def _difference(listed: Record, here: Record, environments: Sequence[Record]) -> Verdict:
    """Explain why a cost is not the published one, as far as that can be told."""
    remark = f"published {listed['cost']!r}, here {here.get('cost', here.get('reason'))!r}"
    if listed["instance_hash"] not in ("", here.get("instance_hash", "")):
        cause = _corrected(listed) or "".join(dict.fromkeys(map(_other_versions, environments)))
        return _verdict(listed, Outcome.DIFFERENT, f"{remark}, on a different instance{cause}")
    if listed["time_limit_reached"] or here["time_limit_reached"]:
        return _verdict(listed, Outcome.TIME_LIMITED, remark)
    return _verdict(listed, Outcome.DIFFERENT, remark)


def why_not_repeatable(row: Record) -> str:
    names = [row["method"], *places.references_in(row["recipe"])]
    if pickled := [name for name in names if pickling.is_pickled(name)]:
        return f"{pickled[0]} was a function given to run_suite, and a table does not hold its code"
    return ""


def jobs_for(published: list[Record], folder: Path) -> list[Job]:
    """Return the jobs behind published rows. Users' files are looked for in `folder`."""
    jobs, specified = [], {}
    for row in published:
        if not row["recipe"] or not row["method"] or not row["time_limit"]:
            raise InputError(f"{row['instance']} cannot be run again: its recipe is missing")
        instance = spec_of(row, folder)
        if (key := str([row["method"], row["options"], row["algorithm"]])) not in specified:
            specified[key] = algorithm_specs.specify(
                row["method"], row["options"], folder, row["algorithm"]
            )
        limits = Limits(row["time_limit"], max(row["time_limit"], LEAST_SETUP_LIMIT))
        jobs.append(Job(instance, specified[key], limits, repeat=row["repeat"]))
    return jobs


def _corrected(run: Record, matroid: Matroid | None = None) -> str:
    recipe = run["recipe"]
    if recipe.get("shape") != "network" or recipe.get("costs") != "storm":
        return ""
    cause = correction_to(str(recipe["parameters"]["network"]), matroid)
    return f" ({cause}; run it again)" if cause else ""


def _other_versions(then: Record) -> str:
    """Return the libraries that instances are drawn with, where they differ from those in use."""
    now = environment()
    drawn_with = ("stochmatroid", "numpy", "scipy", "topohub", "python")
    names = (name for name in drawn_with if then.get(name, now[name]) != now[name])
    changes = ", ".join(f"{name} {then[name]} then and {now[name]} now" for name in names)
    return f" ({changes})" if changes else ""


def _verdict(record: Record, outcome: Outcome, remark: str = "") -> Verdict:
    return Verdict(record["instance"], record["algorithm"], outcome, remark)


def _same(cost: float, other: float) -> bool:
    return math.isclose(cost, other, rel_tol=1e-9)
