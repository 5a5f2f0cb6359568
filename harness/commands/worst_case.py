"""`worst-case`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np

from baselines import branch_bound
from harness.adversary.climbing import climb
from harness.adversary.optimum import optimum_on
from harness.adversary.simplifying import simplifications
from harness.commands.attempts import Attempts
from harness.commands.live import status_line
from harness.commands.solve import heading, stray_output_to_stderr, strict_json
from harness.jobs.specs import AlgorithmSpec
from harness.results import references
from stochmatroid import InputError, Instance, write_instance
from stochmatroid.clock import Deadline, now
from stochmatroid.errors import SolverError

_MOST_SHOWN = 40
# Of the time limit; the rest is for simplifying.
_SHARE_FOR_SEARCH = 0.92


def worst_case(
    start: Instance,
    spec: AlgorithmSpec,
    time_limit: float,
    trials: int | None,
    seed: int,
    out: Path,
    as_json: bool,
) -> None:
    if start.rank == 0:
        raise InputError("this structure has rank 0, so there is nothing to choose")
    start.matroid._description()  # Fails now, not after the search, if it cannot be written.
    optimum, runner = lru_cache(maxsize=4)(optimum_on), Attempts(None, seed, 1)

    def ratio(instance: Instance) -> float:
        cost = runner.run_here(spec, instance)[0].cost
        return references.ratio(cost, optimum(instance.matroid)(instance))

    found, done = None, 0
    deadline = Deadline(_SHARE_FOR_SEARCH * time_limit)
    with stray_output_to_stderr():
        with status_line(spec.label) as show, _until(deadline):
            told = now()
            for largest, found in islice(climb(start, ratio, np.random.default_rng(seed)), trials):  # noqa: B007
                done += 1
                show(text := f"{spec.label}: ratio {largest:.4f} after {done:,} trials")
                if not sys.stderr.isatty() and (done == 1 or now() - told > time_limit / 6):
                    print(text, file=sys.stderr, flush=True)
                    told = now()
                if deadline.passed():
                    break
        if found is None:
            raise TimeoutError(f"{spec.label} did not finish one instance within the limit")
        with _until(deadline := Deadline(max(3.0, (1 - _SHARE_FOR_SEARCH) * time_limit))):
            for found in simplifications(found, ratio, optimum(found.matroid)(found)):  # noqa: B020, B007
                if deadline.passed():
                    break
        answer, exact = runner.run_here(spec, found)[0], branch_bound(found)
    if exact.status != "optimal":
        raise SolverError("the optimum of the instance that was found could not be proven")
    found.name = out.stem
    write_instance(found, out)
    result = {
        "algorithm": spec.label,
        "ratio": references.ratio(answer.cost, exact.cost),
        "cost": answer.cost,
        "optimum": exact.cost,
        "first_stage": answer.first_stage,
        "optimal_first_stage": exact.first_stage,
        "trials": done,
        "file": str(out),
    }
    print(strict_json(result) if as_json else _text(found, result))


@contextmanager
def _until(deadline: Deadline) -> Iterator[None]:
    """Ends the block at Ctrl-C, or when one trial runs on well past the deadline."""

    def alarm(*_: object) -> None:
        if deadline.passed():
            raise TimeoutError

    timed = hasattr(signal, "setitimer") and deadline.remaining() < 1e6
    if timed:
        before = signal.signal(signal.SIGALRM, alarm)
        signal.setitimer(signal.ITIMER_REAL, deadline.remaining() + 1, 1)
    try:
        with suppress(TimeoutError, KeyboardInterrupt):
            yield
    finally:
        if timed:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, before)


def _text(instance: Instance, result: dict) -> str:
    lines = [
        heading(instance),
        "{algorithm} costs {cost:.6g} and the proven optimum is {optimum:.6g}: a ratio of "
        "{ratio:.4f}, after {trials:,} trials.".format(**result),
        "",
        f"{'element':<12}{'now':>10}"
        + "".join(f"{f'later {i}':>10}" for i in range(instance.scenarios))
        + "  bought now by",
    ]
    for element, label in enumerate(instance.labels_of(range(instance.elements))[:_MOST_SHOWN]):
        costs = (instance.first_stage[element], *instance.second_stage[:, element])
        buyers = [result["algorithm"]] * (element in result["first_stage"])
        buyers += ["the optimum"] * (element in result["optimal_first_stage"])
        figures = "".join(f"{cost:>10.5g}" for cost in costs)
        lines.append(f"{label!s:<12}{figures}  {', '.join(buyers)}".rstrip())
    return "\n".join([*lines, "", f"Instance: {result['file']}"])
