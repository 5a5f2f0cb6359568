"""One algorithm on one instance, for `solve` and `compare`."""

import math
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from harness.commands.live import live_bounds
from harness.jobs.methods import BUILT_IN
from harness.jobs.specs import AlgorithmSpec, Attempt
from harness.running import algorithms
from harness.running.failures import FirstErrors, reason_for
from stochmatroid import InputError, Instance, InvalidSolution, Solution, evaluate, scenario_threads
from stochmatroid.clock import now
from stochmatroid.compiling.kernel import JIT_DISABLED, Allowance, interpreting_for
from stochmatroid.errors import SolverError
from stochmatroid.evaluation import independent_part

if TYPE_CHECKING:
    from harness.running.sandbox import Sandbox

# Below this many second-stage costs, starting threads takes longer than it saves.
_WORTH_THREADS = 500_000
# With more work than this, a compiled step or HiGHS may not notice Ctrl-C for over a second.
_SLOW_KERNEL_WORK = 3e6
_SLOW_HIGHS_WORK = 500
# Up to so many costs, a first answer comes sooner from the interpreter than from the compiler.
_TINY, _INTERPRETER_SECONDS = 150, 5.0


class Answer(NamedTuple):
    solution: Solution
    seconds: float
    # Some kernels ran in the interpreter, so the seconds say little about the algorithm.
    interpreted: bool


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped an anytime method, which had got this far."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


def sparing_compilation(instance: Instance) -> AbstractContextManager[Allowance]:
    return interpreting_for(_interpreter_seconds(instance, None))


class Attempts:
    """Under a time limit or on a large instance, algorithms run in a process that can be killed.

    A user's algorithm has such a process to itself, except in `run_debuggable`.
    """

    def __init__(self, time_limit: float | None, seed: int, threads: int | None) -> None:
        self._limit, self._seed, self._threads = time_limit, seed, threads
        self._sandbox: Sandbox | None = None
        self._errors = FirstErrors()

    def run_debuggable(self, spec: AlgorithmSpec, instance: Instance) -> Answer:
        """Run an algorithm like `run`, but a user's function without a limit in this process."""
        if self._limit is not None or spec.method in BUILT_IN:
            return self.run(spec, instance)
        from harness.commands.in_process import run_in_process

        return self._answer(spec, run_in_process(self._attempt(spec, instance)))

    def run(self, spec: AlgorithmSpec, instance: Instance) -> Answer:
        """Run an algorithm, and show its bounds as they move.

        It raises TimeoutError, SolverError, InvalidSolution or Interrupted.
        """
        start = now()
        with live_bounds(spec.label) as latest:
            try:
                return self.run_quietly(spec, instance)
            except KeyboardInterrupt:
                self.close()
                if not latest or latest[0].plan is None or spec.method not in BUILT_IN:
                    raise
                seconds, plan = now() - start, independent_part(instance, latest[0].plan)
                details = {"interrupted": True}
                best = evaluate(instance, plan, lower_bound=latest[0].bound, details=details)
                raise Interrupted(Answer(best, seconds, False)) from None

    def run_quietly(self, spec: AlgorithmSpec, instance: Instance) -> Answer:
        """Run an algorithm under the limit, without a status line."""
        patience = _interpreter_seconds(instance, self._limit)
        is_users = spec.method not in BUILT_IN
        is_watched = is_users or self._limit is not None or _may_ignore_ctrl_c(spec, instance)
        if os.name == "posix" and is_watched:
            return self._watched(self._attempt(spec, instance))
        with interpreting_for(patience) as allowance:
            return Answer(*self.run_here(spec, instance), allowance.used > 0 or JIT_DISABLED)

    def run_here(self, spec: AlgorithmSpec, instance: Instance) -> tuple[Solution, float]:
        with scenario_threads(self._threads or _threads_for(instance)):
            try:
                answer, seconds = algorithms.call(spec, instance, self._limit, self._seed)
            except (InputError, InvalidSolution, SolverError, TimeoutError, MemoryError):
                raise
            except Exception as error:
                raise SolverError(reason_for(error)) from None
            trusted = spec.method in BUILT_IN
            return answer if trusted else algorithms.audited(instance, answer), seconds

    def close(self) -> None:
        if self._sandbox is not None:
            self._sandbox.close()

    def _attempt(self, spec: AlgorithmSpec, instance: Instance) -> Attempt:
        threads = self._threads or _threads_for(instance)
        patience = _interpreter_seconds(instance, self._limit)
        return Attempt(spec, instance, self._limit, self._seed, threads, patience)

    def _watched(self, attempt: Attempt) -> Answer:
        from harness.jobs.sources import installed_code
        from harness.running.sandbox import Sandbox

        is_users = attempt.algorithm.method not in BUILT_IN
        if is_users:
            self.close()
        if self._sandbox is None or not self._sandbox.alive:
            self._sandbox = Sandbox(is_users, at_a_terminal=True)
        outcome: dict[str, Any] = self._sandbox.run(attempt, installed_code())
        if is_users:
            self.close()
        return self._answer(attempt.algorithm, outcome)

    def _answer(self, spec: AlgorithmSpec, outcome: dict[str, Any]) -> Answer:
        """Return the answer in an outcome, or print its traceback and raise its error."""
        self._errors.report(outcome, spec.method)
        if outcome["status"] == "timeout":
            raise TimeoutError(outcome["reason"])
        if outcome["status"] == "error":
            raise (InputError if outcome.get("bad_input") else SolverError)(outcome["reason"])
        fields = (
            outcome[key] for key in ("first_stage", "cost", "lower_bound", "details", "history")
        )
        return Answer(Solution(*fields), outcome["seconds"], outcome["interpreted"])


@contextmanager
def attempts(time_limit: float | None, seed: int, threads: int | None = None) -> Iterator[Attempts]:
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit is {time_limit}; it must be 0 seconds or more")
    runner = Attempts(None if time_limit == math.inf else time_limit, seed, threads)
    try:
        yield runner
    finally:
        runner.close()


def _threads_for(instance: Instance) -> int:
    if instance.second_stage.size < _WORTH_THREADS:
        return 1
    from joblib import cpu_count  # It respects affinity and a container's quota.

    return int(cpu_count())


def _interpreter_seconds(instance: Instance, time_limit: float | None) -> float:
    """Return how long kernels may run uncompiled.

    It is 0 for a large instance, and under a limit that the interpreter could be the one to break.
    """
    hurried = time_limit is not None and time_limit < 4 * _INTERPRETER_SECONDS
    return 0.0 if hurried or instance.second_stage.size > _TINY else _INTERPRETER_SECONDS


def _may_ignore_ctrl_c(spec: AlgorithmSpec, instance: Instance) -> bool:
    work = instance.second_stage.size * instance.matroid.kernels.effort(instance.rank)
    uses_highs = spec.method in BUILT_IN and BUILT_IN[spec.method].uses_highs
    return work > (_SLOW_HIGHS_WORK if uses_highs else _SLOW_KERNEL_WORK)
