"""The command `evaluate`, which computes the cost of a given first-stage solution."""

import math
import os
from pathlib import Path

import numpy as np

from harness.commands.solve import (
    format_heading,
    format_purchases,
    infeasibility_reason,
    strict_json,
)
from harness.escaping import one_line
from stochmatroid import InputError, Instance, InvalidSolution, evaluate
from stochmatroid.arrays import Floats
from stochmatroid.evaluation import recourse_costs, weighted
from stochmatroid.formats.plans import parse_plan
from stochmatroid.formats.text import decode, prefix_errors, read_bytes

_TAIL_PROBABILITY = 0.05
_MAX_LISTED = 30


def read_first_stage(source: str, instance: Instance, by_label: bool) -> list[int]:
    """Read a first-stage solution from `source`, which is a file name or the solution itself."""
    if not (os.path.exists(source) or source.lower().endswith((".json", ".txt", ".csv"))):
        with prefix_errors("the solution"):
            return parse_plan(source, instance, by_label)
    content = read_bytes(Path(source))
    with prefix_errors(source):
        return parse_plan(decode(content, source), instance, by_label)


def format_evaluation(instance: Instance, first_stage: list[int], as_json: bool) -> str:
    """Evaluate a first-stage solution, and return its costs as text or JSON."""
    try:
        solution = evaluate(instance, first_stage)
    except InvalidSolution as error:
        raise InputError(str(error)) from None
    bought = np.array(solution.first_stage, np.int64)
    first_stage_cost = float(instance.first_stage[bought].sum())
    totals = first_stage_cost + recourse_costs(instance, bought)
    names = instance.scenario_names or [f"scenario {i}" for i in range(instance.scenarios)]
    tail = tail_mean(totals, instance.probabilities, _TAIL_PROBABILITY)
    if as_json:
        result = {
            "status": solution.status,
            "cost": solution.cost,
            "first_stage": solution.first_stage,
            "first_stage_labels": instance.labels_of(solution.first_stage),
            "first_stage_cost": first_stage_cost,
            "scenario_names": names,
            "probabilities": instance.probabilities,
            "scenario_costs": totals,
            "worst_5_percent": tail,
        }
        return strict_json(result)
    shown = np.sort(np.argsort(-totals, kind="stable")[:_MAX_LISTED])
    width = max(8, *(len(str(names[i])) for i in shown))
    lines = [format_heading(instance), format_purchases(instance, solution), ""]
    lines.append(f"{'scenario':<{width}}{'probability':>14}{'total cost':>16}")
    lines += [
        f"{one_line(str(names[i])):<{width}}{instance.probabilities[i]:>14.4g}{totals[i]:>16.10g}"
        for i in shown
    ]
    if len(shown) < instance.scenarios:
        lines.append(f"These are the {len(shown)} most expensive scenarios; --json lists them all.")
    if solution.cost == math.inf:
        return "\n".join([*lines, "", f"Infeasible: {infeasibility_reason(instance, solution)}."])
    summary = [f"Expected cost: {solution.cost:.10g}", f"Mean of the worst 5%: {tail:.10g}"]
    return "\n".join([*lines, "", *summary])


def tail_mean(costs: Floats, probabilities: Floats, fraction: float) -> float:
    """Return the mean cost in the worst `fraction` of outcomes (the conditional value at risk).

    A scenario on the boundary of the tail contributes only part of its probability.
    """
    order = np.argsort(-costs, kind="stable")
    weights = np.diff(np.minimum(np.cumsum(probabilities[order]), fraction), prepend=0)
    return float(weighted(weights, costs[order]).sum() / fraction)
