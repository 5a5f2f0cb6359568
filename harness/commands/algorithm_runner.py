"""Execution of one algorithm on one instance, for the commands that do not run a suite."""

import math
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from harness.commands.status_line import live_bounds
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
_MIN_COSTS_FOR_THREADS = 500_000
# With more work than this, a compiled kernel or HiGHS may ignore Ctrl-C for over a second.
_SLOW_KERNEL_WORK = 3e6
_SLOW_HIGHS_WORK = 500
# Up to this many second-stage costs, interpreting the kernels is faster than compiling them.
_MAX_INTERPRETED_COSTS = 150
_INTERPRETER_SECONDS = 5.0


class TimedSolution(NamedTuple):
    """A solution and the time that its algorithm took."""

    solution: Solution
    seconds: float
    # Whether some kernels ran in the interpreter, which makes the time unrepresentative.
    interpreted: bool


class Interrupted(KeyboardInterrupt):
    """Raised when Ctrl-C stops an anytime method. `result` holds the incumbent."""

    def __init__(self, result: TimedSolution) -> None:
        self.result = result


def interpret_if_tiny(instance: Instance) -> AbstractContextManager[Allowance]:
    """Return a context in which a tiny instance is solved without waiting for compilation."""
    return interpreting_for(_interpreter_seconds(instance, None))


class AlgorithmRunner:
    """A runner for single algorithms, with a common time limit, seed and thread count.

    With a time limit or on a large instance, algorithms run in a worker process that can be killed.
    A user's algorithm gets its own worker, except in `run_debuggable`.
    """

    def __init__(self, time_limit: float | None, seed: int, threads: int | None) -> None:
        self._limit, self._seed, self._threads = time_limit, seed, threads
        self._sandbox: Sandbox | None = None
        self._errors = FirstErrors()

    def run_debuggable(self, spec: AlgorithmSpec, instance: Instance) -> TimedSolution:
        """Behave like `run`, but run a user's function in this process if there is no limit."""
        if self._limit is not None or spec.method in BUILT_IN:
            return self.run(spec, instance)
        from harness.commands.in_process import run_in_process

        return self._unpack_outcome(spec, run_in_process(self._make_attempt(spec, instance)))

    def run(self, spec: AlgorithmSpec, instance: Instance) -> TimedSolution:
        """Run an algorithm, and show its cost and lower bound in a status line.

        May raise TimeoutError, SolverError, InputError, InvalidSolution or Interrupted.
        """
        start = now()
        with live_bounds(spec.label) as latest:
            try:
                return self.run_quietly(spec, instance)
            except KeyboardInterrupt:
                self.close()
                if not latest or latest[0].incumbent is None or spec.method not in BUILT_IN:
                    raise
                seconds = now() - start
                elements = independent_part(instance, latest[0].incumbent)
                details = {"interrupted": True}
                best = evaluate(instance, elements, lower_bound=latest[0].bound, details=details)
                raise Interrupted(TimedSolution(best, seconds, False)) from None

    def run_quietly(self, spec: AlgorithmSpec, instance: Instance) -> TimedSolution:
        """Run an algorithm under the time limit, without a status line."""
        is_user_code = spec.method not in BUILT_IN
        is_supervised = (
            is_user_code or self._limit is not None or _may_ignore_ctrl_c(spec, instance)
        )
        if os.name == "posix" and is_supervised:
            return self._run_supervised(self._make_attempt(spec, instance))
        with interpreting_for(_interpreter_seconds(instance, self._limit)) as allowance:
            return TimedSolution(
                *self.run_unsupervised(spec, instance), allowance.used > 0 or JIT_DISABLED
            )

    def run_unsupervised(self, spec: AlgorithmSpec, instance: Instance) -> tuple[Solution, float]:
        """Run an algorithm in this process, and return its solution and time in seconds."""
        with scenario_threads(self._threads or _thread_count(instance)):
            try:
                answer, seconds = algorithms.call(spec, instance, self._limit, self._seed)
            except (InputError, InvalidSolution, SolverError, TimeoutError, MemoryError):
                raise
            except Exception as error:
                raise SolverError(reason_for(error)) from None
            trusted = spec.method in BUILT_IN
            return answer if trusted else algorithms.validate_answer(instance, answer), seconds

    def close(self) -> None:
        if self._sandbox is not None:
            self._sandbox.close()

    def _make_attempt(self, spec: AlgorithmSpec, instance: Instance) -> Attempt:
        threads = self._threads or _thread_count(instance)
        interpreter_seconds = _interpreter_seconds(instance, self._limit)
        return Attempt(spec, instance, self._limit, self._seed, threads, interpreter_seconds)

    def _run_supervised(self, attempt: Attempt) -> TimedSolution:
        from harness.jobs.sources import installed_code
        from harness.running.sandbox import Sandbox

        is_user_code = attempt.algorithm.method not in BUILT_IN
        if is_user_code:
            self.close()
        if self._sandbox is None or not self._sandbox.alive:
            self._sandbox = Sandbox(is_user_code, at_a_terminal=True)
        outcome: dict[str, Any] = self._sandbox.run(attempt, installed_code())
        if is_user_code:
            self.close()
        return self._unpack_outcome(attempt.algorithm, outcome)

    def _unpack_outcome(self, spec: AlgorithmSpec, outcome: dict[str, Any]) -> TimedSolution:
        """Return the solution in a worker's outcome, or print its traceback and raise its error."""
        self._errors.report(outcome, spec.method)
        if outcome["status"] == "timeout":
            raise TimeoutError(outcome["reason"])
        if outcome["status"] == "error":
            raise (InputError if outcome.get("bad_input") else SolverError)(outcome["reason"])
        fields = (
            outcome[key] for key in ("first_stage", "cost", "lower_bound", "details", "history")
        )
        return TimedSolution(Solution(*fields), outcome["seconds"], outcome["interpreted"])


@contextmanager
def open_runner(
    time_limit: float | None, seed: int, threads: int | None = None
) -> Iterator[AlgorithmRunner]:
    """Yield a runner, and stop its worker process on exit."""
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit is {time_limit}; it must be 0 seconds or more")
    runner = AlgorithmRunner(None if time_limit == math.inf else time_limit, seed, threads)
    try:
        yield runner
    finally:
        runner.close()


def _thread_count(instance: Instance) -> int:
    if instance.second_stage.size < _MIN_COSTS_FOR_THREADS:
        return 1
    from joblib import cpu_count  # Respects CPU affinity and container quotas.

    return int(cpu_count())


def _interpreter_seconds(instance: Instance, time_limit: float | None) -> float:
    """Return how many seconds kernels may run in the interpreter.

    This is 0 for a large instance, and for a time limit that interpretation might exceed.
    """
    has_short_limit = time_limit is not None and time_limit < 4 * _INTERPRETER_SECONDS
    return (
        0.0
        if has_short_limit or instance.second_stage.size > _MAX_INTERPRETED_COSTS
        else _INTERPRETER_SECONDS
    )


def _may_ignore_ctrl_c(spec: AlgorithmSpec, instance: Instance) -> bool:
    work = instance.second_stage.size * instance.matroid.kernels.effort(instance.rank)
    uses_highs = spec.method in BUILT_IN and BUILT_IN[spec.method].uses_highs
    return work > (_SLOW_HIGHS_WORK if uses_highs else _SLOW_KERNEL_WORK)
