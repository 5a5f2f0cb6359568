"""The command `compare`, which runs every algorithm on one instance."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness.commands.algorithm_runner import AlgorithmRunner, Interrupted, TimedSolution
from harness.commands.solve import (
    check_plot,
    divert_stdout,
    format_gap,
    format_heading,
    format_purchases,
    infeasibility_reason,
    strict_json,
    was_stopped_early,
    write_plot,
)
from harness.escaping import one_line
from harness.jobs.methods import BUILT_IN, options_needed
from harness.jobs.specs import AlgorithmSpec
from harness.results.references import Record, with_references
from harness.suites import algorithm_specs
from stochmatroid import InputError, Instance, InvalidSolution, Solution, wait_and_see
from stochmatroid.errors import SolverError

_INTERRUPTED = "interrupted"


def compare(
    instance: Instance, added: list[str], runner: AlgorithmRunner, as_json: bool, image: Path | None
) -> int:
    """Run every algorithm, print the comparison, and return the exit code."""
    check_plot(instance, image)
    wait_and_see_bound = wait_and_see(instance)
    # `with_references` requires these fields, although only the bound matters here.
    common_fields = {"instance": "", "instance_hash": "", "wait_and_see": wait_and_see_bound}
    specs = _select_algorithms(instance, added)
    with divert_stdout():
        runs = with_references([common_fields | run for run in _run_all(specs, instance, runner)])
    best_run = _best_run(runs)
    best = None if best_run is None else best_run["solution"]
    values = _value_ranges(runs, best, wait_and_see_bound)
    print(
        _format_json(instance, runs, best, values)
        if as_json
        else _format_text(instance, runs, best, values)
    )
    if best_run is not None and image is not None:
        write_plot(instance, best_run["algorithm"], best_run["solution"], image)
        if not as_json:
            print(f"Plot: {image}")
    if any(run["interrupted"] for run in runs):
        return 130
    return int(best is None or any(run["status"] == "error" for run in runs))


def _select_algorithms(instance: Instance, added: list[str]) -> list[AlgorithmSpec]:
    kind = instance.matroid.kind
    built_in = [algorithm_specs.specify(name, options_needed(name, kind)) for name in BUILT_IN]
    additional = algorithm_specs.added_algorithms(added)
    return built_in + [spec for spec in additional if spec.label not in BUILT_IN]


def _best_run(runs: list[Record]) -> Record | None:
    """Return the run with the lowest cost. Ties go to the run that provided the reference."""

    def sort_key(run: Record) -> tuple[float, bool]:
        return float(f"{run['cost']:.12g}"), run["algorithm"] != run["reference_source"]

    feasible = [run for run in runs if run["status"] in ("optimal", "feasible")]
    return min(feasible, key=sort_key, default=None)


def _value_ranges(
    runs: list[Record], best: Solution | None, wait_and_see_bound: float
) -> dict[str, list[float]]:
    """Return intervals for the values of the stochastic solution and of perfect information."""
    mean_value_cost = next(
        run.get("cost", math.nan) for run in runs if run["algorithm"] == "mean-value"
    )
    # These bounds on the optimum are equal if it is proven.
    lower = runs[0]["reference"]
    upper = math.inf if best is None else best.cost
    return {
        "value_of_stochastic_solution": [mean_value_cost - upper, mean_value_cost - lower],
        "value_of_perfect_information": [
            max(0.0, lower - wait_and_see_bound),
            max(0.0, upper - wait_and_see_bound),
        ],
    }


def _run_all(
    specs: list[AlgorithmSpec], instance: Instance, runner: AlgorithmRunner
) -> Iterator[Record]:
    """Yield the result of each algorithm. After Ctrl-C, the remaining ones are pending."""
    interrupted = False
    for spec in specs:
        run: Record = {"algorithm": spec.label, "status": "pending", "reason": _INTERRUPTED}
        try:
            run |= {} if interrupted else _result_fields(instance, runner.run(spec, instance))
        except KeyboardInterrupt as error:
            interrupted = True
            if isinstance(error, Interrupted):
                run |= _result_fields(instance, error.result) | {"reason": _INTERRUPTED}
        except TimeoutError as error:
            run |= {"status": "timeout", "reason": str(error)}
        except (SolverError, InputError, InvalidSolution) as error:
            run |= {"status": "error", "reason": str(error)}
        yield run | {"interrupted": interrupted}


def _result_fields(instance: Instance, result: TimedSolution) -> Record:
    solution, seconds, interpreted = result
    reason = "stopped by the time limit" if was_stopped_early(solution) else ""
    return {
        "status": solution.status,
        "cost": solution.cost,
        "lower_bound": solution.lower_bound,
        "seconds": seconds,
        "interpreted": interpreted,
        "solution": solution,
        "reason": infeasibility_reason(instance, solution) if solution.cost == math.inf else reason,
    }


def _format_json(
    instance: Instance, runs: list[Record], best: Solution | None, values: dict[str, Any]
) -> str:
    keys = (
        "algorithm",
        "status",
        "cost",
        "ratio",
        "lower_bound",
        "seconds",
        "interpreted",
        "reason",
    )
    result = {
        "reference": runs[0]["reference"],
        "reference_kind": runs[0]["reference_kind"],
        "reference_source": runs[0]["reference_source"],
        "runs": [{key: run.get(key) for key in keys} for run in runs],
        "first_stage": best and best.first_stage,
        "first_stage_labels": best and instance.labels_of(best.first_stage),
    }
    return strict_json(result | values)


def _format_range(ends: list[float]) -> str:
    """Format a range, or a single number if both ends are equal."""
    texts = ["unknown" if math.isnan(end) else f"{end:.8g}" for end in ends]
    return " to ".join(dict.fromkeys(texts))


def _format_gap_and_saving(runs: list[Record], best: Solution) -> str:
    """Describe the best solution's gap to the reference, and its saving over `wait`."""
    gap = format_gap(best.cost, min(best.cost, runs[0]["reference"]))
    text = f"The best solution costs {best.cost:.10g}, with a gap of {gap}."
    wait_cost = next(run.get("cost") for run in runs if run["algorithm"] == "wait")
    if wait_cost is None:
        return text
    if wait_cost == math.inf:
        return f"{text} Waiting is infeasible."
    saving = max(0.0, wait_cost - best.cost)
    fraction = saving / wait_cost if wait_cost else 0.0
    return f"{text} It saves {saving:.8g} ({fraction:.1%}) over waiting."


def _format_text(
    instance: Instance, runs: list[Record], best: Solution | None, values: dict[str, Any]
) -> str:
    width = 1 + max(len(run["algorithm"]) for run in runs)
    lines = [
        format_heading(instance),
        "",
        f"{'algorithm':<{width}}{'cost':>16}{'ratio':>10}{'seconds':>10}  status",
    ]
    for run in runs:
        numbers = f"{'-':>16}{'-':>10}{'-':>10}"
        if "ratio" in run:
            numbers = f"{run['cost']:>16.10g}{run['ratio']:>10.4f}{run['seconds']:>10.3f}"
        status = ": ".join(filter(None, [run["status"], one_line(run["reason"])]))
        mark = "*" if run.get("interpreted") else " "
        lines.append(f"{run['algorithm']:<{width}}{numbers}{mark} {status}")
    if any(run.get("interpreted") for run in runs):
        lines.append(
            "* Interpreted to avoid compilation. Run `stochmatroid compile` for accurate times."
        )
    kind = "the proven optimum" if runs[0]["reference_kind"] == "optimum" else "a lower bound"
    source = runs[0]["reference_source"]
    stochastic = _format_range(values["value_of_stochastic_solution"])
    information = _format_range(values["value_of_perfect_information"])
    return "\n".join(
        [
            *lines,
            f"Ratios are against {kind}, {runs[0]['reference']:.10g}, from {source}.",
            *([] if best is None else [_format_gap_and_saving(runs, best)]),
            "",
            "No feasible solution was found." if best is None else format_purchases(instance, best),
            "",
            f"Value of the stochastic solution: {stochastic} (saving over the mean-value solution)",
            f"Value of perfect information: {information} (saving if the scenario were known)",
        ]
    )
