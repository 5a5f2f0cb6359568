"""The command `saa`, which solves a problem by sample average approximation."""

from dataclasses import asdict
from functools import partial
from typing import Any

from joblib import cpu_count

from baselines.saa import SaaResult, saa
from harness.commands.algorithm_runner import open_runner
from harness.commands.solve import divert_stdout, format_purchases, strict_json
from harness.commands.status_line import status_line
from harness.jobs.specs import AlgorithmSpec
from stochmatroid import Distribution, Instance, Solution, evaluate


def run_saa(
    source: Distribution, spec: AlgorithmSpec, jobs: int | None, as_json: bool, **settings: Any
) -> str:
    """Run sample average approximation, and return its result as text or JSON."""
    with divert_stdout(), status_line(f"solving samples with {spec.label}"):
        result = saa(source, partial(_solve_sample, spec), jobs=jobs or cpu_count(), **settings)
    sample = source.sample(1)
    if as_json:
        labels = {"first_stage_labels": sample.labels_of(result.first_stage)}
        return strict_json({"algorithm": spec.label, **settings, **asdict(result), **labels})
    purchases = format_purchases(sample, evaluate(sample, result.first_stage))
    return "\n".join([purchases, "", *_format_estimates(result, settings["scenarios"])])


def _solve_sample(
    spec: AlgorithmSpec, sample: Instance, seed: int, time_limit: float | None = None
) -> Solution:
    with open_runner(time_limit, seed, 1) as runner:
        return runner.run_quietly(spec, sample).solution


def _format_estimates(result: SaaResult, scenarios: int) -> list[str]:
    if result.cost == float("inf"):
        return ["The solution cannot be completed in some scenario. Try a larger --scenarios."]
    (low, high), level = result.cost_interval, f"{100 * result.confidence:g}%"
    relative = f" ({result.gap_bound / result.cost:.2%} of its cost)" if result.cost else ""
    gap = f"at most {result.gap_bound:.4g} above the optimum{relative}"
    if result.exact:
        return [
            f"True cost of this solution: {result.cost:.6g} (exact).",
            f"It is {gap}. This bound is certain, because it uses all scenarios.",
        ]
    lines = [
        f"True cost of this solution: {result.cost:.6g} "
        f"({level} confidence interval {low:.6g} to {high:.6g})."
    ]
    if result.contradicted:
        return [*lines, "The test scenarios contradict the samples, so the gap is unknown."]
    lines += [
        f"With {level} confidence it is {gap}.",
        f"This bound is from {len(result.gaps)} independent samples of {scenarios} scenarios; "
        "larger samples tighten it.",
    ]
    if result.unproven:
        lines.append(
            f"For {result.unproven} of them the optimum was not proven, so the bound is valid "
            "but weaker."
        )
    return lines
