"""Lookup and timing of algorithms, and validation of their answers."""

import importlib
import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from generators.parameters import supplied_arguments
from harness.jobs.methods import BUILT_IN
from harness.jobs.specs import AlgorithmSpec
from harness.user_code import loading, programs
from stochmatroid import Instance, InvalidSolution, Solution, evaluate
from stochmatroid.clock import now
from stochmatroid.evaluation import first_stage_indices

_CLAIM_TOLERANCE = 1e-6


@cache
def built_in(method: str) -> Callable[..., Any]:
    """Import and return the function of a built-in algorithm."""
    module, _, name = BUILT_IN[method].function.partition(":")
    return getattr(importlib.import_module(module), name)  # type: ignore[no-any-return]


def _algorithm_function(algorithm: AlgorithmSpec) -> AbstractContextManager[Callable[..., Any]]:
    if algorithm.method in BUILT_IN:
        return nullcontext(built_in(algorithm.method))
    return loading.user_function(algorithm.method, algorithm.attachments)


def call(
    algorithm: AlgorithmSpec,
    instance: Instance,
    time_limit: float | None,
    seed: int,
    on_start: Callable[[bool], None] = lambda receives_limit: None,
) -> tuple[Any, float]:
    """Run an algorithm, and return its unchecked answer and its time, excluding compilation.

    `on_start` is called just before timing begins, with whether the algorithm receives the time
    limit.
    """
    if algorithm.method == programs.METHOD:
        folder = Path(algorithm.attachments.folder)
        return programs.run(algorithm.options, folder, instance, time_limit, seed, on_start)
    _ = instance.rank  # Cache the rank, so that it is not timed with the first algorithm.
    with _algorithm_function(algorithm) as function:
        rng = np.random.default_rng(seed)
        extra_arguments = supplied_arguments(function, time_limit=time_limit, seed=seed, rng=rng)
        on_start("time_limit" in extra_arguments)
        start = now()
        answer = function(instance, **algorithm.options, **extra_arguments)
        # A lazy answer, such as a generator, is evaluated here and must be timed too.
        if not isinstance(answer, Solution):
            answer = first_stage_indices(instance, answer)
        elif algorithm.method not in BUILT_IN:
            elements = first_stage_indices(instance, answer.first_stage)
            claims = answer.cost, answer.lower_bound, dict(answer.details), tuple(answer.history)
            answer = Solution(tuple(elements.tolist()), *claims)
        return answer, now() - start


def validate_answer(instance: Instance, answer: Any) -> Solution:
    """Validate and evaluate an answer, which is a `Solution` or the first-stage elements."""
    if not isinstance(answer, Solution):
        return evaluate(instance, answer)
    solution = evaluate(
        instance,
        answer.first_stage,
        lower_bound=answer.lower_bound,
        details=dict(answer.details),
        history=answer.history,
    )
    if not math.isclose(solution.cost, answer.cost, rel_tol=_CLAIM_TOLERANCE):
        raise InvalidSolution(
            f"the claimed cost is {answer.cost:.10g}, but this solution costs {solution.cost:.10g}"
        )
    return solution


def is_given_a_seed(algorithm: AlgorithmSpec) -> bool:
    """Return whether an algorithm receives a seed or a random number generator."""
    if algorithm.method == programs.METHOD:
        return any("{seed}" in word for word in algorithm.options[programs.METHOD])
    with _algorithm_function(algorithm) as function:
        return bool(supplied_arguments(function, seed=0, rng=0))
