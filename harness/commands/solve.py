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

from harness.commands.attempts import Answer, Attempts, Interrupted, sparing_compilation
from harness.escaping import one_line
from harness.jobs.specs import AlgorithmSpec
from harness.results.references import ratio
from harness.suites import algorithm_specs
from stochmatroid import Instance, Solution
from stochmatroid.atomic import write_atomically
from stochmatroid.evaluation import recourse_costs
from stochmatroid.formats.json_instance import plain

_MOST_LISTED = 200
_HOW_TO_IMPROVE = "For a better solution and bound, use --algorithm branch-bound --time-limit 60."


def solve(
    read: Callable[[], Instance],
    algorithm: str,
    options: dict[str, Any],
    runner: Attempts,
    wants_json: bool,
    image: Path | None,
) -> int:
    with stray_output_to_stderr():
        spec, instance = algorithm_specs.specify(algorithm, options), read()
        check_plot(instance, image)
        with sparing_compilation(instance):
            try:
                answer, code = runner.run_debuggable(spec, instance), 0
            except Interrupted as interruption:
                answer, code = interruption.answer, 130
    with sparing_compilation(instance):
        print((_as_json if wants_json else _as_text)(spec, instance, answer))
        plot(instance, spec.label, answer.solution, image)
    return code


@contextmanager
def stray_output_to_stderr() -> Iterator[None]:
    """Keep standard output for the answer, whatever a user's algorithm or its solver prints."""
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(original, 1)
        os.close(original)


def _as_json(spec: AlgorithmSpec, instance: Instance, answer: Answer) -> str:
    solution = answer.solution
    result = {
        "algorithm": spec.method,
        "status": solution.status,
        "cost": solution.cost,
        "first_stage": solution.first_stage,
        "first_stage_labels": instance.labels_of(solution.first_stage),
        "lower_bound": solution.lower_bound,
        "seconds": answer.seconds,
        "interpreted": answer.interpreted,
        "details": solution.details,
        "history": solution.history,
    }
    return strict_json(result)


def strict_json(result: Any) -> str:
    """Write JSON with null for what it has no number for, such as an infinite cost."""
    text = json.dumps(result, default=plain, skipkeys=True)
    return json.dumps(json.loads(text, parse_constant=lambda _: None))


def _as_text(spec: AlgorithmSpec, instance: Instance, answer: Answer) -> str:
    solution = answer.solution
    result = f"expected cost {solution.cost:.10g} ({', '.join(_qualifiers(solution))})"
    if solution.status == "infeasible":
        result = f"infeasible, because {why_infeasible(instance, solution)},"
    where = " (in the interpreter)" if answer.interpreted else ""
    lines = [
        heading(instance),
        f"{spec.label}: {result} in {answer.seconds:.3g} s{where}",
        purchases(instance, solution),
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
            qualifiers.append(f"gap {gap_in_percent(solution.cost, solution.lower_bound)}")
    if solution.details.get("interrupted"):
        qualifiers.append("interrupted")
    elif was_stopped_early(solution):
        qualifiers.append("stopped by the time limit")
    return qualifiers


def was_stopped_early(solution: Solution) -> bool:
    """Return whether the time limit ended the run before the solution was proven optimal."""
    return bool(solution.details.get("time_limit_reached")) and solution.status != "optimal"


def gap_in_percent(cost: float, bound: float) -> str:
    """Format how far a cost is above a lower bound. A small gap is never rounded to 0."""
    gap = 100 * (ratio(cost, bound) - 1)
    if gap == math.inf:
        return "infinite"
    return f"{gap:.2g}%" if gap < 0.1 else f"{gap:.2f}%"


def why_infeasible(instance: Instance, solution: Solution) -> str:
    bought = np.array(solution.first_stage, np.int64)
    if np.isinf(instance.first_stage[bought]).any():
        return "the plan buys a closed element"
    stuck = np.flatnonzero(
        np.isinf(recourse_costs(instance, bought)) & (instance.probabilities > 0)
    )
    name = instance.scenario_names[stuck[0]] if instance.scenario_names else f"scenario {stuck[0]}"
    more = f" and {len(stuck) - 1:,} more" if len(stuck) > 1 else ""
    return one_line(f"the plan cannot be completed in {name}{more}")


def heading(instance: Instance) -> str:
    return one_line(
        f"{instance.name}: {instance.matroid.kind} matroid of rank {instance.rank:,}, "
        f"{instance.elements:,} elements, {instance.scenarios:,} scenarios"
    )


def purchases(instance: Instance, solution: Solution) -> str:
    bought = solution.first_stage
    if not bought:
        return "Buy nothing now."
    listed = bought[:_MOST_LISTED]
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
    """Check, before any solving, that the plan can be drawn.

    Drawing is imported only here, because matplotlib is slow to load.
    """
    if image is not None:
        from harness.figures.plan_drawing import drawable

        drawable(instance, image.suffix[1:].lower())


def plot(instance: Instance, algorithm: str, solution: Solution, image: Path | None) -> None:
    if image is not None:
        from harness.figures.plan_drawing import plan_image

        write_atomically(image, plan_image(instance, algorithm, solution, image.suffix[1:].lower()))
