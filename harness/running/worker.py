"""The worker process, which builds instances, runs algorithms and reports to its sandbox."""

import faulthandler
import importlib
import json
import logging
import os
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from harness.jobs import instances
from harness.jobs.methods import BUILT_IN, SKIPPED, applies
from harness.jobs.sources import installed_code
from harness.jobs.specs import Attempt, InstanceSpec, Job, WorkerCall
from harness.running import algorithms, building
from harness.running.failures import failure_outcome
from harness.user_code import loading, locations
from stochmatroid import (
    InputError,
    Instance,
    InvalidSolution,
    evaluate,
    scenario_threads,
    wait_and_see,
)
from stochmatroid.clock import observe_pauses
from stochmatroid.compiling.kernel import JIT_DISABLED, announcing_compilation, interpreting_for
from stochmatroid.evaluation import available_base
from stochmatroid.formats.json_instance import to_json_value
from stochmatroid.notes import InputNote
from stochmatroid.progress import observing

Send = Callable[[str, Any], None]
_last_built: dict[Any, tuple[Instance, dict[str, Any]]] = {}


def serve(channel: Connection) -> None:
    """Run the jobs that arrive on the channel, until it is closed."""
    lock, process = threading.Lock(), os.getpid()

    def send(kind: str, content: Any) -> None:
        # An algorithm's threads and forked children may also trigger compilation messages.
        if os.getpid() == process:
            with lock:
                channel.send((kind, content))

    observe_pauses(lambda compiling: send("compiling", compiling))
    while True:
        try:
            job, runner_digest = channel.recv()
        except EOFError:
            return
        if runner_digest == installed_code():
            with announcing_compilation(lambda: send("compilation_notice", None)):
                outcome = perform(job, send)
        else:
            mismatch = InputError("this worker's version of stochmatroid differs from the runner's")
            outcome = failure_outcome(mismatch) | {"needs_new_worker": True}
        send("done", outcome)


def perform(job: Job | Attempt | WorkerCall, send: Send) -> dict[str, Any]:
    """Run a job and return its outcome. An exception becomes an error or a timeout."""
    try:
        if isinstance(job, WorkerCall):
            send("phase", "importing your code")
            return {"answer": job.call()}
        return _run_job(job, send) if isinstance(job, Job) else _run_attempt(job, send)
    except TimeoutError as error:
        reason = str(error) or "the algorithm raised TimeoutError"
        return {"status": "timeout", "reason": reason, "needs_new_worker": True}
    except (Exception, SystemExit) as error:
        # The failed run may have modified the cached instance.
        _last_built.clear()
        is_fatal = isinstance(error, MemoryError | SystemExit)
        return failure_outcome(error) | {"needs_new_worker": is_fatal}


def _run_job(job: Job, send: Send) -> dict[str, Any]:
    spec = job.instance
    send("phase", "building the instance")
    references = locations.references_of(job)
    # The jobs of an instance are consecutive, so the last instance is cached. User code always gets
    # a new one, which also checks that a user's generator is reproducible.
    key = (spec.fingerprint, spec.seed, spec.name)
    has_user_code = any(references.values())
    if has_user_code:
        # Import it now, so that an import inside the user's function is not timed.
        importlib.import_module("baselines")
    if key not in _last_built or has_user_code:
        _last_built.clear()
        _last_built[key] = _build_instance(spec)
    instance, instance_info = _last_built[key]
    send("instance_info", instance_info)
    if has_user_code:
        _last_built.clear()
    outcome: dict[str, Any] = {"status": SKIPPED}
    if applies(job.algorithm.method, instance_info["matroid"], job.algorithm.options):
        outcome = _solve_and_test(job, instance, send)
    if has_user_code:
        attached = job.attachments_by_part().items()
        outcome["sources"] = {
            part: loading.loaded_sources(references[part], files) for part, files in attached
        }
    return outcome


def _solve_and_test(job: Job, instance: Instance, send: Send) -> dict[str, Any]:
    spec = job.instance
    references = locations.references_of(job)
    attempt = Attempt(job.algorithm, instance, job.limits.seconds, job.algorithm_seed, 1)
    with ExitStack() as stack:
        # Run a built-in algorithm inside the oracle's namespace, so that it is not charged for a
        # namespace switch on every query.
        if (
            references["instance"]
            and instance.matroid.kind == "oracle"
            and attempt.algorithm.method in BUILT_IN
        ):
            algorithms.built_in(attempt.algorithm.method)
            namespace = loading.namespace_of(references["instance"][0], spec.attachments)
            stack.enter_context(namespace.activated())
        outcome = _solve(attempt, send)
    send("phase", "evaluating the solution on test scenarios")
    if test := building.out_of_sample(
        spec.recipe, spec.seed, spec.attachments, outcome["first_stage"]
    ):
        outcome |= {"test_cost": test.cost, "test_error": test.standard_error}
    return outcome


def _build_instance(spec: InstanceSpec) -> tuple[Instance, dict[str, Any]]:
    """Build an instance, and return it with the properties that are stored with each result."""
    instance = building.build(spec.recipe, spec.seed, spec.attachments)
    wait_solution = evaluate(instance, [])
    buy_now_solution = evaluate(instance, available_base(instance))
    return instance, {
        "matroid": instance.matroid.kind,
        "rank": instance.rank,
        "elements": instance.elements,
        "scenarios": instance.scenarios,
        "instance_hash": instances.instance_hash(instance),
        "wait_and_see": wait_and_see(instance),
        "simple_cost": min(wait_solution.cost, buy_now_solution.cost),
    }


def _run_attempt(attempt: Attempt, send: Send) -> dict[str, Any]:
    with scenario_threads(attempt.threads), observing(partial(send, "progress")):
        return _solve(attempt, send)


def _solve(attempt: Attempt, send: Send) -> dict[str, Any]:
    algorithm, instance = attempt.algorithm, attempt.instance
    original_hash = instances.instance_hash(instance)
    on_start = partial(send, "solving")
    with interpreting_for(attempt.interpreter_seconds) as allowance:
        answer, seconds = algorithms.call(
            algorithm, instance, attempt.seconds, attempt.seed, on_start
        )
    send("phase", "checking the answer")
    if instances.instance_hash(instance) != original_hash:
        raise InvalidSolution("the algorithm changed the instance")
    with interpreting_for(attempt.interpreter_seconds):
        solution = algorithms.validate_answer(instance, answer)
    return {
        "status": solution.status,
        "cost": solution.cost,
        "lower_bound": solution.lower_bound,
        "first_stage": solution.first_stage,
        "first_stage_cost": float(instance.first_stage[list(solution.first_stage)].sum()),
        "seconds": seconds,
        "interpreted": allowance.used > 0 or JIT_DISABLED or not instance.matroid.kernels.compiled,
        "history": solution.history,
        "details": json.loads(json.dumps(solution.details, default=to_json_value, skipkeys=True)),
    }


if __name__ == "__main__":
    faulthandler.enable()
    warnings.simplefilter("ignore", InputNote)
    logging.getLogger("stochmatroid").disabled = True
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    os.set_inheritable(int(sys.argv[1]), False)
    connection = Connection(int(sys.argv[1]))
    # A user's file may parse `sys.argv` on import.
    del sys.argv[1:]
    serve(connection)
