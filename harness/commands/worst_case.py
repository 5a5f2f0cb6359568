"""The command `worst-case`, which searches for costs on which an algorithm does badly."""

import math
import signal
import statistics
import sys
from collections.abc import Iterator
from contextlib import contextmanager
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
from harness.running import algorithms
from stochmatroid import InputError, Instance, Solution, write_instance
from stochmatroid.clock import Deadline, now
from stochmatroid.errors import SolverError

_MOST_SHOWN = 40
# Of the time limit; the rest is for simplifying.
_SHARE_FOR_SEARCH = 0.92
_FRESH_SEEDS, _SECONDS_TO_CONFIRM = 400, 2.0
_ON_FRESH_SEEDS = (
    "That is its mean over {fresh_seeds} fresh seeds, with a standard error of "
    "{standard_error:.2g}. On the seeds of the search it was {ratio_on_search_seeds:.4f}."
)


class Target:
    """The algorithm under attack. One that is given a seed is judged by its mean over several."""

    def __init__(self, spec: AlgorithmSpec, seed: int, seeds: int) -> None:
        self.spec, self.seed = spec, seed
        self.seeds = range(seed, seed + (seeds if algorithms.is_given_a_seed(spec) else 1))
        self._optimum_on = lru_cache(maxsize=4)(optimum_on)

    def answer(self, instance: Instance, seed: int) -> Solution:
        return Attempts(None, seed, 1).run_here(self.spec, instance)[0]

    def optimum(self, instance: Instance) -> float:
        return self._optimum_on(instance.matroid)(instance)

    def ratio(self, instance: Instance) -> float:
        cost = statistics.fmean(self.answer(instance, seed).cost for seed in self.seeds)
        return references.ratio(cost, self.optimum(instance))

    def fresh_costs(self, instance: Instance) -> list[float]:
        """Return the algorithm's costs under new seeds.

        The search has fitted the instance to its own seeds, so only others tell the truth.
        """
        costs, deadline = [], Deadline(_SECONDS_TO_CONFIRM)
        for seed in range(self.seeds.stop, self.seeds.stop + _FRESH_SEEDS):
            costs.append(self.answer(instance, seed).cost)
            if deadline.passed() and len(costs) > len(self.seeds):
                break
        return costs


def worst_case(
    start: Instance, target: Target, time_limit: float, trials: int | None, out: Path, as_json: bool
) -> None:
    if start.rank == 0:
        raise InputError("this structure has rank 0, so there is nothing to choose")
    start.matroid._description()  # Fails now, not after the search, if it cannot be written.
    with stray_output_to_stderr():
        found, done = _climbed(start, target, time_limit, trials)
        found = _simplified(found, target, max(3.0, (1 - _SHARE_FOR_SEARCH) * time_limit))
        answer, exact = target.answer(found, target.seed), branch_bound(found)
        # An algorithm may be random without asking for a seed, so every one is run again.
        costs, searched = target.fresh_costs(found), target.ratio(found)
    if exact.status != "optimal":
        raise SolverError("the optimum of the instance that was found could not be proven")
    found.name = out.stem
    write_instance(found, out)
    randomised = len({answer.cost, *costs}) > 1
    cost = statistics.fmean(costs) if randomised else answer.cost
    result = {
        "algorithm": target.spec.label,
        "ratio": references.ratio(cost, exact.cost),
        "cost": cost,
        "optimum": exact.cost,
        "first_stage": answer.first_stage,
        "optimal_first_stage": exact.first_stage,
        "trials": done,
        "file": str(out),
    }
    if randomised:
        error = float(np.std(costs, ddof=1)) / math.sqrt(len(costs))
        result |= {
            "fresh_seeds": len(costs),
            "standard_error": error / exact.cost if exact.cost else math.nan,
            "ratio_on_search_seeds": searched,
        }
    print(strict_json(result) if as_json else _text(found, result))


def _climbed(
    start: Instance, target: Target, time_limit: float, trials: int | None
) -> tuple[Instance, int]:
    found, done, told, label = None, 0, now(), target.spec.label
    deadline = Deadline(_SHARE_FOR_SEARCH * time_limit)
    with status_line(label) as show, _until(deadline):
        steps = climb(start, target.ratio, np.random.default_rng(target.seed))
        for largest, instance in islice(steps, trials):
            found, done = instance, done + 1
            show(text := f"{label}: ratio {largest:.4f} after {done:,} trials")
            if not sys.stderr.isatty() and (done == 1 or now() - told > time_limit / 6):
                print(text, file=sys.stderr, flush=True)
                told = now()
            if deadline.passed():
                break
    if found is None:
        raise TimeoutError(f"{label} did not finish one instance within the limit")
    return found, done


def _simplified(found: Instance, target: Target, seconds: float) -> Instance:
    with _until(deadline := Deadline(seconds)):
        for simpler in simplifications(found, target.ratio, target.optimum(found)):
            found = simpler
            if deadline.passed():
                break
    return found


@contextmanager
def _until(deadline: Deadline) -> Iterator[None]:
    """End the block at Ctrl-C, or when one trial runs on well past the deadline."""

    def alarm(*_: object) -> None:
        if deadline.passed():
            raise TimeoutError

    timed = hasattr(signal, "setitimer") and deadline.remaining() < 1e6
    if timed:
        before = signal.signal(signal.SIGALRM, alarm)
        signal.setitimer(signal.ITIMER_REAL, deadline.remaining() + 1, 1)
    try:
        yield
    except KeyboardInterrupt:
        pass  # The worst case so far is the answer.
    except TimeoutError:
        # Before the deadline, it is the algorithm that has given up.
        if not deadline.passed():
            raise
    finally:
        if timed:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, before)


def _text(instance: Instance, result: dict) -> str:
    lines = [
        heading(instance),
        "{algorithm} costs {cost:.6g} and the proven optimum is {optimum:.6g}: a ratio of "
        "{ratio:.4f}, after {trials:,} trials.".format(**result),
        *([_ON_FRESH_SEEDS.format(**result)] if "fresh_seeds" in result else []),
        "",
        f"{'element':<12}{'now':>10}"
        + "".join(f"{f'later {i}':>10}" for i in range(instance.scenarios))
        + "  bought now by",
    ]
    for element, label in enumerate(instance.labels_of(range(instance.elements))[:_MOST_SHOWN]):
        costs = (instance.first_stage[element], *instance.second_stage[:, element])
        plans = {result["algorithm"]: "first_stage", "the optimum": "optimal_first_stage"}
        buyers = [name for name, key in plans.items() if element in result[key]]
        figures = "".join(f"{cost:>10.5g}" for cost in costs)
        lines.append(f"{label!s:<12}{figures}  {', '.join(buyers)}".rstrip())
    return "\n".join([*lines, "", f"Instance: {result['file']}"])
