"""Rounds of subgradient steps on a whole reduced problem, with periodic rounding to solutions."""

import numpy as np

from baselines.search.bounds import Bounds
from baselines.search.dual import Dual
from baselines.search.heuristics.flips import offer_polished
from baselines.search.reduction.problem import ReducedProblem, scan_effort
from baselines.search.settings import (
    BRIEF_ASCENT,
    COARSE_ASCENT,
    FINAL_ASCENT,
    FULL_ASCENT,
    AscentSettings,
)
from stochmatroid.arrays import Flags, Floats, Indices, stable_argsort
from stochmatroid.compiling import calls
from stochmatroid.kernels.compiled import generic
from stochmatroid.kernels.protocol import Completions


def ascend_briefly(bounds: Bounds, dual: Dual) -> None:
    """Raise the bound, and stop early if progress is slow."""
    ascend(bounds, dual, COARSE_ASCENT if is_expensive(dual.problem) else BRIEF_ASCENT)


def ascend_further(bounds: Bounds, dual: Dual) -> None:
    """Continue a brief ascent with stricter stopping criteria."""
    if dual.step_size >= FINAL_ASCENT.min_step_size and not bounds.finished():
        ascend(bounds, dual, FINAL_ASCENT)


def ascend(bounds: Bounds, dual: Dual, settings: AscentSettings = FULL_ASCENT) -> None:
    """Raise the bound until a stopping criterion holds, and round solutions periodically."""
    problem = dual.problem
    if is_expensive(problem):
        dual.step_size = min(dual.step_size, settings.cautious_step_size)
    rounding_interval = _rounding_interval(bounds, problem, settings)
    dual.ascend(1, bounds.upper)
    bounds.raise_lower(dual.bound)
    if bounds.finished():
        return
    for round_index in range(settings.max_rounds):
        if round_index % rounding_interval == 0:
            offer_polished(
                bounds, problem, round_estimates(bounds, problem, dual.primal_estimates())
            )
        increase = _run_round(bounds, dual, settings)
        gap = bounds.upper - dual.bound
        if increase < settings.min_progress * dual.step_size * (gap + increase):
            dual.step_size *= settings.step_decay
        if bounds.finished() or dual.step_size < settings.min_step_size:
            break
        has_stalled = dual.step_size < settings.short_step and 0 < increase < settings.stall * gap
        is_near = gap <= settings.gap_tolerance * bounds.upper
        if dual.steps * problem.kernels.size > settings.min_work and (has_stalled or is_near):
            break


def _run_round(bounds: Bounds, dual: Dual, settings: AscentSettings) -> float:
    """Take one round of steps, and return the increase in the bound."""
    before = dual.bound
    stride = 10 if _step_work(dual.problem) < settings.quick_step else 1
    for _ in range(settings.steps_per_round // stride):
        if not bounds.finished():
            dual.ascend(stride, bounds.upper)
            bounds.raise_lower(dual.bound)
    return dual.bound - before


def is_expensive(problem: ReducedProblem) -> bool:
    """Return whether one subgradient step on this problem takes a large amount of work."""
    return _step_work(problem) > FULL_ASCENT.expensive_step


def _step_work(problem: ReducedProblem) -> float:
    return problem.kernels.size * scan_effort(problem.kernels, problem.blocks)


def _rounding_interval(bounds: Bounds, problem: ReducedProblem, settings: AscentSettings) -> int:
    """Return the number of rounds of steps between two roundings.

    Rounding works on the whole instance, and should take a small fraction of the time.
    """
    instance = bounds.instance
    gain_evaluations = instance.scenarios * (len(problem.candidates) + len(problem.fixed))
    work = gain_evaluations * instance.matroid.kernels.effort(instance.rank)
    return 1 + int(4 * work / (settings.steps_per_round * _step_work(problem)))


def round_estimates(bounds: Bounds, problem: ReducedProblem, estimates: Floats) -> Flags:
    """Visit the candidates by decreasing estimate, and buy each whose gain exceeds its cost."""
    order = stable_argsort(-estimates)
    state = bounds.recourse.after(problem.fixed)
    chosen = np.empty(len(order), bool)
    chosen[order] = _buy_profitable(
        state, bounds.recourse.first_stage_costs, problem.candidates[order]
    )
    return chosen


@generic
def _buy_profitable(state: Completions, first_stage_costs: Floats, order: Indices) -> Flags:
    chosen = np.zeros(len(order), np.bool_)
    for index, element in enumerate(order):
        if calls.gain(state, element) > first_stage_costs[element]:
            calls.buy(state, element)
            chosen[index] = True
    return chosen
