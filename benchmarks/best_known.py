"""`make best-known`, which updates best-known.csv from an output folder or from long runs.

Usage: python -m benchmarks.best_known SECONDS [FOLDER]
"""

import sys
from pathlib import Path

from benchmarks import compact_models
from generators import generate
from harness import run_suite
from harness.jobs.instances import instance_hash
from harness.jobs.methods import BUILT_IN
from harness.results import store as stores
from harness.results.best_known import BEST_KNOWN, read_best_known, write_best_known
from harness.results.references import Record
from harness.suites.expansion import load_suite
from stochmatroid import InputError, Instance, InvalidSolution, evaluate, wait_and_see
from stochmatroid.solution import proves_optimal, refutes_bound

_COMPACT_MODEL = f"{compact_models.__file__}:solve_compact_model"
# A solution or bound replaces the best known only if it is better by more than this fraction.
_TOLERANCE = 1e-9


def update_best_known(runs: list[Record], path: Path = BEST_KNOWN) -> list[str]:
    """Update the table with the better solutions and bounds in `runs`, and return the changes.

    Every row is kept, even if the suite no longer lists its instance. Every solution is evaluated
    again. Bounds cannot be verified, so they are accepted only from the built-in methods and the
    compact models.
    """
    records = {record["instance"]: record for record in read_best_known(path).values()}
    before = dict(records)
    for job in load_suite("hard").jobs:
        if job.instance.name not in records:
            recipe = job.instance.recipe
            arguments = {
                "shape": recipe["shape"],
                "costs": recipe["costs"],
                "seed": job.instance.seed,
            }
            records[job.instance.name] = _initial_record(arguments | recipe["parameters"])
    for name, record in records.items():
        instance = generate(**record["generate"])
        for run in runs:
            if run.get("instance_hash") == record["instance_hash"] and "first_stage" in run:
                record = record | _solution_update(instance, record, run)
                record = record | _bound_update(record, run)
        if refutes_bound(record["cost"], record["lower_bound"]):
            raise InputError(
                f"{name}: a solution costs less than the lower bound, so the bound is invalid"
            )
        records[name] = record
    write_best_known(list(records.values()), path)
    return [
        f"{name}: cost {record['cost']:.10g}, bound {record['lower_bound']:.10g}"
        for name, record in records.items()
        if record != before.get(name)
    ]


def _initial_record(arguments: Record) -> Record:
    instance = generate(**arguments)
    return {
        "instance": instance.name,
        "generate": arguments,
        "instance_hash": instance_hash(instance),
        "cost": evaluate(instance, []).cost,
        "first_stage": [],
        "plan_by": "wait",
        "plan_seconds": 0.0,
        "lower_bound": wait_and_see(instance),
        "bound_by": "wait-and-see",
        "bound_seconds": 0.0,
    }


def _solution_update(instance: Instance, record: Record, run: Record) -> Record:
    """Return the fields to update if the run has a cheaper solution."""
    solution = evaluate(instance, run["first_stage"])
    if not solution.cost < record["cost"] * (1 - _TOLERANCE):
        return {}
    times_reached = (
        t for t, cost, _ in run.get("history", []) if cost <= solution.cost * (1 + _TOLERANCE)
    )
    return {
        "cost": solution.cost,
        "first_stage": list(solution.first_stage),
        "plan_by": run["algorithm"],
        "plan_seconds": round(next(times_reached, run["seconds"]), 3),
    }


def _bound_update(record: Record, run: Record) -> Record:
    """Return the fields to update if the run has a higher bound, or proves optimality faster."""
    bound = run["lower_bound"] or 0
    seconds = round(run["seconds"], 3)
    if proves_optimal(record["lower_bound"], record["cost"]):
        is_better = proves_optimal(bound, record["cost"]) and seconds < record["bound_seconds"]
    else:
        is_better = bound > record["lower_bound"] * (1 + _TOLERANCE)
    if not is_better or run["method"] not in (*BUILT_IN, _COMPACT_MODEL):
        return {}
    return {
        "lower_bound": run["lower_bound"],
        "bound_by": run["algorithm"],
        "bound_seconds": seconds,
    }


def read_results(folder: Path) -> list[Record]:
    """Return the results in an output folder's store."""
    if not stores.has_store(folder):
        raise InputError(
            f"{folder} has no {stores.FILE_NAME}, the file that contains the solutions"
        )
    with stores.reading(folder) as store:
        return store.records()


def _run_open_instances(seconds: float) -> list[Record]:
    """Run the exact methods and `greedy-ls` on the open instances, and return the results."""
    update_best_known([])
    built_in = [
        "branch-bound",
        {"name": "milp", "label": "milp", "solver": "highs"},
        {"name": "greedy-ls", "restarts": 1000},
    ]
    blocks = []
    for record in read_best_known().values():
        block = dict(record["generate"])
        block["seeds"] = [block.pop("seed")]
        has_model = block["shape"] in compact_models.SHAPES
        block["algorithms"] = (
            [*built_in, {"name": _COMPACT_MODEL, "label": "peer"}] if has_model else built_in
        )
        block["structure" if block["costs"] else "generator"] = block.pop("shape")
        if record["status"] == "open":
            blocks.append(block)
    suite = {"time_limit": seconds, "instances": blocks}
    run_suite(suite, folder := Path("results/best-known"), report=False)
    return read_results(folder)


if __name__ == "__main__":
    try:
        results = (
            read_results(Path(sys.argv[2]))
            if sys.argv[2:]
            else _run_open_instances(float(sys.argv[1]))
        )
        print(
            "\n".join(update_best_known(results)) or "No best-known solution or bound was improved."
        )
    except (InputError, InvalidSolution) as error:
        sys.exit(f"error: {error}. {BEST_KNOWN.name} was not changed.")
