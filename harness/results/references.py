"""Gives each instance one reference, and each run its ratio to it."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from stochmatroid.solution import proves, refutes

Record = dict[str, Any]
# An infeasible plan is an answer too. Its cost and ratio are infinite, and so is any mean of them.
SOLVED = ("optimal", "feasible", "infeasible")
# The source of the bound that every instance has.
WAIT_AND_SEE = "wait-and-see"
_FACTS = ("matroid", "rank", "elements", "scenarios", "wait_and_see", "simple_cost")
_DIFFERENT_INSTANCES = (
    "runs under this name saw different instances; a generator must draw from its rng or seed "
    "alone. Mend it, or use a new output folder"
)


class Bound(NamedTuple):
    value: float
    # The algorithm, or the table, that gave it.
    source: str


def with_references(records: list[Record]) -> list[Record]:
    """Return copies of the records, with the columns for the reference and the ratio."""
    records = [dict(record) for record in records]
    by_instance = defaultdict(list)
    for record in records:
        by_instance[record["instance"]].append(record)
    for runs in by_instance.values():
        _refer(runs)
    return records


def ratio(cost: float, reference: float) -> float:
    if reference > 0:
        return cost / reference
    return 1.0 if cost == 0 else math.inf


def _refer(runs: list[Record]) -> None:
    """Write the reference, and each ratio to it, into the runs of one instance."""
    built = [run for run in runs if "instance_hash" in run]
    if not built:
        return
    for run in runs:
        run.update({fact: built[0].get(fact) for fact in _FACTS if fact not in run})
    solved = [run for run in runs if run["status"] in SOLVED]
    if len({run["instance_hash"] for run in solved}) > 1:
        for run in solved:
            _fail(run, _DIFFERENT_INSTANCES)
        return

    best = min((run["cost"] for run in solved), default=math.inf)
    bounds = [Bound(built[0]["wait_and_see"], WAIT_AND_SEE), *_unrefuted_bounds(solved, best)]
    if lent := runs[0].get("borrowed"):
        _mark_refutations(solved, lent["value"])
        if not refutes(best, lent["value"]):
            bounds.append(Bound(lent["value"], lent["source"]))
            # Its best plan counts too, where ours are worse.
            best = min(best, _best_cost_of(lent))
    _write_reference(runs, best, max(bounds))


def _unrefuted_bounds(solved: list[Record], best: float) -> list[Bound]:
    """Return the runs' bounds. A run whose bound is above the best cost becomes an error."""
    bounds = []
    for run in solved:
        claimed = run["lower_bound"]
        if claimed is None:
            continue
        if best < math.inf and refutes(best, claimed):
            # The cost went through the evaluator, so it is the bound that is wrong.
            cheapest = next(other["algorithm"] for other in solved if other["cost"] == best)
            cost = f"the cost {best:.10g} of {cheapest}"
            _fail(run, f"{cost} is below the lower bound {claimed:.10g} claimed here")
        else:
            bounds.append(Bound(claimed, run["algorithm"]))
    return bounds


def _mark_refutations(solved: list[Record], borrowed: float) -> None:
    for run in solved:
        if refutes(run["cost"], borrowed):
            run["refuted"] = borrowed


def _best_cost_of(lent: Record) -> float:
    """Return the cost of the best plan in the table that lent a reference."""
    if lent["kind"] == "optimum":
        return float(lent["value"])
    if lent["gap"] is None or lent["gap"] == math.inf:
        return math.inf
    return float(lent["value"] * (1 + lent["gap"]))


def _write_reference(runs: list[Record], best: float, bound: Bound) -> None:
    reference: Record
    if proves(bound.value, best):
        reference = {"reference": best, "reference_kind": "optimum", "gap": 0.0}
    else:
        gap = ratio(best, bound.value) - 1
        reference = {"reference": bound.value, "reference_kind": "bound", "gap": gap}
    if best == math.inf:
        reference["gap"] = None
    for run in runs:
        run.update(reference, reference_source=bound.source)
        if run["status"] in SOLVED:
            run["ratio"] = ratio(run["cost"], run["reference"])


def _fail(run: Record, reason: str) -> None:
    run["status"] = "error"
    run["reason"] = reason
