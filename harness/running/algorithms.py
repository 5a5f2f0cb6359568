"""Algorithms by name, and the one way in which they are timed and their answers checked."""

import importlib
import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from generators.parameters import supplied
from harness.jobs.methods import BUILT_IN
from harness.jobs.specs import AlgorithmSpec
from harness.user_code import loading, programs
from stochmatroid import Instance, InvalidSolution, Solution, evaluate
from stochmatroid.clock import now
from stochmatroid.evaluation import listed_first_stage

_CLAIM_TOLERANCE = 1e-6


@cache
def built_in(method: str) -> Callable[..., Any]:
    module, _, name = BUILT_IN[method].function.partition(":")
    return getattr(importlib.import_module(module), name)  # type: ignore[no-any-return]


def _entered(algorithm: AlgorithmSpec) -> AbstractContextManager[Callable[..., Any]]:
    if algorithm.method in BUILT_IN:
        return nullcontext(built_in(algorithm.method))
    return loading.entered(algorithm.method, algorithm.attachments)


def call(
    algorithm: AlgorithmSpec,
    instance: Instance,
    time_limit: float | None,
    seed: int,
    starting: Callable[[bool], None] = lambda is_told_the_limit: None,
) -> tuple[Any, float]:
    """Return the algorithm's answer, unchecked, and its seconds without compilation."""
    if algorithm.method == programs.METHOD:
        folder = Path(algorithm.attachments.folder)
        return programs.run(algorithm.options, folder, instance, time_limit, seed, starting)
    _ = instance.rank  # Cached; the first algorithm should not pay for it.
    with _entered(algorithm) as function:
        rng = np.random.default_rng(seed)
        offers = supplied(function, time_limit=time_limit, seed=seed, rng=rng)
        starting("time_limit" in offers)
        start = now()
        answer = function(instance, **algorithm.options, **offers)
        # A lazy answer does its work only now, so the clock is still running.
        if not isinstance(answer, Solution):
            answer = listed_first_stage(instance, answer)
        elif algorithm.method not in BUILT_IN:
            elements = listed_first_stage(instance, answer.first_stage)
            claims = answer.cost, answer.lower_bound, dict(answer.details), tuple(answer.history)
            answer = Solution(tuple(elements.tolist()), *claims)
        return answer, now() - start


def audited(instance: Instance, answer: Any) -> Solution:
    """Price an answer again: a Solution, or just the elements to buy now."""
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
            f"the claimed cost is {answer.cost:.10g}, "
            f"but this first stage costs {solution.cost:.10g}"
        )
    return solution


def is_given_a_seed(algorithm: AlgorithmSpec) -> bool:
    if algorithm.method == programs.METHOD:
        return any("{seed}" in word for word in algorithm.options[programs.METHOD])
    with _entered(algorithm) as function:
        return bool(supplied(function, seed=0, rng=0))
