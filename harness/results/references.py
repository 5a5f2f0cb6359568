"""The reference value of each instance, and the ratio of each run to it."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from stochmatroid.solution import proves_optimal, refutes_bound

Record = dict[str, Any]
# An infeasible solution is also a result. Its cost and ratio are infinite, as is any mean that
# includes them.
SOLVED = ("optimal", "feasible", "infeasible")
# The source of the bound that every instance has.
WAIT_AND_SEE = "wait-and-see"
_INSTANCE_COLUMNS = ("matroid", "rank", "elements", "scenarios", "wait_and_see", "simple_cost")
_DIFFERENT_INSTANCES = (
    "runs with this instance name received different instances; a generator must take all its "
    "random numbers from its rng or seed. Correct it, or use a new output folder"
)


class Bound(NamedTuple):
    value: float
    # The algorithm or the table that provided the bound.
    source: str


def with_references(records: list[Record]) -> list[Record]:
    """Return copies of the records, with the columns for the reference and the ratio."""
    records = [dict(record) for record in records]
    by_instance = defaultdict(list)
    for record in records:
        by_instance[record["instance"]].append(record)
    for runs in by_instance.values():
        _add_reference(runs)
    return records


def ratio(cost: float, reference: float) -> float:
    """Return cost / reference. For a reference of 0, return 1 if the cost is 0, or else inf."""
    if reference > 0:
        return cost / reference
    return 1.0 if cost == 0 else math.inf


def _add_reference(runs: list[Record]) -> None:
    """Add the reference and the ratios to the runs of one instance, in place."""
    built = [run for run in runs if "instance_hash" in run]
    if not built:
        return
    for run in runs:
        run.update(
            {column: built[0].get(column) for column in _INSTANCE_COLUMNS if column not in run}
        )
    solved = [run for run in runs if run["status"] in SOLVED]
    if len({run["instance_hash"] for run in solved}) > 1:
        for run in solved:
            _mark_as_error(run, _DIFFERENT_INSTANCES)
        return

    best = min((run["cost"] for run in solved), default=math.inf)
    bounds = [Bound(built[0]["wait_and_see"], WAIT_AND_SEE), *_unrefuted_bounds(solved, best)]
    if reused := runs[0].get("borrowed"):
        _mark_refutations(solved, reused["value"])
        if not refutes_bound(best, reused["value"]):
            bounds.append(Bound(reused["value"], reused["source"]))
            # The other table's best solution may be cheaper than any found here.
            best = min(best, _best_cost_of(reused))
    _write_reference(runs, best, max(bounds))


def _unrefuted_bounds(solved: list[Record], best: float) -> list[Bound]:
    """Return the runs' bounds. A run whose bound is above the best cost becomes an error."""
    bounds = []
    for run in solved:
        claimed = run["lower_bound"]
        if claimed is None:
            continue
        if best < math.inf and refutes_bound(best, claimed):
            # The evaluator computed the cost, so the bound must be wrong.
            cheapest = next(other["algorithm"] for other in solved if other["cost"] == best)
            cost = f"the cost {best:.10g} of {cheapest}"
            _mark_as_error(
                run, f"{cost} is below the lower bound {claimed:.10g} that this run claimed"
            )
        else:
            bounds.append(Bound(claimed, run["algorithm"]))
    return bounds


def _mark_refutations(solved: list[Record], reused_bound: float) -> None:
    for run in solved:
        if refutes_bound(run["cost"], reused_bound):
            run["refuted"] = reused_bound


def _best_cost_of(reused: Record) -> float:
    """Return the cost of the best solution in the table from which a reference is reused."""
    if reused["kind"] == "optimum":
        return float(reused["value"])
    if reused["gap"] is None or reused["gap"] == math.inf:
        return math.inf
    return float(reused["value"] * (1 + reused["gap"]))


def _write_reference(runs: list[Record], best: float, bound: Bound) -> None:
    reference: Record
    if proves_optimal(bound.value, best):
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


def _mark_as_error(run: Record, reason: str) -> None:
    run["status"] = "error"
    run["reason"] = reason
