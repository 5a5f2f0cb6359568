"""The command `compare`, which runs every algorithm on one instance."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness.commands.attempts import Answer, Attempts, Interrupted
from harness.commands.solve import (
    check_plot,
    gap_in_percent,
    heading,
    plot,
    purchases,
    stray_output_to_stderr,
    strict_json,
    was_stopped_early,
    why_infeasible,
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
    instance: Instance, added: list[str], runner: Attempts, as_json: bool, image: Path | None
) -> int:
    """Run every algorithm and print the table. Return the exit code."""
    check_plot(instance, image)
    hindsight = wait_and_see(instance)
    # A reference needs these facts of a run, of which only the bound matters here.
    facts = {"instance": "", "instance_hash": "", "wait_and_see": hindsight}
    specs = _specs(instance, added)
    with stray_output_to_stderr():
        runs = with_references([facts | run for run in _runs(specs, instance, runner)])
    cheapest = _cheapest(runs)
    best = None if cheapest is None else cheapest["solution"]
    values = _values(runs, best, hindsight)
    print(_json(instance, runs, best, values) if as_json else _text(instance, runs, best, values))
    if cheapest is not None and image is not None:
        plot(instance, cheapest["algorithm"], cheapest["solution"], image)
        if not as_json:
            print(f"Plot: {image}")
    if any(run["interrupted"] for run in runs):
        return 130
    return int(best is None or any(run["status"] == "error" for run in runs))


def _specs(instance: Instance, added: list[str]) -> list[AlgorithmSpec]:
    kind = instance.matroid.kind
    ours = [algorithm_specs.specify(name, options_needed(name, kind)) for name in BUILT_IN]
    theirs = algorithm_specs.added_algorithms(added)
    return ours + [spec for spec in theirs if spec.label not in BUILT_IN]


def _cheapest(runs: list[Record]) -> Record | None:
    """Return the run with the best plan. Of equal ones, it is that which gave the bound."""

    def order(run: Record) -> tuple[float, bool]:
        return float(f"{run['cost']:.12g}"), run["algorithm"] != run["reference_source"]

    plans = [run for run in runs if run["status"] in ("optimal", "feasible")]
    return min(plans, key=order, default=None)


def _values(runs: list[Record], best: Solution | None, hindsight: float) -> dict[str, list[float]]:
    """Return the range of what planning saves, and of what knowing the scenario would save."""
    by_mean = next(run.get("cost", math.nan) for run in runs if run["algorithm"] == "mean-value")
    # The optimum lies between these two, which are equal once it is proven.
    least = runs[0]["reference"]
    most = math.inf if best is None else best.cost
    return {
        "value_of_stochastic_solution": [by_mean - most, by_mean - least],
        "value_of_perfect_information": [max(0.0, least - hindsight), max(0.0, most - hindsight)],
    }


def _runs(specs: list[AlgorithmSpec], instance: Instance, runner: Attempts) -> Iterator[Record]:
    """Yield each algorithm's run. After Ctrl-C, what is finished is still shown."""
    interrupted = False
    for spec in specs:
        run: Record = {"algorithm": spec.label, "status": "pending", "reason": _INTERRUPTED}
        try:
            run |= {} if interrupted else _figures(instance, runner.run(spec, instance))
        except KeyboardInterrupt as error:
            interrupted = True
            if isinstance(error, Interrupted):
                run |= _figures(instance, error.answer) | {"reason": _INTERRUPTED}
        except TimeoutError as error:
            run |= {"status": "timeout", "reason": str(error)}
        except (SolverError, InputError, InvalidSolution) as error:
            run |= {"status": "error", "reason": str(error)}
        yield run | {"interrupted": interrupted}


def _figures(instance: Instance, answer: Answer) -> Record:
    solution, seconds, interpreted = answer
    reason = "stopped by the time limit" if was_stopped_early(solution) else ""
    return {
        "status": solution.status,
        "cost": solution.cost,
        "lower_bound": solution.lower_bound,
        "seconds": seconds,
        "interpreted": interpreted,
        "solution": solution,
        "reason": why_infeasible(instance, solution) if solution.cost == math.inf else reason,
    }


def _json(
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


def _span(ends: list[float]) -> str:
    """Write a range, or one number if both its ends are the same."""
    texts = ["unknown" if math.isnan(end) else f"{end:.8g}" for end in ends]
    return " to ".join(dict.fromkeys(texts))


def _gap_and_saving(runs: list[Record], best: Solution) -> str:
    """Describe the best solution's gap to the reference, and its saving over buying nothing now."""
    gap = gap_in_percent(best.cost, min(best.cost, runs[0]["reference"]))
    text = f"The best solution costs {best.cost:.10g}, with a gap of {gap}."
    waiting = next(run.get("cost") for run in runs if run["algorithm"] == "wait")
    if waiting is None:
        return text
    if waiting == math.inf:
        return f"{text} Waiting is infeasible."
    saving = max(0.0, waiting - best.cost)
    share = saving / waiting if waiting else 0.0
    return f"{text} It saves {saving:.8g} ({share:.1%}) over waiting."


def _text(
    instance: Instance, runs: list[Record], best: Solution | None, values: dict[str, Any]
) -> str:
    width = 1 + max(len(run["algorithm"]) for run in runs)
    lines = [
        heading(instance),
        "",
        f"{'algorithm':<{width}}{'cost':>16}{'ratio':>10}{'seconds':>10}  status",
    ]
    for run in runs:
        figures = f"{'-':>16}{'-':>10}{'-':>10}"
        if "ratio" in run:
            figures = f"{run['cost']:>16.10g}{run['ratio']:>10.4f}{run['seconds']:>10.3f}"
        status = ": ".join(filter(None, [run["status"], one_line(run["reason"])]))
        mark = "*" if run.get("interpreted") else " "
        lines.append(f"{run['algorithm']:<{width}}{figures}{mark} {status}")
    if any(run.get("interpreted") for run in runs):
        lines.append(
            "* In the interpreter, to spare a wait. `stochmatroid compile` gives true times."
        )
    kind = "the proven optimum" if runs[0]["reference_kind"] == "optimum" else "a lower bound"
    source = runs[0]["reference_source"]
    stochastic = _span(values["value_of_stochastic_solution"])
    information = _span(values["value_of_perfect_information"])
    return "\n".join(
        [
            *lines,
            f"Ratios are against {kind}, {runs[0]['reference']:.10g}, from {source}.",
            *([] if best is None else [_gap_and_saving(runs, best)]),
            "",
            "No feasible plan was found." if best is None else purchases(instance, best),
            "",
            f"Value of the stochastic solution: {stochastic} (saved over planning for the mean)",
            f"Value of perfect information: {information} (saved by knowing the scenario)",
        ]
    )
