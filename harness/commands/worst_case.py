"""The command `worst-case`, which searches for costs that maximise an algorithm's ratio."""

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
from harness.adversary.hill_climbing import hill_climb
from harness.adversary.optimum import make_optimum_function
from harness.adversary.simplification import simplify
from harness.commands.algorithm_runner import AlgorithmRunner
from harness.commands.solve import divert_stdout, format_heading, strict_json
from harness.commands.status_line import status_line
from harness.jobs.specs import AlgorithmSpec
from harness.results import references
from harness.running import algorithms
from stochmatroid import InputError, Instance, Solution, write_instance
from stochmatroid.clock import Deadline, now
from stochmatroid.errors import SolverError

_MAX_LISTED = 40
# The fraction of the time limit used for searching. The rest is used for simplification.
_SEARCH_FRACTION = 0.92
_MAX_NEW_SEEDS = 400
_SECONDS_TO_CONFIRM = 2.0
_NEW_SEEDS_MESSAGE = (
    "This ratio is a mean over {fresh_seeds} new seeds, with a standard error of "
    "{standard_error:.2g}. On the seeds used in the search, it was {ratio_on_search_seeds:.4f}."
)


class Target:
    """The algorithm under test. If it takes a seed, its cost is averaged over several seeds."""

    def __init__(self, spec: AlgorithmSpec, seed: int, seeds: int) -> None:
        self.spec, self.seed = spec, seed
        self.seeds = range(seed, seed + (seeds if algorithms.is_given_a_seed(spec) else 1))
        self._optimum_function = lru_cache(maxsize=4)(make_optimum_function)

    def solve(self, instance: Instance, seed: int) -> Solution:
        return AlgorithmRunner(None, seed, 1).run_unsupervised(self.spec, instance)[0]

    def optimum(self, instance: Instance) -> float:
        return self._optimum_function(instance.matroid)(instance)

    def ratio(self, instance: Instance) -> float:
        cost = statistics.fmean(self.solve(instance, seed).cost for seed in self.seeds)
        return references.ratio(cost, self.optimum(instance))

    def costs_on_new_seeds(self, instance: Instance) -> list[float]:
        """Return the algorithm's costs for seeds that the search did not use.

        The search overfits the instance to its own seeds, so only new seeds give an unbiased mean.
        """
        costs, deadline = [], Deadline(_SECONDS_TO_CONFIRM)
        for seed in range(self.seeds.stop, self.seeds.stop + _MAX_NEW_SEEDS):
            costs.append(self.solve(instance, seed).cost)
            if deadline.passed() and len(costs) > len(self.seeds):
                break
        return costs


def worst_case(
    start: Instance, target: Target, time_limit: float, trials: int | None, out: Path, as_json: bool
) -> None:
    """Search for a worst-case instance, simplify it, write it to `out`, and print the result."""
    if start.rank == 0:
        raise InputError("this structure has rank 0, so its only solution is empty")
    start.matroid._description()  # Fail before the search if the matroid cannot be saved.
    with divert_stdout():
        found, trial_count = _search(start, target, time_limit, trials)
        found = _simplify_within(found, target, max(3.0, (1 - _SEARCH_FRACTION) * time_limit))
        solution, exact = target.solve(found, target.seed), branch_bound(found)
        # Rerun every algorithm, because one may be randomised even if it takes no seed.
        costs, search_ratio = target.costs_on_new_seeds(found), target.ratio(found)
    if exact.status != "optimal":
        raise SolverError("the optimum of the instance that was found could not be proven")
    found.name = out.stem
    write_instance(found, out)
    randomised = len({solution.cost, *costs}) > 1
    cost = statistics.fmean(costs) if randomised else solution.cost
    result = {
        "algorithm": target.spec.label,
        "ratio": references.ratio(cost, exact.cost),
        "cost": cost,
        "optimum": exact.cost,
        "first_stage": solution.first_stage,
        "optimal_first_stage": exact.first_stage,
        "trials": trial_count,
        "file": str(out),
    }
    if randomised:
        error = float(np.std(costs, ddof=1)) / math.sqrt(len(costs))
        result |= {
            "fresh_seeds": len(costs),
            "standard_error": error / exact.cost if exact.cost else math.nan,
            "ratio_on_search_seeds": search_ratio,
        }
    print(strict_json(result) if as_json else _format_text(found, result))


def _search(
    start: Instance, target: Target, time_limit: float, trials: int | None
) -> tuple[Instance, int]:
    """Return the instance with the highest ratio found, and the number of trials."""
    found, trial_count, last_printed, label = None, 0, now(), target.spec.label
    deadline = Deadline(_SEARCH_FRACTION * time_limit)
    with status_line(label) as show, _interruptible(deadline):
        steps = hill_climb(start, target.ratio, np.random.default_rng(target.seed))
        for largest, instance in islice(steps, trials):
            found, trial_count = instance, trial_count + 1
            show(text := f"{label}: ratio {largest:.4f} after {trial_count:,} trials")
            if not sys.stderr.isatty() and (
                trial_count == 1 or now() - last_printed > time_limit / 6
            ):
                print(text, file=sys.stderr, flush=True)
                last_printed = now()
            if deadline.passed():
                break
    if found is None:
        raise TimeoutError(f"{label} did not finish one instance within the time limit")
    return found, trial_count


def _simplify_within(found: Instance, target: Target, seconds: float) -> Instance:
    with _interruptible(deadline := Deadline(seconds)):
        for simpler in simplify(found, target.ratio, target.optimum(found)):
            found = simpler
            if deadline.passed():
                break
    return found


@contextmanager
def _interruptible(deadline: Deadline) -> Iterator[None]:
    """Exit the block at Ctrl-C, or when a trial continues well past the deadline."""

    def alarm(*_: object) -> None:
        if deadline.passed():
            raise TimeoutError

    has_alarm = hasattr(signal, "setitimer") and deadline.remaining() < 1e6
    if has_alarm:
        previous = signal.signal(signal.SIGALRM, alarm)
        signal.setitimer(signal.ITIMER_REAL, deadline.remaining() + 1, 1)
    try:
        yield
    except KeyboardInterrupt:
        pass  # The caller keeps the worst instance so far.
    except TimeoutError:
        # A timeout before the deadline was raised by the algorithm itself.
        if not deadline.passed():
            raise
    finally:
        if has_alarm:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous)


def _format_text(instance: Instance, result: dict) -> str:
    lines = [
        format_heading(instance),
        "{algorithm} costs {cost:.6g} and the proven optimum is {optimum:.6g}: a ratio of "
        "{ratio:.4f}, after {trials:,} trials.".format(**result),
        *([_NEW_SEEDS_MESSAGE.format(**result)] if "fresh_seeds" in result else []),
        "",
        f"{'element':<12}{'first stage':>12}"
        + "".join(f"{f'scenario {i}':>12}" for i in range(instance.scenarios))
        + "  bought in the first stage by",
    ]
    for element, label in enumerate(instance.labels_of(range(instance.elements))[:_MAX_LISTED]):
        costs = (instance.first_stage[element], *instance.second_stage[:, element])
        solution_keys = {result["algorithm"]: "first_stage", "the optimum": "optimal_first_stage"}
        buyers = [name for name, key in solution_keys.items() if element in result[key]]
        numbers = "".join(f"{cost:>12.5g}" for cost in costs)
        lines.append(f"{label!s:<12}{numbers}  {', '.join(buyers)}".rstrip())
    return "\n".join([*lines, "", f"Instance: {result['file']}"])
