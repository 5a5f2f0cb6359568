"""The command `solve`, which runs one algorithm on one instance."""

import json
import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from harness.commands.algorithm_runner import (
    AlgorithmRunner,
    Interrupted,
    TimedSolution,
    interpret_if_tiny,
)
from harness.escaping import one_line
from harness.jobs.specs import AlgorithmSpec
from harness.results.references import ratio
from harness.suites import algorithm_specs
from stochmatroid import Instance, Solution
from stochmatroid.atomic import write_atomically
from stochmatroid.evaluation import recourse_costs
from stochmatroid.formats.json_instance import to_json_value

_MAX_LISTED = 200
_HOW_TO_IMPROVE = "For a better solution and bound, use --algorithm branch-bound --time-limit 60."


def solve(
    read: Callable[[], Instance],
    algorithm: str,
    options: dict[str, Any],
    runner: AlgorithmRunner,
    as_json: bool,
    image: Path | None,
) -> int:
    """Solve an instance, print the solution, and return the exit code."""
    with divert_stdout():
        spec, instance = algorithm_specs.specify(algorithm, options), read()
        check_plot(instance, image)
        with interpret_if_tiny(instance):
            try:
                result, code = runner.run_debuggable(spec, instance), 0
            except Interrupted as interruption:
                result, code = interruption.result, 130
    with interpret_if_tiny(instance):
        print((_format_json if as_json else _format_text)(spec, instance, result))
        write_plot(instance, spec.label, result.solution, image)
    return code


@contextmanager
def divert_stdout() -> Iterator[None]:
    """Redirect standard output to standard error, even for subprocesses and compiled code.

    This keeps the output of a user's algorithm or its solver out of the result.
    """
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(original, 1)
        os.close(original)


def _format_json(spec: AlgorithmSpec, instance: Instance, result: TimedSolution) -> str:
    solution = result.solution
    fields = {
        "algorithm": spec.method,
        "status": solution.status,
        "cost": solution.cost,
        "first_stage": solution.first_stage,
        "first_stage_labels": instance.labels_of(solution.first_stage),
        "lower_bound": solution.lower_bound,
        "seconds": result.seconds,
        "interpreted": result.interpreted,
        "details": solution.details,
        "history": solution.history,
    }
    return strict_json(fields)


def strict_json(result: Any) -> str:
    """Return `result` as standard JSON, with null in place of infinity and NaN."""
    text = json.dumps(result, default=to_json_value, skipkeys=True)
    return json.dumps(json.loads(text, parse_constant=lambda _: None))


def _format_text(spec: AlgorithmSpec, instance: Instance, result: TimedSolution) -> str:
    solution = result.solution
    summary = f"expected cost {solution.cost:.10g} ({', '.join(_qualifiers(solution))})"
    if solution.status == "infeasible":
        summary = f"infeasible, because {infeasibility_reason(instance, solution)},"
    remark = " (in the interpreter)" if result.interpreted else ""
    lines = [
        format_heading(instance),
        f"{spec.label}: {summary} in {result.seconds:.3g} s{remark}",
        format_purchases(instance, solution),
    ]
    if spec.method == "greedy" and solution.status == "feasible":
        lines.append(_HOW_TO_IMPROVE)
    return "\n".join(lines)


def _qualifiers(solution: Solution) -> list[str]:
    """Return the status, the bound with its gap, and why the algorithm stopped early."""
    qualifiers: list[str] = [solution.status]
    if solution.lower_bound is not None:
        qualifiers.append(f"lower bound {solution.lower_bound:.10g}")
        if solution.status == "feasible":
            qualifiers.append(f"gap {format_gap(solution.cost, solution.lower_bound)}")
    if solution.details.get("interrupted"):
        qualifiers.append("interrupted")
    elif was_stopped_early(solution):
        qualifiers.append("stopped by the time limit")
    return qualifiers


def was_stopped_early(solution: Solution) -> bool:
    """Return whether the time limit ended the run before the solution was proven optimal."""
    return bool(solution.details.get("time_limit_reached")) and solution.status != "optimal"


def format_gap(cost: float, bound: float) -> str:
    """Format the gap between a cost and a lower bound in percent. A small gap never rounds to 0."""
    gap = 100 * (ratio(cost, bound) - 1)
    if gap == math.inf:
        return "infinite"
    return f"{gap:.2g}%" if gap < 0.1 else f"{gap:.2f}%"


def infeasibility_reason(instance: Instance, solution: Solution) -> str:
    """Return why a solution has infinite cost."""
    bought = np.array(solution.first_stage, np.int64)
    if np.isinf(instance.first_stage[bought]).any():
        return "the solution buys an unavailable element"
    infeasible = np.flatnonzero(
        np.isinf(recourse_costs(instance, bought)) & (instance.probabilities > 0)
    )
    name = (
        instance.scenario_names[infeasible[0]]
        if instance.scenario_names
        else f"scenario {infeasible[0]}"
    )
    more = f" and {len(infeasible) - 1:,} more" if len(infeasible) > 1 else ""
    return one_line(f"the solution cannot be completed in {name}{more}")


def format_heading(instance: Instance) -> str:
    """Return a line with the name, matroid kind and size of an instance."""
    return one_line(
        f"{instance.name}: {instance.matroid.kind} matroid of rank {instance.rank:,}, "
        f"{instance.elements:,} elements, {instance.scenarios:,} scenarios"
    )


def format_purchases(instance: Instance, solution: Solution) -> str:
    """Return the text that lists the elements bought in the first stage."""
    bought = solution.first_stage
    if not bought:
        return "Buy nothing now."
    listed = bought[:_MAX_LISTED]
    lines = [f"Buy {len(bought):,} now, for {instance.first_stage[list(bought)].sum():.10g}:"]
    for element, label in zip(listed, instance.labels_of(listed), strict=True):
        name = " - ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        lines.append(
            f"  {one_line(name)}  (element {element}, cost {instance.first_stage[element]:g})"
        )
    if len(bought) > len(listed):
        lines.append(f"  and {len(bought) - len(listed):,} more; --json lists them all")
    return "\n".join(lines)


def check_plot(instance: Instance, image: Path | None) -> None:
    """Check before solving that the solution can be plotted.

    The plotting code is imported only if needed, because matplotlib is slow to load.
    """
    if image is not None:
        from harness.figures.plan_drawing import require_drawable_graph

        require_drawable_graph(instance, image.suffix[1:].lower())


def write_plot(instance: Instance, algorithm: str, solution: Solution, image: Path | None) -> None:
    """Plot a solution to the file `image`, unless that is None."""
    if image is not None:
        from harness.figures.plan_drawing import plan_image

        write_atomically(image, plan_image(instance, algorithm, solution, image.suffix[1:].lower()))
